// This file collects garbage between requests.

package main

import (
	"net/http"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

const (
	// idleDelay is how long the service must have had no request. A client that sends one after another sooner than
	// that is not slowed.
	idleDelay = 5 * time.Millisecond
	// leastGarbage is worth a collection.
	leastGarbage = 8 << 20
)

// idleCollector lets a large request use the memory of the one before. Left alone, the collector waits until the heap
// has doubled, and until then each request takes new pages from the system. On a virtual machine that can take longer
// than all the rest of an upload.
type idleCollector struct {
	next http.Handler
	// open counts the requests being answered.
	open  atomic.Int64
	timer *time.Timer
}

// collectWhenIdle calls collect, which is runtime.GC but in tests.
func collectWhenIdle(next http.Handler, collect func()) *idleCollector {
	c := &idleCollector{next: next}
	c.timer = time.AfterFunc(idleDelay, func() {
		if c.open.Load() == 0 && isWorthCollecting() {
			collect()
		}
	})
	c.timer.Stop()
	return c
}

func (c *idleCollector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.open.Add(1)
	defer func() {
		if c.open.Add(-1) == 0 {
			c.timer.Reset(idleDelay)
		}
	}()
	c.next.ServeHTTP(w, r)
}

// isWorthCollecting weighs what has been allocated since the last collection against the cost of another, which is
// that of following the heap's pointers. Jobs may hold many.
func isWorthCollecting() bool {
	samples := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"},
	}
	metrics.Read(samples)
	objects, live, scanned := samples[0].Value.Uint64(), samples[1].Value.Uint64(), samples[2].Value.Uint64()
	return objects > live+max(leastGarbage, scanned)
}
