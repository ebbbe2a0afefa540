package estimator

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// skewed is, in R: i <- 1:n; -log((i*sqrt(2)) %% 1) - log((i*i*sqrt(3)) %% 1) + gap*(i %% 3 == 0)
func skewed(n int, gap float64) (x []float64) {
	for i := 1.0; i <= float64(n); i++ {
		x = append(x, -math.Log(math.Mod(i*math.Sqrt2, 1))-math.Log(math.Mod(i*i*math.Sqrt(3), 1)))
		if int(i)%3 == 0 {
			x[len(x)-1] += gap
		}
	}
	return x
}

var open = Grid{Min: math.NaN(), Max: math.NaN()}

// From R 4.2.2: bw.nrd0(x), bw.SJ(x, nb = 1e6, tol = 1e-9), bw.SJ(x), bw.ucv(x, nb = 1e6, tol = 1e-9).
func TestBandwidthsMatchR(t *testing.T) {
	for _, c := range []struct {
		n                            int
		gap, nrd0, sj, coarseSJ, ucv float64
	}{
		{40, 0, 0.40229001, 0.46006, 0.459837, 0.59009},
		{40, 12, 2.4264651, 0.864019, 0.868224, 0.538548},
		{300, 0, 0.37207207, 0.276856, 0.276486, 0.2558},
		{300, 12, 1.6690908, 0.42627, 0.427765, 0.318869},
		{6000, 0, 0.20337515, 0.139469, 0.139407, 0.131586},
		{6000, 12, 0.92148788, 0.200517, 0.201453, 0.149109},
	} {
		o := order(skewed(c.n, c.gap))
		Near(t, "nrd0", nrd0(o)/c.nrd0, 1, 1e-7)
		Near(t, "sj", sheatherJones(o)/c.sj, 1, 0.002)
		Near(t, "sj against R's defaults", sheatherJones(o)/c.coarseSJ, 1, 0.02)
		Near(t, "ucv", crossValidation(o)/c.ucv, 1, 0.005)
	}
}

func TestKernelEstimatesAreThePlainSums(t *testing.T) {
	phi, inside := distuv.UnitNormal.Prob, func(u float64) float64 { return max(0, 1-u*u) }
	for key, kernel := range map[shapeKey]func(u float64) float64{
		{"gaussian", 2}:     phi,
		{"gaussian", 4}:     func(u float64) float64 { return (3 - u*u) / 2 * phi(u) },
		{"gaussian", 6}:     func(u float64) float64 { return (15 - 10*u*u + u*u*u*u) / 8 * phi(u) },
		{"epanechnikov", 2}: func(u float64) float64 { return 0.75 * inside(u) },
		{"epanechnikov", 4}: func(u float64) float64 { return 15.0 / 8 * (1 - 7*u*u/3) * 0.75 * inside(u) },
		{"biweight", 2}:     func(u float64) float64 { return 15.0 / 16 * numeric.Square(inside(u)) },
		{"triweight", 2}:    func(u float64) float64 { return 35.0 / 32 * math.Pow(inside(u), 3) },
	} {
		for n, tolerance := range map[int]float64{50: 1e-5, 5000: 1e-4} {
			x, grid := skewed(n, 0), Grid{-1, 9, 41}
			got := Must(Kernel{Shape: key.name, Order: key.order, Bandwidth: 0.4}.Estimate(Sample{Values: x}, Support{})).On(grid)
			for j, at := range grid.Values() {
				want := 0.0
				for _, v := range x {
					want += kernel((at-v)/0.4) / 0.4 / float64(n)
				}
				Near(t, fmt.Sprint(key, n), got[j], want, tolerance)
			}
		}
	}
	Near(
		t,
		"Epanechnikov's canonical bandwidth",
		shapes()[shapeKey{"epanechnikov", 2}].relativeBandwidth(100),
		math.Pow(30*math.SqrtPi, 0.2),
		1e-9,
	)
}

