// Package cores keeps busy threads off each other's processor, where the system is slow to do so.
//
// Linux wakes a thread on an idle processor only if that shares a cache with the one it last ran on. Some virtual
// machines declare no shared cache. Two workers can then take turns on one processor for many milliseconds, while
// another is idle. So a worker claims its processor, and one that wakes on a claimed processor moves to another.
// No thread stays pinned.
package cores

import "sync/atomic"

// mostCores are told apart. Any others are never claimed.
const mostCores = 1024

var (
	isEnabled atomic.Bool
	// claims counts those on each processor.
	claims [mostCores]atomic.Int32
)

// Enable lets claims take effect, if this system needs them. It concerns the whole process, so a library must not
// call it.
func Enable() { isEnabled.Store(needsClaims()) }

// Claim is on the processor where a goroutine last saw itself. The zero value is on none.
type Claim struct {
	core   int
	isHeld bool
}

// Take first moves the calling thread, if its processor is claimed and another is not.
func (c *Claim) Take() {
	c.Renew()
	if c.isHeld && claims[c.core].Load() > 1 && moveTo(isFree) {
		c.Renew()
	}
}

// Renew claims the processor that the caller is now on.
func (c *Claim) Renew() {
	if !isEnabled.Load() {
		return
	}
	c.Drop()
	c.core = current()
	c.isHeld = c.core >= 0 && c.core < mostCores
	if c.isHeld {
		claims[c.core].Add(1)
	}
}

// Drop may be called again.
func (c *Claim) Drop() {
	if c.isHeld {
		claims[c.core].Add(-1)
		c.isHeld = false
	}
}

func isFree(core int) bool { return claims[core].Load() == 0 }
