package ingest

// This file reads rows of one form that each have another subject than the row before, and numbers their keys.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/scan"
)

// Keys are looked up in groups that double between these sizes, so that little work is lost when the rows soon turn
// out not to be interleaved.
const fewestInGroup, mostInGroup = 8, 256

// keyGroup holds the keys of some rows.
type keyGroup struct {
	column scan.Column
	// text and places are the memory of a column of keys that have several parts.
	text   []byte
	places [1 + mostInGroup]int32
}

// takeInterleaved takes the rows after row last, and before to, whose ids differ from both their neighbours'. They
// make one run. It returns the first row that it has left.
func (b *batch) takeInterleaved(plain *plainReader, last, to int) int {
	n := len(b.keys)
	b.keys = slices.Grow(b.keys, to-last)
	numbers := b.keys[n : n+to-last]
	rows := b.lookUp(plain, last, numbers) - 2 // The first is taken, and the last may begin a longer run.
	if rows < 1 {
		return last + 1
	}
	b.keys = append(b.keys, numbers[1:1+rows]...)
	b.runs = append(b.runs, run{idStart: len(b.ids), start: len(b.times), interleavedLine: b.Line + 1})
	b.appendRows(last+1, last+1+rows)
	return last + 1 + rows
}

// lookUp numbers the keys of the rows from first on, and returns how many. It stops before a row with no id, or that
// may have the id of the row before.
func (b *batch) lookUp(plain *plainReader, first int, numbers []uint32) int {
	keys, group := &b.directory.keys, &b.group
	for from := 0; from < len(numbers); {
		own := numbers[from:min(from+min(max(from, fewestInGroup), mostInGroup), len(numbers))]
		b.loadKeys(first+from, len(own))
		n := 0
		for {
			n = keys.table.Load().findAll(&group.column, own, n)
			if n == len(own) {
				break
			}
			id, isID := b.idOf(plain, first+from+n)
			if !isID {
				break
			}
			own[n] = keys.add(group.column.Cell(n), id, b.noteOf(b.cells))
			n++
		}
		seen := max(0, from-1)
		if end := seen + keys.table.Load().untilRepeat(numbers[seen:from+n]); end < from+len(own) {
			return end
		}
		from += len(own)
	}
	return len(numbers)
}

// loadKeys sets the group's column to those of so many rows from first on.
func (b *batch) loadKeys(first, rows int) {
	g, parts, stride := &b.group, b.form.key, len(b.form.separators)
	if len(parts) == 1 {
		g.column = b.keyColumns[0]
		g.column.Places = g.column.Places[first*stride:]
		return
	}
	const margin = 64 // LookUp leaves the cells near the end.
	size := b.rowStart(first+rows) - b.rowStart(first) + margin
	g.text = slices.Grow(g.text[:0], size)[:size]
	g.places[0] = -1
	joinParts(g.text, g.places[1:1+rows], b.Data, b.places[first*stride:], stride, parts)
	g.column = scan.Column{Data: g.text, Places: g.places[:], Pieces: 1, Stride: 1}
}

// joinParts writes each row's into text, with a line feed after each, which no cell holds. It sets where each row ends.
func joinParts(text []byte, ends []int32, data []byte, places []int32, stride int, parts []pieces) {
	const short = 16
	n := 0
	for i := range ends {
		row := places[i*stride:]
		for _, part := range parts {
			before := int(row[part.first])
			from, to, distance := data[before+1:], text[n:], int(row[part.first+part.count])-before
			if distance <= short && len(from) >= short && len(to) >= short { // A copy of a fixed size is no call.
				*(*[short]byte)(to) = [short]byte(from)
			} else {
				copy(to, from[:distance])
			}
			to[distance-1] = '\n'
			n += distance
		}
		ends[i] = int32(n - 1)
	}
}