func TestHistogramBinsAreThePapers(t *testing.T) {
	d := Must(Histogram{BinWidth: 0.5}.Estimate(Sample{Values: []float64{-0.5, -0.1, 0, 1.2}}, Support{Min: -0.25, Max: 9}))
	if !slices.Equal(d.Edges, []float64{-0.25, 0, 0.5, 1, 1.5}) || !slices.Equal(d.Heights, []float64{1, 0.5, 0, 0.5}) {
		t.Errorf("edges %v, heights %v", d.Edges, d.Heights)
	}
	if got := d.On(Grid{-0.5, 1.5, 9}); !slices.Equal(got, []float64{0, 1, 0.5, 0.5, 0, 0, 0.5, 0.5, 0}) {
		t.Errorf("values %v", got)
	}
	eight := Sample{Values: []float64{1, 2, 3, 4, 5, 6, 7, 8}}
	Near(t, "fd", Must(Histogram{}.Estimate(eight, Support{})).BinWidth, 3.5, 1e-12)
	Near(t, "scott", Must(Histogram{Rule: "scott"}.Estimate(eight, Support{})).BinWidth, 1.75*math.Sqrt(6), 1e-12)
	if _, err := (Histogram{BinWidth: 1e-9}).Estimate(eight, Support{}); !errors.Is(err, model.ErrLimit) {
		t.Errorf("got %v for a billion bins", err)
	}
}

func everyEstimate(sample Sample, support Support) map[string]*Density {
	return map[string]*Density{
		"kernel": Must(
			Kernel{}.Estimate(sample, support),
		),
		"ucv":           Must(Kernel{Rule: "ucv", Shape: "biweight"}.Estimate(sample, support)),
		"histogram":     Must(Histogram{}.Estimate(sample, support)),
		"normal":        Must(Normal{}.Estimate(sample, support)),
		"deconvolution": Must(Deconvolution{}.Estimate(background, sample, support)),
	}
}

func withErrors(values []float64, se float64) Sample {
	return Sample{Values: values, SE: slices.Repeat([]float64{se}, len(values))}
}

func TestAwkwardSamplesStillGiveADensity(t *testing.T) {
	for _, values := range [][]float64{
		{3}, {0, 0}, {1, 1, 1, 1}, {1, 1, 1, 1, 2}, {2, 2, 2 - 1e-15, 2 - 1e-15, 1}, {-5, -4, -4.5},
		slices.Repeat([]float64{1, 2}, 50), append(skewed(300, 0), 1e3), skewed(300, 500),
	} {
		for _, se := range []float64{1e-12, 0.1, 1e6} {
			for name, d := range everyEstimate(withErrors(values, se), Support{}) {
				grid, warnings := open.Complete(d)
				what := fmt.Sprint(name, " of ", values[max(0, len(values)-5):], " ± ", se)
				Near(t, "mass of "+what, d.curve.Mass(), 1, 0.002)
				if len(warnings) == 0 {
					Near(t, "mass on the grid of "+what, integrate.Trapezoidal(grid.Values(), d.On(grid)), 1, 0.02)
				}
				if lower, upper := d.Band(grid, 0.95); !numeric.Finite(floats.Sum(lower) + floats.Sum(upper)) {
					t.Errorf("the band of %s is not finite", what)
				}
			}
		}
	}
	for _, values := range [][]float64{{3}, {1, 1, 1, 1}, {1, 1, 1, 1, 2}} {
		if len(Must(Kernel{}.Estimate(Sample{Values: values}, Support{})).Warnings) == 0 {
			t.Errorf("no warning for %v", values)
		}
	}
}

func TestUnitsDoNotChangeADensity(t *testing.T) {
	x := skewed(500, 0)
	small := everyEstimate(withErrors(floats.ScaleTo(make([]float64, 500), 1e-9, x), 3e-10), Support{})
	for name, d := range everyEstimate(withErrors(x, 0.3), Support{}) {
		for j, v := range small[name].On(Grid{-1.01e-9, 8e-9, 50}) {
			Near(t, name, v*1e-9, d.On(Grid{-1.01, 8, 50})[j], 1e-5)
		}
	}
}

