package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
)

// QQ summarises the whitened residuals, which are standard normal under the model.
type QQ struct {
	// Observed holds their quantiles at the shares that the normal law has below Expected.
	Expected, Observed       []float64
	Skewness, ExcessKurtosis float64
}

// appendWhitened whitens the first segment of each subject's residuals, in place, and appends them studentised:
// eₖ/√(1 − hₖ), where the leverage hₖ = (dₖ·se)² is the share of its variance that went into the effect.
func appendWhitened(
	all []float64, c *whiten.Covariance, design []float64, subjects []subjectResiduals,
) ([]float64, error) {
	if len(subjects) == 0 {
		return all, nil
	}
	filter := whiten.NewFilter(c, whiten.AccuracyFor(whiten.Segment))
	defer filter.Release()
	if err := filter.Advance(); err != nil {
		return nil, err
	}
	design = slices.Clone(design[:filter.End])
	filter.ApplyOne(design, filter.NewState())
	for _, s := range subjects {
		white := s.values[:min(len(s.values), filter.End)]
		filter.ApplyOne(white, filter.NewState())
		for k, e := range white {
			const leastFreeShare = 0.05
			if free := 1 - design[k]*design[k]*s.se*s.se; free > leastFreeShare {
				all = append(all, e/math.Sqrt(free))
			}
		}
	}
	return all, nil
}

func newQQ(white []float64) QQ {
	const fewestResiduals, points, widestReach = 4, 33, 3.2
	if len(white) < fewestResiduals {
		return QQ{Skewness: math.NaN(), ExcessKurtosis: math.NaN()}
	}
	numeric.Sort(white)
	reach := min(widestReach, distuv.UnitNormal.Quantile(1-1/float64(len(white))))
	qq := QQ{
		Expected:       floats.Span(make([]float64, points), -reach, reach),
		Skewness:       stat.Skew(white, nil),
		ExcessKurtosis: stat.ExKurtosis(white, nil),
	}
	for _, z := range qq.Expected {
		qq.Observed = append(qq.Observed, numeric.Quantile(white, distuv.UnitNormal.CDF(z)))
	}
	return qq
}
