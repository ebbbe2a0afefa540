package queue

// This file runs one delivery of a shard, and records what came of it.

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// lookEvery is how often a running shard looks whether its job is still wanted, and records its progress.
	lookEvery = 400 * time.Millisecond
	// renewalsPerLease lets a renewal or two be late.
	renewalsPerLease = 3
	// memoryPause is the wait of a shard for which there is no memory.
	memoryPause = time.Second
	// shortTimesPerJob is how many times ShortTime all the shards of a job may take in the short lane.
	shortTimesPerJob = 4
)

var errUnwanted = errors.New("the job was cancelled")

// attempt is one delivery of a shard.
type attempt struct {
	*store
	runner   Runner
	message  jetstream.Msg
	lane, id string
	shard    int
	// deliveries does not count those that followed a shutdown.
	deliveries int
}

// run stores the shard's result before it records it, so a crash at any point at worst repeats the work.
func (a *attempt) run(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := a.during(ctx)
	defer cancel()
	go a.keepLease(ctx)
	r, err := a.updateWhenRoom(ctx, func(r *record) bool {
		queued := r.Job.State == wire.Queued
		if queued {
			r.Job.State = wire.Running
			r.Job.StartedAt = now()
		}
		return queued
	})
	if err != nil || r.Job.Finished() {
		return asStoreFailure(err)
	}
	if !slices.Contains(r.onOffer(), a.shard) {
		// The shard is done, or the job has gone back to an earlier state.
		return asStoreFailure(a.offer(ctx, r, r.onOffer()...))
	}
	if r.Lane != a.lane {
		return asStoreFailure(a.offer(ctx, r, a.shard))
	}
	if err := a.countDeliveries(ctx, r); err != nil {
		return err
	}
	computed, err := a.compute(ctx, r)
	if errors.Is(err, errMissing) {
		return a.repairJob(ctx, r, err)
	}
	if err != nil {
		return err
	}
	r, err = a.updateWhenRoom(ctx, func(r *record) bool { return a.apply(r, computed) })
	endedTheJob := err == nil && computed.hasResult && r.Job.State == wire.Succeeded
	if fault.Is(err, fault.NotFound) || err == nil && r.Job.Finished() && !endedTheJob {
		return errUnwanted
	}
	if err != nil || r.Job.Finished() {
		return asStoreFailure(err)
	}
	return asStoreFailure(a.offer(ctx, r, r.following(a.shard)...))
}

// apply adds the shard to the record, unless a twin has.
func (a *attempt) apply(r *record, computed outcome) (changed bool) {
	if computed.hasResult {
		r.ResultParts = computed.parts
		r.finish(wire.Succeeded, nil)
		return true
	}
	// A job that has started over may have other stages than it had.
	wasMerge, isMerge := computed.next != nil, a.shard == r.Shards
	if !slices.Contains(r.onOffer(), a.shard) || wasMerge != isMerge {
		return false
	}
	progress := &r.Job.Progress
	if isMerge {
		r.beginStage(a.shard+1, computed.next.Shards, a.config.Window)
		progress.Done = max(progress.Done, computed.reached)
	} else {
		r.Chains[(a.shard-r.First)%len(r.Chains)]++
		progress.Done = min(progress.Done+computed.progress, progress.Total)
	}
	delete(r.Restarts, a.shard)
	if r.Lane == laneShort {
		r.ShortSeconds += computed.took.Seconds()
		if r.ShortSeconds > shortTimesPerJob*a.config.ShortTime.Seconds() {
			r.Lane = laneLong
		}
	}
	return true
}

// updateWhenRoom keeps the shard while the store is too full to change a record. Handing it back would use
// up its deliveries, and no other job could get on either.
func (a *attempt) updateWhenRoom(ctx context.Context, change func(*record) bool) (*record, error) {
	r, err := a.update(ctx, a.id, change)
	if !isFull(err) {
		return r, err
	}
	a.config.Log.Warn("a job waits for room in the store", "job", a.id, "error", err)
	a.health.waitingForRoom.Add(1)
	defer a.health.waitingForRoom.Add(-1)
	for isFull(err) && sleep(ctx, lookEvery) {
		r, err = a.update(ctx, a.id, change)
	}
	return r, err
}

// repairJob has the shard tried again if the job has changed since r was read, and so may not be damaged at all.
func (a *attempt) repairJob(ctx context.Context, r *record, damage error) error {
	if err := a.repair(ctx, r, damage); err != nil {
		return storeFailure{err}
	}
	if !r.Job.Finished() && slices.Contains(r.onOffer(), a.shard) {
		return storeFailure{damage} // This very message is its offer.
	}
	return nil
}

func asStoreFailure(err error) error {
	if err == nil || fault.Is(err, fault.NotFound) {
		return nil // A deleted job has nothing left to do.
	}
	return storeFailure{err}
}

func (a *attempt) keepLease(ctx context.Context) {
	for sleep(ctx, a.config.Lease/renewalsPerLease) {
		_ = a.message.InProgress() // At worst the shard runs twice.
	}
}

// followJob records the shard's progress, and stops the shard once its job has ended. It polls, since a watch would
// send every shard's progress to every worker, and costs a consumer on the server for each shard.
func (a *attempt) followJob(ctx context.Context, partial *partialProgress, stop context.CancelCauseFunc) {
	for sleep(ctx, lookEvery) {
		r, err := a.update(ctx, a.id, partial.raise) // A write that fails is left to the next turn.
		if fault.Is(err, fault.NotFound) || err == nil && r.Job.Finished() {
			stop(errUnwanted)
		}
	}
}
