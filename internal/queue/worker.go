package queue

// This file takes shards from the queue, and keeps the short lane free for short jobs.

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// fetchWait is how long one request for work stays open, and retryPause the pause after one that failed.
	fetchWait  = 5 * time.Second
	retryPause = 250 * time.Millisecond
)

// workers are those of one process.
type workers struct {
	*Queue
	runner  Runner
	running sync.WaitGroup
	// overtime holds a token for each shard that runs on after it has given up its place in the short lane.
	overtime chan struct{}
}

// Work runs up to so many shards of each lane at a time, and keeps the store in order, until ctx ends.
// Then it hands back the shards it holds.
func (q *Queue) Work(ctx context.Context, runner Runner, count int) {
	w := &workers{Queue: q, runner: runner, overtime: make(chan struct{}, count)}
	w.running.Go(func() { q.maintain(ctx) })
	for range count {
		w.running.Go(func() { w.serve(ctx, laneShort) })
		w.running.Go(func() { w.serve(ctx, laneLong) })
	}
	w.running.Wait()
}

func (w *workers) serve(ctx context.Context, lane string) {
	for ctx.Err() == nil {
		if err := w.takeOne(ctx, lane); err != nil && ctx.Err() == nil {
			w.config.Log.Debug("no shard could be taken", "error", err)
			sleep(ctx, retryPause)
		}
	}
}

// takeOne fetches a single message, because one held in a buffer would lose its lease.
func (w *workers) takeOne(ctx context.Context, lane string) error {
	if err := w.diskProblem(); err != nil {
		return err
	}
	s := w.usableStore()
	if s == nil {
		return errAway
	}
	batch, err := s.lanes[lane].Fetch(1, jetstream.FetchMaxWait(fetchWait))
	if err != nil {
		return err
	}
	select {
	case message, delivered := <-batch.Messages():
		if !delivered {
			return batch.Error()
		}
		if lane == laneShort {
			w.handleShort(ctx, s, message)
		} else {
			w.handle(ctx, s, message)
		}
		return nil
	case <-ctx.Done():
	case <-s.lifetime.Done():
	}
	go func() { // A request for work cannot be withdrawn, so what it still brings is handed back too.
		for message := range batch.Messages() {
			w.handle(ctx, s, message)
		}
	}()
	return nil
}

// errTooLong stops a shard that has to move to the long lane.
var errTooLong = errors.New("the job is too long for the short lane")

// handleShort returns after ShortTime at the latest, or as soon after as the shard stops. A shard that needs
// longer runs on in overtime. If all those places are taken, it is stopped and its job moves to the long lane.
func (w *workers) handleShort(ctx context.Context, s *store, message jetstream.Msg) {
	ctx, stop := context.WithCancelCause(ctx)
	ended := make(chan struct{})
	w.running.Go(func() {
		defer close(ended)
		defer stop(nil)
		w.handle(ctx, s, message)
	})
	select {
	case <-ended:
		return
	case <-time.After(w.config.ShortTime):
	}
	select {
	case w.overtime <- struct{}{}:
		w.running.Go(func() {
			<-ended
			<-w.overtime
		})
	default:
		stop(errTooLong)
		<-ended
	}
}

// handle runs a shard and settles it. If that fails, at worst the shard's lease runs out.
func (w *workers) handle(ctx context.Context, s *store, message jetstream.Msg) {
	lane, rest, _ := strings.Cut(strings.TrimPrefix(message.Subject(), shardSubject), ".")
	id, index, _ := strings.Cut(rest, ".")
	shard, err := strconv.Atoi(index)
	if err != nil || shard < 0 {
		_ = message.Term() // It is not ours.
		return
	}
	w.shardsHeld.Add(1)
	defer w.shardsHeld.Add(-1)
	a := attempt{store: s, runner: w.runner, message: message, lane: lane, id: id, shard: shard}
	if err := a.settle(ctx, a.run(ctx)); err != nil {
		w.config.Log.Debug("a shard could not be settled", "job", id, "shard", shard, "error", err)
	}
}
