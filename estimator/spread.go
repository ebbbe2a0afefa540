package estimator

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
)

// Spread describes the effects behind a sample, with the noise of their estimates taken out.
type Spread struct {
	// Mean and SD maximise the Gaussian likelihood. They include what the starting values explain.
	Mean, SD float64
	// MeanSE and VarianceSE include the uncertainty of any fitted parameters.
	MeanSE, VarianceSE float64
	// PValue is the chance of effects this far apart if all were truly equal.
	PValue float64
	// NoiseShare is the part of a typical estimate's variance that is noise.
	NoiseShare float64

	subjects int
}

// heterogeneityLevel is where the effects are taken to vary.
const heterogeneityLevel = 0.01

// Spread fits the mean and standard deviation of the true effects.
func (s Sample) Spread() (Spread, error) {
	if err := s.validate(); err != nil {
		return Spread{}, err
	}
	n := float64(len(s.Values))
	r := Spread{subjects: len(s.Values)}
	noise := func(int) float64 { return 0 }
	if s.SE == nil {
		r.Mean, r.SD = stat.PopMeanStdDev(s.Values, nil)
	} else {
		noise = func(i int) float64 { return s.SE[i] * s.SE[i] }
		s.separate(&r)
	}
	variance := r.SD * r.SD
	var once, twice float64
	for i := range s.Values {
		weight := 1 / (noise(i) + variance)
		once, twice = once+weight, twice+weight*weight
	}
	typicalNoise := max(0, n/once-variance)
	r.NoiseShare, r.MeanSE, r.VarianceSE = typicalNoise*once/n, math.Sqrt(1/once), math.Sqrt(2/twice)
	for _, shift := range s.shifts {
		r.MeanSE = math.Hypot(r.MeanSE, shift.at(r.Mean))
		r.VarianceSE = math.Hypot(r.VarianceSE, 2*shift.stretch*n/once-2*shift.logSE*typicalNoise)
	}
	return r, nil
}

func (s Sample) separate(r *Spread) {
	starts, weights := s.starts, make([]float64, len(s.Values))
	if starts == nil {
		starts = make([]float64, len(s.Values))
	}
	for i, se := range s.SE {
		weights[i] = 1 / (se * se)
	}
	centre, chi := stat.Mean(s.Values, weights), 0.0
	pool := newPopulation(centre, starts[0])
	for i, g := range s.Values {
		pool.add(g, s.SE[i]*s.SE[i], starts[i])
		chi += weights[i] * (g - centre) * (g - centre)
	}
	best := pool.fit()
	meanStart, varianceStart := stat.PopMeanVariance(starts, nil)
	r.Mean = centre + best.intercept + best.slope*(meanStart-starts[0])
	r.SD = math.Sqrt(best.spread + best.slope*best.slope*varianceStart)

	// Errors that were themselves estimated turn χ² into F.
	freedom, wobble := float64(len(s.Values)-1), 0.0
	for _, shift := range s.shifts {
		wobble += 2 * (shift.logSE - shift.stretch) * (shift.logSE - shift.stretch)
	}
	switch {
	case freedom == 0:
		r.PValue = 1
	case wobble*freedom < 1e-3:
		r.PValue = distuv.ChiSquared{K: freedom}.Survival(chi)
	default:
		r.PValue = distuv.F{D1: freedom, D2: max(1, 1/wobble)}.Survival(chi / freedom)
	}
}

func (r Spread) varies() bool { return r.PValue < heterogeneityLevel && r.SD > 0 }

// tooAlike reports whether the estimates agree better than their noise should let them.
func (r Spread) tooAlike() bool { return r.PValue > 1-falseAlarm && r.subjects > 1 }

// Warnings says whether the noise hides the effects' differences. hurst tells how fast longer paths would help.
func (r Spread) Warnings(hurst float64) []Warning {
	switch {
	case r.tooAlike():
		return []Warning{fault.Warn("no_heterogeneity", "The effects differ far less than the model's noise alone would make them, so the model overstates that noise, "+
			"and cannot say whether they truly vary. Look for a missing drift or a wrong b or sigma. Until then rely on f2, not on the deconvolution.")}
	case !r.varies():
		return []Warning{fault.Warn("no_heterogeneity", "The effects differ no more than their noise explains (p = %.2g): all subjects may share the effect %.4g. "+
			"Their standard deviation is probably below %.3g, and the curves show what the data cannot rule out, not a real spread. "+
			"This holds only if the model fits. Longer paths would tell more.",
			r.PValue, r.Mean, math.Sqrt(r.SD*r.SD+2*r.VarianceSE))}
	case r.NoiseShare > 0.5:
		factor := math.Pow(r.NoiseShare/(1-r.NoiseShare), 1/(2-2*hurst))
		advice := "With memory this long no practical horizon would mend that, so add subjects"
		if factor < 1e4 {
			advice = fmt.Sprintf("Paths about %.3g times as long would bring that down to half", math.Ceil(10*factor)/10)
		}
		return []Warning{fault.Warn("noise_dominates", "Noise makes up %.0f%% of the variance of the estimated effects, so f1 to f4 are much too wide, "+
			"and the deconvolution can show little detail. %s.", 100*r.NoiseShare, advice)}
	}
	return nil
}
