package forecast

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// gaussianCases have standard Gaussian truths, and a finalist for each of the laws.
func gaussianCases(subjects int, laws ...distuv.Normal) (cases []trialCase) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range subjects {
		c := trialCase{subject: i, seen: 20, weight: 1, truths: []float64{random.NormFloat64()}}
		for _, law := range laws {
			quantiles := numeric.Span(0.5/summaryPoints, 1-0.5/summaryPoints, summaryPoints)
			for k, share := range quantiles {
				quantiles[k] = law.Quantile(share)
			}
			c.forecasts = append(c.forecasts, [][]float64{quantiles})
		}
		cases = append(cases, c)
	}
	return cases
}

// Two standard Gaussians lie 2/√π apart on average.
func TestMeanDistanceMatchesTheClosedForm(t *testing.T) {
	quantiles := gaussianCases(1, distuv.UnitNormal)[0].forecasts[0][0]
	testkit.Near(t, "the distance", meanDistance(quantiles, quantiles), 2/math.SqrtPi, 0.015)
}

func TestThePlainModelKeepsItsWeightUnlessClearlyBeaten(t *testing.T) {
	for _, c := range []struct{ offset, least, most float64 }{{0.3, 0.4, 0.55}, {10, 0, 0}} {
		cases := gaussianCases(400, distuv.UnitNormal, distuv.Normal{Mu: c.offset, Sigma: 1})
		if weight := blendFor(cases, len(cases), 1).Weights[1]; weight < c.least || weight > c.most {
			t.Errorf("off by %g, it has the weight %g", c.offset, weight)
		}
	}
}

func TestANarrowForecastIsWidened(t *testing.T) {
	cases := gaussianCases(2000, distuv.Normal{Sigma: 0.5})
	testkit.Near(t, "the widening", blendFor(cases, len(cases), -1).Widening, 2, 0.2)
}

func TestEachHalfHasSubjectsWhoWentFar(t *testing.T) {
	var subjects []model.Subject
	for _, last := range []float64{5, 9, 5, 9} {
		subjects = append(subjects, model.Subject{Path: model.Path{Times: []float64{0, last}}})
	}
	if halves := halvesOf(subjects); !slices.Equal(halves, []int{0, 0, 1, 1}) {
		t.Error(halves)
	}
}
