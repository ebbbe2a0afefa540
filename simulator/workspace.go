package simulator

// The memory in which blocks are drawn, and the plans that they share.

import (
	"context"
	"math/rand/v2"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Very long paths are drawn on fewer cores, so that the workspaces together stay within a gigabyte.
const (
	rowBytes          = 8 * lanes.Width
	mostWorkspaceRows = 1 << 23
)

type workspace struct {
	block     model.Block
	rows      []lanes.Row
	generator lanes.Generator
	source    rand.PCG
	// sigma and hurst hold each lane's factor on the noise and its H, whether they are random or not.
	sigma, hurst lanes.Row
}

// restart sets the generator to the start of the block's part of a stream.
func (w *workspace) restart(seed, stream uint64) *lanes.Generator {
	w.generator.Seed(lanes.Derive(seed, stream), w.block.First/lanes.Width)
	return &w.generator
}

func filled(value float64) (row lanes.Row) {
	for lane := range row {
		row[lane] = value
	}
	return row
}

// newRoom claims the memory of as many workspaces of this size as can be in use at once, and bounds them.
func newRoom(ctx context.Context, rows int) (*semaphore.Weighted, error) {
	atOnce := max(1, mostWorkspaceRows/rows)
	cores := min(parallel.Workers(ctx), atOnce)
	return semaphore.NewWeighted(int64(atOnce)), memory.Reserve(ctx, int64(cores*rows)*rowBytes)
}

// acquire gives up the caller's worker while it waits, since the holder may have yielded its own.
func acquire(ctx context.Context, s *semaphore.Weighted) error {
	if s.TryAcquire(1) {
		return nil
	}
	held := false
	err := parallel.WithoutWorker(ctx, func() error {
		err := s.Acquire(ctx, 1)
		held = err == nil
		return err
	})
	if err != nil && held {
		s.Release(1)
	}
	return err
}

// plans is a numbered family of plans, of which each is made when a subject first needs it.
type plans[T any] struct {
	make   func(ctx context.Context, index int) (T, error)
	making *semaphore.Weighted
	made   sync.Map
}

func newPlans[T any](make func(ctx context.Context, index int) (T, error)) *plans[T] {
	return &plans[T]{make: make, making: semaphore.NewWeighted(1)}
}

func (p *plans[T]) get(ctx context.Context, index int) (plan T, err error) {
	if made, ok := p.made.Load(index); ok {
		return made.(T), nil
	}
	if err := acquire(ctx, p.making); err != nil {
		return plan, err
	}
	defer p.making.Release(1)
	if made, ok := p.made.Load(index); ok {
		return made.(T), nil
	}
	if plan, err = p.make(ctx, index); err == nil {
		p.made.Store(index, plan)
	}
	return plan, err
}
