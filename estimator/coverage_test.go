package estimator

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// trial is a simulation, the equation that is fitted to it, and what the fit should find.
type trial struct {
	spec            simulator.Spec
	subjects, steps int
	horizon         float64
	// skipped is how many observations are cut off the front, which makes the starts differ.
	skipped int
	asked   model.Equation
	noise   bool
	// want holds parameters by name, contrasts as "quantity term", and "correlation".
	want map[string]float64
	// curve is the smooth term, but for a constant.
	curve func(float64) float64
	// short holds the coverage of what docs/accuracy.md says falls short. The test keeps it from falling further.
	short map[string]float64
}

func random(names ...string) []string { return names }

func alikeGroups(n int) (groups []simulator.Group) {
	for g := range n {
		groups = append(groups, simulator.Group{Name: strconv.Itoa(g)})
	}
	return groups
}

var trials = map[string]trial{
	"one effect": {
		spec:     simulator.Spec{Model: model.Model{A: ofX("-0.5*x"), Hurst: 0.3}, Effects: paperGamma},
		subjects: 200, steps: 50, horizon: 10,
		asked: model.Equation{Model: model.Model{A: ofX("-k*x")}},
		want:  map[string]float64{"hurst": 0.3, "sigma": 1, "k": 0.5},
	},
	"noise, unequal starts": {
		spec:     simulator.Spec{Model: model.Model{A: ofX("-0.5*x"), Hurst: 0.7, Noise: 0.3}, Effects: paperGamma},
		subjects: 200, steps: 50, horizon: 10, skipped: 3,
		asked: model.Equation{Model: model.Model{A: ofX("-k*x")}}, noise: true,
		want: map[string]float64{"hurst": 0.7, "sigma": 1, "k": 0.5, "noise": 0.3},
	},
	"short noisy paths": {
		spec:     simulator.Spec{Model: model.Model{Sigma: ofT("0.5"), Hurst: 0.5, Noise: 1}, Effects: normal(1, 0.5)},
		subjects: 300, steps: 6, horizon: 6,
		asked: model.Equation{Model: model.Model{Hurst: 0.5}}, noise: true,
		want: map[string]float64{"sigma": 0.5, "noise": 1},
	},
	"two effects": {
		spec: simulator.Spec{
			Model:   model.Model{A: ofX("-k*x"), Sigma: ofT("0.4"), Hurst: 0.7},
			Effects: normal(2, 0.7), Random: laws{"k": normal(1.2, 0.3)},
			Correlations: []simulator.Correlation{{Names: [2]string{"phi", "k"}, Value: 0.5}},
		},
		subjects: 200, steps: 50, horizon: 5,
		asked: model.Equation{Model: model.Model{A: ofX("-k*x")}, Random: random("phi", "k")},
		want:  map[string]float64{"hurst": 0.7, "sigma": 0.4, "correlation": 0.5},
	},
	"two effects, from rest": {
		spec: simulator.Spec{
			Model:   model.Model{A: ofX("-k*x"), Sigma: ofT("0.3"), Hurst: 0.5},
			Effects: normal(2, 0.4), Random: laws{"k": gamma(16, 0.0625)},
		},
		subjects: 100, steps: 250, horizon: 50, skipped: 50,
		asked: model.Equation{Model: model.Model{A: ofX("-k*x"), Hurst: 0.5}, Random: random("phi", "k")},
		want:  map[string]float64{"sigma": 0.3, "correlation": 0},
		short: map[string]float64{"each phi": 0.917, "each k": 0.923},
	},
	"a power of the value": {
		spec: simulator.Spec{
			Model:   model.Model{B: ofXT("x"), Sigma: ofXT("0.3*x"), Hurst: 0.5},
			Effects: normal(0.3, 0.4),
			X0:      100,
		},
		subjects: 40,
		steps:    50,
		horizon:  5,
		asked:    model.Equation{Model: model.Model{B: ofXT("x"), Sigma: ofXT("s*x^g")}},
		want:     map[string]float64{"hurst": 0.5, "g": 1},
	},
	"own sigma": {
		spec: simulator.Spec{
			Model:   model.Model{Hurst: 0.7},
			Effects: gamma(4, 0.25), Random: laws{"sigma": logNormal(0, 0.6)},
		},
		subjects: 200, steps: 10, horizon: 50,
		asked: model.Equation{Random: random("phi", "sigma")},
		want:  map[string]float64{"hurst": 0.7, "correlation": 0},
	},
	"own sigma, noise": {
		spec: simulator.Spec{
			Model:   model.Model{Hurst: 0.7, Noise: 0.5},
			Effects: normal(1, 0.5), Random: laws{"sigma": logNormal(0, 0.5)},
		},
		subjects: 100, steps: 40, horizon: 40,
		asked: model.Equation{Random: random("phi", "sigma")}, noise: true,
		want: map[string]float64{"hurst": 0.7, "noise": 0.5},
	},
	"square root": {
		spec: simulator.Spec{
			Model:  model.Model{A: ofX("1 - k*x"), Sigma: ofXT("0.3*sqrt(x)"), Hurst: 0.5},
			Random: laws{"k": gamma(6, 0.15)}, Calculus: model.Ito, X0: 1,
		},
		subjects: 100, steps: 100, horizon: 10,
		asked: model.Equation{
			Model:  model.Model{A: ofX("c - k*x"), Sigma: ofXT("s*sqrt(x)"), Hurst: 0.5},
			Random: random("k"), Calculus: model.Ito,
		},
		want: map[string]float64{"c": 1, "s": 0.3},
	},
	"a power of time": {
		spec:     simulator.Spec{Model: model.Model{B: ofT("t^0.6"), Hurst: 0.7}, Effects: gamma(9, 0.1)},
		subjects: 100, steps: 40, horizon: 20,
		asked: model.Equation{Model: model.Model{B: ofT("t^m")}},
		want:  map[string]float64{"hurst": 0.7, "sigma": 1, "m": 0.6},
	},
	"three groups of five": {
		spec: simulator.Spec{
			Model: model.Model{Hurst: 0.5}, Effects: normal(1, 0.5),
			Groups:     []simulator.Group{{Name: "a"}, {Name: "b", Effects: normal(2, 0.5)}, {Name: "c"}},
			Covariates: map[string]simulator.Covariate{"dose": {Law: normal(0, 1), Slopes: map[string]float64{"phi": 0.3}}},
		},
		subjects: 15, steps: 22, horizon: 22, skipped: 2,
		asked: model.Equation{Model: model.Model{Hurst: 0.5}, Group: "arm", Covariates: []string{"dose"}},
		want:  map[string]float64{"sigma": 1, "phi arm=b": 1, "phi arm=c": 0, "phi dose": 0.3},
	},
	"groups that differ in sigma": {
		spec: simulator.Spec{
			Model: model.Model{Hurst: 0.7}, Effects: gamma(4, 0.25), Random: laws{"sigma": logNormal(0, 0.3)},
			Groups: []simulator.Group{{Name: "a"}, {Name: "b", Random: laws{"sigma": logNormal(0.5, 0.3)}}},
		},
		subjects: 80, steps: 30, horizon: 100,
		asked: model.Equation{Random: random("phi", "sigma"), Group: "arm"},
		want:  map[string]float64{"hurst": 0.7, "phi arm=b": 0, "sigma arm=b": 0.5},
	},
	"two effects in many groups": {
		spec: simulator.Spec{
			Model:   model.Model{A: ofX("-k*x"), Sigma: ofT("0.3"), Hurst: 0.5},
			Effects: normal(1, 0.3), Random: laws{"k": normal(0.5, 0.1)},
			Groups: alikeGroups(30),
		},
		subjects: 120, steps: 10, horizon: 5,
		asked: model.Equation{Model: model.Model{A: ofX("-k*x"), Hurst: 0.5}, Random: random("k", "phi"), Group: "arm"},
		short: map[string]float64{"band of k": 0.79},
	},
	"a smooth drift": {
		spec:     simulator.Spec{Model: model.Model{A: ofX("x - x^3"), Hurst: 0.5}, Effects: normal(0, 0.6)},
		subjects: 40, steps: 200, horizon: 10,
		asked: model.Equation{Model: model.Model{A: ofXT("smooth(x)"), Hurst: 0.5}},
		want:  map[string]float64{"sigma": 1}, curve: func(x float64) float64 { return x - x*x*x },
	},
	"a smooth trend": {
		spec:     simulator.Spec{Model: model.Model{A: ofXT("2*sin(t)"), Hurst: 0.7}, Effects: normal(0, 1)},
		subjects: 40, steps: 40, horizon: 10,
		asked: model.Equation{Model: model.Model{A: ofXT("smooth(t)")}},
		want:  map[string]float64{"hurst": 0.7, "sigma": 1}, curve: func(t float64) float64 { return 2 * math.Sin(t) },
	},
}

