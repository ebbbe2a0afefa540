package simulator

// Fractional noise in which each lane has its own H, and which may be blurred.

import (
	"context"
	"math"
	"math/bits"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
)

// ownHurst stands in a plan for an H that differs between subjects, as it does in a model.Model.
const ownHurst = 0

// mostOwnCholeskyShocks is low, since each subject then needs a factor of its own.
const mostOwnCholeskyShocks = 1 << 10

// laneNoise is a noise that is told each lane's H.
type laneNoise interface {
	rows() int
	draw(ctx context.Context, dst []lanes.Row, hurst *lanes.Row, g *lanes.Generator) error
}

// plannedNoise is one that was planned for the H of all lanes.
type plannedNoise struct{ noise }

func (p plannedNoise) draw(_ context.Context, dst []lanes.Row, _ *lanes.Row, g *lanes.Generator) error {
	p.noise.draw(dst, g)
	return nil
}

// blurredIncrements plans the steps over the grid of W^H's means over an exposure, which may be 0 and is no longer than
// any step. hurst may be ownHurst.
func (g grid) blurredIncrements(ctx context.Context, hurst, exposure float64) (laneNoise, error) {
	n := g.steps()
	if g.even {
		return newOwnCirculant(n, (g.times[n]-g.times[0])/float64(n), exposure), nil
	}
	limit, factors := mostCholeskyShocks, 1
	if hurst == ownHurst {
		limit, factors = mostOwnCholeskyShocks, parallel.Workers(ctx)
	}
	if n > limit {
		return nil, reject.Limit("Times", "these uneven times need %d steps with the drift's substeps, over the fixed "+
			"limit of %d; round the times to multiples of a common step, which is no shorter than any exposure", n, limit)
	}
	if err := memory.Reserve(ctx, 4*int64(factors*n*n)); err != nil {
		return nil, err
	}
	if hurst == ownHurst {
		return ownCholesky{g.times, exposure}, nil
	}
	factor := emptyCholesky(n)
	return plannedNoise{factor}, factor.setBlurred(ctx, g.times, hurst, exposure)
}

// ownCirculant is circulant, with a spectrum for each lane. It uses Hartley's transform, which keeps the lanes real:
// for even λ, the transform of √λ times white noise has the circulant covariance whose eigenvalues are λ.
type ownCirculant struct {
	transform *lanes.Spectrum
	ones      white
	// span is the length of a step, and exposure is in steps.
	span, exposure float64
}

func newOwnCirculant(steps int, span, exposure float64) ownCirculant {
	const leastSteps = 8 // A blurred covariance may not embed in fewer.
	ones := unitWhite(2 << bits.Len(uint(max(steps, leastSteps)-1)))
	return ownCirculant{lanes.NewSpectrum(ones), ones, span, min(exposure/span, 1)}
}

func (c ownCirculant) rows() int { return 2 * len(c.ones) }

func (c ownCirculant) draw(ctx context.Context, dst []lanes.Row, hurst *lanes.Row, g *lanes.Generator) error {
	n := len(c.ones)
	eigenvalues, input := dst[:n], dst[n:][:n]
	if err := c.setCovariances(ctx, input, hurst); err != nil {
		return err
	}
	c.transform.Hartley(eigenvalues, input)
	var gain lanes.Row
	for lane, h := range hurst {
		gain[lane] = math.Pow(c.span, h) / math.Sqrt(float64(n))
	}
	c.ones.draw(input, g)
	rounding := 1e-13 * float64(n)
	for k := range input {
		for lane, eigenvalue := range &eigenvalues[k] {
			if !(eigenvalue > -rounding) {
				return errNotEmbeddable
			}
			input[k][lane] *= gain[lane] * math.Sqrt(max(eigenvalue, 0))
		}
	}
	c.transform.Hartley(dst, input)
	return nil
}

// setCovariances fills in the first row of each lane's circulant matrix, for steps of unit length.
func (c ownCirculant) setCovariances(ctx context.Context, rows []lanes.Row, hurst *lanes.Row) error {
	n := len(rows)
	covariances := make([]float64, n/2+1)
	for lane, h := range hurst {
		if lane == 0 || h != hurst[lane-1] {
			fbm.Autocovariances(covariances, h, c.exposure)
		}
		for lag, covariance := range covariances {
			rows[lag][lane], rows[(n-lag)&(n-1)][lane] = covariance, covariance
		}
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
	}
	return nil
}

// ownCholesky factors each lane's covariance, on any times.
type ownCholesky struct {
	times    []float64
	exposure float64
}

func (c ownCholesky) rows() int { return len(c.times) - 1 }

func (c ownCholesky) draw(ctx context.Context, dst []lanes.Row, hurst *lanes.Row, g *lanes.Generator) error {
	factor := emptyCholesky(c.rows())
	unitWhite(len(factor)).draw(dst, g)
	for lane, h := range hurst {
		if err := factor.setBlurred(ctx, c.times, h, c.exposure); err != nil {
			return err
		}
		for j := len(factor) - 1; j >= 0; j-- {
			shock := 0.0
			for i, weight := range factor[j] {
				shock += weight * dst[i][lane]
			}
			dst[j][lane] = shock
		}
	}
	return nil
}
