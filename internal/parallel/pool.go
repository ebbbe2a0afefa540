// Package parallel shares a fixed number of workers between tasks.
//
// A task runs on one worker. Its loops borrow the idle ones, and it goes to the back of the line
// whenever it has had its turn while others wait. So one task alone uses every core, and a long task
// delays a short one by a few turns at most.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

const turn = 20 * time.Millisecond

// Pool is a set of workers.
type Pool struct {
	size          int
	slots         *semaphore.Weighted
	busy, waiting atomic.Int64
}

// NewPool returns a pool of size workers.
func NewPool(size int) *Pool {
	return &Pool{size: size, slots: semaphore.NewWeighted(int64(size))}
}

// Busy is the number of workers in use.
func (p *Pool) Busy() int { return int(p.busy.Load()) }

// Waiting is the number of tasks in line for a worker.
func (p *Pool) Waiting() int { return int(p.waiting.Load()) }

// seat is one goroutine's place in a pool. A context that holds one must stay with that goroutine.
type seat struct {
	pool  *Pool
	held  bool
	since time.Time
}

type seatKey struct{}

// With returns a context whose work runs on the pool. It holds no worker yet.
func (p *Pool) With(ctx context.Context) context.Context {
	return context.WithValue(ctx, seatKey{}, &seat{pool: p})
}

// seatOf gives callers without a pool, such as users of the Go libraries, one of their own.
func seatOf(ctx context.Context) (context.Context, *seat) {
	if s, ok := ctx.Value(seatKey{}).(*seat); ok {
		return ctx, s
	}
	return seatOf(NewPool(runtime.GOMAXPROCS(0)).With(ctx))
}

// Workers is the size of the context's pool.
func Workers(ctx context.Context) int {
	_, s := seatOf(ctx)
	return s.pool.size
}

func (s *seat) try() bool {
	if !s.pool.slots.TryAcquire(1) {
		return false
	}
	s.sit()
	return true
}

func (s *seat) sit() {
	s.pool.busy.Add(1)
	s.held, s.since = true, time.Now()
}

func (s *seat) take(ctx context.Context) error {
	if s.held || s.try() {
		return nil
	}
	s.pool.waiting.Add(1)
	defer s.pool.waiting.Add(-1)
	if err := s.pool.slots.Acquire(ctx, 1); err != nil {
		return err
	}
	s.sit()
	return nil
}

func (s *seat) leave() {
	if s.held {
		s.held = false
		s.pool.busy.Add(-1)
		s.pool.slots.Release(1)
	}
}

func (s *seat) turnIsOver() bool {
	return s.pool.waiting.Load() > 0 && time.Since(s.since) > turn
}

// Do waits for a worker and runs task on it. A panic becomes an error.
func Do(ctx context.Context, task func(context.Context) error) (err error) {
	ctx, s := seatOf(ctx)
	if !s.held {
		if err := s.take(ctx); err != nil {
			return err
		}
		defer s.leave()
	}
	defer catch(&err)
	return task(ctx)
}

// Yield lets waiting tasks run if the caller has had its turn, and reports cancellation.
// Long serial loops call it.
func Yield(ctx context.Context) error {
	if s, ok := ctx.Value(seatKey{}).(*seat); ok && s.held && s.turnIsOver() {
		s.leave()
		if err := s.take(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func catch(err *error) {
	if value := recover(); value != nil {
		*err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
	}
}
