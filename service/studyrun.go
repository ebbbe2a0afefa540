package service

import (
	"context"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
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
		x, err := newExperiment(ctx, sim, t.equations[sim], !t.needsFit(sim), t.needsGLS())
		if err != nil {
			return err
		}
		targets := t.targets(sim)
		seed := lanes.Derive(sim.seed(), uint64(part.Scenario))
		replicate := func(ctx context.Context, i int) (*tally, error) {
			return t.replicate(ctx, x, lanes.Derive(seed, uint64(part.From+i)), targets)
		}
		return parallel.Ordered(ctx, part.To-part.From, t.small(sim), replicate, func(one *tally) error {
			sum.add(one, t.curves-part.From)
			return nil
		})
	})
	return sum, t.placeInScenario(part.Scenario, t.place(err))
}

func (t *studyTask) replicate(ctx context.Context, x *experiment, seed uint64, targets []target) (*tally, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	o, err := x.observe(ctx, seed, estimator.Options{}, false)
	if err != nil {
		return nil, err
	}
	one := &tally{Replicates: 1}
	one.note(o.Warnings)
	var prior *estimator.Density
	for i, target := range targets {
		var d *estimator.Density
		switch isMethod := i < len(t.methods); {
		case isMethod && (t.isPapers(x.simulation) || !t.methods[i].isPrior()):
			d, _, err = t.methods[i].estimate(ctx, o, t.support)
		case o.Fit == nil:
			err = fault.Invalid("/model", "in some replicate: %s", o.Warnings[0].Message)
		case target.quantity > 0:
			d, err = o.Density(ctx, target.quantity, estimator.Support{})
		case prior == nil:
			prior, err = o.Density(ctx, 0, t.support)
			d = prior
		default:
			d = prior
		}
		if err != nil {
			return nil, err
		}
		ise, l1 := target.truth.Risk(d)
		one.Methods = append(one.Methods, single(ise, l1, target.curveOf(d)))
		one.note(d.Warnings)
	}
	_, tests, err := o.Contrasts(t.level)
	if err != nil {
		return nil, err
	}
	one.Tests = talliesOf(tests)
	t.service.metrics.simulated.Add(x.points())
	t.service.metrics.subjects.Add(float64(x.subjects))
	return one, nil
}
