package ingest

// This file hands a batch's values to their subjects, where each column is one.

import (
	"math"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/numeric"
)

// fewestHeldColumns leave each so few values in a chunk that they are worth the backlog.
const fewestHeldColumns = 16

func (r *Reader) collectColumns(b *batch, linesBefore int) error {
	p := b.plan
	if p.IsGrid {
		return r.collectGrid(b)
	}
	if r.byColumn == nil {
		if err := r.makeColumnSubjects(p); err != nil {
			return err
		}
	}
	if p.Time != layout.None && p.point.width() == 1 && len(r.byColumn) >= fewestHeldColumns {
		r.holdColumns(b)
		return r.shareNotes(b, linesBefore)
	}
	width := p.point.width()
	times := make([]float64, len(b.times))
	values := make([]float64, width*len(b.times))
	var previous *subject
	for j, s := range r.byColumn {
		if p.Time == layout.None {
			s.numberRows(times, p.TimeScale)
		} else {
			copy(times, b.times)
		}
		for c := range width {
			gather(values[min(c, len(values)):], width, b.values[min(j*width+c, len(b.values)):], len(p.Values))
		}
		keptTimes, keptValues := r.dropMissing(times, values)
		if err := r.extend(s, previous, keptTimes, keptValues); err != nil {
			return err
		}
		previous = s
	}
	return r.shareNotes(b, linesBefore)
}

// holdColumns puts a batch's values into the backlog, with their columns for keys.
func (r *Reader) holdColumns(b *batch) {
	l, columns := &r.backlog, len(r.byColumn)
	rows := *spareRows.Get().(*heldRows)
	keys, times := numeric.Resize(rows.slots, len(b.values)), numeric.Resize(rows.times, len(b.values))
	values := numeric.Resize(rows.values, len(b.values))
	n := 0
	for k, t := range b.times {
		for j, value := range b.values[k*columns:][:columns] {
			if !math.IsNaN(value) {
				keys[n], times[n], values[n] = uint32(j), t, value
				n++
			}
		}
	}
	r.leaveOut(missingValue, columns*len(b.times)-n)

	l.begin(heldRows{keys[:n], times[:n], values[:n], 1})
	for l.takeKnown(r.columnTickets, n); l.taken < n; l.takeKnown(r.columnTickets, n-l.taken) {
		key := l.nextKey()
		l.take(r.byColumn[key], 1)
		r.columnTickets[key] = r.byColumn[key].ticket
	}
	l.finish()
}

// gather copies every so many numbers to every so many places.
func gather(to []float64, toStride int, from []float64, fromStride int) {
	for i, k := 0, 0; i < len(to); i, k = i+toStride, k+fromStride {
		to[i] = from[k]
	}
}

// shareNotes is for the columns layout, where what a row says holds for all of the file's subjects.
func (r *Reader) shareNotes(b *batch, linesBefore int) error {
	first := r.byColumn[0]
	for i := range b.notes {
		if err := r.takeNote(first, b, b.textOf(i), linesBefore+b.notes[i].line); err != nil {
			return err
		}
	}
	for _, s := range r.byColumn[1:] {
		s.line = first.line
		for _, column := range b.watched {
			r.setTrait(s, column.trait, first.valueOf(column.trait))
		}
	}
	return nil
}

// columnNames has one for each subject.
func (r *Reader) columnNames(p *plan) (names []string) {
	switch {
	case p.Names != nil:
		return p.Names
	case len(p.Values) == 1 && r.options.Layout == "" && r.block == nil && p.origin.File != "":
		return []string{stem(p.origin.File)}
	}
	for i, j := range p.Values {
		if p.Header == nil {
			names = append(names, strconv.Itoa(i+1))
		} else {
			names = append(names, cell.ID(p.Header.Name(j)))
		}
	}
	return names
}

// makeColumnSubjects numbers the replicates that share a name.
func (r *Reader) makeColumnSubjects(p *plan) error {
	count := map[string]int{}
	for _, name := range r.columnNames(p) {
		id := name
		for count[id] > 0 {
			count[name]++
			id = numberedID(name, count[name])
			r.warn("ids_numbered", "Several columns are called %s. They were taken for replicates, each a subject, "+
				"such as %s. If they measure different things, pass over some with the option ignore.",
				fault.Quote(name), fault.Quote(id))
		}
		count[id]++
		s, err := r.subjectNamed(id)
		if err != nil {
			return err
		}
		r.byColumn = append(r.byColumn, s)
	}
	r.columnTickets = slices.Repeat([]int{noTicket}, len(r.byColumn))
	return nil
}

func numberedID(name string, n int) string { return name + " (" + strconv.Itoa(n) + ")" }

// subjectNamed finds one that an earlier block of the file has, or makes it.
func (r *Reader) subjectNamed(id string) (s *subject, err error) {
	s = r.byID[id]
	if s == nil {
		if s, err = r.newSubject(id); err != nil {
			return nil, err
		}
		r.byID[id] = s
	}
	r.block.add(s)
	return s, nil
}

// collectGrid takes readings that are laid out like the plate. A well with no value at all is no subject.
func (r *Reader) collectGrid(b *batch) error {
	p := b.plan
	for k, t := range b.times {
		r.grid.row++
		if !math.IsNaN(t) {
			r.grid.time, r.grid.row = t, 0
		}
		for c, j := range p.Values {
			value := b.values[k*len(p.Values)+c]
			if math.IsNaN(value) {
				continue
			}
			s, err := r.subjectNamed(layout.WellName(r.grid.row, cell.ID(p.Header.Title(j))))
			if err != nil {
				return err
			}
			if err := r.extend(s, nil, []float64{r.grid.time}, []float64{value}); err != nil {
				return err
			}
		}
	}
	return nil
}
