package ingest

// This file reads the group and the columns of JSON trajectories. The options that name them may come later in a
// request, so they are kept as written until all has been read.

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/layout"
)

// groupColumn is the column that the field group stands for.
const groupColumn = "group"

// column returns the index of the column with a name, which it adds if it is new.
func (t *trajectoryReader) column(name, pointer string) int {
	p := t.plan
	if j := slices.Index(p.Header, name); j >= 0 {
		return j
	}
	if len(p.Header) == layout.NamedColumns {
		t.invalid(pointer, "there are over %d columns; send those that matter", layout.NamedColumns)
		return 0
	}
	t.Reserve(len(name) + stringBytes)
	p.Header = append(p.Header, name)
	return len(p.Header) - 1
}

// columns reads the field group or columns. given lists the columns that the object around it has had so far.
func (t *trajectoryReader) columns(field, pointer string, given *[]int, read func(j int, pointer string)) {
	one := func(name, pointer string) {
		j := t.column(strings.ToValidUTF8(name, "\ufffd"), pointer)
		if slices.Contains(*given, j) {
			t.invalid(pointer, "the column %s is given twice; give it once", fault.Quote(name))
		}
		*given = append(*given, j)
		read(j, pointer)
	}
	if field == groupColumn {
		one(field, pointer)
		return
	}
	if t.Peek() != '{' {
		t.invalid(pointer, "this must be an object with a field for each column")
	}
	t.Object(func(name string) { one(name, string(jsontext.Pointer(pointer).AppendToken(name))) })
}

// cell reads one subject's value in a column. It is empty for null.
func (t *trajectoryReader) cell(pointer string) string {
	if first := t.Peek(); first == '[' || first == '{' {
		t.invalid(pointer, "a subject has one value here: a string, a number, true, false or null")
	}
	isNull := t.AtNull()
	text := strings.ToValidUTF8(t.Scalar(), "\ufffd")
	if isNull {
		return ""
	}
	t.Reserve(len(text) + stringBytes)
	return text
}

// withCell sets column j of a subject's cells.
func (t *trajectoryReader) withCell(cells []string, j int, text string) []string {
	if more := j + 1 - len(cells); more > 0 {
		t.Reserve(stringBytes * more)
		cells = append(cells, make([]string, more)...)
	}
	cells[j] = text
	return cells
}

// wholeColumn is a column that stands beside the rows of values, with a cell for each.
type wholeColumn struct {
	index   int
	pointer string
	cells   []string
}

func (t *trajectoryReader) wholeColumn(j int, pointer string) wholeColumn {
	column := wholeColumn{index: j, pointer: pointer}
	t.elements(pointer, func(pointer string) { column.cells = append(column.cells, t.cell(pointer)) })
	return column
}

// takeTrajectoryTraits does for trajectories what is done for a table while it is read.
func (r *Reader) takeTrajectoryTraits() (err error) {
	for _, p := range r.files {
		if p.Shape != trajectoriesLayout {
			continue
		}
		p.Traits, err = layout.TraitsAmong(p.Header, r.options)
		if e := fault.As(err); e != nil {
			if len(p.Header) == 0 {
				e.Detail += `, or give the trajectories "group" or "columns"`
			}
			return p.place(e, 0, 0)
		}
		r.watchTraits(p, func(int) bool { return false })
	}
	for _, s := range r.subjects {
		if err := r.takeCells(s); err != nil {
			return err
		}
	}
	return r.settleMemory()
}

func (r *Reader) takeCells(s *subject) error {
	for _, column := range r.files[s.file].traits {
		if column.index >= len(s.cells) {
			break
		}
		if err := r.takeCell(s, column, []byte(s.cells[column.index]), 0); err != nil {
			return err
		}
	}
	if r.unreserved > mostUnreserved {
		return r.settleMemory()
	}
	return nil
}
