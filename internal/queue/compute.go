package queue

// This file hands a shard to the runner, and stores what that writes.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

// outcome is what computing a shard adds to its job's record.
type outcome struct {
	// hasResult is set if the job's result was stored, and parts counts those of the result.
	hasResult bool
	parts     int
	// next is set by a merge that begins another stage. reached is the job's progress by then.
	next    *Stage
	reached int
	// progress is what any other shard adds.
	progress int
	took     time.Duration
}

// outputs are the blobs that a shard may write.
type outputs struct{ interim, result *blobWriter }

func (a *attempt) compute(ctx context.Context, r *record) (outcome, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	partial := &partialProgress{shard: a.shard, total: r.Job.Progress.Total}
	go a.followJob(ctx, partial, stop)
	resultName := pieceBlob(a.shard)
	if r.speaksForJob(a.shard) {
		resultName = blobResult
	}
	for {
		began := time.Now()
		out := outputs{a.newBlob(ctx, a.id, shardBlob(a.shard)), a.newBlob(ctx, a.id, resultName)}
		computed, err := a.produce(ctx, r, out, partial)
		if err == nil {
			err = out.commit(computed.hasResult)
		} else {
			out.interim.abandon()
			out.result.abandon()
		}
		switch storeErr := cmp.Or(out.result.err, out.interim.err); {
		case errors.Is(context.Cause(ctx), errUnwanted):
			return outcome{}, errUnwanted
		case storeErr != nil:
			return outcome{}, storeFailure{storeErr}
		case !fault.Is(err, fault.Busy): // A job waits for memory, where a direct request is refused.
			computed.parts = len(out.result.manifest.Parts)
			computed.reached = int(partial.done.Load())
			computed.took = time.Since(began)
			return computed, err
		}
		sleep(ctx, memoryPause)
	}
}

// commit stores the job's result, or else an interim result and any piece.
func (out outputs) commit(hasResult bool) error {
	if hasResult {
		return out.result.commit()
	}
	if !out.result.isEmpty() {
		if err := out.result.commit(); err != nil {
			out.interim.abandon()
			return err
		}
	}
	return out.interim.commit()
}

func (a *attempt) produce(
	ctx context.Context, r *record, out outputs, partial *partialProgress,
) (computed outcome, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	shard := &Shard{
		Index:       a.shard,
		From:        r.First,
		To:          r.Shards,
		OpenInput:   func() (io.Reader, error) { return a.openBlob(ctx, a.id, blobInput) },
		Interim:     out.interim,
		OpenInterim: func(index int) (io.Reader, error) { return a.openBlob(ctx, a.id, shardBlob(index)) },
		Result:      out.result,
		AppendPiece: func(index int) error {
			piece, err := a.openBlob(ctx, a.id, pieceBlob(index))
			if err != nil {
				return err
			}
			return out.result.adopt(piece)
		},
		Report: partial.report,
	}
	if a.shard < r.Shards {
		computed.progress, err = a.runner.Shard(ctx, shard)
	} else {
		computed.next, err = a.runner.Merge(ctx, shard)
	}
	computed.hasResult = r.speaksForJob(a.shard) && computed.next == nil
	return computed, err
}
