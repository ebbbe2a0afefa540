package estimator

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

var (
	bothOwn     = model.Equation{Random: random("sigma", "hurst")}
	trackChecks = Options{EstimateNoise: true, Diagnose: true, SuspectDrift: true, SuspectBlur: true}
)

func named(p *Population, name string) Quantity {
	return p.Quantities[slices.IndexFunc(p.Quantities, func(q Quantity) bool { return q.Name == name })]
}

func describeTracks(subjects []model.Subject, e model.Equation, options Options) (*Analysis, *Population) {
	a := Must(AnalyzeSubjects(background, subjects, e, options))
	return a, Must(a.Population(background, Support{}, 0.95))
}

// eachStep returns a spoiler that adds to every step.
func eachStep(extra func(random *rand.Rand, coordinate, k int) float64) func(*rand.Rand, []model.Subject) {
	return func(random *rand.Rand, subjects []model.Subject) {
		for _, s := range subjects {
			for c, values := range s.Coordinates() {
				sum := 0.0
				for k := range values {
					sum += extra(random, c, k)
					values[k] += sum
				}
			}
		}
	}
}

func TestTrackersAreWarned(t *testing.T) {
	brownian := simulator.Spec{Model: model.Model{Hurst: 0.5}, Random: laws{"sigma": broadStep}}
	immobile := brownian
	immobile.Random = laws{"sigma": twoPeaks(logNormal(math.Log(0.001), 0.1), broadStep)}
	for _, c := range []struct {
		code string
		trackTrial
	}{
		{"blur_suspected", trackTrial{spec: simulator.Spec{Random: broadLaws, Exposure: 1}}},
		{"noise_suspected", trackTrial{spec: brownian}},
		{"shared_drift", trackTrial{spec: brownian, spoil: eachStep(func(*rand.Rand, int, int) float64 { return 0.01 })}},
		{"shared_drift", trackTrial{spec: brownian, spoil: eachStep(func(_ *rand.Rand, c, k int) float64 {
			return 0.04 * math.Sin(float64(c)+float64(k)*math.Pi/4) // It comes back to where it began.
		})}},
		{"heavy_tails", trackTrial{spec: brownian, spoil: eachStep(func(random *rand.Rand, _, _ int) float64 {
			return 0.6 * oneIf(random.Float64() < 0.01) * random.NormFloat64()
		})}},
		{"coordinates_differ", trackTrial{spec: brownian, spoil: eachStep(func(random *rand.Rand, c, _ int) float64 {
			return 0.1 * float64(c) * random.NormFloat64()
		})}},
		{"hurst_confounded", trackTrial{spec: immobile, spoil: func(random *rand.Rand, subjects []model.Subject) {
			for _, s := range subjects { // Spots differ in brightness.
				sd := 0.04 * random.Float64()
				for _, values := range s.Coordinates() {
					for k := range values {
						values[k] += sd * random.NormFloat64()
					}
				}
			}
		}}},
	} {
		t.Run(c.code, func(t *testing.T) {
			t.Parallel()
			c.tracks, c.steps = 600, 24
			subjects, _ := c.draw(1)
			e, options := bothOwn, trackChecks
			if c.code == "noise_suspected" {
				e = model.Equation{Model: model.Model{Hurst: 0.5}, Random: random("sigma")}
				options.EstimateNoise, options.SuspectNoise = false, true
			}
			if a := Must(AnalyzeSubjects(t.Context(), subjects, e, options)); !warned(a.Warnings, c.code) {
				t.Error(a.Warnings)
			}
		})
	}
}

func TestModesAreTheTwoPopulations(t *testing.T) {
	subjects, values := trackTrials["two peaks"].draw(1)
	_, p := describeTracks(subjects, bothOwn, Options{EstimateNoise: true})
	d := named(p, "diffusion")
	modes := d.Density.Modes()
	if len(modes) != 2 || len(d.Posterior.Modes) != 2 {
		t.Fatal(modes)
	}
	var slow, right float64
	for i, sigma := range values["sigma"] {
		isSlow := sigma < math.Sqrt(0.05*0.15)
		slow, right = slow+oneIf(isSlow), right+oneIf(isSlow == (d.Posterior.Modes[0][i] > 0.5))
		Near(t, "a track's chances together", d.Posterior.Modes[0][i]+d.Posterior.Modes[1][i], 1, 1e-9)
	}
	Near(t, "the slow share", modes[0].Share, slow/1000, 0.02)
	Near(t, "the slow D", math.Log(modes[0].At), math.Log(0.05*0.05/2), 0.2)
	Near(t, "the share sorted rightly", right/1000, 1, 0.03)

	// A joint density sums to the marginal ones.
	for _, j := range p.Joints {
		want := named(p, j.Names[0]).Density.at(j.X)
		for i, row := range j.Values {
			Near(t, j.Names[0], j.X[i]*numeric.Sum(row)*(j.Y[1]-j.Y[0]), j.X[i]*want[i], 0.02)
		}
	}
}

