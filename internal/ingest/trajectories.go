package ingest

// This file reads paths in JSON: {"times", "values", "ids"} or {"subjects": [{"id", "times", "values"}]}.
// Either may also have "errors", "group" and "columns". An error names its place by a JSON Pointer.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
)

// The memory of a slice and of a string, without their contents.
const (
	sliceBytes  = 32
	stringBytes = 16
)

// trajectoriesLayout is what the report calls this form.
const trajectoriesLayout = "trajectories"

// trajectoryReader hands its errors to the scanner, where the first one sticks.
type trajectoryReader struct {
	*Reader
	*format.Scanner
	plan *plan
	// scratch holds the array of numbers that was read last, and points the array of points.
	scratch, points []float64
}

func (r *Reader) readTrajectories(s *format.Scanner, file string) {
	p := &plan{origin: format.Origin{File: file, Format: format.JSON}, source: r.source}
	p.Shape = trajectoriesLayout
	p.Decimal = '.'
	p.TimeUnits = layout.None
	r.files = append(r.files, p)
	if r.data.Report.Layout == "" {
		r.data.Report.Format = format.JSON
		r.data.Report.Layout = trajectoriesLayout
	}
	first := len(r.subjects)
	t := &trajectoryReader{Reader: r, Scanner: s, plan: p}
	t.read()
	if r.options.Error != "" && !r.point.hasError {
		t.invalid(layout.ErrorField, `error names a column of a table; give JSON trajectories the field "errors"`)
	}
	s.Stop(checkUniqueIDs(r.subjects[first:]))
	s.Stop(r.transform(r.subjects[first:]))
}

func checkUniqueIDs(subjects []*subject) error {
	taken := map[string]bool{}
	for _, s := range subjects {
		if taken[s.ID] {
			return fault.Invalid("/trajectories", "two subjects have the id %s; give each its own", fault.Quote(s.ID))
		}
		taken[s.ID] = true
	}
	return nil
}

func (t *trajectoryReader) read() {
	var times []float64
	var rows []measurements
	var errorRows [][]float64
	var ids []string
	var columns []wholeColumn
	var indexes []int
	known := []string{"times", "values", errorsField, "ids", "group", "columns", "subjects"}
	given := t.members("/trajectories", known, func(name, pointer string) {
		switch name {
		case "times":
			times = t.series(pointer, nil)
		case "values":
			t.elements(pointer, func(pointer string) {
				t.Reserve(measurementsBytes)
				rows = append(rows, measurements{})
				t.readValues(&rows[len(rows)-1], pointer)
			})
		case errorsField:
			t.elements(pointer, func(pointer string) { errorRows = append(errorRows, t.series(pointer, nil)) })
		case "ids":
			t.elements(pointer, func(pointer string) { ids = append(ids, t.id(pointer)) })
		case "group", "columns":
			t.columns(name, pointer, &indexes, func(j int, at string) {
				columns = append(columns, t.wholeColumn(j, at))
			})
		case "subjects":
			t.elements(pointer, t.subject)
		}
	})
	isList := given["subjects"] && len(given) == 1
	isMatrix := given["times"] && given["values"] && !given["subjects"]
	if !isList && !isMatrix {
		t.invalid("/trajectories", "trajectories needs either times and values, or subjects")
	}
	if given["ids"] && len(ids) != len(rows) {
		t.invalid("/trajectories/ids", "there are %d ids for %d rows of values; give one for each", len(ids), len(rows))
	}
	if given[errorsField] && len(errorRows) != len(rows) {
		t.invalid("/trajectories/errors", "there are %d rows of errors for %d rows of values; give one for each",
			len(errorRows), len(rows))
	}
	for _, column := range columns {
		if len(column.cells) != len(rows) {
			t.invalid(column.pointer, "there are %d entries for %d rows of values; give one for each",
				len(column.cells), len(rows))
		}
	}
	for i := 0; i < len(rows) && t.Err() == nil; i++ {
		id := ""
		if given["ids"] {
			id = ids[i]
		}
		var cells []string
		for _, column := range columns {
			cells = t.withCell(cells, column.index, column.cells[i])
		}
		if given[errorsField] {
			rows[i].setErrors(errorRows[i], fmt.Sprint("/trajectories/errors/", i))
		}
		t.add(id, cells, times, "/trajectories/times", rows[i])
	}
}

func (t *trajectoryReader) invalid(pointer, message string, args ...any) {
	t.Stop(fault.Invalid(pointer, message, args...))
}

