package ingest

// This file holds back observations that come one or two for each subject in turn. Appended at once, each would miss
// the cache, and each subject's arrays would be copied again and again as they grew. They are sorted by subject in
// segments, on the workers, and each subject then takes all of its own.

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// A segment is full with rowsPerPart for each of its subjects, within these bounds. At a power of two, the parts
	// would crowd into few sets of the cache.
	rowsPerPart       = 33
	fewestSegmentRows = 1 << 16
	mostSegmentRows   = 1 << 20
	// A backlog is handed out before its table ends once it has 1/backlogShare of the memory.
	backlogShare = 16
	// noPart is below the number of any.
	noPart = 0
	// partBytes is the memory of a part without its observations.
	partBytes = 24
	// Subjects take their observations in waves of wavePoints, whose memory is reserved together, and in tasks of
	// taskPoints.
	wavePoints = 1 << 20
	taskPoints = 1 << 16
)

type backlog struct {
	// subjects have observations here.
	subjects []*subject
	// segments are in the file's order. open is the last, if it can take more rows.
	segments []*segment
	open     *segment
	// The first assigned segments were given to workers, and the first counted are known to be sorted.
	assigned, counted int
	// links has one for each part. Parts are numbered through the whole upload, and pastParts are handed out.
	links     []link
	pastParts int
	// search has the greatest time in the first segments, and in the first rows of the next.
	search struct {
		latest         float64
		segments, rows int
	}
	// bytes is the memory taken, and reserved is how much of it the Reader has counted.
	bytes, reserved int64
}

// link places a part: in a segment, and after the subject's part before. That is an index in links, or below 0.
type link struct{ segment, previous int32 }

func (l *backlog) indexOf(part int) int { return max(-1, part-l.pastParts-1) }

func (l *backlog) has(s *subject) bool { return s.lastPart > l.pastParts }

// hold takes observations of one subject.
func (l *backlog) hold(s *subject, times, values []float64) {
	if len(times) == 0 {
		return
	}
	if l.open != nil && l.room(times[:1]) == 0 {
		l.open = nil
	}
	if l.open == nil {
		l.begin(len(values) / len(times))
	}
	g := l.open
	if s.lastPart < g.firstPart {
		if !l.has(s) {
			l.subjects = append(l.subjects, s)
		}
		l.links = append(roomFor(l.links, 1), link{int32(len(l.segments) - 1), int32(l.indexOf(s.lastPart))})
		s.lastPart = l.pastParts + len(l.links)
		g.parts++
		l.bytes += partBytes
	}
	g.rows.parts = roomFor(g.rows.parts, len(times))
	for range times {
		g.rows.parts = append(g.rows.parts, int32(s.lastPart-g.firstPart))
	}
	l.addPoints(times, values)
}

// holdKnown takes an observation for each key, up to one that needs hold, and returns how many. partOf has, for each
// key, a lastPart that its subject has had.
func (l *backlog) holdKnown(partOf []int, keys []uint32, times, values []float64) int {
	g := l.open
	if g == nil || len(keys) == 0 || partOf[keys[0]] < g.firstPart {
		return 0
	}
	keys = keys[:l.room(times[:len(keys)])]
	held := roomFor(g.rows.parts, len(keys))
	n := findParts(held[len(held):][:len(keys)], keys, partOf, g.firstPart)
	g.rows.parts = held[:len(held)+n]
	l.addPoints(times[:n], values[:n*g.width])
	return n
}

// findParts counts the parts from first, and returns how many keys it has found one for.
func findParts(parts []int32, keys []uint32, partOf []int, first int) int {
	parts = parts[:len(keys)]
	for i, key := range keys {
		part := partOf[key] - first
		if part < 0 {
			return i
		}
		parts[i] = int32(part)
	}
	return len(keys)
}

