package simulator

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
)

// rateShocks draws ξₖ = ∫ e^(z(k+1−s)) dW^H(s) over unit steps, where each subject has its own z.
//
// A circulant draw is linear in the root of the spectrum, which is smooth in z. So the same white noise is
// transformed at the two knots on either side of a subject's z, and the results are interpolated. Reversing time
// shows that ξ at z has the law of e^z·ξ at −z, so knots are needed for z ≤ 0 alone.
type rateShocks struct {
	steps int
	hurst float64
	// knots holds the shocks at each knot, divided by shockSize.
	knots *plans[noise]
	// spare is the number of rows that a draw needs beside those of the shocks.
	spare int
}

const (
	// Knot m is at z = −sinh(m·knotSpacing). The covariances are then right to 0.2% of the variance.
	knotSpacing = 0.125
	// Beyond stiffest, only the size of the shocks goes on changing.
	stiffest = 1e9
)

func newRateShocks(ctx context.Context, steps int, hurst float64) (*rateShocks, error) {
	r := &rateShocks{steps: steps, hurst: hurst}
	r.knots = newPlans(r.planKnot)
	first, err := r.knots.get(ctx, 0)
	if err != nil {
		return nil, err
	}
	r.spare = first.rows()
	return r, nil
}

func (r *rateShocks) planKnot(ctx context.Context, m int) (noise, error) {
	if err := memory.Reserve(ctx, int64(r.steps)*planBytesPerStep); err != nil {
		return nil, err
	}
	if r.hurst == 0.5 {
		return unitWhite(r.steps), nil
	}
	z := -math.Sinh(float64(m) * knotSpacing)
	autocovariance, size := filteredAutocovariance(r.hurst, z), r.shockSize(z)
	return newCirculant(r.steps, func(lag int) float64 { return autocovariance(lag) / (size * size) })
}

// shockSize is the standard deviation of ξ for H = ½. For other H it follows that closely enough to leave a ratio
// which is even in z, and has a limit.
func (r *rateShocks) shockSize(z float64) float64 {
	return math.Exp(max(z, 0)) * math.Sqrt(meanExp(-2*math.Abs(z))) * math.Pow(math.Hypot(1, z), 0.5-r.hurst)
}

// position is where z lies among the knots.
func (r *rateShocks) position(z float64) float64 {
	if r.hurst == 0.5 || !numeric.Finite(z) {
		return 0
	}
	return math.Asinh(min(math.Abs(z), stiffest)) / knotSpacing
}

// draw sets w.rows[k+1] to gain·ξₖ.
func (r *rateShocks) draw(ctx context.Context, w *workspace, seed uint64, z, gain *lanes.Row) error {
	var positions, sizes lanes.Row
	var needed []int
	for lane := range w.block.Count {
		positions[lane], sizes[lane] = r.position(z[lane]), gain[lane]*r.shockSize(z[lane])
		needed = append(needed, int(positions[lane]), int(math.Ceil(positions[lane])))
	}
	slices.Sort(needed)
	shocks, spare := w.rows[1:][:r.steps], w.rows[1+r.steps:]
	clear(shocks)
	for _, m := range slices.Compact(needed) {
		knot, err := r.knots.get(ctx, m)
		if err != nil {
			return err
		}
		knot.draw(spare, w.restart(seed, noiseStream))
		var weights lanes.Row
		for lane, position := range positions {
			weights[lane] = sizes[lane] * max(0, 1-math.Abs(position-float64(m)))
		}
		for k := range shocks {
			to, from := &shocks[k], &spare[k]
			for lane := range to {
				to[lane] += weights[lane] * from[lane]
			}
		}
	}
	return nil
}
