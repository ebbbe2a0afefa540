package ingest

// This file calls the vector kernel that reads the rest of a subject's plain rows, at half the cost. Whatever
// the kernel leaves, the Go code reads.

//go:generate -command gen go run -C ../lanes/gen .
//go:generate gen -rows -out ../../ingest/rows_amd64.s -stubs ../../ingest/rows_amd64.go -pkg ingest

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
)

// scanRun reads rows from the one at row, for as long as they have the spans and plain decimal numbers, and
// start within room bytes. A column is given as 1 << its index. It reads up to kernelMargin bytes to either side.
// It is nil on processors for which there is no such kernel.
var scanRun func(
	row *byte, room int, times, values []float64, columns, timeBit, valueBit uint64,
	delimiter, point byte, powers *kernelPowers, seen *seenTimes, spans *kernelSpans,
) (rows, used int)

const (
	kernelMargin  = 128
	kernelColumns = 32
	// kernelRows is the most rows that one call reads.
	kernelRows = 4096
)

type (
	// kernelSpans holds the cells that all rows of a run have alike: the id and the traits. A span is the text from
	// column first to column last. A first of 0 ends the list.
	kernelSpans = [kernelColumns]struct {
		text                [32]byte
		first, last, length uint64
	}
	// kernelPowers holds, for each number n of decimals, the leading bits of 10^−n and their exponent.
	kernelPowers = [32][2]uint64
	// seenTimes is a hash table of short times: their text, and their value.
	seenTimes = [8192][2]uint64
)

var runPowers = func() (powers kernelPowers) {
	const spareBits = 64 - 53 // Those of the product's high word that a float does not keep
	for n := range powers {
		power := cell.PowerOfTen(-n)
		powers[n] = [2]uint64{power.Top, uint64(spareBits + 64 + power.Shift + cell.ExponentBias)}
	}
	return powers
}()

// kernelCanRead judges a plan whose rows can be plain. Between spaces an empty cell is no cell, and the kernel
// would see that only in the three columns that it reads.
func kernelCanRead(p *plan) bool {
	mayMissGaps := p.Delimiter == format.Whitespace && p.Width > 3
	return scanRun != nil && p.Subject != nil && p.point.width() == 1 && p.Width <= kernelColumns && !mayMissGaps
}

// setSpans has the kernel stop at a row that has another id, or would leave a note. It reports whether the cells fit.
func (b *batch) setSpans(id []byte) bool {
	count := 0
	add := func(j int, text []byte) bool {
		bit := uint64(1) << j
		span := &b.spans[max(0, count-1)]
		extends := count > 0 && span.last<<1 == bit && int(span.length)+1+len(text) <= len(span.text)
		if extends {
			span.text[span.length] = b.plan.Delimiter
			span.length++
		} else {
			span = &b.spans[count]
			span.first, span.length = bit, 0
			count++
		}
		span.last = bit
		span.length += uint64(copy(span.text[span.length:], text))
		return len(text) <= len(span.text)
	}
	fits := add(b.plan.Subject[0], id)
	for k, column := range b.watched {
		fits = fits && add(column.index, b.noted[k])
	}
	b.spans[count].first = 0
	return fits
}

// readRun goes on with the last run, which has this id, and returns how many rows it took.
func (b *batch) readRun(id []byte) (rows int) {
	p := b.plan
	room := len(b.Data) - kernelMargin - b.Pos
	if room <= 0 || b.Pos < kernelMargin || !b.setSpans(id) {
		return 0
	}
	if b.seen == nil || b.seenMark != p.Mark() {
		b.seen, b.seenMark = new(seenTimes), p.Mark()
	}

	n := len(b.times)
	b.times = slices.Grow(b.times, kernelRows)
	b.values = slices.Grow(b.values, kernelRows)
	rows, used := scanRun(
		&b.Data[b.Pos], room, b.times[n:n+kernelRows], b.values[n:n+kernelRows],
		uint64(p.Width), 1<<p.Time, 1<<p.Values[0], p.Delimiter, p.Mark(), &runPowers, b.seen, &b.spans,
	)
	b.times = b.times[:n+rows]
	b.values = b.values[:n+rows]

	before := b.times[n-1]
	for k, t := range b.times[n:] {
		t *= p.TimeScale
		if t == before && b.repeatLine == 0 {
			b.repeatLine = b.Line + k + 1
		}
		b.times[n+k] = t
		before = t
	}
	b.Pos += used
	b.Line += rows
	b.rows += rows
	return rows
}
