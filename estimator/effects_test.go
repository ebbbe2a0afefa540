package estimator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/oracle"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

func randomWalks(lengths []int, time func(rng *rand.Rand, subject, k int) float64) (paths []model.Path) {
	rng := rand.New(rand.NewPCG(5, 6))
	for i, n := range lengths {
		p, x := model.Path{ID: fmt.Sprint(i)}, rng.NormFloat64()
		for k := range n {
			x += 0.1 + 0.5*rng.NormFloat64()
			p.Times, p.Values = append(p.Times, time(rng, i, k)), append(p.Values, x)
		}
		paths = append(paths, p)
	}
	return paths
}

func TestEffectsFollowTheFormulas(t *testing.T) {
	grids := map[string]func(rng *rand.Rand, subject, k int) float64{
		"own uneven":    func(rng *rand.Rand, _, k int) float64 { return 0.2 * (float64(k) + 0.9*rng.Float64()) },
		"shared uneven": func(_ *rand.Rand, _, k int) float64 { return 0.05 * math.Pow(float64(k), 1.2) },
		"shifted even":  func(_ *rand.Rand, i, k int) float64 { return float64(i%2) + 0.1*float64(k) },
	}
	for name, grid := range grids {
		for i, m := range []model.Model{
			{A: ofX("-0.2*x + sin(x)"), B: ofT("2 + cos(t)"), Sigma: ofT("1 + 0.1*t"), Hurst: 0.7},
			{A: ofX("1 - 2*x"), Sigma: ofT("2"), Hurst: 0.9, Noise: 0.3},
			{A: ofX("-x"), B: ofT("t - 3"), Sigma: ofT("1 + t"), Hurst: 0.2, Noise: 4},
			{Sigma: ofT("1"), Hurst: 0.5},
		} {
			t.Run(fmt.Sprint(name, " ", i), func(t *testing.T) {
				paths := randomWalks([]int{2, 3, 200, 7, 60, 60, 33}, grid)
				e := Must(Analyze(t.Context(), paths, m, Options{})).Effects
				for i, path := range paths {
					want := oracle.Effects(path, m)
					Near(t, "plain", e.Plain[i], want.Plain, 1e-11)
					Near(t, "corrected", e.Corrected[i], want.Corrected, 1e-11)
					Near(t, "gls", e.GLS[i], want.GLS, 1e-8)
					Near(t, "se", e.SE[i], 1/math.Sqrt(want.Information), 1e-8)
				}
			})
		}
	}
}

// With constant b and σ the plain effect has the variance T^(2H−2), which GLS can only just beat.
func TestPathsLongerThanASegment(t *testing.T) {
	paths, _ := experiment(model.Model{Hurst: 0.7}, paperNormal, 2, 100, 20*whiten.Segment+5)(1)
	a := Must(Analyze(t.Context(), paths, model.Model{Hurst: 0.7}, Options{Diagnose: true}))
	Near(t, "sigma", parameter(a.Fit, "sigma").Value, 1, 0.01)
	Near(t, "se", a.Effects.SE[0]/math.Pow(100, -0.3), 0.99, 0.02)
	known := Must(mixed.NewEquation(model.Equation{Model: a.Fit.Model}))
	weights, se, err := Must(mixed.NewPanel(t.Context(), paths, known)).GLSWeights(t.Context())
	Check(err)
	x := paths[1].Values
	Near(t, "gls by weights", floats.Dot(weights, x[1:])-floats.Dot(weights, x[:len(weights)]), a.Effects.GLS[1], 1e-9)
	Near(t, "se by weights", se, a.Effects.SE[1], 1e-9)
}

func TestRoundedTimesCountAsEven(t *testing.T) {
	m := model.Model{Hurst: 0.8, Sigma: ofT("1")}
	exact := randomWalks([]int{301}, func(_ *rand.Rand, _, k int) float64 { return float64(k) / 30 })
	rounded := randomWalks(
		[]int{301},
		func(_ *rand.Rand, _, k int) float64 { return math.Round(float64(k)/30*1000) / 1000 },
	)
	want, got := Must(Analyze(t.Context(), exact, m, Options{})), Must(Analyze(t.Context(), rounded, m, Options{}))
	Near(t, "gls", got.Effects.GLS[0], want.Effects.GLS[0], 1e-10)
	Near(t, "log-likelihood", got.Fit.LogLikelihood, want.Fit.LogLikelihood, 1e-6)
}

func TestReducerAgreesWithAnalyze(t *testing.T) {
	for _, a := range []string{"0.3 - 0.5*x", "-sin(x)"} {
		m, times := model.Model{A: ofX(a), B: ofT("1 + t"), Sigma: ofT("2"), Hurst: 0.7, Noise: 0.1}, fbm.EvenTimes(0, 5, 70)
		s := Must(simulator.New(t.Context(), simulator.Spec{Model: m, Times: times, X0: 2, Effects: paperGamma}))
		r := Must(NewReducer(t.Context(), m, times))
		got := r.NewEffects(37)
		Check(s.Blocks(t.Context(), 1, 0, 37, func(b *model.Block) error { return r.Reduce(got, b) }))
		paths, _, err := s.Paths(t.Context(), 1, 37)
		Check(err)
		want := Must(Analyze(t.Context(), paths, m, Options{})).Effects
		for i := range paths {
			Near(t, "plain", got.Plain[i], want.Plain[i], 1e-11)
			Near(t, "corrected", got.Corrected[i], want.Corrected[i], 1e-11)
			Near(t, "gls", got.GLS[i], want.GLS[i], 1e-11)
			Near(t, "se", got.SE[i], want.SE[i], 1e-11)
		}
	}
}
