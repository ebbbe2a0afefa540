package estimator

// Empirical Bayes. With the estimated density f as the prior, a subject whose estimate is g ± se has the posterior
//
//	p(φ | g) ∝ f(φ)·exp(−(φ − g)²/(2se²)).

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/smooth"
)

// Posterior holds each subject's effect, given its own estimate and the density of all effects.
type Posterior struct{ Mean, Lower, Upper []float64 }

// Posterior takes the density as the prior, so it should be a Deconvolution or a Normal. The intervals
// have equal tails at a level such as 0.95, and are widened for the uncertainty of any fitted parameters.
func (d *Density) Posterior(ctx context.Context, sample Sample, level float64) (*Posterior, error) {
	if err := sample.validate(); err != nil || sample.SE == nil {
		return nil, reject.Invalid("", "a posterior needs effects with standard errors")
	}
	const subjectsPerTask, nodes = 128, 72
	n := len(sample.Values)
	p := &Posterior{Mean: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	bulk := d.curve.Quantiles(1e-9, 1-1e-9)
	low, high := d.curve.X[0], d.curve.X[len(d.curve.X)-1]
	return p, parallel.Ranges(ctx, n, subjectsPerTask, func(_ context.Context, from, to int) error {
		own := smooth.Curve{X: make([]float64, nodes), Y: make([]float64, nodes)}
		for i := from; i < to; i++ {
			g, se := sample.Values[i], sample.SE[i]
			// Where the prior has nothing to say, the estimate stands alone.
			mean := numeric.Clamp(g, bulk[0], bulk[1])
			ends := []float64{mean - z*se, mean + z*se}
			window := Grid{max(bulk[0], mean-6*se), min(bulk[1], mean+6*se), nodes}
			d.timesLikelihood(own, window, g, se)
			if own.Mass() > 0 {
				mean, _ = own.Moments()
				ends = own.Quantiles((1-level)/2, (1+level)/2)
			}
			shared := 0.0
			for _, shift := range sample.shifts {
				shared = math.Hypot(shared, z*shift.At(mean))
			}
			p.Mean[i] = mean
			p.Lower[i] = max(low, mean-math.Hypot(mean-ends[0], shared))
			p.Upper[i] = min(high, mean+math.Hypot(ends[1]-mean, shared))
		}
		return nil
	})
}

// timesLikelihood sets dst to the density times the likelihood of an estimate g, up to a factor.
func (d *Density) timesLikelihood(dst smooth.Curve, window Grid, g, se float64) {
	nearest := numeric.Square((numeric.Clamp(g, window.Min, window.Max) - g) / se)
	k, step := 0, window.step()
	for j := range dst.X {
		x := min(window.Max, window.Min+float64(j)*step)
		for stride := 256; stride > 0; stride /= 4 { // The nodes rise, so the search goes on from the last.
			for k+stride < len(d.curve.X) && d.curve.X[k+stride-1] < x {
				k += stride
			}
		}
		u := (x - g) / se
		dst.X[j] = x
		dst.Y[j] = max(0, d.curve.OnPiece(max(k, 1), x)) * math.Exp(min(0, nearest-u*u)/2)
	}
}
