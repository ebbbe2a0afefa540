package parallel

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
)

// For calls body for 0 ≤ i < n, on as many workers as are idle. Of several errors it returns that of
// the lowest index, so the outcome does not depend on the number of workers.
func For(ctx context.Context, n int, body func(ctx context.Context, i int) error) error {
	return Do(ctx, func(ctx context.Context) error {
		_, own := seatOf(ctx)
		l := &loop{n: int64(n), body: body}
		for {
			if err := Yield(ctx); err != nil {
				l.fail(l.n, err)
				break
			}
			l.recruit(ctx, own.pool)
			if !l.step(ctx) {
				break
			}
		}
		if l.helpers.Load() > 0 {
			own.leave() // A helper may be waiting for this very worker.
		}
		l.done.Wait()
		if l.err != nil {
			return l.err
		}
		return own.take(ctx)
	})
}

type loop struct {
	n             int64
	body          func(context.Context, int) error
	next, helpers atomic.Int64
	done          sync.WaitGroup

	mu       sync.Mutex
	err      error
	errIndex int64
}

func (l *loop) recruit(ctx context.Context, pool *Pool) {
	for l.n-l.next.Load() > l.helpers.Load()+1 && pool.Busy() < pool.size {
		helper := &seat{pool: pool}
		if !helper.try() {
			return
		}
		l.helpers.Add(1)
		l.done.Go(func() {
			defer l.helpers.Add(-1)
			defer helper.leave()
			ctx := context.WithValue(ctx, seatKey{}, helper)
			for ctx.Err() == nil && !helper.turnIsOver() && l.step(ctx) {
				l.recruit(ctx, pool)
			}
		})
	}
}

// step runs the next item, and reports whether to go on.
func (l *loop) step(ctx context.Context) bool {
	i := l.next.Add(1) - 1
	if i >= l.n {
		return false
	}
	var err error
	func() {
		defer catch(&err)
		err = l.body(ctx, int(i))
	}()
	if err != nil {
		l.fail(i, err)
	}
	return err == nil
}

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

// Window is the most results that Ordered holds at a time.
func Window(ctx context.Context) int { return 4 * Workers(ctx) }

// Ordered produces n results, together or one at a time, and consumes them in index order. If the caller
// holds no worker, none is held while consume runs.
func Ordered[T any](ctx context.Context, n int, together bool, produce func(context.Context, int) (T, error), consume func(T) error) error {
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
		for i := 0; err == nil && i < len(results); i++ {
			err = consume(results[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Stream takes items from next until io.EOF, processes them on the workers while more arrive, and
// consumes them in order. The caller must hold no worker: next may wait on a slow client.
func Stream[T any](ctx context.Context, next func() (T, error), process func(T), consume func(T) error) error {
	ctx, own := seatOf(ctx)
	type pending struct {
		item T
		err  error
		done chan struct{}
	}
	var line []*pending
	defer func() {
		for _, p := range line {
			<-p.done
		}
	}()
	drainTo := func(length int) error {
		for len(line) > length {
			first := line[0]
			line = line[1:]
			if <-first.done; first.err != nil {
				return first.err
			}
			if err := consume(first.item); err != nil {
				return err
			}
		}
		return nil
	}
	for {
		item, err := next()
		if err == io.EOF {
			return drainTo(0)
		} else if err != nil {
			return err
		}
		p := &pending{item: item, done: make(chan struct{})}
		line = append(line, p)
		go func() {
			defer close(p.done)
			p.err = Do(own.pool.With(ctx), func(ctx context.Context) error {
				process(item)
				return ctx.Err()
			})
		}()
		if err := drainTo(min(2*own.pool.size, 16)); err != nil {
			return err
		}
	}
}
