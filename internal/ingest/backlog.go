package ingest

// This file holds back observations that come one or two for each subject in turn. Appended at once, each would miss
// the cache, and each subject's arrays would be copied again and again as they grew.
//
// They are sorted in two steps, both on the workers and within the cache. While the table is read, a few batches at a
// time are sorted into buckets of a few subjects (segment.go). At its end each band of buckets is sorted by subject
// (band.go).

import (
	"context"
	"math"
	"slices"
)

const (
	// A backlog is handed out before its table ends once it has 1/backlogShare of the memory.
	backlogShare = 16
	// noTicket is below any that a subject is given.
	noTicket = 0
	// slotBytes is the memory of a subject's entry.
	slotBytes = 16
)

type backlog struct {
	// subjects have observations here. A subject's slot is its index.
	subjects []*subject
	// Tickets number the slots through the whole upload, from 1, and pastTickets have been handed out.
	pastTickets int
	// segments are in the file's order. The first assigned were given to workers, and the first counted are known to
	// be sorted. open is the last, if it can take more rows.
	segments          []*segment
	open              *segment
	assigned, counted int

	// incoming holds the rows of the batch being collected. The first taken have their slots, and of those the first
	// cut are in segments.
	incoming   heldRows
	taken, cut int

	// search has the greatest time in the first segments, and in the incoming rows before a given one.
	search struct {
		latest        float64
		segments, row int
	}
	// isComplete is set once its table has no more rows.
	isComplete bool
	// bytes is the memory taken, and reserved is how much of it the Reader has counted.
	bytes, reserved int64
}

func (l *backlog) has(s *subject) bool { return s.ticket > l.pastTickets }

func (l *backlog) slotOf(s *subject) uint32 { return uint32(s.ticket - l.pastTickets - 1) }

// begin starts on a batch's rows. They are then taken in order, and finish follows.
func (l *backlog) begin(rows heldRows) {
	l.incoming, l.taken, l.cut, l.search.row = rows, 0, 0, 0
}

// take gives the next rows to one subject.
func (l *backlog) take(s *subject, rows int) {
	if rows == 0 {
		return
	}
	if len(l.subjects) == 0 {
		l.search.latest = math.Inf(-1)
	}
	if !l.has(s) {
		l.subjects = append(l.subjects, s)
		s.ticket = l.pastTickets + len(l.subjects)
		l.bytes += slotBytes
	}
	for range rows {
		l.incoming.slots[l.taken] = l.slotOf(s)
		l.taken++
	}
}

// takeKnown takes up to so many rows that have keys in the place of slots, and returns how many. tickets has, for each
// key, one that its subject has had. It stops before a row that needs take.
func (l *backlog) takeKnown(tickets []int, rows int) int {
	keys, first := l.incoming.slots[l.taken:][:rows], l.pastTickets+1
	for i, key := range keys {
		slot := tickets[key] - first
		if slot < 0 {
			rows = i
			break
		}
		keys[i] = uint32(slot)
	}
	l.taken += rows
	return rows
}

// nextKey is that of the row at which takeKnown has stopped.
func (l *backlog) nextKey() uint32 { return l.incoming.slots[l.taken] }

// finish keeps the incoming rows' memory until they are sorted.
func (l *backlog) finish() {
	isInOnePiece := l.cut < l.taken && l.taken-l.cut <= mostSegmentRows
	l.cutSegments()
	if isInOnePiece {
		l.open.memory = append(l.open.memory, new(l.incoming))
	}
	if l.open != nil && l.open.rows >= rowsPerSlot*len(l.subjects) {
		l.open = nil
	}
	l.begin(heldRows{})
}

// cutSegments puts the rows that have been taken into segments.
func (l *backlog) cutSegments() {
	for l.cut < l.taken {
		rows := min(l.taken-l.cut, mostSegmentRows)
		if l.open == nil || l.open.rows+rows > mostSegmentRows {
			l.open = new(segment)
			l.segments = append(l.segments, l.open)
		}
		l.bytes += l.open.add(l.incoming.slice(l.cut, l.cut+rows), len(l.subjects))
		l.cut += rows
	}
}

// assign returns the segments that a worker should sort.
func (l *backlog) assign() []*segment {
	from := l.assigned
	l.assigned = len(l.segments)
	if l.open != nil {
		l.assigned--
	}
	return l.segments[from:l.assigned]
}

// latest returns the greatest time. It is seldom asked for, and remembers how far it has looked.
func (l *backlog) latest() float64 {
	look := func(times []float64) {
		for _, t := range times {
			if t > l.search.latest {
				l.search.latest = t
			}
		}
	}
	l.open = nil
	for _, g := range l.segments[l.search.segments:] {
		g.sort()
		look(g.times)
	}
	look(l.incoming.times[max(l.search.row, l.cut):l.taken])
	l.search.segments, l.search.row = len(l.segments), l.taken
	return l.search.latest
}

// timesOf returns a copy of all that a subject has so far, also in the backlog.
func (r *Reader) timesOf(s *subject) []float64 {
	l, times := &r.backlog, slices.Clone(s.Times)
	if !l.has(s) {
		return times
	}
	l.cutSegments()
	l.open = nil
	slot := l.slotOf(s)
	for _, g := range l.segments {
		g.sort()
		tags, _ := g.buckets(bucketOf(slot), bucketOf(slot)+1)
		for _, tag := range tags {
			if tag.slot() == uint16(slot) {
				times = append(times, g.times[tag.time()])
			}
		}
	}
	return times
}

// countBacklog follows each batch.
func (r *Reader) countBacklog(ctx context.Context) error {
	l := &r.backlog
	for ; l.counted < l.assigned && l.segments[l.counted].isSorted.Load(); l.counted++ {
		g := l.segments[l.counted]
		l.bytes -= g.mostBytes - g.sortedBytes()
	}
	r.unreserved += l.bytes - l.reserved
	l.reserved = l.bytes
	if r.limits.Memory > 0 && l.bytes > r.limits.Memory/backlogShare {
		return r.handOut(ctx)
	}
	return nil
}
