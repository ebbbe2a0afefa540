package ingest

// This file turns the gathered subjects into paths: sorted by time, with repeated times settled, and with dates
// counted in the unit asked for.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Finish puts each subject's observations in order, and returns the subjects that have two or more.
func (r *Reader) Finish(ctx context.Context) (*Data, error) {
	if err := parallel.Do(ctx, r.finish); err != nil {
		return nil, withPreview(err, r.preview, r.previewFile)
	}
	return &r.data, nil
}

func (r *Reader) finish(ctx context.Context) error {
	if err := r.takeTrajectoryTraits(); err != nil {
		return err
	}
	r.namePlaces()
	r.passMidnight()
	r.warnOfNoon()
	r.warnOfReturns()
	r.warnOfCodes()
	if err := r.joinFiles(); err != nil {
		return err
	}
	if err := r.settlePoints(); err != nil {
		return err
	}
	if err := r.leaveOutNamed(); err != nil {
		return err
	}
	if err := r.sortAll(ctx); err != nil {
		return err
	}
	r.warnOfSimilar("subjects", r.ids)
	r.keepPaths(r.chooseClock())
	if err := r.separateCoordinates(); err != nil {
		return err
	}
	if err := r.reportUnits(); err != nil {
		return err
	}
	if err := r.keepTraits(); err != nil {
		return err
	}
	unmatched := r.unmatchedCondition()
	r.collector = collector{}
	return r.summarizeLosses(unmatched)
}

func (r *Reader) sortAll(ctx context.Context) error {
	for i, s := range r.subjects {
		// Sorting gives a subject times of its own, so those that it still shares are in order.
		if i > 0 && sameSlice(s.Times, r.subjects[i-1].Times) {
			continue
		}
		if err := r.sort(s); err != nil {
			return err
		}
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
	}
	return nil
}

// sort orders a subject by time, and settles repeated times.
func (r *Reader) sort(s *subject) error {
	if len(s.Times) < 2 || sameSlice(s.Times, s.rising) || cell.Series(s.Times).Rising() {
		return nil
	}
	type observation struct {
		time  float64
		index int
	}
	all := make([]observation, len(s.Times))
	for k := range all {
		all[k] = observation{s.Times[k], k}
	}
	slices.SortStableFunc(all, func(a, b observation) int { return cmp.Compare(a.time, b.time) })

	s.Times = make([]float64, 0, len(all))
	width, unsorted := r.point.width(), slices.Clone(s.Values)
	s.Values = s.Values[:0]
	var numbers []float64
	first := 0 // Of the observations at this time
	for k, o := range all {
		if k+1 < len(all) && all[k+1].time == o.time {
			continue
		}
		for c := range width {
			numbers = numbers[:0]
			for _, same := range all[first : k+1] {
				numbers = append(numbers, unsorted[same.index*width+c])
			}
			value, ok := oneValue(numbers, r.options.Duplicates, c == r.point.coordinates())
			if !ok {
				return r.repeatedTimeError(s, o.time)
			}
			s.Values = append(s.Values, value)
		}
		r.leaveOut(repeatedTime, k-first)
		s.Times = append(s.Times, o.time)
		first = k + 1
	}
	return nil
}

// oneValue applies the option duplicates to the values at one time, or to their errors.
func oneValue(values []float64, rule string, areErrors bool) (value float64, ok bool) {
	switch {
	case len(values) == 1 || rule == "first":
		return values[0], true
	case rule == "last":
		return values[len(values)-1], true
	case rule == "mean" && areErrors: // The mean of n independent measurements has the error √(Σe²)/n.
		return floats.Norm(values, 2) / float64(len(values)), true
	case rule == "mean":
		return stat.Mean(values, nil), true
	}
	return 0, false
}

