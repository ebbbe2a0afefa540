package ingest

// This file watches for signs, in all rows and not only the sample, that a subject's values are not one path: an id
// that is used again, several endpoints, and a unit of time that changes.

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// doubts is what has been seen so far.
type doubts struct {
	// codes is as in a batch.
	codes uint32
	// runs counts those of all batches, and returned is the first subject that came back at times that it had passed.
	runs     int
	returned *subject
	// sought holds the values of the option where, once for each table.
	sought []*layout.Sought
	// timeUnit is the first that was seen in a column of units which is not used.
	timeUnit string
}

// occasion is what has become of an id since its first reset.
type occasion struct {
	// current takes its observations, and number counts from 1.
	current *subject
	number  int
	// isPending is set from a reset until the next observation.
	isPending bool
}

// afterReset returns the subject that takes the next observations of an id, whose first subject is given.
func (r *Reader) afterReset(first *subject, follows boundary, times []float64) (_ *subject, err error) {
	o := r.occasions[first]
	if o == nil && (!follows.isReset() || len(first.Times) == 0) {
		return first, nil
	}
	if o == nil {
		o = &occasion{current: first, number: 1}
		r.occasions[first] = o
		r.unreserved += spanBytes
	}
	o.isPending = o.isPending || follows.isReset()
	if !o.isPending || len(times) == 0 {
		return o.current, nil
	}
	o.isPending = false
	if before := o.current.Times; len(before) > 0 && times[0] > before[len(before)-1] {
		r.warn("subjects_reset", "Subject %s has a reset (EVID 3 or 4) within its path, and the time runs on, so the "+
			"path was read through it. To part the occasions, name their column too, as in subject=ID+OCC.",
			fault.Quote(first.ID))
		return o.current, nil
	}
	o.number++
	id := numberedID(first.ID, o.number)
	r.warn("ids_numbered", "The time starts again after a reset (EVID 3 or 4), so each occasion was taken for a "+
		"subject of its own, such as %s.", fault.Quote(id))
	o.current, err = r.newSubject(id)
	return o.current, err
}

// noteReturn is given the times of a run that follows another subject's.
func (r *Reader) noteReturn(ctx context.Context, s *subject, times []float64) error {
	if len(times) < 2 || r.returned != nil {
		return nil
	}
	if r.backlog.has(s) {
		if !cell.Series(times).Rising() || times[0] >= r.backlog.latest() {
			return nil
		}
		if err := r.handOut(ctx); err != nil {
			return err
		}
	}
	if n := len(s.Times); n > 1 && times[0] < s.Times[n-1] && times[len(times)-1] > s.Times[0] {
		if cell.Series(times).Rising() && s.Times[n-2] < s.Times[n-1] {
			r.returned = s
		}
	}
	return nil
}

// warnOfReturns keeps quiet if the rows are in no order, which shows in runs of mostly one.
func (r *Reader) warnOfReturns() {
	r.warnOfRestarts()
	s := r.returned
	if s == nil || r.files[s.file].Shape != layout.Long || r.files[s.file].Dates == cell.ClockOnly {
		return
	}
	points := 0
	for _, other := range r.subjects {
		points += len(other.Times)
	}
	if 2*r.runs > points {
		return
	}
	p := r.files[s.file]
	mend := p.mendForRepeats
	if mend == "" {
		mend = "if they are two, also name a column that tells them apart, as in subject=study+" +
			p.SubjectName(p.Header)
	}
	r.warn("ids_may_repeat", "The id %s comes again after other subjects' rows, at times that it had passed. Its rows "+
		"were taken for one subject; %s.", fault.Quote(s.ID), mend)
}

// warnOfRestarts is for tables that must be in order, in which a time that turns back now and then begins an occasion.
func (r *Reader) warnOfRestarts() {
	var first *subject
	steps, backward := 0, 0
	for _, s := range r.subjects {
		for k := 1; k < len(s.Times) && r.files[s.file].IsInOrder && r.files[s.file].Dates != cell.ClockOnly; k++ {
			steps++
			if s.Times[k] < s.Times[k-1] {
				first = cmp.Or(first, s)
				backward++
			}
		}
	}
	if first != nil && r.returned == nil && 3*backward <= steps {
		r.warn("ids_may_repeat", "The time turns back within subject %s, whose rows were sorted into one path. "+
			"If they are several occasions or subjects, name their column too, as in subject=ID+OCC.",
			fault.Quote(first.ID))
	}
}

// mixesEndpoints is for a subject whose rows measure one thing, and then another. It refuses where that is certain.
func (r *Reader) mixesEndpoints(s *subject, column *traitColumn, other string, line int) error {
	p := r.files[s.file]
	name := p.Header.Name(column.index)
	conditions := []string{name + "=" + s.valueOf(column.trait), name + "=" + other}
	if _, isCertain := layout.NamesEndpoints(name); isCertain && !p.IsAskedOf(column.index) {
		e := refuse.Ambiguous("where", conditions,
			"column %s changes within subject %s, so its rows measure different things",
			fault.Quote(name), fault.Quote(s.ID))
		e.Detail += "; or, if they are one path, set ignore=" + name
		return p.place(e, line, column.index)
	}
	p.mendForRepeats = fmt.Sprintf("since column %s changes, set where=%s", fault.Quote(name), conditions[0])
	r.warn("mixed_rows", "Column %s changes within subject %s, whose rows were taken for one path. If they measure "+
		"different things, keep one kind, as with where=%s.", fault.Quote(name), fault.Quote(s.ID), conditions[0])
	return nil
}

func (r *Reader) watchConditions(p *plan) {
	for _, filter := range p.Filters {
		r.sought = append(r.sought, filter.Sought...)
		r.unreserved += spanBytes * int64(len(filter.Sought))
	}
}

// unmatchedCondition speaks of the first value of the option where that no row of any table has. It may be empty.
func (r *Reader) unmatchedCondition() string {
	isSeen := map[[2]string]bool{}
	for _, s := range r.sought {
		name := [2]string{strings.ToLower(s.Column), s.Text}
		isSeen[name] = isSeen[name] || s.Seen.Load()
	}
	for _, s := range r.sought {
		if !isSeen[[2]string{strings.ToLower(s.Column), s.Text}] {
			return fmt.Sprintf("no row has %s in column %s", fault.Quote(s.Text), fault.Quote(s.Column))
		}
	}
	return ""
}

// noteTimeUnit is given the cells of a column of units that was constant in each file's sample.
func (r *Reader) noteTimeUnit(p *plan, written []byte) {
	text := cell.Text(written)
	if cell.IsMissing(text) {
		return
	}
	unit := layout.UnitSpelled(text)
	if r.timeUnit = cmp.Or(r.timeUnit, unit); unit != r.timeUnit {
		r.addWarnings([]fault.Warning{layout.UnusedUnits(p.Header, p.Time, p.TimeUnits)})
	}
}
