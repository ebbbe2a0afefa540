package estimator

import (
	"math"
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

var allChecks = Options{Diagnose: true, SuspectDrift: true, SuspectNoise: true}

func TestUnknownsAreRecovered(t *testing.T) {
	type values = map[string]float64
	for name, c := range map[string]struct {
		truth, asked model.Model
		want         map[string]float64
	}{
		"rough": {
			model.Model{A: ofX("-0.5*x"), Sigma: ofT("2"), Hurst: 0.3}, model.Model{A: ofX("-k*x")},
			values{"k": 0.5, "sigma": 2, "hurst": 0.3},
		},
		"smooth": {
			model.Model{A: ofX("-0.5*x"), Sigma: ofT("2"), Hurst: 0.85}, model.Model{A: ofX("-k*x")},
			values{"k": 0.5, "sigma": 2, "hurst": 0.85},
		},
		"time scale": {model.Model{A: ofX("-x/4"), Hurst: 0.6}, model.Model{A: ofX("-x/tau")}, values{"tau": 4}},
		"saturating": {
			model.Model{A: ofX("-6*x/(5 + abs(x))"), Hurst: 0.7}, model.Model{A: ofX("-v*x/(k + abs(x))")},
			values{"v": 6, "k": 5, "hurst": 0.7},
		},
		"periodic": {
			model.Model{A: ofX("2*sin(0.3*x)"), Hurst: 0.6}, model.Model{A: ofX("c*sin(w*x)")},
			values{"c": 2, "w": 0.3},
		},
		"growing sigma": {
			model.Model{A: ofX("-0.2*x"), Sigma: ofT("0.02*exp(0.2*t)"), Hurst: 0.7},
			model.Model{A: ofX("-k*x"), Sigma: ofT("s*exp(g*t)")},
			values{"s": 0.02, "g": 0.2, "k": 0.2, "hurst": 0.7},
		},
		"known noise": {
			model.Model{Sigma: ofT("3"), Hurst: 0.7, Noise: 0.3}, model.Model{Noise: 0.3},
			values{"sigma": 3, "hurst": 0.7},
		},
		"known sigma": {model.Model{Sigma: ofT("3"), Hurst: 0.2}, model.Model{Sigma: ofT("3")}, values{"hurst": 0.2}},
		"noise":       {model.Model{Hurst: 0.7, Noise: 0.15}, model.Model{}, values{"noise": 0.15, "sigma": 1, "hurst": 0.7}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			paths, _ := experiment(c.truth, paperGamma, 300, 10, 200)(2)
			for _, paths := range [][]model.Path{paths, withGaps(paths[:60], 0.2)} {
				a := Must(Analyze(t.Context(), paths, c.asked, Options{EstimateNoise: c.want["noise"] > 0}))
				for name, want := range c.want {
					p := parameter(a.Fit, name)
					Near(t, name, p.Value, want, 3.5*p.SE)
					Near(t, name+"'s error", p.SE, 0, 0.2*want)
				}
				if len(a.Warnings) > 0 {
					t.Error(a.Warnings)
				}
			}
		})
	}
}

func TestUnitsDoNotChangeTheFit(t *testing.T) {
	paths, _ := experiment(model.Model{A: ofX("-0.5*x"), Hurst: 0.7, Noise: 0.1}, paperGamma, 100, 10, 100)(1)
	scaled := make([]model.Path, len(paths))
	for i, p := range paths {
		for k := range p.Times {
			scaled[i].Times = append(scaled[i].Times, 1.7e9+1e4*p.Times[k])
			scaled[i].Values = append(scaled[i].Values, 1e-9*p.Values[k])
		}
	}
	m, options := model.Model{A: ofX("-k*x")}, Options{EstimateNoise: true}
	want, got := Must(Analyze(t.Context(), paths, m, options)).Fit, Must(Analyze(t.Context(), scaled, m, options)).Fit
	for name, unit := range map[string]float64{"hurst": 1, "k": 1e-4, "noise": 1e-9} {
		Near(t, name, parameter(got, name).Value/unit, parameter(want, name).Value, 0.02*parameter(want, name).SE)
		Near(t, name+"'s error", parameter(got, name).SE/unit/parameter(want, name).SE, 1, 0.02)
	}
}

