package ingest

// This file spares the collector the observations of subjects that lie wholly within a batch. The worker copies and
// compares them instead, while they are in its cache.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/numeric"
)

// keepInnerRuns prepares all but the first run and the last, whose subjects may go on in other batches.
func (b *batch) keepInnerRuns() {
	p, last := b.plan, len(b.runs)-1
	hasTimes := p.Shape == layout.Rows || p.Shape == layout.Long && p.Time != layout.None
	if last < 2 || !hasTimes || b.isInterleaved() {
		return
	}
	width := p.point.width()
	b.inner = slices.Clone(b.values[b.runs[1].start*width : b.runs[last].start*width])
	for i := 2; i < last; i++ {
		before, own, next := b.runs[i-1].start, b.runs[i].start, b.runs[i+1].start
		b.runs[i].repeatsTimes = numeric.SameBits(b.times[before:own], b.times[own:next])
	}
}

// innerRuns follows the collector through a batch.
type innerRuns struct {
	// isCounted is set once the memory of the batch's copy is.
	isCounted bool
	// last is the latest run that was the first of its subject, and times are that subject's.
	last  int
	times []float64
}

// extendByRun is extend for run i of a batch.
func (r *Reader) extendByRun(s *subject, b *batch, i int, inner *innerRuns) error {
	_, times, values := b.runAt(i)
	isInner := b.inner != nil && i > 0 && i < len(b.runs)-1
	if !isInner || len(s.Times) > 0 || len(times) == 0 {
		return r.extend(s, r.previous, times, values)
	}
	if !inner.isCounted {
		r.unreserved += floatBytes * int64(cap(b.inner))
		inner.isCounted = true
	}
	if b.runs[i].repeatsTimes && inner.last == i-1 {
		times = inner.times // They are mostly the neighbour's very array, which needs no comparing.
	}
	err := r.extend(s, r.previous, times, nil)
	start := (b.runs[i].start - b.runs[1].start) * b.plan.point.width()
	s.Values, s.borrowsValues = slices.Clip(b.inner[start:start+len(values)]), true
	inner.last, inner.times = i, s.Times
	return err
}
