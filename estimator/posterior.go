package estimator

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Posterior holds each subject's effect, given its own estimate and the density of all effects.
type Posterior struct{ Mean, Lower, Upper []float64 }

// Posterior takes the density as the prior, so it should be a Deconvolution or a Normal. The intervals
// have equal tails at a level such as 0.95, and are widened for the uncertainty of any fitted parameters.
func (d *Density) Posterior(ctx context.Context, sample Sample, level float64) (*Posterior, error) {
	if err := sample.validate(); err != nil || sample.SE == nil {
		return nil, fault.Invalid("", "a posterior needs effects with standard errors")
	}
	n := len(sample.Values)
	p := &Posterior{make([]float64, n), make([]float64, n), make([]float64, n)}
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	bulk := d.curve.quantiles(1e-9, 1-1e-9)
	low, high := d.curve.x[0], d.curve.x[len(d.curve.x)-1]
	return p, parallel.Ranges(ctx, n, 128, func(_ context.Context, from, to int) error {
		const nodes = 72
		local := curve{make([]float64, nodes), make([]float64, nodes)}
		for i := from; i < to; i++ {
			g, se := sample.Values[i], sample.SE[i]
			nearest := min(bulk[1], max(bulk[0], g))
			window := Grid{max(bulk[0], nearest-6*se), min(bulk[1], nearest+6*se), nodes}
			ends := []float64{nearest - z*se, nearest + z*se}
			if p.Mean[i] = nearest; d.weigh(local, window, g, se) > 0 {
				p.Mean[i], _ = local.moments()
				ends = local.quantiles((1-level)/2, (1+level)/2)
			}
			shared := 0.0
			for _, shift := range sample.shifts {
				shared = math.Hypot(shared, z*shift.at(p.Mean[i]))
			}
			p.Lower[i] = max(low, p.Mean[i]-math.Hypot(p.Mean[i]-ends[0], shared))
			p.Upper[i] = min(high, p.Mean[i]+math.Hypot(ends[1]-p.Mean[i], shared))
		}
		return nil
	})
}

// weigh sets dst to the density times the likelihood of an estimate g, up to a factor, and returns its mass.
func (d *Density) weigh(dst curve, window Grid, g, se float64) float64 {
	least := square((min(window.Max, max(window.Min, g)) - g) / se)
	k, step := 0, window.step()
	for j := range dst.x {
		x := min(window.Max, window.Min+float64(j)*step)
		for stride := 256; stride > 0; stride /= 4 { // The nodes rise, so the search goes on from the last.
			for k+stride < len(d.curve.x) && d.curve.x[k+stride-1] < x {
				k += stride
			}
		}
		u := (x - g) / se
		dst.x[j], dst.y[j] = x, max(0, d.curve.within(max(k, 1), x))*math.Exp(min(0, least-u*u)/2)
	}
	return dst.mass()
}