func (r *Reader) repeatedTimeError(s *subject, t float64) error {
	p := r.files[s.file]
	when := fmt.Sprint(t)
	if p.HasDurations() {
		when = fmt.Sprint(t/p.Unit.Seconds, " ", p.Unit.Name)
	} else if p.HasDates {
		when = time.Unix(r.base.Unix()+int64(t), 0).UTC().Format(time.DateTime)
	}
	e := refuse.Ambiguous("duplicates", []string{"mean", "first", "last"},
		"subject %s has repeated times, the first at %s", fault.Quote(s.ID), when)
	e.Detail += "; or, if the rows measure different things, keep one kind with the option where"
	if p.Shape == layout.Long && p.Subject == nil {
		e.Detail += "; no column names the subjects, so the whole file was taken for one"
	}
	if p.mendForRepeats != "" {
		e.Detail += "; or, " + p.mendForRepeats
	}
	hasSpareColumn := p.Time != layout.None && p.Width > len(p.Subject)+len(p.Values)+1
	switch {
	case p.mendForRepeats != "" && slices.Contains(p.Guessed, layout.GuessedSubject):
		e = refuse.Ambiguous("subject", nil, "column %s was taken for the subject, but %s has repeated times, the "+
			"first at %s", fault.Quote(p.SubjectName(p.Header)), fault.Quote(s.ID), when)
		e.Detail += ": " + p.mendForRepeats + "; or, if they are replicates, set duplicates"
	case p.mendForRepeats != "":
	case r.returned == s:
		e.Detail += "; or, since the id comes again after others, give each subject an id of its own"
	case hasSpareColumn && r.options.Time == "":
		e.Detail += "; or, if " + fault.Quote(p.TimeName()) + " is not the time, set the option time"
	}
	e.Field = cmp.Or(s.timesAt, e.Field)
	e.File = p.origin.File
	if r.firstRepeat.subject == s {
		e.Line = r.firstRepeat.line
	}
	return e
}

// clock turns a time t, as it was read, into (t − zero)/unit.
type clock struct{ zero, unit float64 }

// chooseClock leaves plain times as they are. It counts dates from the earliest, and reports that one.
func (r *Reader) chooseClock() clock {
	if len(r.files) == 0 || !r.files[0].HasDates {
		return clock{zero: 0, unit: 1}
	}
	earliest := math.Inf(1)
	for _, s := range r.subjects {
		if len(s.Times) > 0 {
			earliest = min(earliest, s.Times[0])
		}
	}
	unit := timeUnitNamed(r.options.TimeUnit)
	if first := r.files[0]; first.HasDurations() { // Durations keep their zero, and unless asked their unit.
		earliest = 0
		if r.options.TimeUnit == "" {
			unit = timeUnit{name: first.Unit.Name, seconds: first.Unit.Seconds}
		}
	}
	r.data.Report.TimeUnit = unit.name
	zeroIsOneDate := r.options.Origin == "" && r.files[0].Dates.HasCalendar() && !math.IsInf(earliest, 0)
	if zeroIsOneDate {
		seconds, fraction := math.Modf(earliest)
		origin := time.Unix(r.base.Unix()+int64(seconds), int64(r.base.Nanosecond())+int64(fraction*1e9))
		r.data.Report.TimeOrigin = origin.UTC().Round(time.Microsecond).Format(time.RFC3339Nano)
	}
	return clock{zero: earliest, unit: unit.seconds}
}

// convert does not change times, which may be shared.
func (c clock) convert(times []float64) []float64 {
	if c.zero == 0 && c.unit == 1 {
		return times
	}
	converted := make([]float64, len(times))
	for k, t := range times {
		converted[k] = (t - c.zero) / c.unit
	}
	return converted
}

// keepPaths keeps only the subjects that have a step. Neighbours with equal times come to share them.
func (r *Reader) keepPaths(c clock) {
	var lastRead, lastConverted []float64
	kept := r.subjects[:0]
	r.data.Paths = slices.Grow(r.data.Paths, len(r.subjects))
	for _, s := range r.subjects {
		if len(s.Times) < 2 {
			r.leaveOut(tooShort, 1, s.ID)
			continue
		}
		if !sameSlice(s.Times, lastRead) && !slices.Equal(s.Times, lastRead) {
			if r.options.Origin != "" {
				c.zero = s.Times[0]
			}
			lastRead, lastConverted = s.Times, c.convert(s.Times)
		}
		s.Times = lastConverted
		kept = append(kept, s)
		r.data.Paths = append(r.data.Paths, s.Path)
		r.data.Report.Points += len(s.Times)
	}
	r.subjects = kept
	r.data.Report.Subjects = len(r.data.Paths)
}
