package estimator

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// These benchmarks measure the figures of docs/accuracy.md. Run them with -benchtime 1x.

var sixLaws = map[string]*simulator.Law{
	"normal":    paperNormal,
	"gamma":     paperGamma,
	"lognormal": Must(simulator.LogNormal(0, 0.6)),
	"t3":        Must(simulator.StudentT(3, 1, 0.7)),
	"uniform":   Must(simulator.Uniform(0, 3)),
	"two-peaked": Must(
		simulator.Mixture([]float64{1, 1}, []*simulator.Law{Must(simulator.Normal(0, 0.5)), Must(simulator.Normal(2.5, 0.5))}),
	),
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func bandCoverage(d *Density, law *simulator.Law) float64 {
	grid := Grid{law.Quantile(0.001), law.Quantile(0.999), 200}
	truth := grid.Values()
	for j, x := range truth {
		truth[j] = law.Density(x)
	}
	lower, upper := d.Band(grid, 0.95)
	var covered, count float64
	for j, f := range truth {
		if f > 0.1*floats.Max(truth) {
			covered, count = covered+oneIf(lower[j] <= f && f <= upper[j]), count+1
		}
	}
	return covered / count
}

// The paper's four settings with H > ½, with H, σ and λ unknown. The gain is f1's MISE over the deconvolution's.
func BenchmarkGainOverF1(b *testing.B) {
	const replicates = 25
	for _, name := range slices.Sorted(maps.Keys(sixLaws)) {
		for lengths, cut := range map[string]func([]model.Path) []model.Path{"equal": slices.Clone[[]model.Path], "unequal": withDropouts} {
			b.Run(name+"/"+lengths, func(b *testing.B) {
				var gains []float64
				truth, covered := NewTruth(sixLaws[name]), 0.0
				for _, setting := range [][2]float64{{100, 0.75}, {100, 0.85}, {10, 0.75}, {10, 0.85}} {
					draw := experiment(model.Model{A: ofX("-0.003*x"), Hurst: setting[1]}, sixLaws[name], 1000, setting[0], 1000)
					var ours, papers float64
					for seed := range replicates {
						paths, _ := draw(100*len(gains) + seed)
						e := Must(Analyze(b.Context(), cut(paths), model.Model{A: ofX("-lambda*x")}, Options{})).Effects
						d := Must(Deconvolution{}.Estimate(b.Context(), e.GLSSample(), Support{}))
						own, _ := truth.Risk(d)
						f1, _ := truth.Risk(Must(Kernel{}.Estimate(e.PlainSample(), Support{})))
						ours, papers, covered = ours+own, papers+f1, covered+bandCoverage(d, sixLaws[name])
					}
					gains = append(gains, papers/ours)
				}
				b.ReportMetric(math.Pow(floats.Prod(gains), 0.25), "gain")
				b.ReportMetric(floats.Min(gains), "least-gain")
				b.ReportMetric(100*covered/4/replicates, "%band")
			})
		}
	}
}

func BenchmarkEverythingUnknown(b *testing.B) {
	for _, c := range []struct {
		subjects, steps int
		gaps            float64
	}{{50, 100, 0}, {1000, 1000, 0}, {10000, 1000, 0}, {1000, 10000, 0}, {100, 1000, 0.1}, {1000, 1000, 0.1}} {
		b.Run(fmt.Sprintf("%dx%d,gaps=%v", c.subjects, c.steps, c.gaps), func(b *testing.B) {
			paths, _ := experiment(model.Model{A: ofX("-0.003*x"), Hurst: 0.75}, paperGamma, c.subjects, 100, c.steps)(1)
			if c.gaps > 0 {
				paths = withGaps(paths, c.gaps)
			}
			for b.Loop() {
				e := Must(
					Analyze(b.Context(), paths, model.Model{A: ofX("-lambda*x")}, Options{Diagnose: true, SuspectNoise: true}),
				).Effects
				Must(
					Must(Deconvolution{}.Estimate(b.Context(), e.GLSSample(), Support{})).Posterior(b.Context(), e.GLSSample(), 0.95),
				)
				Must(Kernel{}.Estimate(e.CorrectedSample(), Support{}))
			}
		})
	}
}

func BenchmarkDensities(b *testing.B) {
	for _, n := range []int{1e3, 1e5, 1e6} {
		_, effects := experiment(model.Model{Hurst: 0.5}, paperGamma, n, 1, 1)(1)
		sample := withErrors(effects, 0.3)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				for _, d := range everyEstimate(sample, Support{}) {
					d.On(Grid{-1, 10, 512})
				}
			}
		})
	}
}

func BenchmarkWithMeasurementError(b *testing.B) {
	for _, size := range [][2]int{{1000, 100}, {50000, 5}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			paths, _ := experiment(model.Model{Hurst: 0.7, Noise: 0.2}, paperGamma, size[0], 10, size[1])(1)
			for b.Loop() {
				Must(Analyze(b.Context(), paths, model.Model{}, Options{EstimateNoise: true, Diagnose: true, SuspectDrift: true}))
			}
		})
	}
}
