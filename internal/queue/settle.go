package queue

// This file tells JetStream what became of a shard, and decides whether it is tried again.

import (
	"context"
	"errors"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// mostErrors is how often a shard is tried that returns an error, and mostDeliveries one that takes
	// its process down, or whose process is killed for other reasons, or whose result finds no room.
	mostErrors     = 3
	mostDeliveries = 20
	// retriesPerLease sets the pause before a shard's first retry. Later pauses are multiples of it.
	retriesPerLease = 10
	// handBackDelay keeps a process that is stopping from getting the same shard again.
	handBackDelay = 500 * time.Millisecond
)

// countDeliveries fails a job whose shard has had too many.
func (a *attempt) countDeliveries(ctx context.Context, r *record) (err error) {
	delivered := 0
	if metadata, err := a.message.Metadata(); err == nil {
		delivered = int(metadata.NumDelivered)
	}
	if r.Format > FirstFormat && delivered > 1 {
		delivered, err = a.countRestart(ctx)
		if err != nil {
			return storeFailure{err}
		}
	}
	a.deliveries = delivered - r.Returned
	if a.deliveries > mostDeliveries {
		return fault.New(fault.JobFailed, "a part of the job was started %d times and never finished; "+
			"it may need more memory or storage than the workers have", mostDeliveries)
	}
	return nil
}

// countRestart returns the deliveries that may have started the shard. JetStream's own count would not do: a
// release that cannot read the job hands its shards back for as long as it runs.
func (a *attempt) countRestart(ctx context.Context) (deliveries int, err error) {
	r, err := a.updateWhenRoom(ctx, func(r *record) bool {
		if r.Restarts == nil {
			r.Restarts = map[int]int{}
		}
		r.Restarts[a.shard]++
		return true
	})
	if err != nil {
		return 0, err
	}
	return 1 + r.Restarts[a.shard], nil
}

// settle acts on err, the end of a run in ctx.
func (a *attempt) settle(ctx context.Context, err error) error {
	stoppedBy := context.Cause(ctx)
	ctx, cancel := context.WithTimeout(a.lifetime, requestTimeout)
	defer cancel()
	_, storeFailed := errors.AsType[storeFailure](err)
	mayPass := fault.As(err) == nil && a.deliveries < mostErrors
	switch {
	case err == nil:
		return a.message.Ack()
	case a.lifetime.Err() != nil:
		return a.message.NakWithDelay(handBackDelay)
	case errors.Is(err, errUnwanted):
		return errors.Join(a.dropOutput(ctx), a.message.Ack())
	case errors.Is(stoppedBy, errTooLong):
		return a.moveToLongLane(ctx)
	case stoppedBy != nil:
		return a.handBack(ctx)
	case storeFailed || mayPass:
		return a.retry(err)
	}
	return a.failJob(ctx, err)
}

// dropOutput removes what the shard stored after its job had been cleared away.
func (a *attempt) dropOutput(ctx context.Context) error {
	r, err := a.record(ctx, a.id)
	switch {
	case fault.Is(err, fault.NotFound):
		return a.removeData(ctx, a.id)
	case err == nil && r.Job.Finished():
		return a.tidy(ctx, r)
	}
	return err
}

func (a *attempt) moveToLongLane(ctx context.Context) error {
	r, err := a.update(ctx, a.id, func(r *record) bool {
		r.Lane = laneLong
		return true
	})
	if err == nil && !r.Job.Finished() {
		a.config.Log.Info("a job moves to the long lane", "job", a.id)
		err = a.offer(ctx, r, a.shard)
	}
	if asStoreFailure(err) != nil {
		return a.retry(err)
	}
	return a.message.Ack()
}

func (a *attempt) handBack(ctx context.Context) error {
	_, err := a.update(ctx, a.id, func(r *record) bool {
		r.Returned++
		return true
	})
	return errors.Join(err, a.message.NakWithDelay(handBackDelay))
}

func (a *attempt) retry(cause error) error {
	a.config.Log.Warn("a shard will be tried again", "job", a.id, "shard", a.shard, "error", cause)
	pause := time.Duration(max(1, a.deliveries)) * a.config.Lease
	if !isFull(cause) { // Making room takes an operator, and so longer.
		pause /= retriesPerLease
	}
	return a.message.NakWithDelay(pause)
}

func (a *attempt) failJob(ctx context.Context, cause error) error {
	a.config.Log.Warn("a job failed", "job", a.id, "shard", a.shard, "error", cause)
	_, err := a.update(ctx, a.id, func(r *record) bool {
		r.finish(wire.Failed, wire.NewProblem(cause))
		return true
	})
	if asStoreFailure(err) != nil {
		return err
	}
	return a.message.Term()
}
