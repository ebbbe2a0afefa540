package estimator

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/oracle"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// The oracle's own search, over every parameter at once, must end within a twentieth of a standard error of ours.
func TestFitAgreesWithTheDenseLikelihood(t *testing.T) {
	for name, c := range map[string]struct {
		truth model.Model
		drift string
		// skipped is how many observations are cut off the front, which makes the starts differ.
		skipped int
	}{
		"smooth":                {model.Model{A: ofX("-0.5*x"), Hurst: 0.85}, "-k*x", 0},
		"rough, unequal starts": {model.Model{A: ofX("-0.5*x"), Hurst: 0.2}, "-k*x", 3},
		"cubic, unequal starts": {model.Model{A: ofX("-0.05*x^3"), Hurst: 0.6}, "-k*x^3", 2},
		"noise":                 {model.Model{A: ofX("-0.5*x"), Hurst: 0.7, Noise: 0.4}, "-k*x", 0},
		"noise, unequal starts": {model.Model{A: ofX("-0.5*x"), Hurst: 0.8, Noise: 0.7}, "-k*x", 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			paths, _ := experiment(c.truth, paperGamma, 24, 6, 12)(1)
			for i, p := range paths {
				paths[i].Times, paths[i].Values = p.Times[c.skipped:], p.Values[c.skipped:]
			}
			paths = append(withGaps(paths[:6], 0.3), withDropouts(paths[6:])...)
			options := Options{EstimateNoise: c.truth.Noise > 0}
			a := Must(Analyze(t.Context(), paths, model.Model{A: ofX(c.drift)}, options))
			compareWithOracle(t, paths, ofX(c.drift), a)
		})
	}
}

func compareWithOracle(t *testing.T, paths []model.Path, drift *model.Coefficient, a *Analysis) {
	var ours, starts []float64
	for _, p := range a.Fit.Parameters {
		ours = append(ours, p.Value)
	}
	bind := func(parameters []float64) model.Model {
		values := map[string]float64{}
		for j, p := range a.Fit.Parameters {
			values[p.Name] = parameters[j]
		}
		sigma := model.Constant(values["sigma"])
		return model.Model{A: drift.Bind(values), Sigma: sigma, Hurst: values["hurst"], Noise: values["noise"]}
	}
	for _, p := range paths {
		starts = append(starts, p.Values[0])
	}
	spread := Must(a.Effects.GLSSample().Spread())
	guess := oracle.Population{Mean: spread.Mean, WithStart: spread.SD / 2, Own: spread.SD / 2}
	guess.StartMean, guess.StartSD = stat.PopMeanStdDev(starts, nil)

	exact, population, logLikelihood := oracle.Maximize(paths, bind, ours, guess)
	for j, p := range a.Fit.Parameters {
		Near(t, p.Name, p.Value, exact[j], 0.05*p.SE)
	}
	if guess.StartSD == 0 {
		population.WithStart = 0
	}
	Near(t, "log-likelihood", a.Fit.LogLikelihood, logLikelihood, 0.01)
	Near(t, "the effects' mean", spread.Mean, population.Mean, 0.05*spread.MeanSE)
	variance := population.WithStart*population.WithStart + population.Own*population.Own
	Near(t, "the effects' variance", spread.SD*spread.SD, variance, 0.05*spread.VarianceSE)
}

// For Brownian motion with a common slope the likelihood is that of independent normals.
func TestLikelihoodHasItsClosedForm(t *testing.T) {
	times := []float64{0, 1, 2, 3}
	paths := []model.Path{{Times: times, Values: []float64{0, 2, 2, 3}}, {Times: times, Values: []float64{0, 0, 3, 3}}}
	f := Must(Analyze(t.Context(), paths, model.Model{Hurst: 0.5}, Options{})).Fit
	Near(t, "sigma", f.Parameters[0].Value, math.Sqrt(8.0/6), 1e-12)
	Near(t, "log-likelihood", f.LogLikelihood, -3*(math.Log(2*math.Pi*8/6)+1), 1e-12)
	Near(t, "AIC", f.AIC, 6-2*f.LogLikelihood, 1e-12)
}