// rates counts how often things happen.
type rates struct {
	sync.Mutex
	sums, counts map[string]float64
}

func (r *rates) add(name string, share float64) {
	r.Lock()
	defer r.Unlock()
	r.sums[name] += share
	r.counts[name]++
}

func (r *rates) of(name string) float64 { return r.sums[name] / r.counts[name] }

// repeat calls visit with each replicate's analysis, its subjects and their true values.
func (c trial) repeat(
	replicates int, options Options, visit func(*rates, *Analysis, []model.Subject, map[string][]float64),
) *rates {
	c.spec.Times, options.EstimateNoise = fbm.EvenTimes(0, c.horizon, c.steps), c.noise
	draw, r := drawer(c.spec, c.subjects), &rates{sums: map[string]float64{}, counts: map[string]float64{}}
	Check(parallel.For(background, replicates, func(ctx context.Context, seed int) error {
		subjects, values := draw(seed)
		for i, s := range subjects {
			subjects[i].Times, subjects[i].Values = s.Times[c.skipped:], s.Values[c.skipped:]
		}
		visit(r, Must(AnalyzeSubjects(ctx, subjects, c.asked, options)), subjects, values)
		return nil
	}))
	return r
}

// coverage is that of every 95% interval and band.
func (c trial) coverage(replicates int) *rates {
	return c.repeat(
		replicates,
		Options{},
		func(r *rates, a *Analysis, subjects []model.Subject, values map[string][]float64) {
			within := func(name string, value, se float64) {
				if want, known := c.want[name]; known {
					r.add(name, oneIf(math.Abs(value-want) < 1.96*se))
				}
			}
			for _, p := range a.Fit.Parameters {
				within(p.Name, p.Value, p.SE)
			}
			p := Must(a.Population(background, Support{}, 0.95))
			for _, j := range p.Joints {
				within("correlation", j.Correlation, j.CorrelationSE)
			}
			for _, k := range p.Contrasts {
				want, known := c.want[k.Quantity+" "+k.Term]
				r.add("contrasts", oneIf(k.Lower < want && want < k.Upper))
				if known {
					r.add(k.Quantity+" "+k.Term, oneIf(k.Lower < want && want < k.Upper))
				}
			}
			if c.curve != nil {
				r.add("curve", c.curveCoverage(a.Fit.Curves[0], subjects))
				return // φ has taken the curve's mean.
			}
			for j, q := range p.Quantities {
				for i, value := range values[q.Name] {
					r.add("each "+q.Name, oneIf(q.Posterior.Lower[i] < value && value < q.Posterior.Upper[i]))
				}
				r.add("band of "+q.Name, bandCoverage(q.Density, c.spec.Marginal(q.Name, "")))
				for _, g := range p.Groups {
					r.add("groups' band of "+q.Name, bandCoverage(g.Quantities[j].Density, c.spec.Marginal(q.Name, g.Name)))
				}
			}
		},
	)
}

