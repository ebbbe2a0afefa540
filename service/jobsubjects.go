package service

// This file splits a large simulation over shards by its subjects. A subject's path depends on the seed and its index
// alone, and nothing is summed over subjects before the merge, so the split changes no digit.
//
// A shard's interim result is some columns of float64, one after the other, with a number for each of its subjects.
// A shard of simulate also writes its subjects' rows, as a piece of the result.

import (
	"bufio"
	"context"
	"io"
	"math"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/model"
)

// span is the subjects from ≤ i < to. from is a multiple of model.BlockWidth.
type span struct{ from, to int }

func (s span) count() int { return s.to - s.from }

// split is subjects, cut into spans of a size.
type split struct {
	Subjects int `json:"subjects"`
	Size     int `json:"size"`
}

func (s split) shards() int { return (s.Subjects + s.Size - 1) / s.Size }

func (s split) span(index int) span { return span{index * s.Size, min(s.Subjects, (index+1)*s.Size)} }

// progress is a shard's part of a total. The parts add up to it exactly.
func (s split) progress(index, total int) int {
	own := s.span(index)
	return own.to*total/s.Subjects - own.from*total/s.Subjects
}

// splitter is a task that may be split by subjects.
type splitter interface {
	// split has a Size of 0 if the task stays whole. interimBytes is the room that the shards' columns take.
	split(sizes shardSizes) (s split, interimBytes int64)
	runSpan(ctx context.Context, s split, shard *queue.Shard) (progress int, err error)
	mergeSpans(ctx context.Context, s split, merge *queue.Shard) error
}

// splitInto makes shards of about so many subjects, or none if there would not be two full ones. Each shard plans the
// simulation anew, so it gets enough subjects to be worth that. costPerPoint is 1 for merely drawing.
func (sim *simulation) splitInto(wanted, costPerPoint float64) split {
	// A plan takes about as long as drawing usualPlan paths. For uneven times it may factor a matrix of up to
	// mostFactored rows, which takes as long as drawing a path for each.
	const usualPlan, mostFactored, plansPerShard = 32, 4096, 4
	fewest := plansPerShard * usualPlan / costPerPoint
	if times := sim.given.Times; times != nil && sim.model.Hurst != 0.5 && !fbm.Even(times) {
		fewest = max(fewest, plansPerShard*float64(min(sim.steps, mostFactored)))
	}
	size := max(wanted, fewest, float64(sim.subjects)/mostShards)
	size = model.BlockWidth * math.Ceil(size/model.BlockWidth)
	if 2*size > float64(sim.subjects) {
		size = 0
	}
	return split{Subjects: sim.subjects, Size: int(size)}
}

func writeColumns(w io.Writer, columns [][]float64) error {
	out := bufio.NewWriter(w)
	for _, column := range columns {
		writeFloats(out, column)
	}
	return out.Flush()
}

