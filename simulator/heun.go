package simulator

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/formula"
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
		pilot := newBatch(alone(s.noise.rows()))
		pilot.assign(0, lanes.Width)
		w := pilot.inUse[0]
		w.block.Effects = effects
		w.generator.Seed(0, 0)
		// excess is how many times too long the substeps are. After a blow-up it is a guess.
		excess := 4.0
		diverged = &s
		if s.run(pilot, spec.X0, false) == nil {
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
	shocks, err := g.increments(ctx, m.Hurst)
	if err != nil {
		return scheme{}, err
	}
	h := newHeunStep((*formula.Formula)(m.A))
	step := func(b *batch) { h.run(b, g.times, drives, gains) }
	return scheme{noise: shocks, step: step, inStep: true, times: g.times, observed: g.observed}, nil
}

// heunStep is one step, of length Δ, as a program:
//
//	P = X + Δ·a(X) + drive·φ + gain·noise,   X′ = P + ½Δ·(a(P) − a(X)).
type heunStep struct {
	*lanes.Program
	// to holds the noise, and then X′.
	from, to, effects           lanes.Value
	span, halfSpan, drive, gain lanes.Value
}

func newHeunStep(a *formula.Formula) *heunStep {
	b := lanes.NewBuilder()
	h := &heunStep{
		from: b.Rows(), to: b.Rows(), effects: b.Rows(),
		span: b.Scalar(), halfSpan: b.Scalar(), drive: b.Scalar(), gain: b.Scalar(),
	}
	drift := func(x lanes.Value) lanes.Value { return a.Emit(b, formula.Values{formula.X: x, formula.T: x}) }
	pushed := b.Do(lanes.OpAddScaled, h.drive, h.effects, b.Do(lanes.OpAddScaled, h.gain, h.to, h.from))
	here := drift(h.from)
	predicted := b.Do(lanes.OpAddScaled, h.span, here, pushed)
	b.Store(h.to, b.Do(lanes.OpAddScaled, h.halfSpan, b.Do(lanes.OpSubtract, drift(predicted), here), predicted))
	h.Program = b.Program()
	return h
}

func (h *heunStep) run(b *batch, times, drives, gains []float64) {
	b.own = b.own[:0]
	for _, w := range b.inUse {
		b.own = append(b.own, w.block.Effects)
	}
	m := &b.machines[0]
	m.Load(h.Program, len(b.inUse))
	m.Bind(h.effects, b.own, 1)
	for k, gain := range gains {
		span := times[k+1] - times[k]
		m.Set(h.span, span)
		m.Set(h.halfSpan, span/2)
		m.Set(h.drive, drives[k])
		m.Set(h.gain, gain)
		m.Bind(h.from, b.rows[k:], b.stride)
		m.Bind(h.to, b.rows[k+1:], b.stride)
		m.Run()
	}
}
