package mixed

// Where steps are long beside the equation's own rates, its approximations show.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
)

// warnOfCoarseSteps does so where a random rate k has kΔ over ¾. The trapezoid takes kΔ for 2·tanh(kΔ/2), which
// there is a twentieth too low.
func (f *Fit) warnOfCoarseSteps() {
	const longestStep = 0.75
	s, law := f.final.system, f.search.law
	if law == nil || !s.expandsJacobian() {
		return
	}
	rates := make([]float64, len(law.sample.starts))
	for j, t := range append([]term{s.rest}, s.columns...) {
		weight := 1.0
		if j > 0 {
			weight = s.origin[j-1]
		}
		if t.slope != nil {
			floats.AddScaled(rates, weight, law.sample.at(t.slope))
		}
	}
	for k, rate := range rates {
		rates[k] = math.Abs(rate) * law.sample.lengths[k]
	}
	slices.Sort(rates)
	if typical := numeric.Quantile(rates, 0.5); typical > longestStep {
		f.warn("coarse_steps", "The drift's rate times a typical step is %.2g, so the paths change much between "+
			"observations. Rates and their spread then come out too low, and their intervals too narrow. "+
			"Observe more often, so that this is under 0.5.", typical)
	}
}

// leastNoise is the measurement error below which a fit of it means nothing. Where σ has x, that error passes through
// Lamperti's transform only to first order, and what is left over can pass for an error of its own.
func (f *Fit) leastNoise() float64 {
	const margin = 10
	s, law := f.final.system, f.search.law
	if s.OfState == nil {
		return 0
	}
	scale := math.Pow(f.search.typicalStep, f.Hurst)
	sigma := f.TypicalSigma()
	change := scale * law.sample.rootMeanSquare(sigma.Slope()) // The share by which σ changes in a step
	return math.Sqrt(margin) * change * scale * law.probes.rootMeanSquare(sigma)
}
