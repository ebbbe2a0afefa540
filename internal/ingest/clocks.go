package ingest

// This file looks at times of day in the order of their rows, for a midnight or a noon that the file does not mark.

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
)

// passMidnight comes before sorting. It adds a day wherever a time of day falls back, if the rows are otherwise in
// order.
func (r *Reader) passMidnight() {
	base := float64(r.base.Unix())
	isOfDay := func(t float64) bool { return base+t >= -1 && base+t < secondsPerDay }
	unwrapped := map[*subject][]float64{}
	arePlain := true
	var order clockOrder
	for i, s := range r.subjects {
		if p := r.files[s.file]; !p.HasDates || p.Dates != cell.ClockOnly {
			continue
		}
		if i > 0 && sameSlice(s.Times, r.subjects[i-1].Times) {
			if times := unwrapped[r.subjects[i-1]]; times != nil {
				unwrapped[s] = times
			}
			continue
		}
		if slices.ContainsFunc(s.Times, func(t float64) bool { return !isOfDay(t) }) { // A stopwatch
			return
		}
		order.add(s.Times)
		times, isPlain := layout.PastMidnight(s.Times)
		if arePlain = arePlain && isPlain; times != nil {
			unwrapped[s] = times
			r.unreserved += spanBytes + floatBytes*int64(len(times))
		}
	}
	switch {
	case len(unwrapped) == 0 && (arePlain || order.isLatestFirst()):
	case arePlain:
		for s, times := range unwrapped {
			s.Times = times
		}
		r.warn("times_adjusted", "The clock passes midnight, so a day was added at each step back. If the rows are "+
			"all of one day, sort them by time.")
	default:
		r.warn("time_doubtful", "The times of day are out of order, and were sorted as those of one day. If the clock "+
			"passes midnight, add a column with the date. If it has 12 hours, add AM and PM.")
	}
}

// clockOrder counts the subjects' steps.
type clockOrder struct {
	rises int
	// mostFalls is the most steps back within one subject.
	mostFalls int
}

func (o *clockOrder) add(times []float64) {
	falls := 0
	for k := 1; k < len(times); k++ {
		if times[k] < times[k-1] {
			falls++
		} else if times[k] > times[k-1] {
			o.rises++
		}
	}
	o.mostFalls = max(o.mostFalls, falls)
}

// isLatestFirst needs two steps back, since one alone may pass midnight.
func (o *clockOrder) isLatestFirst() bool { return o.rises == 0 && o.mostFalls > 1 }

// warnOfNoon is for dates whose clocks all lie between 1:00 and 12:59, and fall back within a day.
func (r *Reader) warnOfNoon() {
	const hour = 3600
	base := float64(r.base.Unix())
	day := func(t float64) float64 { return math.Floor((base + t) / secondsPerDay) }
	isOffDial := func(t float64) bool {
		clock := base + t - day(t)*secondsPerDay
		return clock < hour || clock >= 13*hour
	}
	var order clockOrder
	var first *subject
	for _, s := range r.subjects {
		if p := r.files[s.file]; !p.HasDates || !p.Dates.HasCalendar() || slices.ContainsFunc(s.Times, isOffDial) {
			return
		}
		order.add(s.Times)
		for k := 1; k < len(s.Times) && first == nil; k++ {
			if s.Times[k] < s.Times[k-1] && day(s.Times[k]) == day(s.Times[k-1]) {
				first = s
			}
		}
	}
	if first != nil && !order.isLatestFirst() {
		r.warn("time_doubtful", "The clock of subject %s falls back within a day, and its rows were sorted. "+
			"If the clock has 12 hours, add AM and PM.", fault.Quote(first.ID))
	}
}
