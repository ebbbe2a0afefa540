package format

// This file carries the rows of the formats that store numbers and times in binary. Their cells are typed (see
// cell.IsTyped), and stand between commas and line ends like any others, so that all share the later stages.

import (
	"context"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// rowBlock is how many bytes of rows are passed on at a time.
const rowBlock = 32 << 10

// readTyped hands on the table that write makes. That runs on a worker, and is paused while its rows are read.
func (u *Upload) readTyped(ctx context.Context, origin Origin, write func(w *rowWriter) error) error {
	blocks := &rowBlocks{err: io.EOF}
	next, stop := iter.Pull(func(yield func([]byte) bool) {
		w := &rowWriter{yield: yield}
		if err := write(w); err != nil {
			blocks.err = err
			return
		}
		w.flush()
	})
	defer stop()
	blocks.next = next
	rows := &limited{src: onWorker(ctx, blocks, u.limits), unread: &u.unwritten, limits: u.limits}
	err := u.handlers.Table(ctx, newTable(origin, rows, u.limits))
	if e := fault.As(err); e != nil && e.Line > 0 {
		placeInTyped(e, origin)
	}
	return err
}

// placeInTyped turns an error's line into a row of the file, which has no lines.
func placeInTyped(e *fault.Error, origin Origin) {
	row := e.Line
	if !origin.Bare {
		row-- // The header
	}
	e.Line = 0
	if origin.IsLong { // The file has no such rows or columns.
		e.Column = 0
		e.Detail = "point " + strconv.Itoa(row) + ", counted through all subjects: " + e.Detail
	} else if row > 0 {
		e.Detail = "row " + strconv.Itoa(row) + ": " + e.Detail
	}
}

// rowBlocks reads what a rowWriter passes on, and then fails with err.
type rowBlocks struct {
	next func() ([]byte, bool)
	rest []byte
	err  error
}

func (r *rowBlocks) Read(p []byte) (int, error) {
	if len(r.rest) == 0 {
		var hasMore bool
		r.rest, hasMore = r.next()
		if !hasMore {
			return 0, r.err
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// rowWriter takes a table cell by cell. Long loops must end once it has stopped.
type rowWriter struct {
	yield func(block []byte) bool
	block []byte
	// cells counts those of the current row, and hasContent is set if one of them is not missing.
	cells      int
	hasContent bool
	// stopped is set once no more rows are wanted.
	stopped bool
}

func (w *rowWriter) flush() {
	w.stopped = w.stopped || !w.yield(w.block)
	w.block = w.block[:0]
}

func (w *rowWriter) flushIfFull() {
	if len(w.block) >= rowBlock {
		w.flush()
	}
}

func (w *rowWriter) missing() {
	w.flushIfFull()
	if w.cells > 0 {
		w.block = append(w.block, ',')
	}
	w.cells++
}

// begin starts a cell, and returns what to append it to.
func (w *rowWriter) begin() []byte {
	w.missing()
	w.hasContent = true
	return w.block
}

func (w *rowWriter) float64(x float64)      { w.block = cell.AppendFloat64(w.begin(), x) }
func (w *rowWriter) float32(x float32)      { w.block = cell.AppendFloat32(w.begin(), x) }
func (w *rowWriter) int(n int64)            { w.block = cell.AppendInt(w.begin(), n) }
func (w *rowWriter) uint(n uint64)          { w.block = cell.AppendUint(w.begin(), n) }
func (w *rowWriter) bool(b bool)            { w.block = strconv.AppendBool(w.begin(), b) }
func (w *rowWriter) moment(t time.Time)     { w.block = cell.AppendMoment(w.begin(), t) }
func (w *rowWriter) duration(end time.Time) { w.block = cell.AppendDuration(w.begin(), end) }

// clock writes a time of day as text, in which form it can be joined to a date.
func (w *rowWriter) clock(t time.Time) {
	w.block = t.UTC().AppendFormat(w.begin(), "15:04:05.999999999")
}

// text quotes every cell, so that none is taken for a comment.
func (w *rowWriter) text(text string) {
	if text == "" {
		w.missing()
		return
	}
	w.block = append(w.begin(), '"')
	for len(text) > 0 && !w.stopped {
		piece := text[:min(len(text), rowBlock)]
		text = text[len(piece):]
		w.block = append(w.block, strings.ReplaceAll(piece, `"`, `""`)...)
		w.flushIfFull()
	}
	w.block = append(w.block, '"')
}

// header writes a row of titles.
func (w *rowWriter) header(titles []string) {
	for _, title := range titles {
		w.text(title)
	}
	w.endRow()
}

func (w *rowWriter) endRow() {
	if !w.hasContent { // It is a missed observation, where an empty line would be nothing.
		w.block = append(w.block, "NaN"...)
	}
	w.block = append(w.block, '\n')
	w.cells, w.hasContent = 0, false
}

// afterEpoch is the moment that lies so many ticks after the start of 1970.
func afterEpoch(ticks, ticksPerSecond int64) time.Time {
	return time.Unix(ticks/ticksPerSecond, ticks%ticksPerSecond*(int64(time.Second)/ticksPerSecond))
}
