// Package memory admits work by the memory it will take. It keeps accounts, and allocates nothing.
package memory

import (
	"context"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
)

// Budget is the memory that all work may hold together.
type Budget struct {
	mu         sync.Mutex
	size, used int64
}

// NewBudget returns a budget of size bytes.
func NewBudget(size int64) *Budget { return &Budget{size: size} }

// Used is the number of bytes reserved.
func (b *Budget) Used() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.used
}

type account struct {
	budget *Budget
	parent *account
	held   int64
}

type accountKey struct{}

// Open starts an account, which Reserve finds in the context. The function gives back all that it holds.
func (b *Budget) Open(ctx context.Context) (context.Context, func()) {
	return (&account{budget: b}).open(ctx)
}

// Scope starts an account within the context's, for memory that is given back sooner.
func Scope(ctx context.Context) (context.Context, func()) {
	if parent, ok := ctx.Value(accountKey{}).(*account); ok {
		return (&account{budget: parent.budget, parent: parent}).open(ctx)
	}
	return ctx, func() {}
}

func (a *account) open(ctx context.Context) (context.Context, func()) {
	return context.WithValue(ctx, accountKey{}, a), func() {
		a.budget.mu.Lock()
		defer a.budget.mu.Unlock()
		a.add(-a.held)
	}
}

func (a *account) add(bytes int64) {
	for a.budget.used += bytes; a != nil; a = a.parent {
		a.held += bytes
	}
}

// Reserve claims bytes, or with a negative number gives them back. It never waits, because two requests
// that each held half could wait for ever. Without an account it allows anything.
func Reserve(ctx context.Context, bytes int64) error {
	a, ok := ctx.Value(accountKey{}).(*account)
	if !ok {
		return nil
	}
	b, top := a.budget, a
	for top.parent != nil {
		top = top.parent
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case bytes > b.size-top.held:
		return fault.Limit("", "the memory that this request needs, in bytes,", b.size, "FRACDENS_MAX_MEMORY_BYTES")
	case bytes > b.size-b.used:
		return fault.New(fault.Busy, "other requests hold the memory that this one needs; try again shortly")
	}
	a.add(max(bytes, -a.held))
	return nil
}
