package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Normal is the Gaussian law with the sample's Spread, cut to the support and rescaled. For a subject's own σ
// it is the lognormal law.
//
// If the effects are not seen to vary, that law would be a spike of chance width. Its variance is then the
// mean of those that the data allow, and the band is wide.
type Normal struct{}

// Estimate fits the law.
func (Normal) Estimate(sample Sample, support Support) (*Density, error) {
	if err := support.check(sample); err != nil {
		return nil, err
	}
	if sample.logs != nil {
		ofLog, err := Normal{}.Estimate(*sample.logs, support.ofLog())
		if err != nil {
			return nil, err
		}
		return ofLog.exponential(), nil
	}
	spread, err := sample.Spread()
	if err != nil {
		return nil, err
	}
	return normalDensity(sample, spread, support), nil
}

func normalDensity(sample Sample, spread Spread, support Support) *Density {
	d := new(Density)
	spread, d.Warnings = withoutSpike(sample, spread)
	mean := spread.Mean
	sd := max(spread.SD, resolution*math.Abs(mean))

	// The curve runs from its peak until it has fallen as far as a normal density does in seven deviations.
	const deviations, points = 7, 1401
	low, high := support.ends()
	peak := numeric.Clamp(mean, low, high)
	offset := (peak - mean) / sd
	fallen := math.Sqrt(offset*offset+deviations*deviations) - math.Abs(offset)
	reach := sd * max(fallen, resolution*math.Abs(peak)/sd)
	for _, x := range numeric.Span(max(low, peak-reach), min(high, peak+reach), points) {
		u := (x - peak) / sd
		d.curve.Add(x, math.Exp(-u*(u/2+offset)))
	}
	floats.Scale(1/d.curve.Mass(), d.curve.Y)
	d.detail = min(reach/28, (high-low)/16)

	// The delta method, with ∂ log f/∂mean = z/sd and ∂ log f/∂variance = (z² − 1)/(2sd²).
	d.band = rootBand(func(x, f float64) float64 {
		z := (x - mean) / sd
		byMean := z * spread.MeanSE / sd
		byVariance := (z*z - 1) * spread.VarianceSE / (2 * sd * sd)
		return f * (byMean*byMean + byVariance*byVariance)
	})
	return d
}

// withoutSpike widens a spread that is 0, or only by chance above it.
func withoutSpike(sample Sample, r Spread) (_ Spread, warnings []Warning) {
	if sample.SE == nil {
		o := order(sample.Values)
		if r.SD < o.sd/2 { // The values are all the same.
			r.SD, r.MeanSE, r.VarianceSE = o.sd, o.sd, o.sd*o.sd
		}
		return r, o.warnings
	}
	if r.varies() {
		return r, nil
	}
	// The mean of the variance's normal likelihood, cut at 0.
	tooAlike := r.tooAlike()
	z := r.SD * r.SD / r.VarianceSE
	r.SD = math.Sqrt(r.SD*r.SD + r.VarianceSE*distuv.UnitNormal.Prob(z)/distuv.UnitNormal.CDF(z))
	if !tooAlike {
		return r, nil
	}
	// The errors are overstated, but the effects vary no more than their estimates.
	o := order(sample.Values)
	r.SD = min(r.SD, o.sd)
	r.MeanSE = min(r.MeanSE, r.SD)
	r.VarianceSE = min(r.VarianceSE, r.SD*r.SD)
	return r, o.warnings
}