func TestStartingAtEquilibriumDoesNotMislead(t *testing.T) {
	paths, _ := experiment(model.Model{A: ofX("-0.5*x"), Hurst: 0.5}, paperGamma, 500, 20, 200)(1)
	for i, p := range paths {
		paths[i].Times, paths[i].Values = p.Times[100:], p.Values[100:]
	}
	a := Must(Analyze(t.Context(), paths, model.Model{A: ofX("-k*x")}, Options{}))
	Near(t, "k", parameter(a.Fit, "k").Value, 0.5, 0.05)
	Near(t, "effect sd", Must(a.Effects.GLSSample().Spread()).SD, 0.9*math.Sqrt2, 0.2)
}

func TestWorkersChangeNoDigitOfTheFit(t *testing.T) {
	paths, _ := experiment(model.Model{Hurst: 0.7}, paperGamma, 70, 10, 60)(1)
	paths = append(withGaps(paths[:20], 0.2), withDropouts(paths[20:])...)
	run := func(workers int) any {
		a := Must(Analyze(parallel.NewPool(workers).With(t.Context()), paths, model.Model{A: ofX("-k*x")}, allChecks))
		return []any{a.Fit.Parameters, a.Effects, a.Diagnostics}
	}
	if !reflect.DeepEqual(run(1), run(7)) {
		t.Error("the results differ")
	}
}

func TestWarnings(t *testing.T) {
	draw := func(m model.Model, law *simulator.Law, steps int) []model.Path {
		paths, _ := experiment(m, law, 200, 10, steps)(1)
		return paths
	}
	plain := model.Model{Hurst: 0.7}
	jumpy := draw(plain, paperGamma, 100)
	jumpy[17].Values[50] += 3
	lines := draw(plain, paperGamma, 10)
	for i, p := range lines {
		for k, t := range p.Times {
			p.Values[k] = float64(i) * t
		}
	}
	for _, c := range []struct {
		code  string
		paths []model.Path
		asked model.Model
	}{
		{"drift_suspected", draw(model.Model{A: ofX("-0.5*x"), Hurst: 0.7}, paperGamma, 100), model.Model{}},
		{"noise_suspected", draw(model.Model{Hurst: 0.7, Noise: 0.15}, paperGamma, 100), model.Model{}},
		{"poor_fit", draw(plain, paperGamma, 100), model.Model{Hurst: 0.5}},
		{"outlying_subjects", jumpy, model.Model{}},
		{"no_heterogeneity", draw(plain, Must(simulator.Values(1)), 100), model.Model{}},
		{"noise_dominates", draw(plain, Must(simulator.Normal(1, 0.4)), 100), model.Model{}},
		{"not_identified", draw(plain, paperGamma, 100), model.Model{A: ofX("c - k*x")}},
		{"not_identified", draw(model.Model{A: ofX("-0.5*x"), Hurst: 0.7}, paperGamma, 100), model.Model{A: ofX("-j*k*x")}},
		{"parameter_at_bound", draw(model.Model{Hurst: 0.5, Sigma: ofT("1e-6"), Noise: 1}, paperGamma, 100), model.Model{}},
		{"fit_failed", draw(plain, paperGamma, 1), model.Model{A: ofX("-k*x")}},
		{"fit_failed", draw(plain, paperGamma, 2), model.Model{}},
		{"fit_failed", lines, model.Model{}},
	} {
		options := allChecks
		options.SuspectDrift = c.asked.A == nil
		a := Must(Analyze(t.Context(), c.paths, c.asked, options))
		if a.Fit != nil {
			a.Warnings = append(a.Warnings, Must(a.Effects.GLSSample().Spread()).Warnings(a.Fit.Model.Hurst)...)
		}
		if !warned(a.Warnings, c.code) || len(a.Effects.Corrected) != len(c.paths) {
			t.Errorf("want %s, got %v", c.code, a.Warnings)
		}
		if c.code == "outlying_subjects" && !slices.Equal(a.Diagnostics.Outliers, []int{17}) {
			t.Errorf("outliers are %v", a.Diagnostics.Outliers)
		}
	}
}

