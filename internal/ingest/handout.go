package ingest

// This file empties a backlog. Each subject takes all of its observations at once, on the worker that has sorted them.

import (
	"context"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// wavePoints are those of the bands whose memory is reserved together.
const wavePoints = 1 << 20

var spareBands = sync.Pool{New: func() any { return new(heldRows) }}

// handOutLast is handOut at the end of a table.
func (r *Reader) handOutLast(ctx context.Context) error {
	r.backlog.isComplete = true
	defer func() { r.backlog.isComplete = false }()
	return r.handOut(ctx)
}

// handOut gives the subjects their observations.
func (r *Reader) handOut(ctx context.Context) error {
	l := &r.backlog
	if len(l.subjects) == 0 {
		return nil
	}
	l.cutSegments()
	r.unreserved += l.bytes - l.reserved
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
		return r.handOutInWaves(ctx, l.bands())
	})
	r.unreserved -= l.bytes
	for i := 0; i < len(l.segments) && err == nil; i++ {
		spareSorted.Put(new(l.segments[i].sortedRows))
	}
	*l = backlog{pastTickets: l.pastTickets + len(l.subjects), incoming: l.incoming, taken: l.taken, cut: l.cut}
	return err
}

// lender offers a subject's times to another: as they were before it took its observations, and as they are.
type lender struct{ before, after []float64 }

// handOutInWaves begins with one band alone, whose times the others can then share.
func (r *Reader) handOutInWaves(ctx context.Context, bands []band) error {
	first := r.backlog.subjects[0]
	before := first.Times
	if err := r.handOutWave(ctx, bands[:1], lender{}); err != nil {
		return err
	}
	for bands = bands[1:]; len(bands) > 0; {
		n := 0
		for points := 0; n < len(bands) && points < wavePoints; n++ {
			points += bands[n].points
		}
		if err := r.handOutWave(ctx, bands[:n], lender{before, first.Times}); err != nil {
			return err
		}
		bands = bands[n:]
	}
	return nil
}

// handOutWave reserves the most that the bands can take, and gives back what they did not.
func (r *Reader) handOutWave(ctx context.Context, bands []band, from lender) error {
	points, largest := 0, 0
	for _, b := range bands {
		points, largest = points+b.points, max(largest, b.points)
	}
	beingSorted := min(points, largest*parallel.Workers(ctx))
	most := floatBytes * int64((points+beingSorted)*(1+r.point.width()))
	r.unreserved += most
	if err := r.settleMemory(); err != nil {
		return err
	}
	taken := make([]int64, len(bands))
	err := parallel.For(ctx, len(bands), func(_ context.Context, i int) (err error) {
		taken[i], err = r.handOutBand(bands[i], from)
		return err
	})
	r.unreserved -= most
	for _, bytes := range taken {
		r.unreserved += bytes
	}
	return err
}

// handOutBand changes only the band's subjects, and returns the memory that they have taken.
func (r *Reader) handOutBand(b band, from lender) (bytes int64, _ error) {
	l, width := &r.backlog, r.point.width()
	subjects := l.subjects[b.from*bucketSlots : min(b.to*bucketSlots, len(l.subjects))]
	room := spareBands.Get().(*heldRows)
	defer spareBands.Put(room)
	room.times = numeric.Resize(room.times, b.points)
	// New subjects that will gain no more from this table keep their values where they are sorted.
	keepInPlace := l.isComplete && !slices.ContainsFunc(subjects, func(s *subject) bool { return len(s.Times) > 0 })
	var sorted []float64
	if keepInPlace {
		sorted = make([]float64, width*b.points)
		bytes = floatBytes * int64(len(sorted))
	} else {
		room.values = numeric.Resize(room.values, width*b.points)
		sorted = room.values
	}
	var ends [mostBandSlots]int
	l.sortBand(b, room.times, sorted, &ends)

	start := 0
	for i, s := range subjects {
		times, values := room.times[start:ends[i]], sorted[width*start:width*ends[i]]
		if len(s.Times)+len(times) > r.limits.Steps+1 {
			return bytes, r.limits.TooManySteps()
		}
		before := s.Times
		if sameArray(before, from.before) && len(before) <= len(from.before) { // The lender's may have moved.
			s.Times = slices.Clip(from.after[:len(before)])
		}
		if keepInPlace {
			s.Values, s.borrowsValues = slices.Clip(values), true
			values = nil
		}
		bytes += s.extend(from.after, times, values)
		if len(before) == 0 && !sameArray(s.Times, from.after) && cell.Series(times).Rising() {
			s.rising = s.Times
		}
		from, start = lender{before, s.Times}, ends[i]
	}
	return bytes, nil
}
