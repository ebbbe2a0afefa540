package service

// This file draws a span of a simulation's subjects, for the answer of simulate.

import (
	"context"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// drawnValues holds the true values and the covariates of a span of subjects.
type drawnValues struct {
	span
	// result has its numbers in the next fields, which are ordered as a block's are.
	result                           *wire.Simulated
	random, otherEffects, covariates []wire.NamedNumbers
}

// countColumns bounds the numbers that a subject has beside its path.
func (t simulateTask) countColumns() int {
	return len(t.equation.Random) + t.dimensions - 1 + len(t.equation.Covariates)
}

// bytesPerSubject is what drawnValues take.
func (t simulateTask) bytesPerSubject() int64 {
	const groupBytes = 16
	bytes := int64(floatBytes * t.countColumns())
	if t.spec.Groups != nil {
		bytes += groupBytes
	}
	return bytes
}

func (t simulateTask) newDrawnValues(own span) drawnValues {
	columns := func(names []string) (all []wire.NamedNumbers) {
		for _, name := range names {
			all = append(all, wire.NamedNumbers{Name: name, Values: make([]float64, own.count())})
		}
		return all
	}
	v := drawnValues{span: own, random: columns(t.drawnOrder), covariates: columns(t.equation.Covariates)}
	r := &wire.Simulated{Seed: t.seed(), Subjects: own.count(), Dimensions: t.dimensions, Covariates: v.covariates}
	v.result = r
	if v.random[0].Name == model.Phi {
		r.Effects = v.random[0].Values
		v.otherEffects = columns([]string{model.PhiOf(1), model.PhiOf(2)}[:t.dimensions-1])
	}
	if !t.onlyPhi() {
		for _, name := range t.equation.Random {
			r.Random = append(r.Random, v.random[slices.Index(t.drawnOrder, name)])
			if name == model.Phi {
				r.Random = append(r.Random, v.otherEffects...)
			}
		}
	}
	if groups := t.spec.Groups; groups != nil {
		r.Group = make([]string, own.count())
		for i := range r.Group {
			r.Group[i] = groups[(own.from+i)%len(groups)].Name
		}
	}
	return v
}

// keep copies a block's values. Any goroutines may call it.
func (v drawnValues) keep(b *model.Block) {
	at := b.First - v.from
	for j, column := range v.random {
		copy(column.Values[at:], b.Random[j][:b.Count])
	}
	for c, column := range v.otherEffects {
		copy(column.Values[at:], b.OtherEffects[c][:b.Count])
	}
	for j, column := range v.covariates {
		copy(column.Values[at:], b.Covariates[j][:b.Count])
	}
}

func (v drawnValues) columns() (all [][]float64) {
	for _, column := range slices.Concat(v.random, v.otherEffects, v.covariates) {
		all = append(all, column.Values)
	}
	return all
}

// drawing is a plan for drawing a span of subjects, with the memory for that.
type drawing struct {
	drawnValues
	drawer *simulator.Simulator
	// batch is how many subjects are turned into text at a time. Very long paths are not inParallel.
	batch      int
	inParallel bool
}

func (t simulateTask) newDrawing(ctx context.Context, own span) (*drawing, error) {
	const usualBatchNumbers, mostParallelNumbers = 1 << 15, 1 << 17
	numbers := t.steps * t.dimensions
	d := &drawing{batch: max(1, usualBatchNumbers/numbers/model.BlockWidth) * model.BlockWidth}
	d.inParallel = d.batch*numbers <= mostParallelNumbers
	return d, parallel.Do(ctx, func(ctx context.Context) (err error) {
		held := min(d.batch, own.count())
		if d.inParallel {
			held = min(own.count(), d.batch*parallel.Window(ctx))
		}
		bytesPerPoint := int64(64*t.dimensions + t.labelBytes()) // The path, and its text
		bytes := t.bytesPerSubject()*int64(own.count()) + bytesPerPoint*int64(held)*int64(t.steps+3)
		if err := memory.Reserve(ctx, bytes); err != nil {
			return err
		}
		d.drawnValues = t.newDrawnValues(own)
		d.drawer, d.result.Times, err = t.plan(ctx)
		return err
	})
}

// drawText returns the result's Draw, which also shows each block to visit.
func (d *drawing) drawText(
	ctx context.Context, visit func(*model.Block),
) func(func(int, []model.Subject) []byte, func([]byte) error) error {
	var spare sync.Pool
	return func(format func(first int, subjects []model.Subject) []byte, emit func([]byte) error) error {
		batches := (d.count() + d.batch - 1) / d.batch
		return parallel.Ordered(ctx, batches, d.inParallel, func(ctx context.Context, i int) ([]byte, error) {
			first := d.from + i*d.batch
			kept, ok := spare.Get().(*[]model.Subject)
			if !ok {
				kept = new(make([]model.Subject, d.batch))
			}
			defer spare.Put(kept)
			subjects := (*kept)[:min(d.batch, d.to-first)]
			err := d.drawer.Blocks(ctx, d.result.Seed, first, first+len(subjects), func(b *model.Block) error {
				visit(b)
				for lane := range b.Count {
					b.CopyCoordinatesTo(&subjects[b.First-first+lane], lane, d.result.Times)
				}
				return nil
			})
			if err != nil {
				return nil, fault.Under("/simulation", err)
			}
			return format(first, subjects), nil
		}, emit)
	}
}
