// This file holds the loops whose number of iterations is known at the start.

package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// For calls body for 0 ≤ i < n, on as many workers as are idle. Of several errors it returns that of
// the lowest index, so the outcome does not depend on the number of workers.
func For(ctx context.Context, n int, body func(ctx context.Context, i int) error) error {
	return Do(ctx, func(ctx context.Context) error {
		_, caller := stateOf(ctx)
		l := &loop{n: int64(n), body: body}
		for {
			if err := Yield(ctx); err != nil {
				l.fail(l.n, err) // Past every index, so that an iteration's own error comes first.
				break
			}
			l.forkOnIdleWorkers(ctx, caller)
			if !l.runNext(ctx) {
				break
			}
		}
		if l.forks.Load() > 0 {
			caller.release() // A fork that has yielded may be waiting for this very worker.
		}
		l.join.Wait()
		if l.err != nil {
			return l.err
		}
		return caller.acquire(ctx)
	})
}

// loop is one call of For. Its iterations are run by the caller, and by goroutines forked onto idle workers.
type loop struct {
	n     int64
	body  func(context.Context, int) error
	next  atomic.Int64   // the first index that has not been started
	forks atomic.Int64   // forked goroutines that still run
	join  sync.WaitGroup // waits for them

	mu       sync.Mutex // guards what follows
	err      error      // that of the lowest index that has failed
	errIndex int64
}

// needsFork reports whether more iterations are left than there are goroutines to run them.
func (l *loop) needsFork() bool {
	left := l.n - l.next.Load()
	return left > l.forks.Load()+1
}

// forkOnIdleWorkers never waits. A fork ends when it must yield, and the caller forks again once a worker is idle.
func (l *loop) forkOnIdleWorkers(ctx context.Context, caller *taskState) {
	pool := caller.pool
	for l.needsFork() && pool.Busy() < pool.size {
		fork := &taskState{pool: pool}
		if !fork.tryAcquire() {
			return
		}
		caller.core.Renew()
		l.forks.Add(1)
		l.join.Go(func() {
			defer l.forks.Add(-1)
			defer fork.release()
			fork.core.Take()
			ctx := context.WithValue(ctx, taskKey{}, fork)
			for ctx.Err() == nil && !fork.mustYield() && l.runNext(ctx) {
				l.forkOnIdleWorkers(ctx, fork)
			}
		})
	}
}

// runNext runs one iteration, and reports whether to go on.
func (l *loop) runNext(ctx context.Context) bool {
	i := l.next.Add(1) - 1
	if i >= l.n {
		return false
	}
	err := l.call(ctx, int(i))
	if err != nil {
		l.fail(i, err)
	}
	return err == nil
}

func (l *loop) call(ctx context.Context, i int) (err error) {
	defer recoverInto(&err)
	return l.body(ctx, i)
}

// fail records the error of iteration i, and lets no more iterations start.
func (l *loop) fail(i int64, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.next.Store(l.n)
	if l.err == nil || i < l.errIndex {
		l.err, l.errIndex = err, i
	}
}

// Ranges is For over consecutive ranges of at most size items.
func Ranges(ctx context.Context, n, size int, body func(ctx context.Context, from, to int) error) error {
	return For(ctx, (n+size-1)/size, func(ctx context.Context, i int) error {
		return body(ctx, i*size, min(n, (i+1)*size))
	})
}

// resultsPerWorker keeps the workers of Ordered busy when some results take longer than others.
const resultsPerWorker = 4

// Window is the most results that Ordered holds at a time.
func Window(ctx context.Context) int { return resultsPerWorker * Workers(ctx) }

// Ordered produces n results, together or one at a time, and consumes them in index order. If the caller
// holds no worker, none is held while consume runs.
func Ordered[T any](
	ctx context.Context, n int, together bool, produce func(context.Context, int) (T, error), consume func(T) error,
) error {
	window := make([]T, 1)
	if together {
		window = make([]T, Window(ctx))
	}
	for from := 0; from < n; from += len(window) {
		results := window[:min(len(window), n-from)]
		err := For(ctx, len(results), func(ctx context.Context, i int) (err error) {
			results[i], err = produce(ctx, from+i)
			return err
		})
		if err != nil {
			return err
		}
		for _, result := range results {
			if err := consume(result); err != nil {
				return err
			}
		}
	}
	return nil
}