// members reads an object with the known fields, and returns those that it has and that are not null.
func (t *trajectoryReader) members(pointer string, known []string, member func(name, pointer string)) map[string]bool {
	given := map[string]bool{}
	if t.Peek() != '{' {
		t.invalid(pointer, "this must be an object with the fields %s", strings.Join(known, ", "))
	}
	t.Object(func(name string) {
		at := string(jsontext.Pointer(pointer).AppendToken(name))
		switch {
		case !slices.Contains(known, name) || given[name]:
			t.Stop(fault.New(fault.UnknownField, "the field %s is unknown or given twice; the fields here are %s",
				fault.Quote(name), strings.Join(known, ", ")).At(at))
		case t.AtNull():
			t.Raw()
		default:
			given[name] = true
			member(name, at)
		}
	})
	return given
}

// elements reads an array that has an element for each subject.
func (t *trajectoryReader) elements(pointer string, element func(pointer string)) {
	if t.Peek() != '[' {
		t.invalid(pointer, "this must be an array")
	}
	t.Array(func(i int) {
		if i >= t.limits.Subjects {
			t.Stop(t.limits.TooManySubjects())
		}
		element(pointer + "/" + strconv.Itoa(i))
	})
}

// series reads an array of numbers. If it equals likely, it returns that, and takes no memory.
func (t *trajectoryReader) series(pointer string, likely []float64) []float64 {
	if t.Peek() != '[' {
		t.invalid(pointer, "this must be an array of numbers")
	}
	numbers, wrong := t.Numbers(t.scratch)
	t.scratch = numbers
	if wrong != "" {
		t.invalid(fmt.Sprint(pointer, "/", len(numbers)),
			"%s is not a finite number; write null for a missed observation", fault.Quote(wrong))
	}
	if slices.Equal(numbers, likely) {
		return likely
	}
	t.Reserve(floatBytes*len(numbers) + sliceBytes)
	return slices.Clip(slices.Clone(numbers))
}

// id keeps a string as it is, and reads the number 1.0 as 1.
func (t *trajectoryReader) id(pointer string) string {
	first := t.Peek()
	isString := first == '"'
	isNumber := first == '-' || cell.IsDigit(first)
	if !isString && !isNumber {
		t.invalid(pointer, "an id must be a string or a number")
	}
	id := strings.ToValidUTF8(t.Scalar(), "\ufffd")
	t.Reserve(len(id) + stringBytes)
	if isString {
		return id
	}
	return cell.ID(id)
}

func (t *trajectoryReader) subject(pointer string) {
	var id string
	var times []float64
	m := measurements{valuesAt: pointer + "/values"}
	var cells []string
	var indexes []int
	t.members(pointer, []string{"id", "times", "values", errorsField, "group", "columns"}, func(name, pointer string) {
		switch name {
		case "group", "columns":
			t.columns(name, pointer, &indexes, func(j int, at string) { cells = t.withCell(cells, j, t.cell(at)) })
		case "id":
			id = t.id(pointer)
		case "times":
			times = t.series(pointer, t.lastTimes())
		case "values":
			t.readValues(&m, pointer)
		case errorsField:
			m.setErrors(t.series(pointer, nil), pointer)
		}
	})
	t.add(id, cells, times, pointer+"/times", m)
}

// lastTimes are those of the subject that was added last.
func (t *trajectoryReader) lastTimes() []float64 {
	if len(t.subjects) == 0 {
		return nil
	}
	return t.subjects[len(t.subjects)-1].Times
}

// add makes a subject, which is numbered if it has no id.
func (t *trajectoryReader) add(id string, cells []string, times []float64, timesAt string, m measurements) {
	if len(times) != m.count() {
		t.invalid(m.valuesAt, "there are %d values for %d times; give one for each, with null for a missed observation",
			m.count(), len(times))
		return
	}
	timesAreChecked := sameSlice(times, t.lastTimes())
	s, err := t.newSubject(cmp.Or(id, strconv.Itoa(len(t.subjects)+1)))
	t.Stop(err)
	t.Stop(t.settleMemory())
	if t.Err() != nil {
		return
	}
	if !timesAreChecked {
		if k := slices.IndexFunc(times, math.IsNaN); k >= 0 {
			t.invalid(fmt.Sprint(timesAt, "/", k), "a time cannot be missing; leave the observation out")
		}
	}
	s.Times, s.Values = t.observations(times, m)
	s.timesAt = timesAt
	s.cells = cells
}
