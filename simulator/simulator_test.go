package simulator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

func equation(a, b, sigma string, hurst float64) model.Model {
	return model.Model{A: Must(model.OfX(a)), B: Must(model.OfT(b)), Sigma: Must(model.OfT(sigma)), Hurst: hurst}
}

// columns simulates, and returns the values at each time.
func columns(t *testing.T, spec Spec, subjects int) [][]float64 {
	t.Helper()
	paths, _, err := Must(New(t.Context(), spec)).Paths(t.Context(), 1, subjects)
	if err != nil {
		t.Fatal(err)
	}
	at := make([][]float64, len(spec.Times))
	for _, path := range paths {
		for k, v := range path.Values {
			at[k] = append(at[k], v)
		}
	}
	return at
}

func TestFractionalBrownianMotionHasItsCovariance(t *testing.T) {
	var lattice []float64
	for k := range 90 {
		lattice = append(lattice, 0.1*float64(k+k/7))
	}
	for _, hurst := range []float64{0.02, 0.25, 0.5, 0.85, 0.99} {
		for _, times := range [][]float64{{0, 2}, fbm.EvenTimes(0, 3, 7), {0, 0.1, 1, 1.05, math.Pi}, lattice} {
			at := columns(t, Spec{Model: model.Model{Hurst: hurst}, Times: times, Effects: Must(Values(0))}, 20000)
			for j := 1; j < len(times); j += 1 + len(times)/10 {
				for k := j; k < len(times); k += 1 + len(times)/10 {
					s, u, p := times[j], times[k], 2*hurst
					want := (math.Pow(s, p) + math.Pow(u, p) - math.Pow(u-s, p)) / 2
					Near(
						t,
						fmt.Sprintf("H=%v: covariance at %v and %v", hurst, s, u),
						stat.Covariance(at[j], at[k], nil),
						want,
						0.04*math.Pow(s*u, hurst),
					)
				}
			}
			last := at[len(at)-1]
			for _, apart := range []int{1, 8, 16} {
				Near(t, "correlation between subjects", stat.Correlation(last[apart:], last[:len(last)-apart], nil), 0, 0.03)
			}
		}
	}
}

// variance is that of ∫ g dW^H over [0, T], from the dense covariance of 3,000 increments.
func variance(hurst, horizon float64, g func(s float64) float64) (sum float64) {
	const n = 3000
	step := horizon / n
	weights, covariance := make([]float64, n), make([]float64, n)
	for k := range weights {
		lag, p := float64(k), 2*hurst
		weights[k] = g((lag + 0.5) * step)
		covariance[k] = math.Pow(step, p) * (math.Pow(lag+1, p) - 2*math.Pow(lag, p) + math.Pow(math.Abs(lag-1), p)) / 2
	}
	for j := range n {
		for k := range n {
			sum += weights[j] * weights[k] * covariance[max(j-k, k-j)]
		}
	}
	return sum
}

func TestLangevinIsRightOnCoarseSteps(t *testing.T) {
	even, uneven := fbm.EvenTimes(0, 10, 5), []float64{0, math.E, 7.5, 10}
	for _, hurst := range []float64{0.1, 0.25, 0.5, 0.75} {
		for _, c := range []struct {
			name, a, sigma string
			growth         float64
			times          []float64
		}{
			{"stationary", "1 - 0.5*x", "1", 0, even},
			{"uneven", "1 - 0.5*x", "1", 0, uneven},
			{"varying sigma", "1 - x/2", "1 + 0.3*t", 0.3, even},
			{"Heun", "1 - 0.5*max(x, -1e9)", "1", 0, even},
		} {
			t.Run(fmt.Sprint(c.name, " ", hurst), func(t *testing.T) {
				t.Parallel()
				at := columns(
					t,
					Spec{Model: equation(c.a, "t", c.sigma, hurst), Times: c.times, X0: 3, Effects: Must(Values(1))},
					30000,
				)
				mean, got := stat.MeanVariance(at[len(at)-1], nil)
				want := variance(hurst, 10, func(s float64) float64 { return (1 + c.growth*s) * math.Exp(-0.5*(10-s)) })
				Near(t, "mean", mean, 18+5*math.Exp(-5), 4*math.Sqrt(want/30000)+0.002)
				Near(t, "variance ratio", got/want, 1, 0.03)
			})
		}
	}
}

// The stationary variance of the fractional Ornstein–Uhlenbeck process is Γ(2H+1) / (2 λ^2H).
func TestAStiffDriftNeedsNoSubsteps(t *testing.T) {
	for _, hurst := range []float64{0.05, 0.3, 0.9} {
		at := columns(
			t,
			Spec{Model: equation("-1e6*x", "1", "1", hurst), Times: fbm.EvenTimes(0, 100, 20), Effects: Must(Values(0))},
			30000,
		)
		Near(t, "variance ratio", stat.Variance(at[20], nil)/(math.Gamma(2*hurst+1)/2*math.Pow(1e6, -2*hurst)), 1, 0.03)
	}
}

func TestFilteredCovarianceSumsToThePathsVariance(t *testing.T) {
	for _, hurst := range []float64{0.3, 0.7, 0.95} {
		for _, z := range []float64{-1, -1e-9, 0.3} {
			gamma, sum := filteredAutocovariance(hurst, z), 0.0
			for j := range 5 {
				for k := range 5 {
					sum += math.Exp(z*float64(j+k)) * gamma(max(j-k, k-j))
				}
			}
			Near(t, "variance ratio", sum/variance(hurst, 5, func(s float64) float64 { return math.Exp(z * (5 - s)) }), 1, 1e-4)
		}
	}
}

