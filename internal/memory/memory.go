// Package memory admits work by the memory it will take. It keeps accounts, and allocates nothing.
package memory

import (
	"context"
	"sync"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

// Budget is the memory that all work may hold together.
type Budget struct {
	mu         sync.Mutex
	size, used int64
	// leaving is the part of used that refused work holds, and is about to give back.
	leaving int64
	// setting names what lifts the size, for the message to work that could never fit.
	setting string
}

// NewBudget returns a budget of size bytes, which the named setting lifts.
func NewBudget(size int64, setting string) *Budget { return &Budget{size: size, setting: setting} }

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
	// refused is set on outermost accounts alone.
	refused bool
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
	a.budget.used += bytes
	for ; a != nil; a = a.parent {
		a.held += bytes
		if a.refused {
			a.budget.leaving += bytes
		}
	}
}

// patience bounds the wait for refused work to leave, which may be held up by its client.
const patience, pause = 2 * time.Second, 2 * time.Millisecond

// Reserve claims bytes, or with a negative number gives them back. Without an account it allows anything.
// It never waits for running work, because two requests that each held half could wait for ever. It does
// wait for refused work, or else a crowd that filled the budget together would all be refused together.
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
	for waited := time.Duration(0); bytes > b.size-b.used; waited += pause {
		if bytes > b.size-top.held {
			top.refuse()
			return fault.Limit("", "the memory that this request needs, in bytes,", b.size, b.setting)
		}
		if top.refused || bytes > b.size-b.used+b.leaving || waited >= patience || ctx.Err() != nil {
			top.refuse()
			return fault.New(fault.Busy, "other requests hold the memory that this one needs; try again shortly")
		}
		b.mu.Unlock()
		time.Sleep(pause)
		b.mu.Lock()
	}
	a.add(max(bytes, -a.held))
	return nil
}

func (a *account) refuse() {
	if !a.refused {
		a.refused = true
		a.budget.leaving += a.held
	}
}
