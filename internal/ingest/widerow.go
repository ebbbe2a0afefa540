package ingest

// This file cuts a row of a wide table into cells, and reads its numbers, many at a time.

import (
	"bytes"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/scan"
)

// hasWideRows reports whether splitWide is worth trying.
func (b *batch) hasWideRows() bool {
	const fewestColumns = 6
	p := b.plan
	isText := p.origin.Format == format.Text || p.origin.Format == format.JSON || p.origin.Format == format.Workbook
	return p.Shape != layout.Long && p.Width >= fewestColumns && isText && b.readsAsWritten && b.mark != p.Delimiter
}

// nextCells is Splitter.Next. It leaves in b.numbers those of the cells that it has read, and NaN for others.
func (b *batch) nextCells() (row, error) {
	if readsByForm && b.hasWideRows() && b.splitWide() {
		return b.cells, nil
	}
	b.numbers = b.numbers[:0]
	return b.Next()
}

// splitWide reports whether it has taken the row. It does if only its first cells have quotes, and none has
// a control character.
func (b *batch) splitWide() bool {
	const mostLabels = 8
	p, pos := b.plan, b.Pos
	b.cells, b.numbers = b.cells[:0], b.numbers[:0]
	for b.Data[pos] == '"' {
		end := pos + 1 + bytes.IndexAny(b.Data[pos+1:], "\"\r\n")
		if b.Data[end] != '"' || b.Data[end+1] != p.Delimiter || len(b.cells) == mostLabels {
			return false
		}
		b.cells, b.numbers = append(b.cells, b.Data[pos+1:end]), append(b.numbers, math.NaN())
		pos = end + 2
	}
	for {
		places, kinds := b.index.From(pos, 1)
		n := 0
		for n < len(kinds) && kinds[n] == p.Delimiter {
			n++
		}
		isLast := n < len(kinds)
		if isLast {
			n++
		}
		isUnusual := n == 0 || isLast && !format.EndsLine(kinds[n-1]) || len(b.cells)+n > p.limits.Steps
		if isUnusual || !b.addCells(places, n) {
			return false
		}
		b.index.Pass(n)
		if isLast {
			b.Pos = int(places[n])
			b.SkipLine()
			return true
		}
		pos = int(places[n]) + 1
	}
}

// addCells takes the first n pieces, unless one is empty between spaces, and so no cell.
func (b *batch) addCells(places []int32, n int) bool {
	first := len(b.cells)
	b.cells, b.numbers = slices.Grow(b.cells, n)[:first+n], slices.Grow(b.numbers, n)[:first+n]
	cells, numbers := b.cells[first:], b.numbers[first:]
	column := scan.Column{Data: b.Data, Places: places, Pieces: 1, Stride: 1}
	for i := range cells {
		cells[i] = b.Data[places[i]+1 : places[i+1]]
	}
	if !column.Numbers(numbers, b.mark) {
		return true
	}
	for i, number := range numbers {
		if math.IsNaN(number) {
			cells[i] = bytes.Trim(cells[i], " ")
			if len(cells[i]) == 0 && b.plan.Delimiter == format.Whitespace {
				return false
			}
		}
	}
	return true
}
