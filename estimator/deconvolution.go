package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
)

// Deconvolution estimates the density of the true effects from estimates with known Gaussian errors.
//
// It writes log f as cubic B-splines, and maximises the likelihood less ½ρ times their squared third
// differences, a penalty that leaves a Gaussian free. The curves for ρ from 10⁵ down to 10⁻³ are averaged
// by their Laplace evidence. With under 20 subjects, or effects that are not seen to vary, it is Normal.
type Deconvolution struct{}

const fewestToDeconvolve = 20

// Estimate deconvolves the sample.
func (Deconvolution) Estimate(ctx context.Context, sample Sample, support Support) (*Density, error) {
	if err := support.check(sample); err != nil {
		return nil, err
	}
	spread, err := sample.Spread()
	if err != nil {
		return nil, err
	}
	fallBack := func(warnings ...Warning) (*Density, error) {
		d := normalDensity(sample, spread, support)
		d.Warnings = append(d.Warnings, warnings...)
		return d, nil
	}
	if len(sample.Values) < fewestToDeconvolve {
		return fallBack(fault.Warn("few_subjects", "With under %d subjects the shape of the density cannot be learnt, "+
			"so deconvolution gives the fitted normal law.", fewestToDeconvolve))
	}
	if !spread.varies() || spread.SD < 1e-9*math.Abs(spread.Mean) {
		return fallBack()
	}
	found, err := smooth.Deconvolve(ctx, newProblem(sample, spread, support))
	if err != nil {
		return nil, err
	}
	if found == nil {
		return fallBack(fault.Warn("deconvolution_failed", "The deconvolution found no stable answer, "+
			"so it gives the fitted normal law. Check the support, and look for outliers among the subjects."))
	}
	d := &Density{curve: found.Curve, detail: 1 / (12 * floats.Max(found.Curve.Y))}
	d.band = rootBand(func(x, _ float64) float64 { return found.Dispersion.At(x) })
	return d, nil
}

// newProblem says where to look for the density: over the range of the effects, and finely over their bulk.
func newProblem(sample Sample, spread Spread, support Support) smooth.Problem {
	p := smooth.Problem{Values: sample.Values, SE: sample.SE, Shifts: sample.shifts}
	if p.SE == nil {
		p.SE = make([]float64, len(p.Values))
	}
	p.Centre = median(p.Values)
	o := order(pulledIn(p, spread.SD))
	p.Unit = o.scale(normalIQR)
	p.Mean, p.SD = spread.Mean-p.Centre, spread.SD

	p.Low, p.High = support.ends()
	margin := (o.most() - o.least()) / 10
	p.From = max(p.Low-p.Centre, min(o.least()-margin, p.Mean-4*p.SD))
	p.To = min(p.High-p.Centre, max(o.most()+margin, p.Mean+4*p.SD))
	p.BulkFrom = max(p.From, numeric.Quantile(o.values, 0.02)-3*p.Unit)
	p.BulkTo = min(p.To, numeric.Quantile(o.values, 0.98)+3*p.Unit)
	const widestHalf = 20 // In units. More would leave the middle no detail.
	if o.iqr > 0 && p.BulkTo-p.BulkFrom > 2*widestHalf*p.Unit {
		p.BulkFrom = max(p.BulkFrom, -widestHalf*p.Unit)
		p.BulkTo = min(p.BulkTo, widestHalf*p.Unit)
	}
	return p
}

// pulledIn returns the estimates less their centre. One with an unusually large error says little of where the
// effects lie, so it is scaled to the spread that it would have with a typical error.
func pulledIn(p smooth.Problem, sd float64) []float64 {
	typical := median(p.SE)
	pulled := make([]float64, len(p.Values))
	for i, g := range p.Values {
		own := max(typical, p.SE[i])
		pulled[i] = (g - p.Centre) * math.Sqrt((sd*sd+typical*typical)/(sd*sd+own*own))
	}
	return pulled
}

func median(values []float64) float64 {
	return numeric.Quantile(slices.Sorted(slices.Values(values)), 0.5)
}
