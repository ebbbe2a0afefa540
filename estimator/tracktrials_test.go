package estimator

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// trackTrial is tracks in the plane with a localisation error of 0.03, which is estimated.
type trackTrial struct {
	spec          simulator.Spec
	tracks, steps int
	// frame is 1 if it is 0.
	frame float64
	// spoil changes the tracks after they are drawn.
	spoil func(*rand.Rand, []model.Subject)
	// contrasts holds those that are not 0, by quantity.
	contrasts map[string]float64
}

const localisation = 0.03

var (
	broadHurst = Must(simulator.Beta(8, 10, 0, 1))
	broadStep  = logNormal(math.Log(0.1), 0.4)
	broadLaws  = laws{"hurst": broadHurst, "sigma": broadStep}
)

func twoPeaks(first, second *simulator.Law) *simulator.Law {
	return Must(simulator.Mixture([]float64{0.4, 0.6}, []*simulator.Law{first, second}))
}

var twoConditions = []simulator.Group{
	{Name: "a"},
	{Name: "b", Random: laws{"hurst": Must(simulator.Beta(9, 9, 0, 1)), "sigma": logNormal(math.Log(0.12), 0.4)}},
}

var twoConditionsDiffer = map[string]float64{
	"hurst": 1./2 - 8./18, "alpha": 1 - 16./18, "sigma": math.Log(1.2), "diffusion": 2 * math.Log(1.2),
}

var trackTrials = map[string]trackTrial{
	"broad":         {spec: simulator.Spec{Random: broadLaws}, tracks: 500, steps: 24},
	"blur and gaps": {spec: simulator.Spec{Random: broadLaws, Exposure: 1, Missed: 0.1}, tracks: 500, steps: 24},
	"very short":    {spec: simulator.Spec{Random: broadLaws, MeanSteps: 4}, tracks: 1500, steps: 40},
	"few and long":  {spec: simulator.Spec{Random: broadLaws}, tracks: 30, steps: 400},
	"two peaks": {
		spec: simulator.Spec{Random: laws{
			"hurst": twoPeaks(normal(0.25, 0.05), normal(0.6, 0.05)),
			"sigma": twoPeaks(logNormal(math.Log(0.05), 0.15), logNormal(math.Log(0.15), 0.15)),
		}},
		tracks: 1000, steps: 24,
	},
	"one H": {
		spec:   simulator.Spec{Model: model.Model{Hurst: 0.4}, Random: laws{"sigma": broadStep}},
		tracks: 300,
		steps:  24,
	},
	"one sigma": {
		spec:   simulator.Spec{Model: model.Model{Sigma: ofT("0.3")}, Random: laws{"hurst": broadHurst}},
		tracks: 300,
		steps:  24,
		frame:  0.1,
	},
	"own drift": {spec: simulator.Spec{Effects: normal(0.02, 0.04), Random: broadLaws}, tracks: 300, steps: 24},
	"two conditions": {
		spec: simulator.Spec{
			Random: broadLaws,
			Groups: twoConditions,
		},
		tracks:    400,
		steps:     24,
		contrasts: twoConditionsDiffer,
	},
}

func (c trackTrial) withSpec() trackTrial {
	c.spec.Times = fbm.EvenTimes(0, float64(c.steps)*cmp.Or(c.frame, 1), c.steps)
	c.spec.Dimensions, c.spec.Model.Noise = cmp.Or(c.spec.Dimensions, 2), localisation
	return c
}

// asked is the simulation's equation, with nothing known.
func (c trackTrial) asked() model.Equation {
	e := Must(c.withSpec().spec.Equation())
	e.Model = model.Model{}
	return e
}

func (c trackTrial) draw(seed int) ([]model.Subject, map[string][]float64) {
	subjects, values := drawer(c.withSpec().spec, c.tracks)(seed)
	if c.spoil != nil {
		c.spoil(rand.New(rand.NewPCG(uint64(seed), 7)), subjects)
	}
	return subjects, values
}

func (c trackTrial) repeat(
	replicates int, e model.Equation, options Options, visit func(*rates, *Analysis, map[string][]float64),
) *rates {
	options.EstimateNoise = true
	r := &rates{sums: map[string]float64{}, counts: map[string]float64{}}
	Check(parallel.For(background, replicates, func(ctx context.Context, seed int) error {
		subjects, values := c.draw(seed)
		visit(r, Must(AnalyzeSubjects(ctx, subjects, e, options)), values)
		return nil
	}))
	return r
}

// coverage is that of the 95% intervals and bands, and for each warning the share of replicates without it.
func (c trackTrial) coverage(replicates int) *rates {
	e, spec := c.asked(), c.withSpec().spec
	options := Options{Diagnose: true, SuspectDrift: true, SuspectBlur: true}
	return c.repeat(replicates, e, options, func(r *rates, a *Analysis, values map[string][]float64) {
		noise := parameter(a.Fit, "noise")
		r.add("noise", oneIf(math.Abs(noise.Value-localisation) < 1.96*noise.SE))
		r.add("no warning", oneIf(len(a.Warnings) == 0))
		p := Must(a.Population(background, Support{}, 0.95))
		for _, k := range p.Contrasts {
			r.add("contrasts", oneIf(k.Lower < c.contrasts[k.Quantity] && c.contrasts[k.Quantity] < k.Upper))
		}
		for _, q := range p.Quantities {
			for i, value := range values[q.Name] {
				r.add("each "+q.Name, oneIf(q.Posterior.Lower[i] < value && value < q.Posterior.Upper[i]))
			}
			if slices.Contains(e.Random, q.Name) {
				r.add("band of "+q.Name, bandCoverage(q.Density, spec.Marginal(q.Name, "")))
			}
		}
	})
}

