package parallel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestNestedLoopsOfManyTasksKeepToThePool(t *testing.T) {
	pool := NewPool(3)
	var running, most, items atomic.Int64
	var tasks sync.WaitGroup
	for range 8 {
		tasks.Go(func() {
			if err := For(pool.With(t.Context()), 20, func(ctx context.Context, _ int) error {
				return For(ctx, 50, func(context.Context, int) error {
					if now := running.Add(1); now > most.Load() {
						most.Store(now)
					}
					items.Add(1)
					running.Add(-1)
					return nil
				})
			}); err != nil {
				t.Error(err)
			}
		})
	}
	if tasks.Wait(); most.Load() > 3 || items.Load() != 8000 || pool.Busy()+pool.Waiting() != 0 {
		t.Errorf("%d at once, %d items, %d left busy", most.Load(), items.Load(), pool.Busy())
	}
}

// The loop ends only once all its items run together, and the long task only once the short one has run.
func TestOneTaskTakesAllWorkersAndGivesWay(t *testing.T) {
	pool := NewPool(4)
	var together sync.WaitGroup
	var passed atomic.Bool
	together.Add(4)
	go func() {
		together.Wait()
		_ = Do(pool.With(t.Context()), func(context.Context) error { passed.Store(true); return nil })
	}()
	if err := For(pool.With(t.Context()), 4, func(ctx context.Context, _ int) (err error) {
		together.Done()
		for together.Wait(); !passed.Load() && err == nil; {
			err = Yield(ctx)
		}
		return err
	}); err != nil {
		t.Error(err)
	}
}

func TestAPanicFailsOneTaskAndTheFirstErrorWins(t *testing.T) {
	pool := NewPool(4)
	for range 100 {
		err := For(pool.With(t.Context()), 100, func(_ context.Context, i int) error {
			if i >= 40 {
				panic(fmt.Sprint("item ", i))
			}
			return nil
		})
		if err == nil || !strings.HasPrefix(err.Error(), "panic: item 40\n") || pool.Busy() != 0 {
			t.Fatalf("got %.40v, with %d busy", err, pool.Busy())
		}
	}
}

func TestCancellingStopsALoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if err := For(ctx, 1<<30, func(context.Context, int) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestResultsComeInOrder(t *testing.T) {
	var ordered, streamed []int
	ctx, next := NewPool(3).With(t.Context()), 0
	err := errors.Join(
		Ordered(ctx, 99, true, func(_ context.Context, i int) (int, error) { return -i, nil }, func(i int) error { ordered = append(ordered, -i); return nil }),
		Stream(ctx, func() (*int, error) {
			if next++; next > 99 {
				return nil, io.EOF
			}
			return new(next), nil
		}, func(i *int) { *i-- }, func(i *int) error { streamed = append(streamed, *i); return nil }))
	if err != nil || len(ordered) != 99 || !slices.IsSorted(ordered) || !slices.Equal(ordered, streamed) {
		t.Error(err, ordered, streamed)
	}
}
