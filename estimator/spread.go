package estimator

// The mean μ and variance ω² of the true effects, from estimates gᵢ ~ N(μ, ω² + seᵢ²), as in a random-effects
// meta-analysis. With weights wᵢ = 1/(ω² + seᵢ²), the variances of their estimates are 1/Σwᵢ and 2/Σwᵢ².
// Whether ω is 0 is tested by Cochran's (1954) Q = Σ((gᵢ − ḡ)/seᵢ)².

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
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
	// byQ is the p-value of Q, which PValue is too unless a fit has a better one.
	byQ float64
}

// heterogeneityLevel is the PValue below which the effects are taken to vary.
const heterogeneityLevel = 0.01

// Spread fits the mean and standard deviation of the true effects.
func (s Sample) Spread() (Spread, error) {
	if err := s.validate(); err != nil {
		return Spread{}, err
	}
	if s.logs != nil {
		ofLogs, err := s.logs.Spread()
		return ofLogs.exponential(), err
	}
	r := Spread{subjects: len(s.Values)}
	switch {
	case s.SE == nil:
		r.Mean, r.SD = stat.PopMeanStdDev(s.Values, nil)
	case s.fitted != nil && s.fitted.total == numeric.Sum(s.Values): // Else a caller has changed them.
		r.Mean, r.SD, r.PValue = s.fitted.mean, s.fitted.sd, s.fitted.pValue
		r.byQ = s.testEquality(s.precisionWeightedMean())
	default:
		centre := s.precisionWeightedMean()
		r.Mean, r.SD = s.fitPopulation(centre)
		r.PValue = s.testEquality(centre)
		r.byQ = r.PValue
	}
	s.addErrors(&r)
	return r, nil
}

// exponential returns the spread of the lognormal law, with its errors by the delta method.
func (r Spread) exponential() Spread {
	variance := r.SD * r.SD
	r.Mean = math.Exp(r.Mean + variance/2)
	r.SD = r.Mean * math.Sqrt(math.Expm1(variance))
	byMean, byVariance := 2*math.Expm1(variance)*r.MeanSE, (2*math.Exp(variance)-1)*r.VarianceSE
	r.MeanSE = r.Mean * math.Hypot(r.MeanSE, r.VarianceSE/2)
	r.VarianceSE = r.Mean * r.Mean * math.Hypot(byMean, byVariance)
	return r
}

func (s Sample) precisionWeightedMean() float64 {
	weights := make([]float64, len(s.Values))
	for i, se := range s.SE {
		weights[i] = 1 / (se * se)
	}
	return stat.Mean(s.Values, weights)
}

func (s Sample) fitPopulation(centre float64) (mean, sd float64) {
	starts := s.starts
	if starts == nil {
		starts = make([]float64, len(s.Values))
	}
	population := mixed.NewPopulation(centre, starts[0])
	for i, g := range s.Values {
		population.Add(g, s.SE[i]*s.SE[i], starts[i])
	}
	atFirstStart, slope, variance := population.Regression()
	meanStart, startVariance := stat.PopMeanVariance(starts, nil)
	return atFirstStart + slope*(meanStart-starts[0]), math.Sqrt(variance + slope*slope*startVariance)
}

// testEquality returns the p-value of Q. That is χ², or if the errors were themselves estimated, F.
func (s Sample) testEquality(centre float64) float64 {
	q, freedom := 0.0, float64(len(s.Values)-1)
	for i, g := range s.Values {
		q += 1 / (s.SE[i] * s.SE[i]) * (g - centre) * (g - centre)
	}
	// One over the errors' degrees of freedom is twice the variance of their logarithm, relative to the effects.
	inverseFreedom := 0.0
	for _, shift := range s.shifts {
		inverseFreedom += 2 * numeric.Square(shift.LogSE-shift.Stretch)
	}
	switch {
	case freedom == 0:
		return 1
	case inverseFreedom*freedom < 1e-3:
		return distuv.ChiSquared{K: freedom}.Survival(q)
	}
	return fSurvival(q/freedom, freedom, max(1, 1/inverseFreedom))
}

// addErrors sets what follows from r's Mean and SD.
func (s Sample) addErrors(r *Spread) {
	n, variance := float64(len(s.Values)), r.SD*r.SD
	var weights, squaredWeights float64
	for i := range s.Values {
		noise := 0.0
		if s.SE != nil {
			noise = s.SE[i] * s.SE[i]
		}
		weight := 1 / (noise + variance)
		weights += weight
		squaredWeights += weight * weight
	}
	typicalNoise := max(0, n/weights-variance)
	r.NoiseShare = typicalNoise * weights / n
	r.MeanSE = math.Sqrt(1 / weights)
	r.VarianceSE = math.Sqrt(2 / squaredWeights)
	for _, shift := range s.shifts {
		r.MeanSE = math.Hypot(r.MeanSE, shift.At(r.Mean))
		r.VarianceSE = math.Hypot(r.VarianceSE, 2*shift.Stretch*n/weights-2*shift.LogSE*typicalNoise)
	}
}

