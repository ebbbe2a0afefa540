package simulator

// Equations beyond the paper's, against their closed forms.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

type laws = map[string]*Law

// inXT leaves out a b that is empty.
func inXT(a, b, sigma string, hurst float64) model.Model {
	m := model.Model{A: Must(model.OfXT(a)), Sigma: Must(model.OfXT(sigma)), Hurst: hurst}
	if b != "" {
		m.B = Must(model.OfXT(b))
	}
	return m
}

func fixed(values ...float64) *Law { return Must(Values(values...)) }

// everyNth returns the values of the subjects that were dealt one entry of a list of n.
func everyNth(values []float64, first, n int) (taken []float64) {
	for i := first; i < len(values); i += n {
		taken = append(taken, values[i])
	}
	return taken
}

// checkLaw is Kolmogorov's test, at the level 0.001.
func checkLaw(t *testing.T, what string, sample []float64, cdf func(float64) float64) {
	t.Helper()
	n, distance := float64(len(sample)), 0.0
	for i, x := range slices.Sorted(slices.Values(sample)) {
		distance = max(distance, math.Abs(cdf(x)-(float64(i)+0.5)/n))
	}
	Near(t, what+": distance from its law", distance, 0, 1.95/math.Sqrt(n))
}

// noncentralChiSquared is a Poisson mixture of central ones.
func noncentralChiSquared(df, centrality, x float64) (p float64) {
	for j := 0.0; j < 30+2*centrality; j++ {
		p += distuv.Poisson{Lambda: centrality / 2}.Prob(j) * distuv.ChiSquared{K: df + 2*j}.CDF(x)
	}
	return p
}

// cir draws X(2) for dX = (1 − kX) dt + σ√X dW. That is scale times a noncentral χ².
func cir(t *testing.T, calculus model.Calculus, k, sigma float64, steps, n int) (
	sample []float64, df, centrality, scale float64,
) {
	sample = columns(t, Spec{
		Model: inXT("1 - k*x", "", "2*sqrt(x)", 0.5), Calculus: calculus, Times: fbm.EvenTimes(0, 2, steps), X0: 1,
		Random: laws{"k": fixed(k), "sigma": fixed(sigma / 2)},
	}, n)[steps]
	df, scale = 4/(sigma*sigma), -sigma*sigma*math.Expm1(-2*k)/(4*k)
	if calculus == model.Stratonovich {
		df++
	}
	return sample, df, math.Exp(-2*k) / scale, scale
}

// At σ = 1.8 Feller's condition fails, and the paths reach 0. The law is not resolved within a substep's drift of
// that, which is much of its mass unless the steps are short.
func TestCIRIsNoncentralChiSquared(t *testing.T) {
	for _, c := range []struct {
		calculus model.Calculus
		k, sigma float64
		steps    int
	}{{model.Ito, 0.5, 0.6, 2}, {model.Ito, 2, 1, 2}, {model.Stratonovich, 2, 1, 2}, {model.Ito, 1, 1.8, 200}} {
		sample, df, centrality, scale := cir(t, c.calculus, c.k, c.sigma, c.steps, 4000)
		cdf := func(x float64) float64 { return noncentralChiSquared(df, centrality, x/scale) }
		checkLaw(t, fmt.Sprint(c), sample, cdf)
	}
}

func TestCIRThatReachesZeroHasItsMomentsOnOneStep(t *testing.T) {
	sample, df, centrality, scale := cir(t, model.Ito, 1, 1.8, 1, 30000)
	mean, variance := stat.MeanVariance(sample, nil)
	Near(t, "mean", mean, scale*(df+centrality), 0.025)
	Near(t, "variance ratio", variance/(2*scale*scale*(df+2*centrality)), 1, 0.06)
}