func TestEmbeddingHoldsForLongMemoryAndLongPaths(t *testing.T) {
	if _, err := newCirculant(1<<20, func(lag int) float64 { return fbm.Autocovariance(0.99, lag) }); err != nil {
		t.Error(err)
	}
	if _, err := newCirculant(4, func(lag int) float64 { return []float64{1, 0.9, 0, 0, 0}[lag] }); err == nil {
		t.Error("a negative eigenvalue was clipped in silence")
	}
}

// dX = −X³ dt + dW has the stationary density ∝ exp(−x⁴/2), with E X² = √2 Γ(¾)/Γ(¼).
func TestCubicDriftReachesItsStationaryLaw(t *testing.T) {
	at := columns(
		t,
		Spec{Model: equation("-x^3", "1", "1", 0.5), Times: []float64{0, 4, 8}, X0: 6, Effects: Must(Values(0))},
		8000,
	)
	Near(t, "variance", stat.Variance(at[2], nil), math.Sqrt2*math.Gamma(0.75)/math.Gamma(0.25), 0.02)
}

func TestMeasurementErrorIsAdded(t *testing.T) {
	at := columns(
		t,
		Spec{Model: model.Model{Hurst: 0.7, Noise: 2}, Times: fbm.EvenTimes(0, 1, 70), Effects: Must(Values(0))},
		20000,
	)
	Near(t, "variance at the start", stat.Variance(at[0], nil), 4, 0.15)
	Near(t, "variance at the end", stat.Variance(at[70], nil), 5, 0.2)
	Near(t, "covariance", stat.Covariance(at[0], at[64], nil), 0, 0.12)
}

func TestABlowUpNamesItsTime(t *testing.T) {
	s := Must(
		New(
			t.Context(),
			Spec{Model: equation("x^2", "1", "1e-9", 0.7), Times: fbm.EvenTimes(0, 2, 10), X0: 0.8, Effects: Must(Values(0))},
		),
	)
	if _, _, err := s.Paths(
		t.Context(),
		1,
		3,
	); !errors.Is(err, model.ErrDiverged) ||
		!strings.Contains(err.Error(), "time 1.25") {
		t.Errorf("got %v, want a blow-up at 1/0.8", err)
	}
}

func TestWorkersAndSubjectCountsChangeNoDigit(t *testing.T) {
	s := Must(
		New(
			t.Context(),
			Spec{Model: equation("-x", "1", "1", 0.8), Times: fbm.EvenTimes(0, 1, 3000), Effects: Must(Gamma(2, 1))},
		),
	)
	draw := func(workers int, seed uint64, subjects int) []model.Path {
		paths, _, err := s.Paths(parallel.NewPool(workers).With(t.Context()), seed, subjects)
		Check(err)
		return paths
	}
	if !reflect.DeepEqual(draw(1, 7, 37), draw(5, 7, 100)[:37]) {
		t.Error("the same seed gave other paths")
	}
	if reflect.DeepEqual(draw(1, 7, 3), draw(1, 8, 3)) {
		t.Error("another seed gave the same paths")
	}
}

// The densities at 1.5 are SciPy 1.10's.
func TestLawsMatchTheirDensities(t *testing.T) {
	for name, c := range map[string]struct {
		law     *Law
		density float64
	}{
		"normal":    {Must(Normal(1, 2)), 0.19333405840142465},
		"gamma":     {Must(Gamma(0.7, 0.9)), 0.13870289428185562},
		"beta":      {Must(Beta(2, 5, 1, 3)), 1.1865234375000002},
		"uniform":   {Must(Uniform(-1, 3)), 0.25},
		"lognormal": {Must(LogNormal(0.2, 0.5)), 0.48885552549190797},
		"t":         {Must(StudentT(3, 1, 2)), 0.17635176663221006},
		"mixture":   {Must(Mixture([]float64{1, 3}, []*Law{Must(Uniform(-9, -8)), Must(Uniform(1, 2))})), 0.75},
	} {
		Near(t, name+" density", c.law.Density(1.5), c.density, 1e-10)
		src, draws := rand.NewPCG(1, 2), make([]float64, 20000)
		for i := range draws {
			draws[i] = c.law.draw(src, i)
		}
		slices.Sort(draws)
		for _, p := range []float64{0.05, 0.3, 0.5, 0.9} {
			below, _ := slices.BinarySearch(draws, c.law.Quantile(p))
			Near(t, name+" share below a quantile", float64(below)/20000, p, 0.012)
		}
	}
}

func BenchmarkPaperReplicate(b *testing.B) {
	for _, a := range []string{"-0.003*x", "-0.003*x - 1e-7*x^3", "-0.003*x + 0.1*sin(x)"} {
		b.Run(a, func(b *testing.B) {
			s := Must(
				New(
					b.Context(),
					Spec{Model: equation(a, "1", "1", 0.75), Times: fbm.EvenTimes(0, 100, 1000), Effects: Must(Gamma(2, 0.9))},
				),
			)
			ctx := parallel.NewPool(1).With(context.Background())
			b.ReportAllocs()
			for b.Loop() {
				Check(s.Blocks(ctx, 1, 0, 1000, func(*model.Block) error { return nil }))
			}
		})
	}
}
