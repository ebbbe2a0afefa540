package ingest

// This file holds a batch: one chunk of a table, and the observations that a worker finds in it.

import (
	"bytes"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/scan"
	"github.com/fracdens/fracdens/internal/wire"
)

// batch counts its lines from the chunk's start, since a worker cannot know how many came before.
type batch struct {
	format.Splitter
	plan   *plan
	parser cell.Parser
	// mark is the decimal mark, and readsAsWritten is set if no option changes a number.
	mark           byte
	readsAsWritten bool
	// isHead marks the chunk that was the sample, which is not recycled.
	isHead bool
	err    error

	// values has a point for each of times, except in the columns layout, which has a row of values for each.
	// A number is NaN where it is missing. A point that is all missing is kept only if its place gives the time.
	times, values []float64
	// firstGaps has, for each number of a point, the first line that lacks it and has others, or 0.
	firstGaps [widestPoint]int
	// runs parts the observations by subject, and ids holds the runs' ids end to end.
	runs []run
	ids  []byte
	// inner is nil, or a copy of the values of all runs but the first and the last. Subjects may keep it.
	inner []float64
	notebook
	// rows counts the records that are neither empty nor comments.
	rows    int
	leftOut []wire.LeftOut
	// repeatLine is the first line that has the subject and the time of the line before, or 0.
	repeatLine int
	// codes has a bit for each of missingCodes that is among the values.
	codes uint32

	// keys runs beside times, up to the last interleaved row. For such rows it has the number of the key in directory,
	// and for others anything. Without a directory there are none.
	keys      []uint32
	directory *directory
	// unsorted are segments of the backlog that the batch's worker sorts too.
	unsorted []*segment

	index *scan.Index
	formReader
	// numbers is as nextCells leaves it.
	numbers []float64
}

// run is consecutive observations of one subject. They, and the id, end where the next run's begin.
type run struct {
	idStart, start int
	// follows says what stands before its first row.
	follows boundary
	// interleavedLine is set if the run has no id, and each observation is of another subject than its neighbours.
	// They stand on this line and the next ones.
	interleavedLine int
	// repeatsTimes is set only if it has the times of the run before.
	repeatsTimes bool
}

// boundary is a row after which an id may name another subject.
type boundary uint8

const (
	_ boundary = iota
	// gap is an empty line, a comment or a note.
	gap
	// reset is NONMEM's event of that name. A droppedReset is on a row that the option where drops.
	reset
	droppedReset
)

func (b boundary) isReset() bool { return b == reset || b == droppedReset }

var batches = sync.Pool{New: func() any { return &batch{index: new(scan.Index)} }}

// parse reads all of the chunk in b.Data. The batch's notebook must be open.
func (b *batch) parse(p *plan) {
	for _, g := range b.unsorted {
		g.sort()
	}
	b.reset(p)
	plain := newPlainReader(p, b.watched)
	for b.err == nil && !b.Done() {
		switch {
		case plain == nil:
			b.err = b.readRecord()
		case readsByForm:
			b.readSingly(plain, b.readByForm(plain))
		default:
			b.readSingly(plain, len(b.Data))
		}
	}
	b.findCodes()
	b.keepInnerRuns()
}

// readSingly reads up to so many rows.
func (b *batch) readSingly(plain *plainReader, rows int) {
	for ; rows > 0 && b.err == nil; rows-- {
		rows -= plain.read(b, rows)
		if rows == 0 || b.Done() {
			return
		}
		b.err = b.readRecord()
	}
}

// reset forgets the last chunk, and keeps its memory.
func (b *batch) reset(p *plan) {
	*b = batch{
		Splitter: b.Splitter, isHead: b.isHead,
		plan: p, parser: cell.NewParser(&p.Conventions),
		times: b.times[:0], values: b.values[:0], runs: b.runs[:0], ids: b.ids[:0],
		notebook: b.notebook, keys: b.keys[:0], directory: b.directory,
		index: b.index, formReader: b.formReader, numbers: b.numbers[:0],
	}
	b.mark, b.readsAsWritten = p.Mark(), !p.logarithm && p.Missing.Numbers == nil
	b.form.separators, b.pause, b.wasAlone = b.form.separators[:0], 0, false
	b.index.Reset(b.Data, p.Delimiter)
	b.Reset(b.Data, p.Delimiter, p.limits)
}

// skip counts a row or a value that is left out.
func (b *batch) skip(kind loss, line int) {
	for i := range b.leftOut {
		if b.leftOut[i].Reason == kind.reason {
			b.leftOut[i].Count++
			return
		}
	}
	b.leftOut = append(b.leftOut, wire.LeftOut{What: kind.what, Reason: kind.reason, Count: 1, FirstLine: line})
}

// enter starts a run, unless the last one has this id. In the rows layout each row is a run of its own.
func (b *batch) enter(id []byte) {
	n := len(b.runs)
	mayContinue := n > 0 && b.plan.Shape != layout.Rows && b.runs[n-1].interleavedLine == 0
	if !mayContinue || !bytes.Equal(b.ids[b.runs[n-1].idStart:], id) {
		b.runs = append(b.runs, run{idStart: len(b.ids), start: len(b.times)})
		b.ids = append(b.ids, id...)
	}
}

// enterAfter starts a run, even if the last one has this id.
func (b *batch) enterAfter(before boundary, id []byte) {
	b.runs = append(b.runs, run{idStart: len(b.ids), start: len(b.times), follows: before})
	b.ids = append(b.ids, id...)
}

// observe adds to the last run. The caller appends the rest of a point that has more than its value.
func (b *batch) observe(t, value float64, line int) {
	n := len(b.times)
	if b.repeatLine == 0 && n > b.runs[len(b.runs)-1].start && b.times[n-1] == t {
		b.repeatLine = line
	}
	b.times = append(b.times, t)
	b.values = append(b.values, value)
}

// runAt returns the id and the observations of a run.
func (b *batch) runAt(i int) (id []byte, times, values []float64) {
	this := b.runs[i]
	next := run{idStart: len(b.ids), start: len(b.times)}
	if i+1 < len(b.runs) {
		next = b.runs[i+1]
	}
	width := b.plan.point.width()
	return b.ids[this.idStart:next.idStart], b.times[this.start:next.start], b.values[this.start*width : next.start*width]
}

// lendRows returns its observations, with room for their slots.
func (b *batch) lendRows() heldRows {
	b.keys = slices.Grow(b.keys, len(b.times)-len(b.keys))[:len(b.times)]
	return heldRows{b.keys, b.times, b.values, b.plan.point.width()}
}

// replaceRows takes other memory in the place of what was lent.
func (b *batch) replaceRows() {
	spare := spareRows.Get().(*heldRows)
	b.keys, b.times, b.values = spare.slots[:0], spare.times[:0], spare.values[:0]
}
