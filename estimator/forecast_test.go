package estimator

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

var usualShares = []float64{0.05, 0.5, 0.95}

// With all known but the effects' law, which many subjects pin down, a forecast is Gaussian conditioning.
func TestForecastMatchesDenseConditioning(t *testing.T) {
	m := model.Model{Sigma: ofT("0.7"), Hurst: 0.8, Noise: 0.3}
	times := []float64{0, 1, 1.5, 3, 4, 6, 6.2, 7, 7.5, 12}
	const seen = 8
	subjects, _ := drawer(simulator.Spec{Model: m, Effects: normal(1, 0.5), Times: times[:seen]}, 400)(1)
	a := Must(AnalyzeSubjects(t.Context(), subjects, model.Equation{Model: m}, Options{}))
	f := Must(a.Forecast(t.Context(), ForecastOptions{Times: []float64{3, 7, 7.5, 12}, Quantiles: usualShares}))
	law := Must(a.Effects.GLSSample().Spread())

	// Of the changes since the first observation, whose error is in them all
	covariance := mat.NewSymDense(len(times)-1, nil)
	for i, s := range times[1:] {
		for j, u := range times[1:][:i+1] {
			motion := 0.49 * (math.Pow(s, 1.6) + math.Pow(u, 1.6) - math.Pow(s-u, 1.6)) / 2
			covariance.SetSym(i, j, motion+law.SD*law.SD*s*u+0.09*(1+oneIf(i == j)))
		}
	}
	var errorOfMedian, ratioOfWidths float64
	for k := seen; k < len(times); k++ {
		cross, weights := mat.NewVecDense(seen-1, mat.Row(nil, k-1, covariance)[:seen-1]), new(mat.VecDense)
		Check(weights.SolveVec(covariance.SliceSym(0, seen-1), cross))
		sd := math.Sqrt(covariance.At(k-1, k-1) - mat.Dot(weights, cross))
		for i, s := range subjects {
			want := s.Values[0] + law.Mean*times[k]
			for j := 1; j < seen; j++ {
				want += weights.AtVec(j-1) * (s.Values[j] - s.Values[0] - law.Mean*times[j])
			}
			got := f.Subjects[i].Quantiles[2+k-seen]
			errorOfMedian += numeric.Square((got[1]-want)/sd) / 800
			ratioOfWidths += (got[2] - got[0]) / (2 * 1.645 * sd) / 800
		}
	}
	Near(t, "the medians' error, in standard deviations", math.Sqrt(errorOfMedian), 0, 0.05)
	Near(t, "the widths over the true ones", ratioOfWidths, 1, 0.02)
	if past := f.Subjects[0].Quantiles; past[0] != nil || past[1] != nil || f.New.Quantiles[0] == nil {
		t.Error("the past is forecast, or a new subject is not")
	}
}

// For Brownian motion with a Gaussian drift the chance has a closed form, which comes of integrating the inverse
// Gaussian law over the drift.
func TestPassageMatchesTheClosedForm(t *testing.T) {
	m := model.Model{Sigma: ofT("1"), Hurst: 0.5}
	subjects, _ := drawer(simulator.Spec{Model: m, Effects: normal(0.4, 0.3), Times: numeric.Span(0, 1, 3)}, 4000)(1)
	a := Must(AnalyzeSubjects(t.Context(), subjects, model.Equation{Model: m}, Options{}))
	law, times := Must(a.Effects.GLSSample().Spread()), []float64{2, 5, 10}
	for _, threshold := range []float64{3, -1} {
		f := Must(a.Forecast(t.Context(), ForecastOptions{Times: times, Quantiles: []float64{0.25}, Threshold: &threshold}))
		level, mean, variance := math.Abs(threshold), law.Mean*math.Copysign(1, threshold), law.SD*law.SD
		chance := func(time float64) float64 {
			sd, cdf := math.Sqrt(time+variance*time*time), distuv.UnitNormal.CDF
			back := math.Exp(2*mean*level+2*variance*level*level) * cdf(-(2*variance*level*time+mean*time+level)/sd)
			return cdf((mean*time-level)/sd) + back
		}
		for k, time := range times {
			Near(t, "the chance", f.New.Passage[k], chance(time), 0.02)
		}
		Near(t, "the chance at the first quartile", chance(f.New.Time[0]), 0.25, 0.02)
	}
}

// The reference is the simulator's exact paths, on sixty-four times the forecast's steps.
func TestPassageWithMemoryMatchesFinerPaths(t *testing.T) {
	const threshold, paths = 1.5, 1500
	for _, hurst := range []float64{0.35, 0.75} {
		spec := simulator.Spec{Model: model.Model{Sigma: ofT("1"), Hurst: hurst}, Effects: normal(0.3, 0.2)}
		spec.Times = fbm.EvenTimes(0, 2, 8192)
		subjects, _ := drawer(spec, paths)(1)
		want := 0.0
		for i, s := range subjects {
			want += oneIf(slices.Max(s.Values) >= threshold) / paths
			subjects[i].Times, subjects[i].Values = []float64{0, 1, 2}, []float64{0, s.Values[4096], s.Values[8192]}
		}
		a := Must(AnalyzeSubjects(t.Context(), subjects, model.Equation{Model: spec.Model}, Options{}))
		f := Must(
			a.Forecast(
				t.Context(),
				ForecastOptions{Times: []float64{2}, Quantiles: usualShares, Threshold: new(threshold)},
			),
		)
		Near(t, "the chance", f.New.Passage[0], want, 0.03)
	}
}

