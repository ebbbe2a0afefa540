package service

// This file makes jobs of requests, and does the work of their shards.

import (
	"context"
	"io"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

const (
	// shortJobCost, in simulated points, is a few seconds on one core.
	shortJobCost = 1e9
	// shortShardTime is how long a job priced as short may keep the other short ones waiting.
	shortShardTime = 3 * time.Second
	// blobBytes is what the store's reader or writer holds of a large blob.
	blobBytes = 32 << 20
	// percent is the total of any job but a study, whatever its task counts in.
	percent = 100
)

// Queue returns the jobs, to look at, cancel and delete.
func (s *Service) Queue() (*queue.Queue, error) {
	if s.jobs == nil {
		return nil, fault.New(fault.JobsUnavailable,
			"this service keeps no jobs; send the request without Prefer: respond-async")
	}
	return s.jobs, nil
}

// Submit validates the request and makes it a job. With a key, a repeat returns the first job.
func (c *Call) Submit(key string) (wire.Job, error) {
	jobs, err := c.service.Queue()
	if err != nil {
		return wire.Job{}, err
	}
	unseeded, err := c.finishReading()
	if err != nil {
		return wire.Job{}, err
	}
	input := storedInput{work: unseeded.seeded()}
	t, err := c.service.prepare(input.work, true)
	if err == nil {
		err = t.precheck(c.ctx)
	}
	if err != nil {
		return wire.Job{}, err
	}
	input.Format = formatFor(input.Request, t)
	cost, resultBytes := t.size()
	submission := queue.Submission{
		Kind:        c.kind,
		Format:      input.Format,
		Shards:      1,
		Total:       percent,
		Short:       cost <= shortJobCost,
		InputBytes:  input.size(),
		ResultBytes: resultBytes,
		Key:         key,
	}
	if study, ok := t.(*studyTask); ok {
		input.Shards = study.shards
		submission.Shards = len(study.shards)
		submission.Total = study.replicates * len(study.scenarios)
	}
	submission.WriteInput = input.write
	if err := memory.Reserve(c.ctx, min(2*submission.InputBytes, blobBytes)); err != nil {
		return wire.Job{}, err
	}
	if key != "" {
		submission.Fingerprint, err = storedInput{Format: input.Format, work: unseeded}.fingerprint()
		if err != nil {
			return wire.Job{}, err
		}
	}
	return jobs.Submit(c.ctx, submission)
}

// runner does a job's work with the code that answers a direct request.
type runner struct{ *Service }

func (r runner) load(ctx context.Context, in io.Reader) (task, error) {
	input, err := readInput(ctx, in)
	if err != nil {
		return nil, err
	}
	t, err := r.prepare(input.work, true)
	if err != nil {
		return nil, err
	}
	if study, ok := t.(*studyTask); ok {
		study.shards = input.Shards // As they were when it was accepted, whatever release runs it.
	}
	_, resultBytes := t.size()
	return t, memory.Reserve(ctx, min(2*resultBytes, blobBytes))
}

func (r runner) Shard(
	ctx context.Context, in io.Reader, index int, out io.Writer, report func(wire.Progress),
) (int, error) {
	ctx, release := r.enter(ctx)
	defer release()
	t, err := r.load(ctx, in)
	if err != nil {
		return 0, err
	}
	defer r.metrics.stage("shard")()
	if study, ok := t.(*studyTask); ok && len(study.shards) > 1 {
		part, err := study.runShard(ctx, index)
		if err != nil {
			return 0, err
		}
		r.metrics.shards.Inc()
		return part.Replicates, wire.Encode(out, part)
	}
	result, err := runWhole(ctx, t, report)
	if err != nil {
		return 0, err
	}
	r.metrics.shards.Inc()
	return 0, render.JSON(out, result)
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

func (r runner) Merge(ctx context.Context, in io.Reader, shard func(int) (io.Reader, error), out io.Writer) error {
	ctx, release := r.enter(ctx)
	defer release()
	t, err := r.load(ctx, in)
	if err != nil {
		return err
	}
	study := t.(*studyTask)
	total := study.newTotal()
	for index := range study.shards {
		stored, err := shard(index)
		if err != nil {
			return err
		}
		var part tally
		if err := json.UnmarshalRead(stored, &part); err != nil {
			return err
		}
		total[part.Scenario].add(&part, study.curves)
	}
	return render.JSON(out, study.result(total))
}
