package simulator

import (
	"cmp"
	"context"
	"slices"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/model"
)

// free draws particles that move freely, with a drift that has no x and a constant σ:
//
//	X(t) = x₀ + Σ θⱼ∫fⱼ(s) ds + τσW^H(t).
//
// The mean of that over an exposure is the sum of its terms' means. So it is exact with blur, at each subject's own H.
type free struct {
	times     []float64
	x0, sigma float64
	// moves[j][k] is how far the j-th term of the drift takes a path in step k. The shared term is the first.
	moves [][]float64
	// noise is over a grid in which observed holds the index of each time.
	noise    laneNoise
	observed []int
}

// isFree reports whether the equation is of that form.
func isFree(m model.Model, parts *terms.Terms) bool {
	_, constant := m.WithDefaults().Sigma.Constant()
	return constant && !slices.ContainsFunc(driftTerms(parts), func(f *formula.Formula) bool { return f.Uses(formula.X) })
}

func planFree(ctx context.Context, spec Spec, parts *terms.Terms) (*free, error) {
	exposure, err := fitExposure(spec.Exposure, spec.Times)
	if err != nil {
		return nil, err
	}
	g, err := gridForExposure(ctx, spec.Times, exposure)
	if err != nil {
		return nil, err
	}
	f := &free{times: spec.Times, x0: spec.X0, observed: g.observed}
	f.sigma, _ = spec.Model.Sigma.Constant()
	for j, term := range driftTerms(parts) {
		isB := j > 0 && parts.Random[j-1].Name == model.Phi
		moves, err := movesOf(ctx, term, isB, spec.Times, exposure)
		if err != nil {
			return nil, err
		}
		f.moves = append(f.moves, moves)
	}
	f.noise, err = g.blurredIncrements(ctx, spec.Model.Hurst, exposure)
	return f, err
}

// fitExposure takes one that is a little over the shortest step for that step, rounded.
func fitExposure(exposure float64, times []float64) (float64, error) {
	const rounding = 1.01
	shortest := fbm.Steps(times)[0]
	if exposure > rounding*shortest {
		return 0, reject.Invalid("Equation.Exposure", "exposure is %g, but the shutter must close within the shortest "+
			"step, which is %.6g; give it in the unit of time", exposure, shortest)
	}
	return min(exposure, shortest), nil
}

// gridForExposure returns an even grid that holds the times, if there is one whose steps hold the exposure.
func gridForExposure(ctx context.Context, times []float64, exposure float64) (grid, error) {
	const rounding = 1 + 1e-6
	span := times[len(times)-1] - times[0]
	if exposure > 0 && !fbm.Even(times) {
		if _, ok := fbm.Lattice(times, int(min(rounding*span/exposure, mostSubsteps))); !ok {
			return grid{times: times, observed: indices(len(times))}, nil
		}
	}
	return refine(ctx, times, span, ownHurst)
}

// movesOf integrates a term of the drift over each step, from the mean over one exposure to that over the next.
func movesOf(ctx context.Context, f *formula.Formula, isB bool, times []float64, exposure float64) ([]float64, error) {
	if err := memory.Reserve(ctx, 8*int64(len(times))); err != nil {
		return nil, err
	}
	var failure error
	integral := func(from, to float64) float64 {
		sum, err := drive(model.Model{B: (*model.Coefficient)(f)}, 0, from, to)
		if err != nil && !isB {
			err = reject.Invalid("Model.A", "a is not a finite number between t = %g and %g; "+
				"look for a division by zero", from, to)
		}
		failure = cmp.Or(failure, err, parallel.Yield(ctx))
		return sum
	}
	// ahead is how far the mean over the exposure is from where the shutter opens.
	ahead := func(t float64) (mean float64) {
		for i := 0; i < len(nodes) && exposure > 0; i++ {
			mean += nodeWeights[i] * integral(t, t+nodes[i]*exposure)
		}
		return mean
	}
	moves := make([]float64, len(times)-1)
	if rate := f.At(0, 0); !f.Uses(formula.T) && numeric.Finite(rate) {
		for k := range moves {
			moves[k] = rate * (times[k+1] - times[k])
		}
		return moves, nil
	}
	before := ahead(times[0])
	for k := 0; k < len(moves) && failure == nil; k++ {
		after := ahead(times[k+1])
		moves[k] = integral(times[k], times[k+1]) + after - before
		before = after
	}
	return moves, failure
}

func (f *free) layout() layout { return alone(f.noise.rows()) }

// draw needs values in all lanes.
func (f *free) draw(ctx context.Context, b *batch, seed uint64) error {
	w := b.inUse[0]
	if err := f.noise.draw(ctx, w.rows[1:], &w.hurst, w.restart(seed, noiseStream)); err != nil {
		return err
	}
	w.rows[0] = filled(f.x0)
	for k, shared := range f.moves[0] {
		var shocks lanes.Row
		for i := f.observed[k]; i < f.observed[k+1]; i++ {
			addScaled(&shocks, f.sigma, &w.rows[1+i])
		}
		x := w.rows[k]
		for lane := range x {
			x[lane] += shared + w.sigma[lane]*shocks[lane]
		}
		for j, moves := range f.moves[1:] {
			addScaled(&x, moves[k], &w.block.Random[j])
		}
		w.rows[k+1] = x
	}
	return checkFinite(w, f.times)
}
