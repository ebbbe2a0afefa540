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
	h := &heunPlan{grid: g, a: (*formula.Formula)(m.A), drives: drives, gains: gains}
	for sums := range h.programs {
		h.programs[sums] = newHeunStep(h.a, sums)
	}
	return scheme{noise: shocks, step: h.step, inStep: true, times: g.times, observed: g.observed}, nil
}

// mostDriftSums serves the paper's weights and those of GLS.
const mostDriftSums = 2

// heunPlan takes blocks over a grid.
type heunPlan struct {
	grid
	a             *formula.Formula
	drives, gains []float64
	// programs is by the number of sums of the drift.
	programs [1 + mostDriftSums]*heunStep
}

// heunStep is one step, of length Δ, as a program. It also adds weight·a(X) to each sum.
//
//	P = X + Δ·a(X) + drive·φ + gain·noise,   X′ = P + ½Δ·(a(P) − a(X)).
type heunStep struct {
	*lanes.Program
	// to holds the noise, and then X′.
	from, to, effects           lanes.Value
	span, halfSpan, drive, gain lanes.Value
	sums, weights               []lanes.Value
}

func newHeunStep(a *formula.Formula, sums int) *heunStep {
	b := lanes.NewBuilder()
	h := &heunStep{
		from: b.Rows(), to: b.Rows(), effects: b.Rows(),
		span: b.Scalar(), halfSpan: b.Scalar(), drive: b.Scalar(), gain: b.Scalar(),
	}
	drift := func(x lanes.Value) lanes.Value { return a.Emit(b, formula.Values{formula.X: x, formula.T: x}) }
	here := drift(h.from)
	predicted := b.Do(lanes.OpAddScaled, h.span, here, h.from)
	predicted = b.Do(lanes.OpAddScaled, h.drive, h.effects, predicted)
	predicted = b.Do(lanes.OpAddScaled, h.gain, h.to, predicted)
	b.Store(h.to, b.Do(lanes.OpAddScaled, h.halfSpan, b.Do(lanes.OpSubtract, drift(predicted), here), predicted))
	for range sums {
		sum, weight := b.Rows(), b.Scalar()
		b.Store(sum, b.Do(lanes.OpAddScaled, weight, here, sum))
		h.sums, h.weights = append(h.sums, sum), append(h.weights, weight)
	}
	h.Program = b.Program()
	return h
}

func (p *heunPlan) step(b *batch) {
	h, m := p.programs[len(b.weights)], &b.machines[0]
	// Each block has its effects in own, and then its sums.
	perBlock := 1 + len(h.sums)
	b.own = numeric.Resize(b.own, len(b.inUse)*perBlock)
	clear(b.own)
	for j, w := range b.inUse {
		b.own[j*perBlock] = w.block.Effects
		w.block.DriftSums = b.own[j*perBlock+1:][:len(h.sums)]
	}
	m.Load(h.Program, len(b.inUse))
	m.Bind(h.effects, b.own, perBlock)
	for i, sum := range h.sums {
		m.Bind(sum, b.own[1+i:], perBlock)
	}
	for point, end := range p.observed[1:] {
		for i, weight := range h.weights {
			m.Set(weight, b.weights[i][point])
		}
		for k := p.observed[point]; k < end; k++ {
			span := p.times[k+1] - p.times[k]
			m.Set(h.span, span)
			m.Set(h.halfSpan, span/2)
			m.Set(h.drive, p.drives[k])
			m.Set(h.gain, p.gains[k])
			m.Bind(h.from, b.rows[k:], b.stride)
			m.Bind(h.to, b.rows[k+1:], b.stride)
			m.Run()
			for _, weight := range h.weights { // The other substeps start at no observed point.
				m.Set(weight, 0)
			}
		}
	}
	p.weighLastPoint(b)
}

// weighLastPoint adds the point at which no step starts.
func (p *heunPlan) weighLastPoint(b *batch) {
	b.spare = numeric.Resize(b.spare, 1)
	for i, weights := range b.weights {
		for _, w := range b.inUse {
			p.a.Eval(b.spare[0][:], w.rows[p.steps()][:])
			addScaled(&w.block.DriftSums[i], weights[len(weights)-1], &b.spare[0])
		}
	}
}