// latest returns the greatest time. It is seldom asked for, and remembers how far it has looked.
func (l *backlog) latest() float64 {
	look := func(times []float64) {
		for _, t := range times {
			l.search.latest = max(l.search.latest, t)
		}
	}
	for ; l.search.segments < len(l.segments); l.search.segments++ {
		g := l.segments[l.search.segments]
		if g == l.open {
			look(g.rows.times[l.search.rows:])
			l.search.rows = len(g.rows.times)
			break
		}
		g.sort()
		look(g.times)
		l.search.rows = 0
	}
	return l.search.latest
}

// roomFor doubles a list that is full, where append would leave four times its size in garbage.
func roomFor[T any](list []T, more int) []T {
	if len(list)+more > cap(list) {
		return append(make([]T, 0, 2*len(list)+more), list...)
	}
	return list
}

func (l *backlog) addPoints(times, values []float64) {
	rows := l.open.rows
	rows.times = append(roomFor(rows.times, len(times)), times...)
	rows.values = append(roomFor(rows.values, len(values)), values...)
	l.bytes += heldBytes(l.open.width) * int64(len(times))
}

// room is how many rows with these times the open segment may take, perhaps at several calls. Once full it takes
// those with its last time, so that in the next one all subjects begin together.
func (l *backlog) room(times []float64) int {
	held := l.open.rows.times
	full := min(max(rowsPerPart*l.open.parts, fewestSegmentRows), mostSegmentRows)
	if len(held) < full {
		return min(len(times), full-len(held))
	}
	n := 0
	for n < len(times) && times[n] == held[len(held)-1] && len(held)+n < 2*full {
		n++
	}
	return n
}

