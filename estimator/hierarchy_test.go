package estimator

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/oracle"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// denseCase states one equation twice: for the estimator, and by its parameters for the oracle.
type denseCase struct {
	spec    simulator.Spec
	asked   model.Equation
	options Options
	// parameters reads them off a fit.
	parameters func(a *Analysis) []float64
	hierarchy  func(p []float64) oracle.Hierarchy
}

func shared(a *Analysis, names ...string) (values []float64) {
	for _, name := range names {
		values = append(values, parameter(a.Fit, name).Value)
	}
	return values
}

// lawOf returns a quantity's coefficients, and then its standard deviation about them.
func lawOf(a *Analysis, j int) []float64 {
	return append(slices.Clone(a.quantities[j].law.Coefficients), a.quantities[j].law.WithinSD)
}

var denseCases = map[string]denseCase{
	"two correlated effects": {
		spec: simulator.Spec{
			Model:   model.Model{A: ofXT("-k*x"), Hurst: 0.7},
			Effects: normal(3, 1), Random: laws{"k": normal(0.6, 0.2)},
		},
		asked: model.Equation{Model: model.Model{A: ofXT("-k*x")}, Random: []string{"phi", "k"}},
		parameters: func(a *Analysis) []float64 {
			return slices.Concat(shared(a, "hurst", "sigma"), lawOf(a, 0), lawOf(a, 1), a.quantities[0].law.Correlations[1:])
		},
		hierarchy: func(p []float64) oracle.Hierarchy {
			return oracle.Hierarchy{
				Hurst: p[0], Normals: 2,
				Drift: func(x float64, _ [2]float64, theta []float64, _ float64) float64 { return theta[0] - theta[1]*x },
				Own: func(_ int, z []float64) ([]float64, float64) {
					return []float64{p[2] + p[3]*z[0], p[4] + p[5]*(p[6]*z[0]+math.Sqrt(1-p[6]*p[6])*z[1])}, p[1]
				},
			}
		},
	},
	"own sigma, a power of time, groups": {
		spec: simulator.Spec{
			Model:   model.Model{B: ofXT("t^0.5"), Hurst: 0.6},
			Effects: normal(2, 0.5), Random: laws{"sigma": logNormal(0, 0.4)},
			Groups: []simulator.Group{{Name: "a"}, {Name: "b", Effects: normal(3, 0.5)}},
		},
		asked: model.Equation{Model: model.Model{B: ofXT("t^m")}, Random: []string{"phi", "sigma"}, Group: "arm"},
		parameters: func(a *Analysis) []float64 {
			return slices.Concat(shared(a, "hurst", "m"), lawOf(a, 0), lawOf(a, 1))
		},
		hierarchy: func(p []float64) oracle.Hierarchy {
			return oracle.Hierarchy{
				Hurst: p[0], Normals: 2,
				Drift: func(_ float64, t [2]float64, theta []float64, _ float64) float64 {
					return theta[0] * (math.Pow(t[1], p[1]+1) - math.Pow(t[0], p[1]+1)) / (p[1] + 1) / (t[1] - t[0])
				},
				Own: func(i int, z []float64) ([]float64, float64) {
					inB := float64(i % 2)
					return []float64{p[2] + p[3]*inB + p[4]*z[0]}, math.Exp(p[5] + p[6]*inB + p[7]*z[1])
				},
			}
		},
	},
	"own sigma and measurement error": {
		spec: simulator.Spec{
			Model:   model.Model{Hurst: 0.6, Noise: 0.4},
			Effects: normal(2, 0.7), Random: laws{"sigma": logNormal(0, 0.6)},
		},
		asked:      model.Equation{Model: model.Model{Hurst: 0.6}, Random: []string{"phi", "sigma"}},
		options:    Options{EstimateNoise: true},
		parameters: func(a *Analysis) []float64 { return slices.Concat(shared(a, "noise"), lawOf(a, 0), lawOf(a, 1)) },
		hierarchy: func(p []float64) oracle.Hierarchy {
			return oracle.Hierarchy{
				Hurst: 0.6, Noise: p[0], Normals: 2,
				Drift: func(_ float64, _ [2]float64, theta []float64, _ float64) float64 { return theta[0] },
				Own: func(_ int, z []float64) ([]float64, float64) {
					return []float64{p[1] + p[2]*z[0]}, math.Exp(p[3] + p[4]*z[1])
				},
			}
		},
	},
	"Itô's square root, with own sigma": {
		spec: simulator.Spec{
			Model: model.Model{A: ofXT("3 - k*x"), Sigma: ofXT("sqrt(x)"), Hurst: 0.5}, Calculus: model.Ito, X0: 5,
			Random: laws{"k": normal(0.5, 0.1), "sigma": logNormal(-1, 0.3)},
		},
		asked: model.Equation{
			Model:  model.Model{A: ofXT("c - k*x"), Sigma: ofXT("s*sqrt(x)"), Hurst: 0.5},
			Random: []string{"k", "sigma"}, Calculus: model.Ito,
		},
		parameters: func(a *Analysis) []float64 { return slices.Concat(shared(a, "c"), lawOf(a, 0), lawOf(a, 1)) },
		hierarchy: func(p []float64) oracle.Hierarchy {
			return oracle.Hierarchy{
				Hurst: 0.5, Normals: 2, State: math.Sqrt, Lamperti: func(x float64) float64 { return 2 * math.Sqrt(x) },
				Drift: func(x float64, _ [2]float64, theta []float64, tau float64) float64 {
					return p[0] - theta[0]*x - tau*tau/4
				},
				Own: func(_ int, z []float64) ([]float64, float64) {
					return []float64{p[1] + p[2]*z[0]}, math.Exp(p[3] + p[4]*z[1])
				},
			}
		},
	},
	"a power of x, measured with error": {
		spec: simulator.Spec{
			Model: model.Model{Sigma: ofXT("0.2*x^0.7"), Hurst: 0.7, Noise: 0.2}, X0: 5, Effects: normal(3, 0.7),
		},
		asked:      model.Equation{Model: model.Model{Sigma: ofXT("s*x^g"), Noise: 0.2}},
		parameters: func(a *Analysis) []float64 { return slices.Concat(shared(a, "hurst", "s", "g"), lawOf(a, 0)) },
		hierarchy: func(p []float64) oracle.Hierarchy {
			return oracle.Hierarchy{
				Hurst: p[0], Noise: 0.2, Normals: 1,
				State:    func(x float64) float64 { return math.Pow(x, p[2]) },
				Lamperti: func(x float64) float64 { return math.Pow(x, 1-p[2]) / (1 - p[2]) },
				Drift:    func(_ float64, _ [2]float64, theta []float64, _ float64) float64 { return theta[0] },
				Own:      func(_ int, z []float64) ([]float64, float64) { return []float64{p[3] + p[4]*z[0]}, p[1] },
			}
		},
	},
}