func TestTracksIntervalsCover(t *testing.T) {
	for name, c := range trackTrials {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := c.coverage(8)
			for what := range r.counts {
				switch {
				case strings.HasPrefix(what, "each "):
					Near(t, what, r.of(what), 0.95, 0.035)
				case strings.HasPrefix(what, "band "):
					Near(t, what, r.of(what), 1, 0.2)
				default: // An interval that covers 95% misses four times in eight once in 2,700.
					Near(t, what, r.of(what), 1, 0.4)
				}
			}
		})
	}
}

// inCells deals the tracks of each of two groups to four cells, whose steps differ by a factor.
func inCells(random *rand.Rand, subjects []model.Subject) {
	const cells, sd = 8, 0.15
	var factors [cells]float64
	for k := range factors {
		factors[k] = math.Exp(sd * random.NormFloat64())
	}
	for i := range subjects {
		subjects[i].Cluster = fmt.Sprint(i % cells)
		for _, values := range subjects[i].Coordinates() {
			floats.Scale(factors[i%cells], values)
		}
	}
}

// trackNulls have nothing to find. Their tests are of the contrast, or else of whether the last name varies.
var trackNulls = map[string]struct {
	trackTrial
	random []string
}{
	"H": {trackTrials["one H"], random("sigma", "hurst")},
	"H, long tracks": {
		trackTrial{spec: trackTrials["one H"].spec, tracks: 10, steps: 1000}, random("sigma", "hurst"),
	},
	"sigma": {trackTrials["one sigma"], random("hurst", "sigma")},
	"phi":   {trackTrial{spec: simulator.Spec{Random: broadLaws}, tracks: 200, steps: 24}, random("hurst", "sigma", "phi")},
	"small groups": {
		trackTrial{spec: simulator.Spec{Random: broadLaws, Groups: alikeGroups(3)}, tracks: 36, steps: 24},
		random("hurst", "sigma"),
	},
	"cells": {
		trackTrial{spec: simulator.Spec{Random: broadLaws, Groups: alikeGroups(2)}, tracks: 400, steps: 12, spoil: inCells},
		random("hurst", "sigma"),
	},
}

func falseFindings(name string, replicates int) *rates {
	c := trackNulls[name]
	e := c.asked()
	e.Random = c.random
	return c.repeat(replicates, e, Options{}, func(r *rates, a *Analysis, _ map[string][]float64) {
		if _, tests, _ := a.Contrasts(0.95); tests != nil {
			r.add("hurst", oneIf(tests[0].PValue < 0.05))
			r.add("sigma", oneIf(tests[1].PValue < 0.05))
			return
		}
		p := Must(a.Population(background, Support{}, 0.95))
		r.add("varies", oneIf(p.Quantities[len(e.Random)-1].Spread.PValue < 0.05))
	})
}

// At a level of 5%, five findings in sixteen come once in a thousand.
func TestTracksAreSeldomSeenToDiffer(t *testing.T) {
	for name := range trackNulls {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := falseFindings(name, 16)
			for what := range r.counts {
				Near(t, what, r.of(what), 0, 0.25)
			}
		})
	}
}

func reportRates(b *testing.B, r *rates) {
	for what := range r.counts {
		b.ReportMetric(100*r.of(what), "%"+strings.ReplaceAll(what, " ", "_"))
	}
}

func BenchmarkTrackCoverage(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(trackTrials)) {
		b.Run(name, func(b *testing.B) { reportRates(b, trackTrials[name].coverage(60)) })
	}
}

func BenchmarkTrackFalseFindings(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(trackNulls)) {
		replicates := 100
		if name == "small groups" { // They are quick, and the likeliest to go wrong.
			replicates = 400
		}
		b.Run(name, func(b *testing.B) { reportRates(b, falseFindings(name, replicates)) })
	}
}

func BenchmarkTracks(b *testing.B) {
	for _, c := range []trackTrial{
		{spec: simulator.Spec{Random: broadLaws}, tracks: 5000, steps: 23},
		{spec: simulator.Spec{Random: broadLaws, Missed: 0.1, Exposure: 1}, tracks: 5000, steps: 26},
		{spec: simulator.Spec{Random: broadLaws}, tracks: 4, steps: 100_000},
	} {
		subjects, _ := c.draw(1)
		b.Run(fmt.Sprint(c.tracks, "x", c.steps), func(b *testing.B) {
			for b.Loop() {
				options := Options{EstimateNoise: true, Diagnose: true, SuspectDrift: true, SuspectBlur: true}
				Must(
					Must(AnalyzeSubjects(background, subjects, c.asked(), options)).Population(background, Support{}, 0.95),
				)
			}
		})
	}
}
