package queue

// This file records how far a merge, or a job's only shard, has come.

import (
	"sync/atomic"

	"github.com/fracdens/fracdens/internal/wire"
)

// partialProgress holds a running shard's latest report, in the units of its job's total. Reporting never waits for
// the store.
type partialProgress struct {
	shard, total int
	done         atomic.Int64
}

// report stays below the total, which a job reaches only once its result is stored.
func (p *partialProgress) report(shard wire.Progress) {
	if shard.Total > 0 {
		done := int64(p.total) * int64(shard.Done) / int64(shard.Total)
		p.done.Store(min(done, int64(p.total-1)))
	}
}

// raise reports whether it changed the record. A shard that starts again has no say until it has caught up.
func (p *partialProgress) raise(r *record) bool {
	done := int(p.done.Load())
	if !r.speaksForJob(p.shard) || r.Job.State != wire.Running || done <= r.Job.Progress.Done {
		return false
	}
	r.Job.Progress.Done = done
	return true
}