func (l *backlog) begin(width int) {
	if len(l.segments) == 0 {
		l.search.latest = math.Inf(-1)
	}
	l.open = &segment{firstPart: l.pastParts + len(l.links) + 1, width: width, rows: spareRows.Get().(*heldRows)}
	l.segments = append(l.segments, l.open)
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

// size counts a subject's observations. It and copyOut need the segments sorted.
func (l *backlog) size(s *subject) (points int) {
	for i := l.indexOf(s.lastPart); i >= 0; i = int(l.links[i].previous) {
		points += l.segments[l.links[i].segment].size(l.pastParts + 1 + i)
	}
	return points
}

// haveSameTimes is true only if two subjects have, but not always then.
func (l *backlog) haveSameTimes(s, other *subject) bool {
	i, j := l.indexOf(s.lastPart), l.indexOf(other.lastPart)
	for ; i >= 0 && j >= 0; i, j = int(l.links[i].previous), int(l.links[j].previous) {
		g := l.segments[l.links[i].segment]
		if l.links[i].segment != l.links[j].segment || !g.sharesTimes {
			return false
		}
		if g.size(l.pastParts+1+i) != g.size(l.pastParts+1+j) {
			return false
		}
	}
	return i == j
}

// copyOut fills times and values, which have just the room for a subject's. times may be nil.
func (l *backlog) copyOut(s *subject, times, values []float64) {
	for i := l.indexOf(s.lastPart); i >= 0; i = int(l.links[i].previous) {
		ownTimes, ownValues := l.segments[l.links[i].segment].part(l.pastParts + 1 + i)
		values = values[:len(values)-copy(values[len(values)-len(ownValues):], ownValues)]
		if times != nil {
			times = times[:len(times)-copy(times[len(times)-len(ownTimes):], ownTimes)]
		}
	}
}

// timesOf returns a copy of all that a subject has so far, also in the backlog.
func (r *Reader) timesOf(s *subject) []float64 {
	l := &r.backlog
	if !l.has(s) {
		return slices.Clone(s.Times)
	}
	l.open = nil
	for _, g := range l.segments {
		g.sort()
	}
	times := make([]float64, len(s.Times)+l.size(s))
	held := times[copy(times, s.Times):]
	l.copyOut(s, held, make([]float64, len(held)*r.point.width()))
	return times
}

// countBacklog follows each batch.
func (r *Reader) countBacklog(ctx context.Context) error {
	l := &r.backlog
	for ; l.counted < l.assigned && l.segments[l.counted].isSorted.Load(); l.counted++ {
		l.bytes -= l.segments[l.counted].savedBytes()
	}
	r.unreserved += l.bytes - l.reserved
	l.reserved = l.bytes
	if r.limits.Memory > 0 && l.bytes > r.limits.Memory/backlogShare {
		return r.handOut(ctx)
	}
	return nil
}

// handOut gives the subjects their observations, and empties the backlog.
func (r *Reader) handOut(ctx context.Context) error {
	l := &r.backlog
	if len(l.segments) == 0 {
		return nil
	}
	r.unreserved += l.bytes - l.reserved
	sizes := make([]int, len(l.subjects))
	err := parallel.Do(ctx, func(ctx context.Context) error {
		if err := r.settleMemory(); err != nil {
			return err
		}
		err := parallel.For(ctx, len(l.segments)-l.counted, func(_ context.Context, i int) error {
			l.segments[l.counted+i].sort()
			return nil
		})
		if err != nil {
			return err
		}
		for i, s := range l.subjects {
			sizes[i] = l.size(s)
			if len(s.Times)+sizes[i] > r.limits.Steps+1 {
				return r.limits.TooManySteps()
			}
		}
		return r.handOutInWaves(ctx, l.subjects, sizes)
	})
	r.unreserved -= l.bytes
	*l = backlog{pastParts: l.pastParts + len(l.links)}
	return err
}

// handOutInWaves begins with one subject alone, whose times the others can then share.
func (r *Reader) handOutInWaves(ctx context.Context, subjects []*subject, sizes []int) error {
	width := r.point.width()
	var neighbour *subject
	var room heldRows
	for len(subjects) > 0 {
		n := 1
		var err error
		if s := subjects[0]; neighbour == nil || len(s.Times) > 0 {
			room.times = slices.Grow(room.times[:0], sizes[0])[:sizes[0]]
			room.values = slices.Grow(room.values[:0], width*sizes[0])[:width*sizes[0]]
			r.backlog.copyOut(s, room.times, room.values)
			err = r.extend(s, neighbour, room.times, room.values)
		} else {
			points := sizes[0]
			for ; n < len(subjects) && points < wavePoints && len(subjects[n].Times) == 0; n++ {
				points += sizes[n]
			}
			err = r.fillNew(ctx, subjects[:n], sizes[:n], points, neighbour.Times)
		}
		if err == nil {
			err = parallel.Yield(ctx)
		}
		if err != nil {
			return err
		}
		neighbour, subjects, sizes = subjects[n-1], subjects[n:], sizes[n:]
	}
	return nil
}

// fillNew is for subjects that have no observation yet, and gain so many points together. They share the times
// before them where they can.
func (r *Reader) fillNew(ctx context.Context, subjects []*subject, sizes []int, points int, before []float64) error {
	width := r.point.width()
	r.unreserved += floatBytes * int64(points*(1+width))
	if err := r.settleMemory(); err != nil {
		return err
	}
	perTask := max(1, len(subjects)*taskPoints/points)
	shared := make([]int, len(subjects)/perTask+1) // How many times each task has saved
	err := parallel.Ranges(ctx, len(subjects), perTask, func(_ context.Context, from, to int) error {
		last, saved := before, 0
		var times []float64
		for i, s := range subjects[from:to] {
			n := sizes[from+i]
			s.Values = make([]float64, n*width)
			if i > 0 && r.backlog.haveSameTimes(s, subjects[from+i-1]) {
				r.backlog.copyOut(s, nil, s.Values)
				s.Times = slices.Clip(subjects[from+i-1].Times)
				saved += n
				continue
			}
			times = slices.Grow(times[:0], n)[:n]
			r.backlog.copyOut(s, times, s.Values)
			if n <= len(last) && slices.Equal(last[:n], times) {
				s.Times = last[:n:n]
				saved += n
			} else {
				s.Times = slices.Clone(times)
				last = s.Times
			}
		}
		shared[from/perTask] = saved
		return nil
	})
	for _, saved := range shared {
		r.unreserved -= floatBytes * int64(saved)
	}
	return err
}