// curveCoverage centres the truth as the fit does, on the steps' starts or middles.
func (c trial) curveCoverage(curve Curve, subjects []model.Subject) (share float64) {
	var sum, count float64
	for _, s := range subjects {
		for k, x := range s.Values[:len(s.Values)-1] {
			if curve.Variable == "t" {
				x = (s.Times[k] + s.Times[k+1]) / 2
			}
			sum, count = sum+c.curve(x), count+1
		}
	}
	for k, x := range curve.Grid {
		share += oneIf(math.Abs(curve.Values[k]-c.curve(x)+sum/count) < 1.96*curve.SE[k])
	}
	return share / float64(len(curve.Grid))
}

// So few replicates can only show an interval that is far off: one that covers 95% holds under 75% of 24 once in
// eight thousand. The subjects' intervals are many, and are held closer.
func TestIntervalsCover(t *testing.T) {
	for name, c := range trials {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := c.coverage(24)
			for what := range c.want {
				Near(t, what, r.of(what), 1, 0.25)
			}
			for what := range r.counts {
				if strings.HasPrefix(what, "each ") {
					Near(t, what, r.of(what), cmp.Or(c.short[what], 0.95), 0.03)
				} else if _, done := c.want[what]; !done {
					Near(t, what, r.of(what), cmp.Or(c.short[what], 1), 0.13)
				}
			}
		})
	}
}

