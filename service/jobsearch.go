package service

// This file runs an estimate with auto as a job of several stages.
//
// Each merge takes the search a step further, until it meets a round of fits that is worth spreading, or has done
// enough work to store. The shards of the next stage share that round. The last step finishes the estimate.
//
// Every shard and step stores the journal's findings as its interim result. The first step adds the input's first
// line and the search's survey, so that only the last step reads the subjects again.

import (
	"context"
	"encoding/gob"
	"errors"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/choose"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
)

// firstStep is the index of the merge with which a search begins.
const firstStep = 0

// isOfSearch tells by the stage alone, since no other job starts with a merge or has a second stage.
func isOfSearch(shard *queue.Shard) bool { return shard.To == firstStep || shard.From > firstStep }

// searchBytes estimates the room that a search's interim results take.
func (t *estimateTask) searchBytes() int64 {
	const findingsBytes = 512 << 10
	var points float64
	var covariates int
	series := 1 + t.dimensions() // With the times
	if t.data == nil {
		points, covariates = t.simulation.points()/float64(t.dimensions()), len(t.simulation.equation.Covariates)
	} else {
		points, covariates = float64(t.data.Report.Points), len(t.data.Report.Covariates)
		if t.data.Errors != nil {
			series++
		}
	}
	numbers := float64(series)*points + float64(covariates*t.countSubjects())
	return findingsBytes + choose.SurveyBytes(t.countSubjects(), t.countGroups(), covariates, points, numbers)
}

// fitShard makes its share of the fits that the step before it left.
func (r runner) fitShard(ctx context.Context, shard *queue.Shard) (progress int, err error) {
	journal := r.newJournal()
	journal.Shard, journal.Shards = shard.Index-shard.From, shard.To-shard.From
	t, err := r.resume(ctx, journal, shard, shard.From)
	if err != nil {
		return 0, err
	}
	pause, err := t.searchOn(journal.With(ctx), nil)
	if err != nil {
		return 0, err
	}
	if pause != nil {
		progress = int(percent * weightOfChoice / t.stages(nil).total * pause.Gain / float64(journal.Shards))
	}
	return progress, journal.WriteFindings(gob.NewEncoder(shard.Interim))
}

// searchStep is a search's merge.
func (r runner) searchStep(ctx context.Context, step *queue.Shard) (*queue.Stage, error) {
	journal := r.newJournal()
	ctx = journal.With(ctx)
	interim := gob.NewEncoder(step.Interim)
	if step.Index != firstStep {
		pause, err := r.resumeStep(ctx, journal, step)
		if err != nil {
			return nil, err
		}
		if pause != nil {
			return &queue.Stage{Shards: pause.Shards}, journal.WriteFindings(interim)
		}
	}

	// The estimate runs as a direct one does, but its search recalls what has been fitted.
	input, t, err := r.load(ctx, step)
	if err != nil {
		return nil, err
	}
	journal.NeedsMixed = input.Request.Forecast != nil
	result, err := t.run(ctx, step.Report)
	pause, err := asPause(err)
	if err != nil {
		return nil, err
	}
	if pause == nil {
		return nil, render.JSON(step.Result, result)
	}
	err = journal.WriteFindings(interim)
	if err == nil && step.Index == firstStep {
		err = writeSurvey(ctx, interim, input, t.(*estimateTask), journal)
	}
	return &queue.Stage{Shards: pause.Shards}, err
}

// resumeStep gives back the survey's memory at its end, since the last step goes on to read the subjects themselves.
func (r runner) resumeStep(ctx context.Context, journal *choose.Journal, step *queue.Shard) (*choose.Pause, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	t, err := r.resume(ctx, journal, step, step.To)
	if err != nil {
		return nil, err
	}
	return t.searchOn(ctx, step.Report)
}

func (r runner) newJournal() *choose.Journal {
	return &choose.Journal{ShardWork: r.shardSizes.fitWork, StepWork: r.shardSizes.stepWork}
}

// asPause tells a pause from a failure.
func asPause(err error) (*choose.Pause, error) {
	if pause, ok := errors.AsType[*choose.Pause](err); ok {
		return pause, nil
	}
	return nil, err
}

// searchOn goes on with the search of the context's journal. It returns nil once that has ended.
func (t *estimateTask) searchOn(ctx context.Context, report func(wire.Progress)) (*choose.Pause, error) {
	defer t.service.metrics.stage("choice")()
	_, err := t.search(ctx, nil, t.stages(report).begin(weightOfChoice))
	return asPause(err)
}

func writeSurvey(
	ctx context.Context, out *gob.Encoder, input storedInput, t *estimateTask, journal *choose.Journal,
) error {
	if err := memory.Reserve(ctx, writerBytes(t.searchBytes())); err != nil {
		return err
	}
	firstLine, err := json.Marshal(input)
	if err != nil {
		return err
	}
	if err := out.Encode(firstLine); err != nil {
		return err
	}
	return journal.WriteSurvey(out)
}

// resume fills the journal from the step that began the shard's stage, and the shards from there up to end.
// The task that it returns has no subjects, and can only search.
func (r runner) resume(
	ctx context.Context, journal *choose.Journal, shard *queue.Shard, end int,
) (*estimateTask, error) {
	first, err := readFindings(journal, shard, firstStep)
	if err != nil {
		return nil, err
	}
	var firstLine []byte
	if err := first.Decode(&firstLine); err != nil {
		return nil, err
	}
	var input storedInput
	if err := json.Unmarshal(firstLine, &input); err != nil {
		return nil, err
	}
	if err := journal.ReadSurvey(ctx, first); err != nil {
		return nil, err
	}
	for index := max(shard.From-1, firstStep+1); index < end; index++ {
		if _, err := readFindings(journal, shard, index); err != nil {
			return nil, err
		}
	}
	if input.Input != nil {
		input.data = &ingest.Data{Report: *input.Input}
	}
	return r.parseEstimate(input.work, true)
}

// readFindings returns what follows them.
func readFindings(journal *choose.Journal, shard *queue.Shard, index int) (*gob.Decoder, error) {
	stored, err := shard.OpenInterim(index)
	if err != nil {
		return nil, err
	}
	in := gob.NewDecoder(stored)
	return in, journal.ReadFindings(in)
}
