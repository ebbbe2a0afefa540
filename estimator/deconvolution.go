package estimator

import (
	"context"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/smooth"
)

// Deconvolution estimates the density of the true effects from estimates with known Gaussian errors.
//
// It writes the density as the exponential of a penalised spline, times an edge on neither side, one or both,
// at which the law may start with a jump, a corner or gently as a lognormal law does. These candidates are averaged
// by their evidence. Far outliers get low, wide peaks of their own. With under 20 subjects, or effects that are not
// seen to vary, it is Normal.
type Deconvolution struct{}

const fewestToDeconvolve = 20

// Estimate deconvolves the sample.
func (Deconvolution) Estimate(ctx context.Context, sample Sample, support Support) (*Density, error) {
	if err := support.check(sample); err != nil {
		return nil, err
	}
	if sample.logs != nil {
		ofLog, err := Deconvolution{}.Estimate(ctx, *sample.logs, support.ofLog())
		if err != nil {
			return nil, err
		}
		return ofLog.exponential(), nil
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
	problem := smooth.Problem{Values: sample.Values, SE: sample.SE, Shifts: sample.shifts, SD: spread.SD}
	problem.Likelihood = sample.likelihood
	problem.Low, problem.High = support.ends()
	if problem.SE == nil {
		problem.SE = make([]float64, len(sample.Values))
	}
	found, err := smooth.Deconvolve(ctx, problem)
	if err != nil {
		return nil, err
	}
	if found == nil {
		return fallBack(fault.Warn("deconvolution_failed", "The deconvolution found no stable answer, "+
			"so it gives the fitted normal law. Check the support, and look for outliers among the subjects."))
	}
	detail := 1 / (pointsPerPeak * floats.Max(found.Curve.Y))
	return &Density{curve: found.Curve, detail: detail, band: drawnBand(found)}, nil
}

// drawnBand remembers the curves of the last level, which are dear.
func drawnBand(found *smooth.Density) band {
	type curves struct {
		level     float64
		low, high smooth.Curve
	}
	var last atomic.Pointer[curves]
	return func(points, values []float64, level float64) (lower, upper []float64) {
		c := last.Load()
		if c == nil || c.level != level {
			c = &curves{level: level}
			c.low, c.high = found.Band(level)
			last.Store(c)
		}
		for j, x := range points {
			lower = append(lower, min(values[j], c.low.At(x)))
			upper = append(upper, max(values[j], c.high.At(x)))
		}
		return lower, upper
	}
}
