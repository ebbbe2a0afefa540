package service

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// small reports whether every worker can hold a replicate at once.
func (t *studyTask) small(sim *simulation) bool {
	smallEffects := sim.subjects <= 1e5 && sim.steps <= 1e5 && t.grid.Points <= 4096
	smallPaths := !t.needsFit(sim) || sim.points() <= 2e6
	return smallEffects && smallPaths
}

func (t *studyTask) run(ctx context.Context, progress func(wire.Progress)) (wire.Result, error) {
	defer t.service.metrics.stage("study")()
	if err := memory.Reserve(ctx, 16*int64(t.numbers())); err != nil {
		return nil, err
	}
	allSmall := true
	for _, sim := range t.scenarios {
		allSmall = allSmall && t.small(sim)
	}
	total := t.newTotal()
	done := wire.Progress{Total: t.replicates * len(t.scenarios)}
	err := parallel.Ordered(ctx, len(t.shards), allSmall, t.runShard, func(part *tally) error {
		total[part.Scenario].add(part, t.curves)
		done.Done += part.Replicates
		if progress != nil {
			progress(done)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return t.result(total), nil
}

func (t *studyTask) runShard(ctx context.Context, index int) (*tally, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	part := t.shards[index]
	sim, sum := t.scenarios[part.Scenario], &tally{Scenario: part.Scenario}
	err := parallel.Do(ctx, func(ctx context.Context) error {
		x, err := newExperiment(ctx, sim, t.equationFor(sim), !t.needsFit(sim), t.needsGLS())
		if err != nil {
			return err
		}
		known, grid := estimator.NewTruth(sim.law), t.gridFor(sim)
		seed := lanes.Derive(sim.seed(), uint64(part.Scenario))
		replicate := func(ctx context.Context, i int) (*tally, error) {
			return t.replicate(ctx, x, lanes.Derive(seed, uint64(part.From+i)), known, grid)
		}
		return parallel.Ordered(ctx, part.To-part.From, t.small(sim), replicate, func(one *tally) error {
			sum.add(one, t.curves-part.From)
			return nil
		})
	})
	return sum, t.placeInScenario(part.Scenario, t.place(err))
}

func (t *studyTask) replicate(
	ctx context.Context, x *experiment, seed uint64, known *estimator.Truth, grid estimator.Grid,
) (*tally, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	o, err := x.observe(ctx, seed, estimator.Options{}, false)
	if err != nil {
		return nil, err
	}
	one := &tally{Replicates: 1, Methods: make([]methodTally, len(t.methods))}
	one.note(o.Warnings)
	for i, m := range t.methods {
		d, _, err := m.estimate(ctx, o, t.support)
		if err != nil {
			return nil, err
		}
		ise, l1 := known.Risk(d)
		one.Methods[i] = single(ise, l1, d.On(grid))
		one.note(d.Warnings)
	}
	t.service.metrics.simulated.Add(x.points())
	t.service.metrics.subjects.Add(float64(x.subjects))
	return one, nil
}

// gridFor must be the same in every shard, so it comes from the law and the size of the noise, not from draws.
func (t *studyTask) gridFor(sim *simulation) estimator.Grid {
	first, last := 0.0, 0.0
	if times := sim.given.Times; times != nil {
		first, last = times[0], times[sim.steps]
	} else {
		last = *sim.given.Horizon
	}
	// blur is about the standard error of an effect: (σ/b)·T^(H−1).
	blur, span := 0.0, last-first
	if b, sigma, err := sim.model.At([]float64{first + 0.3*span, first + 0.7*span}); err == nil && b[0] != 0 {
		blur = math.Hypot(sigma[0], sigma[1]) / math.Hypot(b[0], b[1]) * math.Pow(span, sim.model.Hurst-1)
	}
	iqr := sim.law.Quantile(0.75) - sim.law.Quantile(0.25)
	margin := 2*min(blur, 5*iqr) + iqr/4
	low := max(sim.law.Quantile(0.001), sim.law.Quantile(0.02)-3*iqr) - margin
	high := min(sim.law.Quantile(0.999), sim.law.Quantile(0.98)+3*iqr) + margin
	grid := t.grid
	if math.IsNaN(grid.Min) {
		grid.Min = low
		if low >= grid.Max {
			grid.Min = grid.Max - (high - low)
		}
	}
	if math.IsNaN(grid.Max) {
		grid.Max = max(high, grid.Min+(high-low)/10)
	}
	return grid
}
