package ingest

// This file hands the observations of each batch, in the file's order, to their subjects.

import (
	"context"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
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

	doubts

	// byID finds the current file's subjects, by their id as written and as understood.
	byID map[string]*subject
	// latest is the subject of the last row, and previous the subject before that one.
	latest, previous *subject
	// byColumn holds the current file's subjects in the columns layout.
	byColumn []*subject
	// columnTickets is as for backlog.takeKnown, with the columns for keys.
	columnTickets []int
	// backlog is empty between tables, and directory is nil.
	backlog   backlog
	directory *directory
	// numberedRows counts them where they have no ids: in the rows layout, or parted by empty lines.
	numberedRows int
	// isAfterGap is set until the first observation after a row that parts subjects.
	isAfterGap bool
	// occasions follows the subjects that have had a reset.
	occasions map[*subject]*occasion
	// grid is the place in a reading that is laid out like the plate.
	grid struct {
		time float64
		row  int
	}
	// block is nil unless one table of a stack is being read.
	block *blockSubjects
}

func (r *Reader) beginFile(p *plan) {
	p.source = r.source
	r.files = append(r.files, p)
	r.unreserved += p.size()
	r.byID = map[string]*subject{}
	r.latest = nil
	r.byColumn = nil
	r.numberedRows = 0
	r.isAfterGap, r.occasions = false, map[*subject]*occasion{}
}

// collect adds a batch, which has linesBefore lines above it.
func (r *Reader) collect(ctx context.Context, b *batch, linesBefore int) (err error) {
	r.data.Report.Rows += b.rows
	r.codes |= b.codes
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
		err = r.collectRuns(ctx, b, linesBefore)
	}
	if err != nil {
		return err
	}
	if d := b.directory; d != nil {
		d.batches--
		r.countDirectory(d)
	}
	if err := r.countBacklog(ctx); err != nil {
		return err
	}
	return r.settleMemory()
}

// isInterleaved reports whether a batch's observations should go to the backlog.
func (b *batch) isInterleaved() bool {
	const fewestRuns = 16
	p := b.plan
	if p.Shape != layout.Long || p.Time == layout.None || p.Parted || p.Events != layout.None {
		return false
	}
	return len(b.keys) > 0 || len(b.runs) >= fewestRuns && 2*len(b.runs) > len(b.times)
}

func (r *Reader) collectRuns(ctx context.Context, b *batch, linesBefore int) error {
	p := b.plan
	placeGivesTime := p.Shape == layout.Long && p.Time == layout.None
	hasBoundaries := p.Parted || p.Events != layout.None
	r.runs += len(b.runs)
	isInterleaved := b.isInterleaved()
	if isInterleaved {
		r.backlog.begin(b.lendRows())
		defer b.replaceRows()
		defer r.backlog.finish()
	} else if err := r.handOut(ctx); err != nil {
		return err
	}
	note := 0
	var inner innerRuns
	for i := range b.runs {
		id, times, values := b.runAt(i)
		if line := b.runs[i].interleavedLine; line > 0 {
			if err := r.collectInterleaved(b, len(times), linesBefore+line); err != nil {
				return err
			}
			continue
		}
		var s *subject
		var err error
		if hasBoundaries {
			s, err = r.subjectOfRun(p, b.runs[i].follows, id, times)
		} else {
			s, err = r.subjectFor(p, id)
		}
		if err != nil {
			return err
		}
		if s == nil { // Nothing but a boundary
			for note < len(b.notes) && b.notes[note].run == i {
				note++
			}
			continue
		}
		r.block.add(s)
		if s != r.latest {
			if err := r.noteReturn(ctx, s, times); err != nil {
				return err
			}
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
		if isInterleaved {
			r.backlog.take(s, len(times))
		} else if placeGivesTime {
			err = r.extend(s, r.previous, times, values)
		} else {
			err = r.extendByRun(s, b, i, &inner)
		}
		if err != nil {
			return err
		}
		for ; note < len(b.notes) && b.notes[note].run == i; note++ {
			if err := r.takeNote(s, b, b.textOf(note), linesBefore+b.notes[note].line); err != nil {
				return err
			}
		}
	}
	return nil
}

func hasEqualNeighbours(times []float64) bool {
	return len(slices.Compact(slices.Clone(times))) < len(times)
}

// subjectOfRun begins another subject after a gap, and after a reset at which the time starts again. It returns
// nil for a run that calls for no subject.
func (r *Reader) subjectOfRun(p *plan, follows boundary, id []byte, times []float64) (*subject, error) {
	if p.Parted {
		r.isAfterGap = r.isAfterGap || follows == gap || r.latest == nil
		switch {
		case !r.isAfterGap:
			return r.latest, nil
		case len(times) == 0:
			return nil, nil
		}
		r.isAfterGap = false
		r.numberedRows++
		return r.newSubject(strconv.Itoa(r.numberedRows))
	}
	if follows == droppedReset && len(times) == 0 && r.byID[string(id)] == nil {
		return nil, nil
	}
	s, err := r.subjectFor(p, id)
	if err != nil {
		return nil, err
	}
	return r.afterReset(s, follows, times)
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