// X = x0·exp(φt + σW^H), and Itô's reading takes σ²t/2 from the exponent.
func TestGeometricMotionIsLogNormal(t *testing.T) {
	for _, c := range []struct {
		hurst, x0, loss float64
		sigma           string
		calculus        model.Calculus
	}{
		{0.1, 2, 0, "0.8*x", ""}, {0.8, -1e-6, 0, "-0.8*x", ""}, {0.5, 1e9, 0.32, "0.8*abs(x)", model.Ito},
	} {
		at := columns(t, Spec{
			Model: inXT("0", "x", c.sigma, c.hurst), Calculus: c.calculus,
			Times: []float64{0, 1, 3}, X0: c.x0, Effects: fixed(0.2),
		}, 6000)
		for k, time := range map[int]float64{1: 1, 2: 3} {
			for i, x := range at[k] {
				at[k][i] = math.Log(x / c.x0)
			}
			want := distuv.Normal{Mu: (0.2 - c.loss) * time, Sigma: 0.8 * math.Pow(time, c.hurst)}
			checkLaw(t, fmt.Sprint("H = ", c.hurst), at[k], want.CDF)
		}
	}
}

// Y = asinh X follows dY = −Y dt + s(t) dW^H.
func TestATransformedLangevinEquationKeepsItsLaw(t *testing.T) {
	for _, hurst := range []float64{0.3, 0.75} {
		m := inXT("-sqrt(1+x^2)*log(x+sqrt(1+x^2))", "", "(1+t/4)*sqrt(1+x^2)", hurst)
		at := columns(t, Spec{Model: m, Times: []float64{0, 2}, X0: math.Sinh(1), Effects: fixed(0)}, 4000)
		spread := variance(hurst, 2, func(s float64) float64 { return (1 + s/4) * math.Exp(s-2) })
		want := distuv.Normal{Mu: math.Exp(-2), Sigma: math.Sqrt(spread)}
		checkLaw(t, fmt.Sprint("H = ", hurst), at[1], func(x float64) float64 { return want.CDF(math.Asinh(x)) })
	}
}

func TestTheLampertiTableFollowsTheFlowAndReflects(t *testing.T) {
	for _, c := range []struct {
		g    string
		x0   float64
		flow func(w float64) float64
	}{
		{"x", 3, func(w float64) float64 { return 3 * math.Exp(w) }},
		{"sqrt(x)", 1, func(w float64) float64 { return (1 + w/2) * (1 + w/2) }},
		{"x - x^2", 0.5, func(w float64) float64 { return 1 / (1 + math.Exp(-w)) }},
		{"sqrt(1 - x^2)", 0, math.Sin},
		{"x < 1 ? 1 : 2", 0, func(w float64) float64 { return max(w, 2*w-1) }},
	} {
		table := newLamperti(Must(formula.Parse(c.g, formula.X)), c.x0)
		shocks := lanes.Row{0, 1e-9, -0.01, 0.3, 1.5, -1.9, -3, 4, 11, -12}
		row := filled(c.x0)
		table.shift(&row, &shocks, new([lanes.Width]int), new(exits))
		for lane, w := range shocks {
			Near(t, fmt.Sprint(c.g, " by ", w), row[lane], c.flow(w), 1e-4*(0.1+math.Abs(c.flow(w))))
		}
	}
}

func TestEachSubjectHasItsOwnRateAndSigma(t *testing.T) {
	rates, scales := []float64{-0.3, 0.7, 6}, []float64{1, 2, 0.5}
	for _, hurst := range []float64{0.25, 0.5, 0.8} {
		for name, times := range map[string][]float64{"exact": {0, 1, 2, 3}, "split": {0, 0.5, 3}} {
			t.Run(fmt.Sprint(name, " ", hurst), func(t *testing.T) {
				t.Parallel()
				at := columns(t, Spec{
					Model: inXT("-k*x", "t", "0.4", hurst), Times: times, X0: 1, Effects: fixed(2),
					Random: laws{"k": fixed(rates...), "sigma": fixed(scales...)},
				}, 12000)
				for i, k := range rates {
					mean := math.Exp(-3*k) + 2*(3*k+math.Expm1(-3*k))/(k*k)
					spread := variance(hurst, 3, func(s float64) float64 { return math.Exp(k * (s - 3)) })
					want := distuv.Normal{Mu: mean, Sigma: 0.4 * scales[i] * math.Sqrt(spread)}
					checkLaw(t, fmt.Sprint("k = ", k), everyNth(at[len(at)-1], i, 3), want.CDF)
				}
			})
		}
	}
}

