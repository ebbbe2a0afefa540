package format

// This file turns each shape of JSON table into rows of cells, the header first.

import (
	"io"
	"iter"
	"slices"
	"strconv"
)

const (
	// stringBytes is the memory of an empty cell, and heldCellBytes that of a kept one beyond its text.
	stringBytes   = 16
	heldCellBytes = 64
	// heldRowBytes is the memory of a kept row without its cells, and labelBytes that of a name in a map.
	heldRowBytes = 64
	labelBytes   = 128
	// arrayOpening is enough of an array to see what its first element is.
	arrayOpening = 64
)

// jsonTable reads one table from a scanner, and passes its rows on.
type jsonTable struct {
	*Scanner
	yield func(row []string) bool
	// pendingBytes is the memory of the cells that have been read since a row was last passed on.
	pendingBytes int
}

func jsonRows(s *Scanner, shape jsonShape) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		t := &jsonTable{Scanner: s, yield: yield}
		switch shape {
		case shapeLines:
			t.records(t.sequence)
		case shapeRecords:
			t.records(t.Array)
		case shapeSplit:
			t.split()
		case shapeColumns:
			t.columns()
		default:
			t.matrix()
		}
	}
}

func (t *jsonTable) emit(row []string) {
	if t.err == nil && !t.yield(row) {
		t.Stop(io.ErrClosedPipe)
	}
	t.pendingBytes = 0
}

// addPending reserves memory that is needed until the next row is passed on.
func (t *jsonTable) addPending(bytes int) {
	t.pendingBytes += bytes
	t.Stop(t.valueMemory.growTo(t.pendingBytes))
}

func (t *jsonTable) text() string {
	text := t.Scalar()
	if text == "null" {
		return ""
	}
	return text
}

// cell reads a cell of the next row to be passed on.
func (t *jsonTable) cell() string {
	text := t.text()
	t.addPending(len(text) + heldCellBytes)
	return text
}

// heldCell reads one that must be kept until more of the file is read.
func (t *jsonTable) heldCell() string {
	text := t.text()
	t.Reserve(len(text) + heldCellBytes)
	return text
}

// list reads an array of cells, each with read.
func (t *jsonTable) list(read func() string) (cells []string) {
	most := max(t.limits.Steps+labelCells, t.limits.Subjects)
	t.Array(func(i int) {
		cells = append(cells, read())
		if i > most {
			t.Stop(t.limits.TooManySteps())
		}
	})
	return cells
}

// matrix reads an array of rows, or JSON Lines with a row on each line.
func (t *jsonTable) matrix() {
	for t.Peek() == '[' {
		var flat []string
		t.Array(func(int) {
			if t.Peek() == '[' {
				t.emit(t.list(t.cell))
			} else {
				flat = append(flat, t.heldCell())
			}
		})
		if flat != nil {
			t.emit(flat)
		}
	}
}

// split reads pandas' orientations "split" and "table". The index becomes a first column with no name.
func (t *jsonTable) split() {
	var header, index []string
	var early [][]string // The rows that came before the header
	emitRow := func(i int, row []string) {
		if i == 0 {
			if index != nil {
				header = slices.Insert(header, 0, "")
			}
			t.emit(header)
		}
		if i < len(index) {
			row = slices.Insert(row, 0, index[i])
		}
		t.emit(row)
	}
	t.Object(func(name string) {
		switch {
		case name == "columns":
			header = t.list(t.heldCell)
		case name == "index":
			index = t.list(t.heldCell)
		case name != "data":
			t.Raw()
		case t.atRecords():
			t.records(t.Array)
		default:
			t.Array(func(i int) {
				if header == nil {
					t.Reserve(heldRowBytes)
					early = append(early, t.list(t.heldCell))
				} else {
					emitRow(i, t.list(t.cell))
				}
			})
		}
	})
	for i, row := range early {
		emitRow(i, row)
	}
}

func (t *jsonTable) atRecords() bool {
	t.need(arrayOpening)
	return opensRecords(t.data[t.pos:])
}

// columns reads an object of columns, each an array or, as pandas writes by default, an object by index. The
// index becomes a first column with no name.
func (t *jsonTable) columns() {
	header := []string{""}
	var rows [][]string
	rowOf := map[string]int{}
	readCell := func(label string) {
		i, known := rowOf[label]
		if !known {
			t.Reserve(len(label) + labelBytes + heldRowBytes)
			i = len(rows)
			rowOf[label] = i
			rows = append(rows, []string{label})
		}
		gap := max(0, len(header)-1-len(rows[i])) // The columns so far that lack this row
		t.Reserve(stringBytes * gap)
		rows[i] = append(rows[i], make([]string, gap)...)
		rows[i] = append(rows[i], t.heldCell())
	}
	t.Object(func(name string) {
		t.Reserve(len(name) + heldCellBytes)
		header = append(header, name)
		if t.Peek() == '{' {
			t.Object(readCell)
		} else {
			t.Array(func(i int) { readCell(strconv.Itoa(i)) })
		}
	})
	t.emit(header)
	for _, row := range rows {
		t.emit(row)
	}
}
