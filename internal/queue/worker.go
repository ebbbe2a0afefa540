package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// mostErrors is how often a shard is tried that returns an error, and mostDeliveries one that takes
	// its process down, or whose process is killed for other reasons.
	mostErrors     = 3
	mostDeliveries = 20
	// lookEvery is how often a running shard looks whether its job is still wanted.
	lookEvery = 400 * time.Millisecond
)

// Work runs up to so many shards of each lane at a time, and keeps the store in order, until ctx ends.
// Then it hands back the shards it holds.
func (q *Queue) Work(ctx context.Context, runner Runner, workers int) {
	var running sync.WaitGroup
	running.Go(func() { q.maintain(ctx) })
	for _, lane := range slices.Repeat([]string{laneShort, laneLong}, workers) {
		running.Go(func() {
			for ctx.Err() == nil {
				if err := q.takeOne(ctx, runner, lane); err != nil && ctx.Err() == nil {
					q.config.Log.Debug("no shard could be taken", "error", err)
					sleep(ctx, 250*time.Millisecond)
				}
			}
		})
	}
	running.Wait()
}

// takeOne fetches a single message, because one held in a buffer would lose its lease.
func (q *Queue) takeOne(ctx context.Context, runner Runner, lane string) error {
	s, err := q.store(ctx)
	if err != nil {
		return err
	}
	batch, err := s.lanes[lane].Fetch(1, jetstream.FetchMaxWait(5*time.Second))
	if err != nil {
		return err
	}
	handle := func(message jetstream.Msg) (err error) {
		tokens := strings.Split(message.Subject(), ".")
		a := attempt{Queue: q, store: s, runner: runner, message: message, id: tokens[len(tokens)-2]}
		if a.shard, err = strconv.Atoi(tokens[len(tokens)-1]); err != nil {
			return message.Term()
		}
		return a.settle(ctx, a.run(ctx))
	}
	select {
	case message, delivered := <-batch.Messages():
		if delivered {
			return handle(message)
		}
	case <-ctx.Done():
		go func() { // A request for work cannot be withdrawn, so what it still brings is handed back too.
			for message := range batch.Messages() {
				_ = handle(message) // At worst its lease runs out.
			}
		}()
		return nil
	}
	if err = batch.Error(); errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrConsumerDeleted) {
		_, createErr := q.create(ctx) // NATS may have come back empty.
		return errors.Join(err, createErr)
	}
	return err
}

// attempt is one delivery of a shard.
type attempt struct {
	*Queue
	store   *store
	runner  Runner
	message jetstream.Msg
	id      string
	shard   int
	// deliveries does not count those that followed a shutdown.
	deliveries int
}

// run stores the shard's result before it records it, so a crash at any point at worst repeats the work.
func (a *attempt) run(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	r, err := a.update(ctx, a.store, a.id, func(r *record) bool {
		queued := r.Job.State == wire.Queued
		if queued {
			r.Job.State, r.Job.StartedAt = wire.Running, now()
		}
		return queued
	})
	if err != nil || r.Job.Finished() {
		return asStoreFailure(err)
	}
	if metadata, err := a.message.Metadata(); err == nil {
		a.deliveries = int(metadata.NumDelivered) - r.Returned
	}
	if a.deliveries > mostDeliveries {
		return fault.New(fault.JobFailed, "a part of the job was started %d times and never finished; it may need more memory or storage than the workers have", mostDeliveries)
	}
	last, progress := r.Shards == 1 || a.shard == r.Shards, 0
	if !r.done(a.shard) {
		if progress, err = a.compute(ctx, r, last); err != nil {
			return err
		}
	}
	r, err = a.update(ctx, a.store, a.id, func(r *record) bool {
		if last {
			r.Job.State, r.Job.Progress.Done = wire.Succeeded, r.Job.Progress.Total
			return true
		}
		fresh := !r.done(a.shard)
		if fresh {
			r.Chains[a.shard%len(r.Chains)]++
			r.Job.Progress.Done += progress
		}
		return fresh
	})
	if err != nil || r.Job.Finished() {
		return asStoreFailure(err)
	}
	return asStoreFailure(a.offer(ctx, r, slices.DeleteFunc(r.onOffer(), func(next int) bool { return next != a.shard+len(r.Chains) && next != r.Shards })...))
}

func asStoreFailure(err error) error {
	if err == nil || fault.Is(err, fault.NotFound) {
		return nil // A deleted job has nothing left to do.
	}
	return storeFailure{err}
}

var errUnwanted = errors.New("the job was cancelled")

func (a *attempt) compute(ctx context.Context, r *record, last bool) (progress int, err error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go a.keepLease(ctx, stop)
	name := fmt.Sprint("shard.", a.shard)
	if last {
		name = blobResult
	}
	for {
		out := a.store.newBlob(ctx, a.id, name)
		if progress, err = a.produce(ctx, r, out); err == nil {
			err = out.commit()
		} else {
			out.abandon()
		}
		switch {
		case errors.Is(context.Cause(ctx), errUnwanted):
			return 0, errUnwanted
		case out.err != nil:
			return 0, storeFailure{out.err}
		case !fault.Is(err, fault.Busy): // A job waits for memory, where a direct request is refused.
			return progress, err
		}
		sleep(ctx, time.Second)
	}
}

func (a *attempt) produce(ctx context.Context, r *record, out io.Writer) (progress int, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	input, err := a.store.openBlob(ctx, a.id, blobInput)
	if err != nil {
		return 0, err
	}
	if a.shard < r.Shards {
		return a.runner.Shard(ctx, input, a.shard, out)
	}
	return 0, a.runner.Merge(ctx, input, func(i int) (io.Reader, error) { return a.store.openBlob(ctx, a.id, fmt.Sprint("shard.", i)) }, out)
}

// keepLease also stops the shard once its job is cancelled. It polls, since a watch would send every
// shard's progress to every worker, and costs a consumer on the server for each shard.
func (a *attempt) keepLease(ctx context.Context, stop context.CancelCauseFunc) {
	go func() {
		for sleep(ctx, a.config.Lease/3) {
			_ = a.message.InProgress() // At worst the shard runs twice.
		}
	}()
	for sleep(ctx, lookEvery) {
		if r, err := a.store.record(ctx, a.id); fault.Is(err, fault.NotFound) || err == nil && r.Job.Finished() {
			stop(errUnwanted)
		}
	}
}

// settle tells JetStream what became of the shard.
func (a *attempt) settle(ctx context.Context, err error) error {
	stopping := ctx.Err() != nil
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	_, storeFailed := errors.AsType[storeFailure](err)
	switch {
	case err == nil, errors.Is(err, errUnwanted):
		return a.message.Ack()
	case stopping:
		_, err = a.update(ctx, a.store, a.id, func(r *record) bool {
			r.Returned++
			return true
		})
		return errors.Join(err, a.message.NakWithDelay(500*time.Millisecond)) // Not at once, or this process may get it again.
	case storeFailed, fault.As(err) == nil && a.deliveries < mostErrors:
		a.config.Log.Warn("a shard will be tried again", "job", a.id, "shard", a.shard, "error", err)
		return a.message.NakWithDelay(time.Duration(max(1, a.deliveries)) * a.config.Lease / 10)
	}
	a.config.Log.Warn("a job failed", "job", a.id, "shard", a.shard, "error", err)
	problem := wire.NewProblem(err)
	if _, err := a.update(ctx, a.store, a.id, func(r *record) bool {
		r.Job.State, r.Job.Error = wire.Failed, problem
		return true
	}); asStoreFailure(err) != nil {
		return err
	}
	return a.message.Term()
}