// The stationary variance is Γ(2H+1) / (2k^2H), here for rates that span ten orders of magnitude.
func TestExtremeRatesNeedNoSubsteps(t *testing.T) {
	for _, hurst := range []float64{0.05, 0.3, 0.9} {
		s := Must(New(t.Context(), Spec{
			Model: inXT("-k*x", "", "1", hurst), Times: fbm.EvenTimes(0, 100, 20),
			Random: laws{"k": Must(LogNormal(14, 3))},
		}))
		subjects, truth, err := s.Subjects(t.Context(), 1, 20000)
		Check(err)
		var scores []float64
		for i, k := range truth["k"] {
			scores = append(scores, subjects[i].Values[20]*math.Pow(k, hurst)/math.Sqrt(math.Gamma(2*hurst+1)/2))
		}
		Near(t, "variance", stat.Variance(scores, nil), 1, 0.03)
		Near(t, "correlation within a transform", stat.Correlation(scores[8:], scores[:len(scores)-8], nil), 0, 0.03)
	}
}

// The draw is a fixed linear map of white noise, so its covariance can be had without sampling.
func TestInterpolatedShocksHaveTheExactCovariance(t *testing.T) {
	const n = 32
	for _, hurst := range []float64{0.02, 0.3, 0.7, 0.99} {
		r := Must(newRateShocks(t.Context(), n, hurst))
		root := func(m, frequency int) float64 {
			z := -math.Sinh(float64(m) * knotSpacing)
			gamma, sum := filteredAutocovariance(hurst, z), 0.0
			for j := range 2 * n {
				sum += gamma(min(j, 2*n-j)) * math.Cos(math.Pi*float64(j*frequency)/n)
			}
			return math.Sqrt(sum/(2*n)) / r.shockSize(z)
		}
		for _, z := range []float64{0.9, -0.12, -0.65, -1.35, -2.4, -5.3, -300} {
			m, share := math.Modf(r.position(z))
			var got [3]float64
			for frequency := range 2 * n {
				mixed := r.shockSize(z) * ((1-share)*root(int(m), frequency) + share*root(int(m)+1, frequency))
				for lag := range got {
					got[lag] += mixed * mixed * math.Cos(math.Pi*float64(lag*frequency)/n)
				}
			}
			want := filteredAutocovariance(hurst, z)
			for lag := range got {
				Near(t, fmt.Sprintf("H = %v, z = %v, lag %d", hurst, z, lag), got[lag], want(lag), 0.002*want(0))
			}
		}
	}
}

func TestDriftsWithNextToNoNoiseSolveTheirEquations(t *testing.T) {
	driven := func(k float64) float64 { return math.Exp(-4*k) + k*(k*math.Sin(4)-math.Cos(4)+math.Exp(-4*k))/(1+k*k) }
	for _, c := range []struct {
		a         string
		rates     []float64
		want      func(k float64) float64
		tolerance float64
	}{
		{"k*(sin(t) - x)", []float64{-2, 0, 0.5, 30, 1e5}, driven, 1e-9},
		{"-k*x*cos(5*t)", []float64{0.1, 9}, func(k float64) float64 { return math.Exp(-k * math.Sin(20) / 5) }, 3e-3},
		{"-k*x^3", []float64{0.01, 1, 300}, func(k float64) float64 { return 1 / math.Sqrt(1+8*k) }, 3e-3},
		{"k*(t > 1.3)", []float64{2}, func(k float64) float64 { return 1 + 2.7*k }, 3e-3},
	} {
		spec := Spec{Model: inXT(c.a, "", "1e-13", 0.7), Times: []float64{0, 2, 4}, X0: 1}
		spec.Random = laws{"k": fixed(c.rates...)}
		for i, got := range columns(t, spec, len(c.rates))[2] {
			Near(t, fmt.Sprint(c.a, " at k = ", c.rates[i]), got/c.want(c.rates[i]), 1, c.tolerance)
		}
	}
}

func TestOwnSigmaScalesThePapersNoise(t *testing.T) {
	spec := Spec{Model: inXT("-x", "", "1+t", 0.7), Times: []float64{0, 1, math.Pi}, Effects: fixed(0)}
	plain := columns(t, spec, 20)
	spec.Effects, spec.Random = nil, laws{"sigma": fixed(1, 3)}
	for i, got := range columns(t, spec, 20)[2] {
		Near(t, "the ratio", got/plain[2][i], float64(1+i%2*2), 1e-12)
	}
}

