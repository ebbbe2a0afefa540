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
	const workers, taskCount, outer, inner = 3, 8, 20, 50
	pool := NewPool(workers)
	var running, iterations atomic.Int64
	iterate := func(context.Context, int) error {
		defer running.Add(-1)
		iterations.Add(1)
		if now := running.Add(1); now > workers {
			return fmt.Errorf("%d iterations ran at once", now)
		}
		return nil
	}
	var tasks sync.WaitGroup
	for range taskCount {
		tasks.Go(func() {
			err := For(pool.With(t.Context()), outer, func(ctx context.Context, _ int) error {
				return For(ctx, inner, iterate)
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	tasks.Wait()
	if iterations.Load() != taskCount*outer*inner || pool.Busy()+pool.Waiting() != 0 {
		t.Errorf("%d iterations, %d workers left busy", iterations.Load(), pool.Busy())
	}
}

// The loop ends only once all its iterations run together, and the long task only once the short one has run.
func TestOneTaskTakesAllWorkersAndGivesWay(t *testing.T) {
	const workers = 4
	pool := NewPool(workers)
	var together sync.WaitGroup
	var shortTaskRan atomic.Bool
	together.Add(workers)
	go func() {
		together.Wait()
		_ = Do(pool.With(t.Context()), func(context.Context) error {
			shortTaskRan.Store(true)
			return nil
		})
	}()
	err := For(pool.With(t.Context()), workers, func(ctx context.Context, _ int) error {
		together.Done()
		together.Wait()
		for !shortTaskRan.Load() {
			if err := Yield(ctx); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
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
	err := For(ctx, 1<<30, func(context.Context, int) error {
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// countTo returns 1, 2, …, n.
func countTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i+1)
	}
	return numbers
}

func TestOrderedConsumesInOrder(t *testing.T) {
	const n = 99
	var got []int
	produce := func(_ context.Context, i int) (int, error) { return i + 1, nil }
	consume := func(result int) error {
		got = append(got, result)
		return nil
	}
	err := Ordered(NewPool(3).With(t.Context()), n, true, produce, consume)
	if err != nil || !slices.Equal(got, countTo(n)) {
		t.Error(err, got)
	}
}

func TestStreamConsumesInOrder(t *testing.T) {
	const n = 99
	var got []int
	read := 0
	next := func() (*int, error) {
		if read == n {
			return nil, io.EOF
		}
		read++
		return new(-read), nil
	}
	process := func(item *int) { *item = -*item }
	consume := func(item *int) error {
		got = append(got, *item)
		return nil
	}
	err := Stream(NewPool(3).With(t.Context()), next, process, consume)
	if err != nil || !slices.Equal(got, countTo(n)) {
		t.Error(err, got)
	}
}
