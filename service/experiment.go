package service

import (
	"context"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// observed is one set of subjects, as far as their effects.
type observed struct {
	*estimator.Analysis
	// paths is nil, or only the first few, if they were not kept.
	paths []model.Path
	// subjects has the paths with all their coordinates. It is nil if they were not kept.
	subjects []model.Subject
	// groups and columns are as in wire.Subjects.
	groups  []string
	columns []wire.Column
	// trueValues is by name, and trueEffects is that of the first thing that the equation has random. Both are nil
	// unless the subjects were simulated.
	trueValues  map[string][]float64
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
	if err := sim.checkCovariates(e); err != nil {
		return nil, err
	}
	x.drawer, x.times, err = sim.plan(ctx)
	if err != nil || !reduce || !sim.isPapers() {
		return x, err
	}
	if !withGLS {
		e.Hurst = 0
	}
	x.reducer, err = estimator.NewReducer(ctx, e.Model, x.times)
	return x, err
}

// observe draws one set of subjects. With preview, the first few paths are kept even if the rest are not.
func (x *experiment) observe(
	ctx context.Context, seed uint64, options estimator.Options, preview bool,
) (*observed, error) {
	if x.reducer != nil {
		return x.reduce(ctx, seed, span{0, x.subjects}, preview)
	}
	o, err := x.draw(ctx, seed)
	if err != nil {
		return nil, err
	}
	options.EstimateNoise = x.equation.estimateNoise
	o.Analysis, err = estimator.AnalyzeSubjects(ctx, o.subjects, x.equation.Equation, options)
	return o, err
}

// draw returns subjects that are not yet analysed.
func (x *experiment) draw(ctx context.Context, seed uint64) (*observed, error) {
	subjects, drawn, err := x.drawer.Subjects(ctx, seed, x.subjects)
	if err != nil {
		return nil, fault.Under("/simulation", err)
	}
	o := &observed{subjects: subjects, paths: make([]model.Path, len(subjects))}
	o.trueValues = x.trueValues(x.equation, drawn)
	o.trueEffects = o.trueValues[x.equation.terms.Quantities[0]]
	o.groups, o.columns = x.describeTraits(subjects)
	for i := range subjects {
		o.paths[i] = subjects[i].Path
		subjects[i].Covariates = x.covariatesFor(x.equation, subjects[i])
	}
	return o, nil
}

// newReduced returns room for so many subjects whose paths are not kept.
func (x *experiment) newReduced(ctx context.Context, subjects int) (*observed, error) {
	if err := memory.Reserve(ctx, estimator.EffectsBytes(subjects)); err != nil {
		return nil, err
	}
	o := &observed{
		Analysis:    &estimator.Analysis{Effects: x.reducer.NewEffects(subjects)},
		trueEffects: make([]float64, subjects),
	}
	o.trueValues = map[string][]float64{model.Phi: o.trueEffects}
	return o, nil
}

func (x *experiment) reduce(ctx context.Context, seed uint64, own span, preview bool) (*observed, error) {
	o, err := x.newReduced(ctx, own.count())
	if err != nil {
		return nil, err
	}
	err = x.drawer.WeighedBlocks(ctx, seed, own.from, own.to, x.reducer.Weighing(), func(b *model.Block) error {
		copy(o.trueEffects[b.First-own.from:], b.Effects[:b.Count])
		if b.First == 0 && preview {
			const previewPoints = 1 << 20
			o.paths = make([]model.Path, min(b.Count, 1+previewPoints/x.steps))
			for lane := range o.paths {
				b.CopyTo(&o.paths[lane], lane, x.times)
			}
		}
		return x.reducer.ReduceFrom(own.from, o.Effects, b)
	})
	if fault.Is(err, fault.Diverged) {
		return nil, fault.Under("/simulation", err)
	}
	return o, err
}