// Immobile tracks pile up at the lattice's floor, where the law is steepest.
func TestImmobileTracksKeepTheirShare(t *testing.T) {
	c := trackTrial{spec: simulator.Spec{Model: model.Model{Hurst: 0.5}}, tracks: 300, steps: 20}
	c.spec.Random = laws{"sigma": twoPeaks(logNormal(math.Log(1e-5), 0.1), logNormal(math.Log(0.14), 0.01))}
	subjects, values := c.draw(1)
	immobile := 0.0
	for _, sigma := range values["sigma"] {
		immobile += oneIf(sigma < 0.01) / 300
	}
	for _, e := range []model.Equation{{Model: c.spec.Model, Random: random("sigma")}, bothOwn} {
		a, p := describeTracks(subjects, e, trackChecks)
		d := named(p, "diffusion")
		modes := d.Density.Modes()
		Near(t, "the mobile share", modes[len(modes)-1].Share, 1-immobile, 0.02)
		if warned(a.Warnings, "blur_suspected") ||
			!warned(a.Warnings, "immobile_tracks") && !warned(a.Warnings, "hurst_confounded") {
			t.Error(a.Warnings)
		}
		if e.Hurst != 0 && slices.Min(d.Posterior.Lower) != 0 {
			t.Error("no track may be still")
		}
	}
}

func TestRoundedTimesKeepTheirFrame(t *testing.T) {
	for frame, unit := range map[float64]float64{0.00748: 0.001, 1. / 30: 0.01} {
		subjects, _ := trackTrial{spec: simulator.Spec{Random: broadLaws}, tracks: 20, steps: 30}.draw(1)
		for i := range subjects {
			subjects[i].Times = nil
			for k := range 31 {
				subjects[i].Times = append(subjects[i].Times, unit*math.Round(float64(7*i+k)*frame/unit))
			}
		}
		a := Must(
			AnalyzeSubjects(t.Context(), subjects, model.Equation{Random: random("sigma"), Exposure: frame}, Options{}),
		)
		Near(t, "the frame", a.Tracks.Frame, frame, 0.002*frame)
	}
}

func TestStepsWeighTheLongTracks(t *testing.T) {
	subjects, values := trackTrials["two peaks"].draw(2)
	var slow, all float64
	for i, s := range subjects {
		if values["sigma"][i] > math.Sqrt(0.05*0.15) { // The fast ones leave the focus.
			subjects[i].Times, subjects[i].Values, subjects[i].Others = s.Times[:7], s.Values[:7], [][]float64{
				s.Others[0][:7],
			}
		} else {
			slow += 24
		}
		all += float64(len(subjects[i].Times) - 1)
	}
	_, p := describeTracks(subjects, bothOwn, Options{EstimateNoise: true, BySteps: true})
	Near(t, "the slow share of the steps", named(p, "diffusion").Density.Modes()[0].Share, slow/all, 0.03)
}

func TestErrorsByPointAreUsed(t *testing.T) {
	c := trackTrial{spec: simulator.Spec{Random: broadLaws}, tracks: 400, steps: 24}
	c.spoil = func(random *rand.Rand, subjects []model.Subject) {
		for i, s := range subjects {
			for k := range s.Times {
				extra := 0.15 * math.Pow(random.Float64(), 3) * float64(i%3)
				subjects[i].Errors = append(subjects[i].Errors, math.Hypot(localisation, extra))
				for _, values := range s.Coordinates() {
					values[k] += extra * random.NormFloat64()
				}
			}
		}
	}
	subjects, values := c.draw(1)
	a, p := describeTracks(subjects, bothOwn, trackChecks)
	Near(t, "the factor on the errors", parameter(a.Fit, "noise").Value, 1, 0.04)
	Near(t, "the mean of H", named(p, "hurst").Spread.Mean, stat.Mean(values["hurst"], nil), 0.02)
	if len(a.Warnings) > 0 {
		t.Error(a.Warnings)
	}
}

// With one H and one σ, one coordinate and no measurement error, the two engines fit the same model.
func TestTracksAgreeWithThePapersFit(t *testing.T) {
	spec := simulator.Spec{Model: model.Model{A: ofX("-0.2*x"), B: ofT("1+t"), Hurst: 0.7}, Effects: normal(1, 0.5)}
	spec.Times = numeric.Span(0, 4, 31)
	subjects, _ := drawer(spec, 100)(1)
	e := model.Equation{Model: model.Model{A: spec.Model.A, B: spec.Model.B}}
	want := Must(AnalyzeSubjects(t.Context(), subjects, e, Options{}))
	e.Exposure = 1e-12
	got := Must(AnalyzeSubjects(t.Context(), subjects, e, Options{}))
	Near(t, "the log-likelihood", got.Fit.LogLikelihood, want.Fit.LogLikelihood, 0.2)
	for _, name := range []string{"hurst", "sigma"} {
		own, other := parameter(got.Fit, name), parameter(want.Fit, name)
		Near(t, name, own.Value, other.Value, 0.1*other.SE)
		Near(t, name+"'s error", own.SE, other.SE, 0.1*other.SE)
	}
	Near(t, "the effects", floats.Distance(got.Effects.GLS, want.Effects.GLS, math.Inf(1)), 0, 0.02*want.Effects.SE[0])
}

