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
	// joiner makes that column of keys that have several parts.
	joiner scan.Joiner
	// inOrder is set if the last keys came in the order of their numbers.
	inOrder bool
}

// takeInterleaved takes the rows after row last, and before to, whose ids differ from both their neighbours'. They
// make one run. It returns the first row that it has left.
func (b *batch) takeInterleaved(plain *plainReader, last, to int) int {
	n := len(b.times) - 1 // Row last's
	b.keys = slices.Grow(b.keys, n+to-last-len(b.keys))
	rows := b.lookUp(plain, last, b.keys[n:n+to-last]) - 2 // The first is taken, and the last may begin a longer run.
	if rows < 1 {
		return last + 1
	}
	b.keys = b.keys[:n+1+rows]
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
			n = keys.table.Load().findAll(&group.column, own, n, group.inOrder)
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
		group.inOrder = countUp(own[:n])
		seen := max(0, from-1)
		if end := seen + keys.table.Load().untilRepeat(numbers[seen:from+n]); end < from+len(own) {
			return end
		}
		from += len(own)
	}
	return len(numbers)
}

// countUp judges from the first few numbers whether nearly all are one more than the last.
func countUp(numbers []uint32) bool {
	const judged = 32
	last := min(len(numbers), judged) - 1
	return last > 0 && numbers[last]-numbers[0] == uint32(last)
}

// loadKeys sets the group's column to those of so many rows from first on.
func (b *batch) loadKeys(first, rows int) {
	g, parts, stride := &b.group, b.form.key, len(b.form.separators)
	if len(parts) == 1 {
		g.column = b.keyColumns[0]
		g.column.Places = g.column.Places[first*stride:]
		return
	}
	g.column = g.joiner.Join(b.Data, b.places[first*stride:], stride, rows, parts)
}
