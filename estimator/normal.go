package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Normal is the Gaussian law with the sample's Spread, cut to the support and rescaled.
//
// If the effects are not seen to vary, that law would be a spike of chance width. Its variance is then the
// mean of those that the data allow, and the band is wide.
type Normal struct{}

// Estimate fits the law.
func (Normal) Estimate(sample Sample, support Support) (*Density, error) {
	if err := support.check(sample); err != nil {
		return nil, err
	}
	r, err := sample.Spread()
	if err != nil {
		return nil, err
	}
	return normalDensity(sample, r, support), nil
}

func normalDensity(sample Sample, r Spread, support Support) *Density {
	d := new(Density)
	sd := r.SD
	if sample.SE == nil {
		o := order(sample.Values)
		if d.Warnings = o.warnings; sd < o.sd/2 {
			sd, r.MeanSE, r.VarianceSE = o.sd, o.sd, o.sd*o.sd
		}
	} else if !r.varies() {
		z := sd * sd / r.VarianceSE
		sd = math.Sqrt(sd*sd + r.VarianceSE*distuv.UnitNormal.Prob(z)/distuv.UnitNormal.CDF(z))
		if r.tooAlike() { // The errors are then overstated, but the effects vary no more than their estimates.
			o := order(sample.Values)
			d.Warnings, sd = o.warnings, min(sd, o.sd)
			r.MeanSE, r.VarianceSE = min(r.MeanSE, sd), min(r.VarianceSE, sd*sd)
		}
	}
	sd = max(sd, 1e-11*math.Abs(r.Mean))
	low, high := support.ends()
	peak := min(high, max(low, r.Mean))
	offset := (peak - r.Mean) / sd
	reach := sd * max(math.Sqrt(offset*offset+49)-math.Abs(offset), 1e-11*math.Abs(peak)/sd)
	d.curve.x = Grid{max(low, peak-reach), min(high, peak+reach), 1401}.Values()
	for _, x := range d.curve.x {
		u := (x - peak) / sd
		d.curve.y = append(d.curve.y, math.Exp(-u*(u/2+offset)))
	}
	floats.Scale(1/d.curve.mass(), d.curve.y)
	d.detail = min(reach/28, (high-low)/16)
	d.variance = func(x, f float64) float64 {
		z := (x - r.Mean) / sd
		return f * (square(z*r.MeanSE/sd) + square((z*z-1)*r.VarianceSE/(2*sd*sd)))
	}
	return d
}