func TestNoMassLeavesTheSupport(t *testing.T) {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float64, 8000)
	for i := range x {
		x[i] = rng.Float64() + 0.01*rng.NormFloat64()
	}
	for name, d := range everyEstimate(withErrors(x, 0.01), Support{0, 1}) {
		values := d.On(Grid{-0.1, 1.1, 121})
		Near(t, name+" outside", floats.Sum(values[:10])+floats.Sum(values[111:]), 0, 0)
		Near(t, name+" mass", d.curve.Mass(), 1, 0.02)
		for _, v := range values[11:110] {
			if name != "normal" && name != "histogram" { // The paper's outer bins straddle the ends.
				Near(t, name+" inside", v, 1, 0.25)
			}
		}
	}
	wide := Must(Kernel{Bandwidth: 2}.Estimate(Sample{Values: []float64{0.1, 0.2}}, Support{0, 1}))
	Near(t, "a kernel wider than the support", wide.On(Grid{0, 1, 3})[2], 1, 1e-6)
}

func TestRisksHaveTheirClosedForms(t *testing.T) {
	bump := Must(Kernel{Bandwidth: 1}.Estimate(Sample{Values: []float64{1}}, Support{}))
	ise, l1 := NewTruth(Must(simulator.Normal(0, 1))).Risk(bump)
	Near(t, "ISE of a shifted normal", ise, (1-math.Exp(-0.25))/math.SqrtPi, 4e-4)
	Near(t, "L1 of a shifted normal", l1, 2*math.Erf(0.5/math.Sqrt2), 1e-3)
	Near(t, "its quantile", bump.Quantile(0.975), 2.96, 0.005)

	far := Must(Histogram{BinWidth: 1}.Estimate(Sample{Values: []float64{-1e6}}, Support{}))
	for _, c := range []struct {
		law     *simulator.Law
		squared float64
	}{
		{Must(simulator.Uniform(0, 4)), 0.25}, {Must(simulator.Gamma(1, 1)), 0.5}, {Must(simulator.StudentT(1, 0, 1)), 0.5 / math.Pi},
		{Must(simulator.Gamma(0.8, 1)), math.Gamma(0.6) / math.Pow(2, 0.6) / numeric.Square(math.Gamma(0.8))},
		{Must(simulator.Mixture([]float64{1, 1}, []*simulator.Law{Must(simulator.Uniform(0, 1)), Must(simulator.Normal(50, 0.01))})), 0.25 + 12.5/math.SqrtPi},
	} {
		ise, l1 := NewTruth(c.law).Risk(far)
		Near(t, "ISE", ise, 1+c.squared, 1e-3*c.squared)
		Near(t, "L1", l1, 2, 1e-3)
	}
	if ise, l1 := NewTruth(Must(simulator.Beta(0.5, 0.5, 0, 1))).Risk(far); !math.IsInf(ise, 1) || math.Abs(l1-2) > 1e-2 {
		t.Errorf("the arcsine law gave ISE %v and L1 %v", ise, l1)
	}
}

func TestDeconvolutionUndoesTheBlur(t *testing.T) {
	for name, law := range sixLaws {
		truth, draw := NewTruth(law), experiment(model.Model{Hurst: 0.75}, law, 1000, 10, 4)
		var ours, papers float64
		for seed := range 6 {
			paths, _ := draw(seed)
			e := Must(Analyze(t.Context(), paths, model.Model{Hurst: 0.75, Sigma: ofT("1")}, Options{})).Effects
			a, _ := truth.Risk(Must(Deconvolution{}.Estimate(t.Context(), e.GLSSample(), Support{})))
			b, _ := truth.Risk(Must(Kernel{}.Estimate(e.PlainSample(), Support{})))
			ours, papers = ours+a, papers+b
		}
		if !(papers > 1.2*ours) {
			t.Errorf("%s: the ISE is %.3g, and f1's %.3g", name, ours/6, papers/6)
		}
	}
}