func (r Spread) varies() bool { return r.PValue < heterogeneityLevel && r.SD > 0 }

// tooAlike reports whether the estimates agree better than their noise should let them.
func (r Spread) tooAlike() bool { return r.byQ > 1-falseAlarm && r.subjects > 1 }

// Warnings says whether the noise hides the effects' differences. hurst tells how fast longer paths would help.
func (r Spread) Warnings(hurst float64) []Warning {
	switch {
	case r.tooAlike():
		w := fault.Warn("no_heterogeneity", "The effects differ far less than the model's noise alone would "+
			"make them, so the model overstates that noise, and cannot say whether they truly vary.")
		return notSeenToVary(w, model.Phi, fault.TooAlike,
			"Look for a missing drift or a wrong b or sigma. Until then rely on f2, not on the deconvolution.")
	case r.mayBeHidden(hurst):
		return r.warnOfMemory(model.Phi, hurst)
	case !r.varies():
		w := fault.Warn("no_heterogeneity",
			"The effects differ no more than their noise explains (p = %.2g): all subjects may share the effect %.4g. "+
				"Their standard deviation is probably below %.3g, "+
				"and the curves show what the data cannot rule out, not a real spread. "+
				"This holds only if the model fits.", r.PValue, r.Mean, math.Sqrt(r.SD*r.SD+2*r.VarianceSE))
		return notSeenToVary(w, model.Phi, fault.Shared, "Longer paths would tell more.")
	case r.NoiseShare > 0.5:
		return []Warning{fault.Warn("noise_dominates",
			"Noise makes up %.0f%% of the variance of the estimated effects, so f1 to f4 are much too wide, "+
				"and the deconvolution can show little detail. %s.", 100*r.NoiseShare, r.horizonAdvice(hurst))}
	}
	return nil
}

// warningsOn is Warnings for one of several things that may vary.
func (r Spread) warningsOn(name string, alone bool) []Warning {
	switch {
	case !r.varies():
		advice := "Take it out of random."
		if alone {
			advice = "Longer paths would tell more."
		}
		w := fault.Warn("no_heterogeneity",
			"%s differs between subjects no more than noise explains (p = %.2g): all may share the value %.4g, "+
				"and its curves show what the data cannot rule out, not a real spread. "+
				"This holds only if the model fits.", name, r.PValue, r.Mean)
		return notSeenToVary(w, name, fault.Shared, advice)
	case r.NoiseShare > 0.5:
		return []Warning{fault.Warn("noise_dominates",
			"Noise makes up %.0f%% of the variance of the subjects' estimates of %s, so its density can show little "+
				"detail. Longer paths would tell more.", 100*r.NoiseShare, name)}
	}
	return nil
}

func notSeenToVary(w Warning, name string, cause fault.Cause, advice string) []Warning {
	return []Warning{fault.Advised(fault.Found(w, fault.Finding{Cause: cause, Quantity: name}), advice)}
}

// mayBeHidden reports whether the noise could hold the differences in a coefficient of the drift. At H = 1 a path of
// noise is a straight line with a random slope, which is just what an effect is.
func (r Spread) mayBeHidden(hurst float64) bool {
	const longMemory = 0.8
	return !r.varies() && hurst >= longMemory
}

func (r Spread) warnOfMemory(name string, hurst float64) []Warning {
	w := fault.Warn("no_heterogeneity", "The data cannot say whether %s differs between subjects (p = %.2g). "+
		"With hurst at %.2f the noise itself gives each path a lasting trend, and can hide their differences. "+
		"The curves show what the data cannot rule out.", name, r.PValue, hurst)
	return notSeenToVary(w, name, fault.HiddenByMemory,
		"Memory this long often stands for a trend, a group or a covariate that the model lacks.")
}

// horizonAdvice rests on the noise's variance falling as T^(2H−2).
func (r Spread) horizonAdvice(hurst float64) string {
	const longestPractical = 1e4
	factor := math.Pow(r.NoiseShare/(1-r.NoiseShare), 1/(2-2*hurst))
	if !(factor < longestPractical) {
		return "With memory this long no practical horizon would mend that, so add subjects"
	}
	return fmt.Sprintf("Paths about %.3g times as long would bring that down to half", math.Ceil(10*factor)/10)
}
