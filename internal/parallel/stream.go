// This file holds the loop over items that arrive while it runs.

package parallel

import (
	"context"
	"io"

	"github.com/fracdens/fracdens/internal/cores"
)

// How many items Stream reads ahead of its consumer: so many for each worker, up to a bound on their memory.
const (
	readAheadPerWorker = 2
	maxReadAhead       = 16
)

// Stream takes items from next until io.EOF, processes them on the workers while more arrive, and
// consumes them in order. The caller must hold no worker: next may wait on a slow client.
func Stream[T any](ctx context.Context, next func() (T, error), process func(T), consume func(T) error) error {
	ctx, caller := stateOf(ctx)
	readAhead := min(readAheadPerWorker*caller.pool.size, maxReadAhead)
	var queue pendingItems[T]
	defer queue.wait()
	var core cores.Claim // Reading takes no worker, but with a fast client it keeps a processor busy.
	defer core.Drop()
	for {
		core.Renew()
		item, err := next()
		core.Drop()
		if err == io.EOF {
			return queue.consumeDownTo(0, consume)
		}
		if err != nil {
			return err
		}
		queue.start(caller.pool.With(ctx), item, process)
		if err := queue.consumeDownTo(readAhead, consume); err != nil {
			return err
		}
	}
}

// pendingItems have been read and not yet consumed. The oldest is first.
type pendingItems[T any] []*pendingItem[T]

type pendingItem[T any] struct {
	item T
	done chan struct{} // closed once the item has been processed, or has failed
	err  error
}

// start appends an item, and processes it as a task of its own.
func (q *pendingItems[T]) start(ctx context.Context, item T, process func(T)) {
	pending := &pendingItem[T]{item: item, done: make(chan struct{})}
	*q = append(*q, pending)
	go func() {
		defer close(pending.done)
		pending.err = Do(ctx, func(ctx context.Context) error {
			process(item)
			return ctx.Err()
		})
	}()
}

// consumeDownTo consumes the oldest items until length are left.
func (q *pendingItems[T]) consumeDownTo(length int, consume func(T) error) error {
	for len(*q) > length {
		oldest := (*q)[0]
		*q = (*q)[1:]
		<-oldest.done
		if oldest.err != nil {
			return oldest.err
		}
		if err := consume(oldest.item); err != nil {
			return err
		}
	}
	return nil
}

// wait returns once no item is being processed.
func (q *pendingItems[T]) wait() {
	for _, pending := range *q {
		<-pending.done
	}
}
