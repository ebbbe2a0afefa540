package service

// This file does the work of a job's shards, with the code that answers a direct request.

import (
	"context"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// runner is the service as a queue.Runner. A job keeps the shards that it was accepted with, whatever release runs it.
type runner struct{ *Service }

// load reads the job's input, and claims the memory for writing its result.
func (r runner) load(ctx context.Context, shard *queue.Shard) (input storedInput, t task, err error) {
	stored, err := shard.OpenInput()
	if err != nil {
		return input, nil, err
	}
	if input, err = readInput(ctx, stored); err != nil {
		return input, nil, err
	}
	if t, err = r.prepare(input.work, true); err != nil {
		return input, nil, err
	}
	if study, ok := t.(*studyTask); ok {
		study.shards = input.Shards
	}
	_, resultBytes := t.size()
	return input, t, memory.Reserve(ctx, writerBytes(resultBytes))
}

func (r runner) Shard(ctx context.Context, shard *queue.Shard) (int, error) {
	ctx, release := r.enter(ctx)
	defer release()
	defer r.metrics.stage("shard")()
	progress, err := r.runShard(ctx, shard)
	if err == nil {
		r.metrics.shards.Inc()
	}
	return progress, err
}

func (r runner) runShard(ctx context.Context, shard *queue.Shard) (progress int, err error) {
	if isOfSearch(shard) {
		return r.fitShard(ctx, shard)
	}
	input, t, err := r.load(ctx, shard)
	if err != nil {
		return 0, err
	}
	switch {
	case input.Split.Size > 0:
		return t.(splitter).runSpan(ctx, input.Split, shard)
	case len(input.Shards) > 1:
		part, err := t.(*studyTask).runShard(ctx, shard.Index)
		if err != nil {
			return 0, err
		}
		return part.Replicates, wire.Encode(shard.Interim, part)
	}
	result, err := runWhole(ctx, t, shard.Report)
	if err != nil {
		return 0, err
	}
	return 0, render.JSON(shard.Result, result)
}

// runWhole runs a job's only shard. A simulation goes on reporting while its paths are written, which takes longer
// than its run.
func runWhole(ctx context.Context, t task, report func(wire.Progress)) (wire.Result, error) {
	simulation, isSimulation := t.(simulateTask)
	if !isSimulation {
		return t.run(ctx, report)
	}
	const writingCost = 4 // of a subject, where drawing it is 1
	subjects := simulation.subjects
	total := (1 + writingCost) * subjects
	result, err := t.run(ctx, func(drawn wire.Progress) { report(wire.Progress{Done: drawn.Done, Total: total}) })
	if err != nil {
		return nil, err
	}
	simulated := result.(*wire.Simulated)
	draw := simulated.Draw
	addWritten := countSubjects(subjects, func(written wire.Progress) {
		report(wire.Progress{Done: subjects + writingCost*written.Done, Total: total})
	})
	simulated.Draw = func(format func(int, []model.Subject) []byte, emit func([]byte) error) error {
		return draw(func(first int, batch []model.Subject) []byte {
			defer addWritten(len(batch))
			return format(first, batch)
		}, emit)
	}
	return simulated, nil
}

func (r runner) Merge(ctx context.Context, merge *queue.Shard) (*queue.Stage, error) {
	ctx, release := r.enter(ctx)
	defer release()
	if isOfSearch(merge) {
		defer r.metrics.stage("shard")()
		next, err := r.searchStep(ctx, merge)
		if err == nil {
			r.metrics.shards.Inc()
		}
		return next, err
	}
	input, t, err := r.load(ctx, merge)
	if err != nil {
		return nil, err
	}
	if input.Split.Size > 0 {
		return nil, t.(splitter).mergeSpans(ctx, input.Split, merge)
	}
	return nil, t.(*studyTask).merge(merge)
}

func (t *studyTask) merge(merge *queue.Shard) error {
	total := t.newTotal()
	for index := range t.shards {
		stored, err := merge.OpenInterim(index)
		if err != nil {
			return err
		}
		var part tally
		if err := json.UnmarshalRead(stored, &part); err != nil {
			return err
		}
		total[part.Scenario].add(&part, t.curves)
	}
	return render.JSON(merge.Result, t.result(total))
}