func TestARightModelLooksRight(t *testing.T) {
	truth := model.Model{A: ofX("-0.3*x"), B: ofT("1 + t/10"), Sigma: ofT("1 + t/20"), Hurst: 0.8, Noise: 0.1}
	paths, _ := experiment(truth, paperGamma, 600, 10, 100)(1)
	a := Must(Analyze(t.Context(), withGaps(paths, 0.2), truth, Options{Diagnose: true}))
	d := a.Diagnostics
	if len(a.Warnings) > 0 || len(d.Variogram.Lags) < 5 {
		t.Errorf("warnings %v, lags %v", a.Warnings, d.Variogram.Lags)
	}
	for j, observed := range d.Variogram.Observed {
		Near(t, "variogram ratio", observed/d.Variogram.Expected[j], 1, 0.02*math.Pow(1.6, float64(j)))
	}
	for j, z := range d.QQ.Expected {
		Near(t, "residual quantile", d.QQ.Observed[j], z, 0.04+0.02*z*z)
	}
	mean, sd := stat.MeanStdDev(d.Misfit, nil)
	Near(t, "mean misfit", mean, 0, 0.15)
	Near(t, "sd of misfit", sd, 1, 0.1)
}

// The first observation's error is in the first increment too, and must not be taken for an effect or a drift.
func TestANoisyStartIsNoEffect(t *testing.T) {
	truth := model.Model{Sigma: ofT("0.1"), Hurst: 0.5, Noise: 1}
	draw := experiment(truth, normal(1, 0.05), 1000, 5, 5)
	const replicates = 6
	meanVariance := 0.0
	for seed := range replicates {
		paths, _ := draw(seed)
		options := allChecks
		options.EstimateNoise = true
		a := Must(Analyze(t.Context(), paths, model.Model{Hurst: 0.5}, options))
		meanVariance += numeric.Square(Must(a.Effects.GLSSample().Spread()).SD) / replicates
		Near(t, "noise", parameter(a.Fit, "noise").Value, 1, 0.04)
		if warned(a.Warnings, "drift_suspected") {
			t.Errorf("seed %d: %v", seed, a.Warnings)
		}
	}
	Near(t, "the effects' standard deviation", math.Sqrt(meanVariance), 0.05, 0.025)
}

// Paths that were shifted to about one start say nothing there of the measurement error.
func TestStartsThatWereMadeAlikeHideNoNoise(t *testing.T) {
	paths, _ := experiment(model.Model{Hurst: 0.5, Noise: 1}, paperGamma, 300, 20, 20)(1)
	for _, p := range paths {
		floats.AddConst(-0.999*p.Values[0], p.Values)
	}
	a := Must(Analyze(t.Context(), paths, model.Model{Hurst: 0.5}, Options{EstimateNoise: true}))
	noise := parameter(a.Fit, "noise")
	Near(t, "noise", noise.Value, 1, 3*noise.SE)
}

func TestSuspicionsKeepWhatWasGiven(t *testing.T) {
	given := model.Model{A: ofX("3*sin(x)"), Hurst: 0.6, Noise: 0.05}
	warningsOn := func(truth model.Model) []Warning {
		paths, _ := experiment(truth, paperGamma, 100, 5, 200)(1)
		return Must(Analyze(t.Context(), paths, given, allChecks)).Warnings
	}
	if warnings := warningsOn(given); len(warnings) > 0 {
		t.Error(warnings)
	}
	other := given
	other.A = ofX("3*sin(x) - 0.4*x")
	if w := warningsOn(other); !warned(w, "drift_suspected") || !strings.Contains(w[0].Message, "near 0.") {
		t.Error(w)
	}
	other = given
	other.Noise = 0.3
	if w := warningsOn(other); warned(w, "noise_suspected") || !warned(w, "poor_fit") {
		t.Errorf("a noise that was given is not none: %v", w)
	}
}