// The oracle's likelihood must equal ours, and along each parameter have its maximum within a tenth of a standard
// error of ours.
func TestEveryKindOfFitAgreesWithTheDenseLikelihood(t *testing.T) {
	for name, c := range denseCases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.spec.Times = fbm.EvenTimes(0, 4, 12)
			subjects, _ := drawer(c.spec, 16)(1)
			var paths []model.Path
			for i, s := range subjects {
				s.Values[0] = c.spec.X0 // So that the fit has no law of the starts.
				if i%4 == 0 {
					subjects[i].Path = withGaps([]model.Path{s.Path}, 0.3)[0]
				}
				paths = append(paths, subjects[i].Path)
			}
			a := Must(AnalyzeSubjects(t.Context(), subjects, c.asked, c.options))
			ours := c.parameters(a)
			top := c.hierarchy(ours).LogLikelihood(paths)
			Near(t, "log-likelihood", a.Fit.LogLikelihood, top, 0.03)
			Near(t, "parameters counted", a.Fit.AIC/2+a.Fit.LogLikelihood, float64(len(ours)), 1e-9)
			for j := range ours {
				along := func(step float64) float64 {
					moved := slices.Clone(ours)
					moved[j] += step
					return c.hierarchy(moved).LogLikelihood(paths) - top
				}
				ahead, behind := along(0.002), along(-0.002)
				Near(t, fmt.Sprint("the way to the maximum in ", j), (ahead-behind)/2/math.Sqrt(-ahead-behind), 0, 0.1)
			}
		})
	}
}