func TestEqualEffectsGiveNoSpike(t *testing.T) {
	paths, _ := experiment(model.Model{Hurst: 0.7}, Must(simulator.Values(1)), 300, 10, 50)(3)
	sample := Must(Analyze(t.Context(), paths, model.Model{}, Options{})).Effects.GLSSample()
	mean, sd := Must(Deconvolution{}.Estimate(t.Context(), sample, Support{})).Moments()
	Near(t, "mean", mean, 1, 0.1)
	Near(t, "sd over the noise's", sd/sample.SE[0], 0.35, 0.15)
}

func TestPosteriorIsConjugateUnderANormalPrior(t *testing.T) {
	sample := withErrors(skewed(100, 0), 0.7)
	sample.SE[0], sample.SE[1], sample.SE[2] = 1e-7, 1e4, 1e-30
	prior := Must(Normal{}.Estimate(sample, Support{}))
	mean, sd := prior.Moments()
	p := Must(prior.Posterior(t.Context(), sample, 0.9))
	for i, g := range sample.Values {
		variance := 1 / (1/(sd*sd) + 1/(sample.SE[i]*sample.SE[i]))
		want := variance * (mean/(sd*sd) + g/(sample.SE[i]*sample.SE[i]))
		Near(t, "mean", p.Mean[i], want, 1e-3*math.Sqrt(variance)+1e-12)
		Near(t, "upper end", p.Upper[i], want+1.644854*math.Sqrt(variance), 0.02*math.Sqrt(variance)+1e-12)
	}
}

// Whatever the law, the deconvolution blurred again must describe the sample: no mass may escape to a
// place where no subject is.
func TestDeconvolutionStaysWithTheData(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	shapes := []func() float64{
		rng.NormFloat64, rng.ExpFloat64, rng.Float64,
		func() float64 { return rng.NormFloat64() / rng.NormFloat64() },
		func() float64 { return math.Exp(2 * rng.NormFloat64()) },
		func() float64 { return float64(rng.IntN(3)) },
		func() float64 { return 30 * oneIf(rng.IntN(100) == 0) },
		func() float64 { return rng.NormFloat64() * oneIf(rng.IntN(10) == 0) * 5 },
	}
	for trial := range 120 {
		n, se, sample := []int{20, 60, 400}[trial%3], math.Pow(10, 2.5*rng.Float64()-2), Sample{}
		for range n {
			own := se * math.Exp(float64(trial%5)/4*rng.NormFloat64())
			sample.Values = append(sample.Values, shapes[trial%len(shapes)]()+own*rng.NormFloat64())
			sample.SE = append(sample.SE, own)
		}
		d, worst := Must(Deconvolution{}.Estimate(t.Context(), sample, Support{})), 0.0
		sorted := order(sample.Values).values
		for _, p := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
			// A tenth of the spread is slack for atoms, which a density must smear.
			below := func(x float64) (share float64) {
				for k := 1; k < len(d.curve.X); k++ {
					for _, se := range sample.SE[:20] {
						share += d.curve.PieceMass(k) * distuv.UnitNormal.CDF((x-(d.curve.X[k]+d.curve.X[k-1])/2)/se) / 20
					}
				}
				return share
			}
			x, slack := numeric.Quantile(sorted, p), (numeric.Quantile(sorted, 0.95)-numeric.Quantile(sorted, 0.05))/10
			worst = max(worst, below(x-slack)-p, p-below(x+slack))
		}
		if !(worst < 0.05+1/math.Sqrt(float64(n))) {
			t.Errorf(
				"trial %d (shape %d, n=%d, se=%.2g): the distributions are %.2f apart; %v",
				trial,
				trial%len(shapes),
				n,
				se,
				worst,
				d.Warnings,
			)
		}
	}
}