func TestADriftsNamesAreFittedFirst(t *testing.T) {
	c := trackTrial{spec: simulator.Spec{Model: model.Model{A: ofX("-0.1*x")}, Random: broadLaws}, tracks: 150, steps: 60}
	subjects, values := c.draw(1)
	e := bothOwn
	e.A = ofX("-k*x")
	a, p := describeTracks(subjects, e, Options{EstimateNoise: true})
	Near(t, "the rate", parameter(a.Fit, "k").Value, 0.1, 0.03)
	Near(t, "the mean of H", named(p, "hurst").Spread.Mean, stat.Mean(values["hurst"], nil), 0.04)
	if !warned(a.Warnings, "drift_held") {
		t.Error(a.Warnings)
	}
}

func TestOddTracksGiveFiniteAnswers(t *testing.T) {
	draw := func(tracks, steps int) []model.Subject {
		subjects, _ := trackTrial{spec: simulator.Spec{Random: broadLaws}, tracks: tracks, steps: steps}.draw(1)
		return subjects
	}
	changed := func(change func(i int, values []float64)) []model.Subject {
		subjects := draw(30, 8)
		for i, s := range subjects {
			for _, values := range s.Coordinates() {
				change(i, values)
			}
		}
		return subjects
	}
	cases := map[string][]model.Subject{
		"one step":      draw(1, 1),
		"one track":     draw(1, 300),
		"single steps":  draw(40, 1),
		"straight":      changed(func(i int, values []float64) { floats.Span(values, 0, float64(i+1)) }),
		"a wild track":  changed(func(i int, values []float64) { floats.Scale(1+1e9*oneIf(i == 3), values) }),
		"a quiet track": changed(func(i int, values []float64) { floats.Scale(1e-9+oneIf(i != 3), values) }),
		"tiny units":    changed(func(_ int, values []float64) { floats.Scale(1e-20, values) }),
		"all alike":     changed(func(_ int, values []float64) { copy(values, []float64{0, 1, 0, 2, 1, 1, 3, 2, 2}) }),
	}
	for name, subjects := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, names := range [][]string{{"phi"}, {"sigma"}, {"hurst"}, {"sigma", "hurst"}, {"hurst", "phi", "sigma"}} {
				a, p := describeTracks(subjects, model.Equation{Random: names}, trackChecks)
				numbers := []float64{a.Fit.AIC}
				for _, q := range p.Quantities {
					tables, _, err := Tabulate(t.Context(), Grid{math.NaN(), math.NaN(), 0}, 512, 0.95, q.Density)
					Check(err)
					numbers = slices.Concat(numbers, q.Posterior.Mean, q.Posterior.Lower, q.Posterior.Upper, q.Sample.SE,
						tables[0].Values, tables[0].Upper, []float64{q.Spread.SD, q.Spread.PValue})
				}
				if !numeric.Finite(numeric.Sum(numbers)) {
					t.Error(names, "gives a number that is not finite")
				}
				if name == "a wild track" && slices.Contains(names, "sigma") && !warned(a.Warnings, "outlying_subjects") {
					t.Error(names, a.Warnings)
				}
			}
		})
	}
}

func TestWhatTracksCannotHaveIsRefused(t *testing.T) {
	subjects, _ := trackTrial{spec: simulator.Spec{Random: broadLaws}, tracks: 5, steps: 5}.draw(1)
	for mend, e := range map[string]model.Equation{
		"one unit":           {Exposure: 2},
		"leave it out":       {Model: model.Model{Sigma: ofT("1+t")}},
		"write a formula":    {Model: model.Model{A: ofXT("smooth(x)")}},
		"let the subjects":   {Model: model.Model{A: ofX("-k*x")}, Random: random("k")},
		"a function of t al": {Model: model.Model{B: ofXT("x")}},
	} {
		_, err := AnalyzeSubjects(t.Context(), subjects, e, Options{})
		if !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), mend) {
			t.Errorf("%v, want %q", err, mend)
		}
	}
}

func TestTracksDoNotDependOnTheWorkers(t *testing.T) {
	c := trackTrials["two conditions"]
	c.tracks, c.steps = 600, 6
	subjects, _ := c.draw(1)
	var answers [][]any
	for _, workers := range []int{1, 5} {
		ctx := parallel.NewPool(workers).With(t.Context())
		a := Must(AnalyzeSubjects(ctx, subjects, c.asked(), trackChecks))
		p := Must(a.Population(ctx, Support{}, 0.95))
		answers = append(answers, []any{a.Fit.AIC, a.Tracks.MSD, p.Contrasts, p.Joints[0].Upper, p.Quantities[0].Posterior})
	}
	if !reflect.DeepEqual(answers[0], answers[1]) {
		t.Error("the answers differ")
	}
}