// readColumns fills the columns of all subjects from the shards' interim results.
func (s split) readColumns(ctx context.Context, merge *queue.Shard, columns [][]float64) error {
	ctx, release := memory.Scope(ctx)
	defer release()
	if err := memory.Reserve(ctx, writerBytes(floatBytes*int64(s.Size*len(columns)))); err != nil {
		return err
	}
	for index := range s.shards() {
		stored, err := merge.OpenInterim(index)
		if err != nil {
			return err
		}
		in, own := bufio.NewReader(stored), s.span(index)
		for _, column := range columns {
			if err := readFloats(in, column[own.from:own.to]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t simulateTask) split(sizes shardSizes) (split, int64) {
	cost, resultBytes := t.size()
	s := t.splitInto(sizes.pieceBytes/float64(resultBytes)*float64(t.subjects), cost/t.points())
	return s, floatBytes * int64(t.subjects*t.countColumns())
}

// runSpan draws each path once, since a blow-up here fails the job and leaves no half answer.
func (t simulateTask) runSpan(ctx context.Context, s split, shard *queue.Shard) (int, error) {
	const shareOfShards = 95
	own := s.span(shard.Index)
	if err := memory.Reserve(ctx, writerBytes(floatBytes*int64(own.count()*t.countColumns()))); err != nil {
		return 0, err
	}
	d, err := t.newDrawing(ctx, own)
	if err != nil {
		return 0, err
	}
	d.result.Draw = d.drawText(ctx, d.keep)
	if err := render.JSONRows(shard.Result, d.result); err != nil {
		return 0, err
	}
	t.service.metrics.simulated.Add(t.pointsOf(own))
	return s.progress(shard.Index, shareOfShards), writeColumns(shard.Interim, d.columns())
}

func (t simulateTask) mergeSpans(ctx context.Context, s split, merge *queue.Shard) error {
	if err := memory.Reserve(ctx, t.bytesPerSubject()*int64(t.subjects)+floatBytes*int64(t.steps)); err != nil {
		return err
	}
	all := t.newDrawnValues(span{0, t.subjects})
	all.result.Times = t.times()
	if err := s.readColumns(ctx, merge, all.columns()); err != nil {
		return err
	}
	return render.JSONAroundRows(merge.Result, all.result, func() error {
		for index := range s.shards() {
			if err := merge.AppendPiece(index); err != nil {
				return err
			}
		}
		return nil
	})
}

// effectColumns is the length of an observed's columns.
const effectColumns = 5

// split leaves an estimate whole unless its paths are reduced to effects. Any other fits all subjects together.
func (t *estimateTask) split(sizes shardSizes) (split, int64) {
	if t.data != nil || t.request.Auto || !t.reducesPaths() || !t.simulation.isPapers() {
		return split{}, 0
	}
	const bytesPerSubject = effectColumns * floatBytes
	wanted := min(sizes.drawnPoints/float64(t.simulation.steps), sizes.pieceBytes/bytesPerSubject)
	s := t.simulation.splitInto(wanted, 1)
	if t.simulation.points() < 2*sizes.drawnPoints {
		s.Size = 0
	}
	return s, bytesPerSubject * int64(s.Subjects)
}

func (t *estimateTask) runSpan(ctx context.Context, s split, shard *queue.Shard) (int, error) {
	defer t.service.metrics.stage("effects")()
	own := s.span(shard.Index)
	var o *observed
	err := parallel.Do(ctx, func(ctx context.Context) error {
		x, err := t.newReduction(ctx)
		if err == nil {
			o, err = x.reduce(ctx, x.seed(), own, false)
		}
		return t.place(err)
	})
	if err != nil {
		return 0, err
	}
	t.service.metrics.simulated.Add(t.simulation.pointsOf(own))
	cost, _ := t.size()
	shareOfShards := int((percent - 1) * t.simulation.points() / cost)
	return s.progress(shard.Index, shareOfShards), writeColumns(shard.Interim, o.reducedColumns())
}

func (t *estimateTask) newReduction(ctx context.Context) (*experiment, error) {
	return newExperiment(ctx, t.simulation, t.equationFor(t.simulation), true, true)
}

// mergeSpans draws the first block again, for the paths that the answer shows.
func (t *estimateTask) mergeSpans(ctx context.Context, s split, merge *queue.Shard) error {
	var firstBlock *observed
	var x *experiment
	err := parallel.Do(ctx, func(ctx context.Context) (err error) {
		if x, err = t.newReduction(ctx); err == nil {
			firstBlock, err = x.reduce(ctx, x.seed(), span{0, model.BlockWidth}, true)
		}
		return t.place(err)
	})
	if err != nil {
		return err
	}
	if t.reduced, err = x.newReduced(ctx, s.Subjects); err != nil {
		return err
	}
	t.reduced.paths = firstBlock.paths
	if err := s.readColumns(ctx, merge, t.reduced.reducedColumns()); err != nil {
		return err
	}
	result, err := t.run(ctx, nil)
	if err != nil {
		return err
	}
	return render.JSON(merge.Result, result)
}

// reducedColumns is all that subjects whose paths were reduced have of their own.
func (o *observed) reducedColumns() [][]float64 {
	e := o.Effects
	return [][]float64{e.Plain, e.Corrected, e.GLS, e.SE, o.trueEffects}
}
