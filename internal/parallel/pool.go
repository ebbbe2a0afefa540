// Package parallel shares a fixed number of workers between tasks.
//
// A task runs on one worker, and its loops borrow the idle ones. Once it has used up its time slice while other
// tasks wait, it releases the worker and joins the back of the queue. So one task alone uses every core, and a long
// task delays a short one by a few time slices at most.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/fracdens/fracdens/internal/cores"
)

// timeSlice is how long a task may keep a worker while others wait.
const timeSlice = 20 * time.Millisecond

// Pool is a set of workers. A worker is a permit to compute, and not a goroutine.
type Pool struct {
	size    int
	permits *semaphore.Weighted // one for each worker, granted in the order asked for
	busy    atomic.Int64        // workers in use
	waiting atomic.Int64        // tasks in the queue for a worker
}

// NewPool returns a pool of size workers.
func NewPool(size int) *Pool {
	return &Pool{size: size, permits: semaphore.NewWeighted(int64(size))}
}

// Busy is the number of workers in use.
func (p *Pool) Busy() int { return int(p.busy.Load()) }

// Waiting is the number of tasks in the queue for a worker.
func (p *Pool) Waiting() int { return int(p.waiting.Load()) }

// With returns a context whose work runs on the pool. It holds no worker yet.
func (p *Pool) With(ctx context.Context) context.Context {
	return context.WithValue(ctx, taskKey{}, &taskState{pool: p})
}

// Workers is the size of the context's pool.
func Workers(ctx context.Context) int {
	_, state := stateOf(ctx)
	return state.pool.size
}

// Do waits for a worker and runs task on it. A panic becomes an error.
func Do(ctx context.Context, task func(context.Context) error) (err error) {
	ctx, state := stateOf(ctx)
	if !state.hasWorker {
		if err := state.acquire(ctx); err != nil {
			return err
		}
		defer state.release()
	}
	defer recoverInto(&err)
	return task(ctx)
}

// Yield lets waiting tasks run if the caller has used up its time slice, and reports cancellation.
// Long serial loops call it.
func Yield(ctx context.Context) error {
	state, onPool := ctx.Value(taskKey{}).(*taskState)
	if onPool && state.hasWorker && state.mustYield() {
		state.release()
		if err := state.acquire(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// WithoutWorker lets other tasks have the caller's worker while wait runs, as when it writes to a slow client.
// After an error the caller has no worker, and must return.
func WithoutWorker(ctx context.Context, wait func() error) error {
	state, onPool := ctx.Value(taskKey{}).(*taskState)
	if !onPool || !state.hasWorker {
		return wait()
	}
	state.release()
	if err := wait(); err != nil {
		return err
	}
	return state.acquire(ctx)
}

// taskState is what one goroutine holds of a pool. It has no lock, so a context that carries one must stay with
// that goroutine.
type taskState struct {
	pool       *Pool
	hasWorker  bool
	acquiredAt time.Time // when the time slice began
	core       cores.Claim
}

type taskKey struct{}

// stateOf gives callers without a pool, such as users of the Go libraries, one of their own.
func stateOf(ctx context.Context) (context.Context, *taskState) {
	if state, ok := ctx.Value(taskKey{}).(*taskState); ok {
		return ctx, state
	}
	return stateOf(NewPool(runtime.GOMAXPROCS(0)).With(ctx))
}

// tryAcquire takes a worker if one is idle and no task waits for it.
func (s *taskState) tryAcquire() bool {
	if !s.pool.permits.TryAcquire(1) {
		return false
	}
	s.startTimeSlice()
	return true
}

// acquire waits for a worker, unless the task has one.
func (s *taskState) acquire(ctx context.Context) error {
	if s.hasWorker {
		return nil
	}
	if !s.tryAcquire() {
		if err := s.waitForWorker(ctx); err != nil {
			return err
		}
	}
	s.core.Take()
	return nil
}

func (s *taskState) waitForWorker(ctx context.Context) error {
	s.pool.waiting.Add(1)
	defer s.pool.waiting.Add(-1)
	if err := s.pool.permits.Acquire(ctx, 1); err != nil {
		return err
	}
	s.startTimeSlice()
	return nil
}

func (s *taskState) startTimeSlice() {
	s.pool.busy.Add(1)
	s.hasWorker = true
	s.acquiredAt = time.Now()
}

// release gives the worker back, if the task has one.
func (s *taskState) release() {
	if s.hasWorker {
		s.hasWorker = false
		s.core.Drop()
		s.pool.busy.Add(-1)
		s.pool.permits.Release(1)
	}
}

func (s *taskState) mustYield() bool {
	return s.pool.waiting.Load() > 0 && time.Since(s.acquiredAt) > timeSlice
}

// recoverInto, when deferred, turns a panic into an error that holds its stack.
func recoverInto(err *error) {
	if value := recover(); value != nil {
		*err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
	}
}
