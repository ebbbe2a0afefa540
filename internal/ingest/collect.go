package ingest

// This file hands the observations of each batch, in the file's order, to their subjects.

import (
	"context"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// collector is the state of gathering, which Finish lets go of.
type collector struct {
	subjects []*subject
	files    []*plan
	traitSet
	// point is the shape of all subjects' points, once hasPoints is set.
	point     pointShape
	hasPoints bool
	// firstGaps is as in a batch, and kept lists the coordinates that are not left out.
	firstGaps [widestPoint]int
	kept      []int
	// joinsFiles and joinsFolders are set if some subject is continued in another.
	joinsFiles, joinsFolders bool
	// unreserved is memory taken that Limits.Reserve has not yet heard of.
	unreserved int64
	// firstRepeat places the first time seen to repeat on neighbouring lines.
	firstRepeat struct {
		subject *subject
		line    int
	}

	// byID finds the current file's subjects, by their id as written and as understood.
	byID map[string]*subject
	// latest is the subject of the last row, and previous the subject before that one.
	latest, previous *subject
	// byColumn holds the current file's subjects in the columns layout.
	byColumn []*subject
	// numberedRows counts them in the rows layout, where they have no ids.
	numberedRows int
}

func (r *Reader) beginFile(p *plan) {
	p.source = r.source
	r.files = append(r.files, p)
	r.unreserved += p.size()
	r.byID = map[string]*subject{}
	r.latest = nil
	r.byColumn = nil
	r.numberedRows = 0
}

// collect adds a batch, which has linesBefore lines above it.
func (r *Reader) collect(ctx context.Context, b *batch, linesBefore int) (err error) {
	r.data.Report.Rows += b.rows
	for _, item := range b.leftOut {
		item.FirstLine += linesBefore
		r.addLeftOut(item)
	}
	for c, line := range b.firstGaps {
		if line > 0 && r.firstGaps[c] == 0 {
			r.firstGaps[c] = linesBefore + line
		}
	}
	if b.plan.Shape == layout.Columns { // Turning rows into columns can be more work than parsing them was.
		err = parallel.Do(ctx, func(context.Context) error { return r.collectColumns(b, linesBefore) })
	} else {
		err = r.collectRuns(b, linesBefore)
	}
	if err != nil {
		return err
	}
	return r.settleMemory()
}

func (r *Reader) collectRuns(b *batch, linesBefore int) error {
	p := b.plan
	placeGivesTime := p.Shape == layout.Long && p.Time == layout.None
	note := 0
	for i := range b.runs {
		id, times, values := b.runAt(i)
		s, err := r.subjectFor(p, id)
		if err != nil {
			return err
		}
		if s != r.latest {
			r.previous, r.latest = r.latest, s
		}
		if placeGivesTime {
			s.numberRows(times, p.TimeScale)
			times, values = r.dropMissing(times, values)
		}
		if b.repeatLine > 0 && r.firstRepeat.subject == nil && hasEqualNeighbours(times) {
			r.firstRepeat.subject = s
			r.firstRepeat.line = linesBefore + b.repeatLine
		}
		if err := r.extend(s, r.previous, times, values); err != nil {
			return err
		}
		for ; note < len(b.notes) && b.notes[note].run == i; note++ {
			if err := r.takeNote(s, b, note, linesBefore); err != nil {
				return err
			}
		}
	}
	return nil
}

func hasEqualNeighbours(times []float64) bool {
	return len(slices.Compact(slices.Clone(times))) < len(times)
}

// subjectFor finds or makes the subject whose id is written so.
func (r *Reader) subjectFor(p *plan, written []byte) (*subject, error) {
	if len(written) == 0 {
		switch {
		case p.Shape == layout.Rows && p.Subject != nil: // The row has left its label empty.
			return r.newSubject("(row " + strconv.Itoa(len(r.subjects)+1) + ")")
		case p.Shape == layout.Rows:
			r.numberedRows++
			return r.newSubject(strconv.Itoa(r.numberedRows))
		case r.latest != nil: // The id is filled down, or the file is one subject.
			return r.latest, nil
		}
	}
	if s := r.byID[string(written)]; s != nil {
		return s, nil
	}
	return r.subjectForNewSpelling(p, written)
}

// subjectForNewSpelling may still find a known subject, as 1.0 finds 1.
func (r *Reader) subjectForNewSpelling(p *plan, written []byte) (s *subject, err error) {
	id := cell.ID(cell.Text(written))
	if p.Subject == nil {
		id = stem(p.origin.File)
	}
	if !cell.IsUTF8(written) {
		r.warnOfEncoding("ids", id)
	}
	s = r.byID[id]
	if s == nil {
		s, err = r.newSubject(id)
		if err != nil {
			return nil, err
		}
		r.byID[id] = s
	}
	if id != string(written) {
		r.byID[string(written)] = s
	}
	return s, nil
}

// stem is a file's name without its folder and ending.
func stem(name string) string {
	base := path.Base(strings.ReplaceAll(name, `\`, "/"))
	base = strings.TrimSuffix(base, path.Ext(base))
	if base == "" {
		return "1"
	}
	return cell.Text([]byte(base))
}

func (r *Reader) collectColumns(b *batch, linesBefore int) error {
	p := b.plan
	if r.byColumn == nil {
		if err := r.makeColumnSubjects(p); err != nil {
			return err
		}
	}
	times := make([]float64, len(b.times))
	values := make([]float64, len(b.times))
	var previous *subject
	for j, s := range r.byColumn {
		if p.Time == layout.None {
			s.numberRows(times, p.TimeScale)
		} else {
			copy(times, b.times)
		}
		for k := range values {
			values[k] = b.values[k*len(r.byColumn)+j]
		}
		keptTimes, keptValues := r.dropMissing(times, values)
		if err := r.extend(s, previous, keptTimes, keptValues); err != nil {
			return err
		}
		previous = s
	}
	return r.shareNotes(b, linesBefore)
}

// shareNotes is for the columns layout, where what a row says holds for all of the file's subjects.
func (r *Reader) shareNotes(b *batch, linesBefore int) error {
	first := r.byColumn[0]
	for i := range b.notes {
		if err := r.takeNote(first, b, i, linesBefore); err != nil {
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

func (r *Reader) makeColumnSubjects(p *plan) error {
	isOneSubject := len(p.Values) == 1 && r.options.Layout == ""
	for i, j := range p.Values {
		var id string
		switch {
		case isOneSubject && p.origin.File != "":
			id = stem(p.origin.File)
		case p.Header == nil:
			id = strconv.Itoa(i + 1)
		default:
			id = cell.ID(p.Header.Name(j))
		}
		if r.byID[id] != nil {
			return refuse.UnreadableAt(0, j+1, "two columns are called %s; give each subject a name of its own",
				fault.Quote(id))
		}
		s, err := r.newSubject(id)
		if err != nil {
			return err
		}
		r.byID[id] = s
		r.byColumn = append(r.byColumn, s)
	}
	return nil
}
