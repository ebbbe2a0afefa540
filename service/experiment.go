package service

import (
	"context"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// observed is one set of subjects, as far as their effects.
type observed struct {
	*estimator.Analysis
	// paths is nil, or only the first few, if they were not kept.
	paths []model.Path
	// trueEffects is nil unless the subjects were simulated.
	trueEffects []float64
}

// experiment draws subjects, and takes them as far as their effects.
type experiment struct {
	*simulation
	drawer   *simulator.Simulator
	times    []float64
	equation equation
	// reducer is nil if the paths must be kept whole.
	reducer *estimator.Reducer
}

// newExperiment plans to drop each path once it is reduced, if so asked. That needs a model with nothing
// to fit, or with withGLS false one whose drift and σ are known.
func newExperiment(ctx context.Context, sim *simulation, e equation, reduce, withGLS bool) (x *experiment, err error) {
	x = &experiment{simulation: sim, equation: e}
	x.drawer, x.times, err = sim.plan(ctx)
	if err != nil || !reduce {
		return x, err
	}
	if !withGLS {
		e.Hurst = 0
	}
	x.reducer, err = estimator.NewReducer(ctx, e.Model, x.times)
	return x, err
}

// observe draws one set of subjects. With preview, the first few paths are kept even if the rest are not.
func (x *experiment) observe(ctx context.Context, seed uint64, options estimator.Options, preview bool) (*observed, error) {
	if x.reducer != nil {
		return x.reduce(ctx, seed, preview)
	}
	paths, effects, err := x.drawer.Paths(ctx, seed, x.subjects)
	if err != nil {
		return nil, fault.Under("/simulation", err)
	}
	options.EstimateNoise = x.equation.estimateNoise
	analysis, err := estimator.Analyze(ctx, paths, x.equation.Model, options)
	return &observed{Analysis: analysis, paths: paths, trueEffects: effects}, err
}

func (x *experiment) reduce(ctx context.Context, seed uint64, preview bool) (*observed, error) {
	if err := memory.Reserve(ctx, estimator.EffectsBytes(x.subjects)); err != nil {
		return nil, err
	}
	o := &observed{
		Analysis:    &estimator.Analysis{Effects: x.reducer.NewEffects(x.subjects)},
		trueEffects: make([]float64, x.subjects),
	}
	err := x.drawer.Blocks(ctx, seed, 0, x.subjects, func(b *model.Block) error {
		copy(o.trueEffects[b.First:], b.Effects[:b.Count])
		if b.First == 0 && preview {
			const previewPoints = 1 << 20
			o.paths = make([]model.Path, min(b.Count, 1+previewPoints/x.steps))
			for lane := range o.paths {
				b.CopyTo(&o.paths[lane], lane, x.times)
			}
		}
		return x.reducer.Reduce(o.Effects, b)
	})
	if fault.Is(err, fault.Diverged) {
		return nil, fault.Under("/simulation", err)
	}
	return o, err
}
