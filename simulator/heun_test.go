package simulator

import (
	"math"
	"slices"
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/formula"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// At H = ½ and with no substeps, a seed gives every drift the same noise. So the driftless paths hold the shocks.
func TestHeunsStepsMatchAPlainLoop(t *testing.T) {
	const subjects, steps, span = 101, 200, 0.01
	paths := func(a string) []model.Path {
		spec := Spec{Model: equation(a, "1", "0.3", 0.5), Times: fbm.EvenTimes(0, steps*span, steps), X0: 5}
		spec.Effects = Must(Gamma(2, 0.4))
		drawn, _, err := Must(New(t.Context(), spec)).Paths(t.Context(), 1, subjects)
		Check(err)
		return drawn
	}
	free := paths("0")
	for _, a := range []string{"x - 0.03*x^3", "-log(x) + sin(x)", "x > 5 ? -0.1*(x - 5)^1.3 : erf(5 - x)"} {
		f := Must(formula.Parse(a, formula.X))
		for i, p := range paths(a) {
			x := p.Values[0]
			for k := range steps {
				predicted := x + span*f.At(x, 0) + free[i].Values[k+1] - free[i].Values[k]
				x = predicted + span/2*(f.At(predicted, 0)-f.At(x, 0))
			}
			Near(t, a, p.Values[steps], x, 1e-11)
		}
	}
}

// The steep drifts need substeps, and in the splitting each block its own number of them.
func TestAPathDoesNotDependOnTheBlocksBesideIt(t *testing.T) {
	const subjects, width = 90, model.BlockWidth
	times := fbm.EvenTimes(0, 2, 20)
	for name, spec := range map[string]Spec{
		"Heun":      {Model: equation("sin(x) - x^3", "1", "1", 0.7), Effects: Must(Gamma(2, 1)), Dimensions: 2},
		"splitting": {Model: inXT("-k*x^3 + x*cos(t)", "", "1", 0.7), Random: laws{"k": Must(LogNormal(0, 2))}},
		"transform": {Model: inXT("-k*x + t", "", "sqrt(1 + x^2)", 0.5), Random: laws{"k": Must(LogNormal(0, 1))}},
	} {
		spec.Times = times
		s := Must(New(t.Context(), spec))
		together, _, err := s.Paths(t.Context(), 1, subjects)
		Check(err)
		for first := 0; first < subjects; first += width {
			Check(s.Blocks(t.Context(), 1, first, first+3, func(b *model.Block) error {
				var alone model.Path
				b.CopyTo(&alone, 2, times)
				if !slices.Equal(alone.Values, together[first+2].Values) {
					t.Errorf("%s: subject %d has another path when its block is drawn alone", name, first+2)
				}
				return nil
			}))
		}
	}
}

func TestDriftSumsAreThoseOfTheObservedPoints(t *testing.T) {
	const steep = "sin(x) - x^3" // It needs substeps.
	times := fbm.EvenTimes(0, 2, 4)
	weights := [][]float64{{1, -2, 3, 4, 5}, {0.5, 0, 0, 1, -1}}
	for _, c := range []struct {
		a           string
		noise       float64
		asked, want int
	}{{steep, 0, 1, 1}, {steep, 0, 2, 2}, {steep, 0.1, 2, 0}, {"sin(x) - x^2", 0, 2, 0}} {
		spec := Spec{Model: equation(steep, "1", "1", 0.7), Times: times, Effects: Must(Gamma(2, 1)), Dimensions: 2}
		spec.Model.Noise = c.noise
		weighing := model.Weighing{A: Must(model.OfX(c.a)), Weights: weights[:c.asked]}
		Check(Must(New(t.Context(), spec)).WeighedBlocks(t.Context(), 1, 0, 100, weighing, func(b *model.Block) error {
			if len(b.DriftSums) != c.want {
				t.Errorf("%+v: %d sums", c, len(b.DriftSums))
			}
			for j, sums := range b.DriftSums {
				for lane, got := range sums[:b.Count] {
					want := 0.0
					for k, row := range b.Values {
						want += weights[j][k] * (math.Sin(row[lane]) - row[lane]*row[lane]*row[lane])
					}
					Near(t, "a sum of the drift", got, want, 1e-11)
				}
			}
			return nil
		}))
	}
}