func TestALostPathNamesItsTimeAndTheMend(t *testing.T) {
	for _, c := range []struct{ a, sigma, field, time, mend string }{
		{"-k", "1e-6*sqrt(x)", "Model.Sigma", "time 0.8", "past x = 0, where sigma falls to 0; make the drift"},
		{"k", "1e-6*(1 + sqrt(1.5 - x))", "Model.Sigma", "time 0.7", "passes x = 1.5"},
		{"k*x^2", "1e-9", "Model.A", "time 1.25", "shorten the horizon"},
		{"k*x^2", "1e-9*x", "Model.A", "time 1.25", "shorten the horizon"},
		{"1000*k*x", "1", "Model.A", "time 0.8", "shorten the horizon"},
	} {
		spec := Spec{Model: inXT(c.a, "", c.sigma, 0.7), Times: fbm.EvenTimes(0, 2, 10), X0: 0.8001}
		spec.Random = laws{"k": fixed(0.9997)}
		_, _, err := Must(New(t.Context(), spec)).Paths(t.Context(), 1, 3)
		e, ok := errors.AsType[*model.Error](err)
		if !ok || e.Kind != model.ErrDiverged || e.Field != c.field ||
			!strings.Contains(e.Detail, c.time) || !strings.Contains(e.Detail, c.mend) {
			t.Errorf("%s with %s gave %v", c.a, c.sigma, err)
		}
	}
}

func trial(a, sigma string, times []float64) Spec {
	return Spec{
		Model: inXT(a, "", sigma, 0.7), Times: times, X0: 1, Effects: Must(Gamma(8, 0.25)),
		Random: laws{"k": Must(Gamma(12, 0.1)), "sigma": Must(LogNormal(0, 0.3))},
	}
}

func TestASubjectDependsOnSeedAndIndexAlone(t *testing.T) {
	for _, sigma := range []string{"0.4", "0.4*sqrt(x)"} {
		spec := trial("-k*x", sigma, fbm.EvenTimes(0, 3, 300))
		spec.Groups = []Group{{Name: "a"}, {Name: "b", Random: laws{"k": Must(LogNormal(1, 1))}}}
		spec.Covariates = map[string]Covariate{"dose": {Must(Uniform(0, 1)), map[string]float64{"phi": 1}}}
		spec.Correlations = []Correlation{{[2]string{"k", "phi"}, 0.5}}
		draw := func(workers, n int) []model.Subject {
			ctx := parallel.NewPool(workers).With(t.Context())
			subjects, _, err := Must(New(ctx, spec)).Subjects(ctx, 7, n)
			Check(err)
			return subjects
		}
		many := draw(5, 400)
		for _, n := range []int{1, 37, 400} {
			if !reflect.DeepEqual(draw(1, n), many[:n]) {
				t.Errorf("with sigma %s, %d subjects on one worker differ", sigma, n)
			}
		}
	}
}

func BenchmarkTwoEffectsAndOwnSigma(b *testing.B) {
	even := fbm.EvenTimes(0, 100, 1000)
	for name, spec := range map[string]Spec{
		"affine": trial("-k*x", "0.4", even),
		"uneven": trial("-k*x", "0.4", slices.Delete(slices.Clone(even), 5, 6)),
		"cubic":  trial("-k*x - 0.01*x^3", "0.4", even),
		"CIR":    trial("-k*x", "0.2*sqrt(x)", even),
	} {
		b.Run(name, func(b *testing.B) {
			ctx := parallel.NewPool(1).With(context.Background())
			for b.Loop() {
				Check(Must(New(ctx, spec)).Blocks(ctx, 1, 0, 1000, func(*model.Block) error { return nil }))
			}
		})
	}
}

// Most paths stay clear of the wall, and so do most pilots. Those that reach it must not be thrown back.
func TestAWallThatFewPathsReachIsResolved(t *testing.T) {
	spec := Spec{Model: inXT("-k*exp(12*(x - 1))", "", "1", 0.5), Times: []float64{0, 1}, Random: laws{"k": fixed(1)}}
	if lowest := slices.Min(columns(t, spec, 2000)[1]); lowest < -4.5 {
		t.Errorf("a path ends at %v", lowest)
	}
}
