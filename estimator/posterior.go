package estimator

// Empirical Bayes. With the estimated density f as the prior, a subject whose estimate is g ± se has the posterior
//
//	p(φ | g) ∝ f(φ)·exp(−(φ − g)²/(2se²)).

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/smooth"
)

// Posterior holds each subject's effect, given its own estimate and the density of all effects.
type Posterior struct {
	Mean, Lower, Upper []float64
	// Modes has, for each of the density's Modes, each track's chance of belonging to it. Other subjects have none.
	Modes [][]float64
}

// Posterior takes the density as the prior, so it should be a Deconvolution or a Normal. The intervals
// have equal tails at a level such as 0.95, and are widened for the uncertainty of any fitted parameters.
func (d *Density) Posterior(ctx context.Context, sample Sample, level float64) (*Posterior, error) {
	if err := sample.validate(); err != nil || sample.SE == nil {
		return nil, reject.Invalid("", "a posterior needs effects with standard errors")
	}
	if d.ofLog != nil && sample.logs != nil {
		return d.ofLog.posterior(ctx, *sample.logs, level, math.Exp)
	}
	return d.posterior(ctx, sample, level, nil)
}

// posterior describes a rising function of the effects, or if that is nil the effects themselves.
func (d *Density) posterior(
	ctx context.Context, sample Sample, level float64, of func(float64) float64,
) (*Posterior, error) {
	const subjectsPerTask, nodes = 128, 72
	n := len(sample.Values)
	p := &Posterior{Mean: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	bulk := d.curve.Quantiles(1e-9, 1-1e-9)
	low, high := d.curve.X[0], d.curve.X[len(d.curve.X)-1]
	priorMean, priorSD := d.Moments()
	return p, parallel.Ranges(ctx, n, subjectsPerTask, func(_ context.Context, from, to int) error {
		own := smooth.Curve{X: make([]float64, nodes), Y: make([]float64, nodes)}
		for i := from; i < to; i++ {
			g, se := sample.Values[i], sample.SE[i]
			// Where the prior has nothing to say, the estimate stands alone.
			mean := numeric.Clamp(g, bulk[0], bulk[1])
			ends := []float64{mean - z*se, mean + z*se}
			window := Grid{max(bulk[0], mean-6*se), min(bulk[1], mean+6*se), nodes}
			d.sampleInto(own, window)
			sample.weigh(own, i, window)
			weighted := own.Mass() > 0
			if weighted {
				mean, _ = own.Moments()
				ends = own.Quantiles((1-level)/2, (1+level)/2)
			}
			shared := 0.0
			for _, shift := range sample.shifts {
				shared = math.Hypot(shared, z*shift.At(mean))
			}
			if sample.doubt != nil {
				shared = math.Hypot(shared, z*sample.doubt.on(i, g-priorMean, se, priorSD*priorSD))
			}
			p.Mean[i] = mean
			p.Lower[i] = max(low, mean-math.Hypot(mean-ends[0], shared))
			p.Upper[i] = min(high, mean+math.Hypot(ends[1]-mean, shared))
			if of == nil {
				continue
			}
			p.Mean[i], p.Lower[i], p.Upper[i] = of(mean), of(p.Lower[i]), of(p.Upper[i])
			if weighted {
				p.Mean[i] = expectation(own, of)
			}
		}
		return nil
	})
}

// priorDoubt holds the standard errors of a prior's variance, and of its mean for each subject.
type priorDoubt struct {
	varianceSE float64
	meanSEs    []float64
}

// on returns the error that this leaves in a subject's posterior mean (Morris 1983). That is its estimate, moved a
// share B = se²/(se² + variance) of the way to the prior's mean, from which it lies apart.
func (d *priorDoubt) on(subject int, apart, se, variance float64) float64 {
	total := se*se + variance
	shrunk := se * se / total
	byVariance := min(shrunk*d.varianceSE/total, 0.5) // B stays between 0 and 1.
	return math.Hypot(shrunk*d.meanSEs[subject], apart*byVariance)
}

// doubted returns the sample with the uncertainty of a prior that has the given spread, on the fitted scale.
func (s Sample) doubted(prior Spread, meanSEs []float64) Sample {
	if s.logs != nil {
		s.logs = new(s.logs.doubted(prior, meanSEs))
	}
	s.doubt = &priorDoubt{prior.VarianceSE, meanSEs}
	return s
}

// expectation overwrites the curve.
func expectation(c smooth.Curve, of func(float64) float64) float64 {
	mass := c.Mass()
	for j, x := range c.X {
		c.Y[j] *= of(x)
	}
	return c.Mass() / mass
}

// weigh multiplies a curve on a window's nodes by a subject's likelihood, which is scaled to about 1 at its greatest.
func (s Sample) weigh(c smooth.Curve, subject int, window Grid) {
	g, se := s.Values[subject], s.SE[subject]
	peak := numeric.Clamp(g, window.Min, window.Max)
	if s.likelihood == nil {
		weighByNormal(c, g, se, peak, window.step())
		return
	}
	const mostAbovePeak = 300 // The peak is only near the maximum.
	own := s.likelihood(subject)
	atPeak := own(peak)
	for j, x := range c.X {
		c.Y[j] *= math.Exp(min(own(x)-atPeak, mostAbovePeak))
	}
}

// weighByNormal multiplies by a Gaussian about g that is 1 at the peak. On even nodes the ratio of its neighbouring
// values changes by a constant factor. It is followed outwards from the peak, where it only falls and cannot overflow.
func weighByNormal(c smooth.Curve, g, se, peak, step float64) {
	nearest := numeric.Square((peak - g) / se)
	width := step / se
	change := math.Exp(-width * width)
	follow := func(j, direction int) {
		if j < 0 || j == len(c.X) {
			return
		}
		u := math.Abs(c.X[j]-g) / se
		value := math.Exp(min(0, nearest-u*u) / 2)
		ratio := math.Exp(-width * (u + width/2))
		for ; j >= 0 && j < len(c.X); j += direction {
			c.Y[j] *= value
			value *= ratio
			ratio *= change
		}
	}
	above, _ := slices.BinarySearch(c.X, g)
	follow(above, 1)
	follow(above-1, -1)
}

// sampleInto sets dst to the density on a window's nodes.
func (d *Density) sampleInto(dst smooth.Curve, window Grid) {
	knots, heights := d.curve.X, d.curve.Y[:len(d.curve.X)]
	k, _ := slices.BinarySearch(knots, window.Min)
	k = min(max(k, 1), len(knots)-1)
	step := window.step()
	for j := range dst.X {
		x := window.Min + float64(j)*step
		if x > window.Max {
			x = window.Max
		}
		// The nodes rise, so the search goes on from the last.
		const stride = 16
		for k+stride < len(knots) && knots[k+stride-1] < x {
			k += stride
		}
		for k+1 < len(knots) && knots[k] < x {
			k++
		}
		share := (x - knots[k-1]) / (knots[k] - knots[k-1])
		dst.X[j], dst.Y[j] = x, heights[k-1]+(heights[k]-heights[k-1])*share
		if dst.Y[j] < 0 {
			dst.Y[j] = 0
		}
	}
}