// forecastTrials hide the last 40% of 30 steps to t = 10, of 30 subjects.
var forecastTrials = map[string]struct {
	simulator.Spec
	asked model.Equation
}{
	"memory and error": {spec(model.Model{Hurst: 0.8, Noise: 0.2}, nil), model.Equation{}},
	"two effects": {
		spec(model.Model{A: ofX("-k*x"), Sigma: ofT("0.3")}, laws{"k": gamma(16, 0.02)}),
		model.Equation{Model: model.Model{A: ofX("-k*x"), Hurst: 0.5}, Random: random("phi", "k")},
	},
	"own sigma": {
		spec(model.Model{Hurst: 0.3}, laws{"sigma": logNormal(0, 0.6)}), model.Equation{Random: random("phi", "sigma")},
	},
	"own H": {
		spec(model.Model{Sigma: ofT("1")}, nil), model.Equation{Random: random("phi", "hurst")},
	},
	"bending, with sigma(x)": {
		simulator.Spec{
			Model:   model.Model{B: ofXT("x^0.7"), Sigma: ofXT("0.15*x^0.7"), Hurst: 0.5},
			Effects: normal(0.4, 0.1),
			X0:      2,
		},
		model.Equation{Model: model.Model{B: ofXT("x^m"), Sigma: ofXT("s*x^g"), Hurst: 0.5}},
	},
	"a curve": {
		spec(model.Model{A: ofXT("sin(t/2)")}, nil), model.Equation{Model: model.Model{A: ofXT("smooth(t)"), Hurst: 0.5}},
	},
}

// forecastCoverage is that of the 90% intervals: one step ahead, at the end, and of new subjects at the end.
func forecastCoverage(name string, replicates int) *rates {
	const subjects, seen = 30, 19
	c, r := forecastTrials[name], &rates{sums: map[string]float64{}, counts: map[string]float64{}}
	if c.Times = fbm.EvenTimes(0, 10, 30); slices.Contains(c.asked.Random, "hurst") {
		c.Model.Hurst, c.Random = 0, laws{"hurst": broadHurst}
	}
	draw := drawer(c.Spec, 2*subjects)
	Check(parallel.For(background, replicates, func(ctx context.Context, seed int) error {
		whole, _ := draw(seed)
		starts := slices.Clone(whole[:subjects])
		for i, s := range starts {
			starts[i].Times, starts[i].Values = s.Times[:seen], s.Values[:seen]
		}
		a := Must(AnalyzeSubjects(ctx, starts, c.asked, Options{EstimateNoise: c.Model.Noise > 0}))
		f := Must(a.Forecast(ctx, ForecastOptions{Times: []float64{c.Times[seen], 10}, Quantiles: usualShares}))
		holds := func(q []float64, value float64) float64 { return oneIf(q[0] <= value && value <= q[2]) }
		for i, o := range f.Subjects {
			r.add("next", holds(o.Quantiles[0], whole[i].Values[seen]))
			r.add("last", holds(o.Quantiles[1], whole[i].Values[30]))
			r.add("new", holds(f.New.Quantiles[1], whole[subjects+i].Values[30]))
		}
		return nil
	}))
	return r
}

func TestForecastsCover(t *testing.T) {
	for name := range forecastTrials {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := forecastCoverage(name, 8)
			for what := range r.counts { // The subjects of a replicate share the errors of its fit.
				Near(t, what, r.of(what), 0.9, 0.09)
			}
		})
	}
}

func BenchmarkForecastCoverage(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(forecastTrials)) {
		b.Run(name, func(b *testing.B) { reportRates(b, forecastCoverage(name, 60)) })
	}
}

func TestPredictiveCheckShowsAMissingTrend(t *testing.T) {
	subjects := knownModels["pull"].draw(1)
	gap := func(e model.Equation) (largest float64) {
		p := Must(AnalyzeSubjects(t.Context(), subjects, e, Options{Diagnose: true})).Diagnostics.Predictive
		for k, observed := range p.Observed {
			largest = max(largest, math.Abs(observed[1]-p.Expected[k][1]))
		}
		return largest
	}
	right, wrong := gap(model.Equation{Model: model.Model{A: ofX("-k*x")}}), gap(model.Equation{})
	if right > 0.7 || wrong < 1.5 {
		t.Errorf("the medians are %g apart under the right model, and %g under the wrong one", right, wrong)
	}
}

func TestOddForecasts(t *testing.T) {
	subjects := knownModels["positive"].draw(1)
	forecast := func(subjects []model.Subject, m model.Model, times ...float64) (*Forecast, error) {
		a := Must(AnalyzeSubjects(t.Context(), subjects, model.Equation{Model: m}, Options{}))
		return a.Forecast(t.Context(), ForecastOptions{Times: times, Quantiles: usualShares, Threshold: new(30.0)})
	}
	alone := Must(forecast(subjects[:1], model.Model{}, -5, 0, 10, 10+1e-13, 11))
	if o := alone.Subjects[0]; !(o.Quantiles[4][0] < o.Quantiles[4][2]) || o.Passage[1] != 0 || o.Passage[2] != 1 ||
		!(o.Time[0] < 10) {
		t.Error(o)
	}
	isNoted := func(w Warning) bool { return w.Code == "forecast_diverges" && w.Severity == "note" }
	if f := Must(forecast(subjects, model.Model{A: ofX("0.001*x^2")}, 1000)); !slices.ContainsFunc(f.Warnings, isNoted) {
		t.Error(f.Warnings)
	}
	table := Must(model.Table([]float64{0, 10}, []float64{1, 1}))
	for _, times := range [][]float64{{}, {3, 2}, {math.NaN()}, {11}} {
		if _, err := forecast(subjects, model.Model{B: table}, times...); !errors.Is(err, model.ErrInvalid) {
			t.Error(times, err)
		}
	}
}