var alarmCodes = []string{
	"drift_suspected", "noise_suspected", "poor_fit", "outlying_subjects", "fit_not_converged", "not_identified",
}

// alarms counts warnings that are all false, since the equation is right.
func (c trial) alarms(replicates int) *rates {
	return c.repeat(replicates, allChecks, func(r *rates, a *Analysis, _ []model.Subject, _ map[string][]float64) {
		for _, code := range alarmCodes {
			r.add(code, oneIf(warned(a.Warnings, code)))
		}
	})
}

// Each comes up about once in a thousand, so two of any kind in a dozen replicates are too many.
func TestARightEquationRaisesNoAlarm(t *testing.T) {
	for name, c := range trials {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, total := c.alarms(12), 0.0
			for _, count := range r.sums {
				total += count
			}
			if total > 1 {
				t.Error(r.sums)
			}
		})
	}
}

// nulls lists as random what all subjects share. It is always the last quantity.
var nulls = map[string]trial{
	"phi, with noise": {
		spec: simulator.Spec{
			Model:   model.Model{Sigma: ofT("0.3"), Hurst: 0.5, Noise: 1},
			Effects: Must(simulator.Values(1)),
		},
		subjects: 60,
		steps:    12,
		horizon:  12,
		skipped:  2,
		asked:    model.Equation{Model: model.Model{Hurst: 0.5}},
		noise:    true,
	},
	"a rate": {
		spec:     simulator.Spec{Model: model.Model{A: ofX("-x"), Hurst: 0.7}, Effects: normal(3, 1)},
		subjects: 60, steps: 30, horizon: 5,
		asked: model.Equation{Model: model.Model{A: ofX("-k*x")}, Random: random("phi", "k")},
	},
	"sigma": {
		spec:     simulator.Spec{Model: model.Model{Hurst: 0.7}, Effects: normal(3, 1)},
		subjects: 60, steps: 6, horizon: 20,
		asked: model.Equation{Random: random("phi", "sigma")},
	},
}

// seenToVary counts p-values under 0.05 and 0.01.
func (c trial) seenToVary(replicates int) *rates {
	return c.repeat(replicates, Options{}, func(r *rates, a *Analysis, _ []model.Subject, _ map[string][]float64) {
		p := Must(a.quantities[len(a.quantities)-1].sample.Spread()).PValue
		r.add("0.05", oneIf(p < 0.05))
		r.add("0.01", oneIf(p < 0.01))
	})
}

func TestWhatIsSharedIsSeldomSeenToVary(t *testing.T) {
	for name, c := range nulls {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			Near(t, "the share under 0.05", c.seenToVary(60).of("0.05"), 0, 0.13)
		})
	}
}

func report(b *testing.B, all map[string]trial, measure func(trial, int) *rates, replicates int) {
	for _, name := range slices.Sorted(maps.Keys(all)) {
		b.Run(name, func(b *testing.B) {
			r := measure(all[name], replicates)
			for what := range r.counts {
				b.ReportMetric(100*r.of(what), "%"+strings.ReplaceAll(what, " ", "_"))
			}
		})
	}
}

func BenchmarkIntervalCoverage(b *testing.B) { report(b, trials, trial.coverage, 400) }
func BenchmarkFalseAlarms(b *testing.B)      { report(b, trials, trial.alarms, 200) }
func BenchmarkFalseVariation(b *testing.B)   { report(b, nulls, trial.seenToVary, 1000) }
