package simulator

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// mostPilotRounds bounds the search for a step, which a path that truly blows up would never end.
const mostPilotRounds = 6

// leastSubsteps is there because a long step could hide a drift that is steep only between its ends.
const leastSubsteps = 32

// planHeun steps a nonlinear drift by Heun's scheme. How short the substeps must be depends on where
// the paths go, so it runs a pilot block, with effects from the whole range of their law, and refines
// until the drift is slow over a substep. The pilot has a seed of its own: the plan is the same for all.
func planHeun(ctx context.Context, spec Spec) (scheme, error) {
	m := spec.Model
	longest := min(longestStep(spec.Times), resolving(m.Sigma, spec.Times, m.Hurst), resolving(m.B, spec.Times, 0.5))
	longest = min(longest, (spec.Times[len(spec.Times)-1]-spec.Times[0])/leastSubsteps)
	var effects lanes.Row
	for lane := range effects {
		effects[lane] = spec.Effects.Quantile(0.001 + 0.998*float64(lane)/(lanes.Width-1))
	}
	var diverged *scheme
	for round := 1; ; round++ {
		s, err := heun(ctx, spec, longest)
		if err != nil && diverged != nil && ctx.Err() == nil {
			return *diverged, nil // Drawing from it names the time at which a path blows up.
		} else if err != nil {
			return scheme{}, err
		}
		if err := memory.Reserve(ctx, int64(s.noise.rows())*rowBytes); err != nil {
			return scheme{}, err
		}
		w := newWorkspace(s.rows())
		w.block.Count, w.block.Effects = lanes.Width, effects
		w.generator.Seed(0, 0)
		// excess is how many times too long the substeps are. After a blow-up it is a guess.
		excess := 4.0
		diverged = &s
		if s.run(w, spec.X0, nil) == nil {
			diverged = nil
			excess = steepness(m.A, w.rows[:len(s.times)]) * longestStep(s.times) / tolerance(m.Hurst)
		}
		if excess <= 1 || round == mostPilotRounds {
			return s, nil
		}
		longest = longestStep(s.times) / min(1.1*excess, 64)
		if err := parallel.Yield(ctx); err != nil {
			return scheme{}, err
		}
	}
}

// steepness is the root mean square of a′ along the worst of the paths, weighted by how far they move.
func steepness(a *model.Coefficient, rows []lanes.Row) (worst float64) {
	var before, after, rise, run lanes.Row
	a.Eval(before[:], rows[0][:])
	for k := 1; k < len(rows); k++ {
		a.Eval(after[:], rows[k][:])
		for lane := range after {
			da, dx := after[lane]-before[lane], rows[k][lane]-rows[k-1][lane]
			rise[lane] += da * da
			run[lane] += dx * dx
		}
		before = after
	}
	for lane := range rise {
		if slope := math.Sqrt(rise[lane] / run[lane]); slope > worst {
			worst = slope
		}
	}
	return worst
}

func heun(ctx context.Context, spec Spec, longest float64) (scheme, error) {
	m := spec.Model
	g, err := refine(ctx, spec.Times, longest, m.Hurst)
	if err != nil {
		return scheme{}, err
	}
	drives, gains, err := m.At(numeric.Midpoints(g.times))
	if err != nil {
		return scheme{}, err
	}
	for k := range gains {
		drives[k] *= g.times[k+1] - g.times[k]
		gains[k] *= math.Pow(g.times[k+1]-g.times[k], m.Hurst)
	}
	step := func(rows []lanes.Row, effects *lanes.Row) {
		var here, there lanes.Row
		for k, gain := range gains {
			from, to, span, drive := &rows[k], &rows[k+1], g.times[k+1]-g.times[k], drives[k]
			m.A.Eval(here[:], from[:])
			for lane := range to {
				to[lane] = from[lane] + span*here[lane] + drive*effects[lane] + gain*to[lane]
			}
			m.A.Eval(there[:], to[:])
			for lane := range to {
				to[lane] += span / 2 * (there[lane] - here[lane])
			}
		}
	}
	shocks, err := g.increments(ctx, m.Hurst)
	return scheme{noise: shocks, step: step, times: g.times, observed: g.observed}, err
}
