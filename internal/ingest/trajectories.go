package ingest

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// AddRequest reads the trajectories of a JSON request as they arrive, and returns the rest of it.
func (r *Reader) AddRequest(src io.Reader) (rest []byte, hasTrajectories bool, err error) {
	in := bufio.NewReader(src)
	head, err := Peek(in, 3)
	if err != nil {
		return nil, false, err
	}
	in, _ = decode(&limited{in, &r.unread, r.limits}, head)
	s := newScanner(in, r.limits.Reserve)
	rest = []byte("{")
	s.object(func(name string) {
		if name == "trajectories" && !hasTrajectories && s.peek() != 'n' {
			r.readTrajectories(s, "")
			hasTrajectories = true
			return
		}
		if value := s.raw(); name != "trajectories" || string(value) != "null" {
			if len(rest) > 1 {
				rest = append(rest, ',')
			}
			rest, _ = jsontext.AppendQuote(rest, name) // What is not UTF-8 is replaced, and then unknown.
			// It will be decoded into structures many times its size.
			if s.stop(r.limits.Reserve(12 * int64(len(name)+len(value)))); s.err == nil {
				rest = append(append(rest, ':'), value...)
			}
		}
	})
	if s.peek() != 0 {
		s.expected("its end")
	}
	return append(rest, '}'), hasTrajectories, s.err
}

// Configure sets options that came after the trajectories. Only those that act on whole paths can apply.
func (r *Reader) Configure(options wire.InputOptions) error {
	checked, err := NewReader(options, r.limits)
	if err != nil {
		return err
	}
	if r.options = checked.options; !reflect.DeepEqual(options, wire.InputOptions{Origin: options.Origin, Duplicates: options.Duplicates, Transform: options.Transform}) {
		return fault.Invalid("/input", "with JSON trajectories only origin, duplicates and transform apply; the other options are for files")
	}
	return r.transform(r.subjects)
}

func (r *Reader) transform(subjects []*subject) error {
	for _, s := range subjects {
		for k := 0; k < len(s.Values) && r.options.Transform != ""; k++ {
			if s.Values[k] <= 0 {
				return fault.Invalid("/input/transform", "subject %s has the value %g, which has no logarithm", fault.Quote(s.ID), s.Values[k])
			}
			s.Values[k] = math.Log(s.Values[k])
		}
	}
	return nil
}

// trajectoryReader reads {"times", "values", "ids"} or {"subjects": [{"id", "times", "values"}]}.
type trajectoryReader struct {
	*Reader
	*scanner
	scratch []float64
}

func (r *Reader) readTrajectories(s *scanner, file string) {
	r.files = append(r.files, &plan{from: origin{name: file, format: "json"}, layout: layout{shape: "trajectories"}})
	if r.data.Report.Layout == "" {
		r.data.Report.Format, r.data.Report.Layout = "json", "trajectories"
	}
	t, first := &trajectoryReader{Reader: r, scanner: s}, len(r.subjects)
	var times []float64
	var rows [][]float64
	var ids []string
	seen := t.members("/trajectories", []string{"times", "values", "ids", "subjects"}, func(name, pointer string) {
		switch name {
		case "times":
			times = t.series(pointer, nil)
		case "values":
			t.elements(pointer, func(pointer string) { rows = append(rows, t.series(pointer, nil)) })
		case "ids":
			t.elements(pointer, func(pointer string) { ids = append(ids, t.id(pointer)) })
		case "subjects":
			t.elements(pointer, t.subject)
		}
	})
	switch {
	case seen["subjects"] && len(seen) > 1, !seen["subjects"] && (!seen["times"] || !seen["values"]):
		t.stop(fault.Invalid("/trajectories", "trajectories needs either times and values, or subjects"))
	case seen["ids"] && len(ids) != len(rows):
		t.stop(fault.Invalid("/trajectories/ids", "there are %d ids for %d rows of values; give one for each", len(ids), len(rows)))
	}
	ids = append(ids, make([]string, max(0, len(rows)-len(ids)))...)
	for i := 0; i < len(rows) && s.err == nil; i++ {
		t.add(ids[i], times, rows[i], "/trajectories/times", fmt.Sprint("/trajectories/values/", i))
	}
	taken := map[string]bool{}
	for _, subject := range r.subjects[first:] {
		if taken[subject.ID] {
			t.stop(fault.Invalid("/trajectories", "two subjects have the id %s; give each its own", fault.Quote(subject.ID)))
		}
		taken[subject.ID] = true
	}
	t.stop(r.transform(r.subjects[first:]))
}

func (t *trajectoryReader) members(pointer string, known []string, member func(name, pointer string)) map[string]bool {
	seen := map[string]bool{}
	if t.peek() != '{' {
		t.stop(fault.Invalid(pointer, "this must be an object with the fields %s", strings.Join(known, ", ")))
	}
	t.object(func(name string) {
		at := string(jsontext.Pointer(pointer).AppendToken(name))
		if !slices.Contains(known, name) || seen[name] {
			t.stop(fault.New(fault.UnknownField, "the field %s is unknown or given twice; the fields here are %s", fault.Quote(name), strings.Join(known, ", ")).At(at))
		} else if t.peek() == 'n' {
			t.raw()
		} else {
			seen[name] = true
			member(name, at)
		}
	})
	return seen
}

func (t *trajectoryReader) elements(pointer string, element func(pointer string)) {
	if t.peek() != '[' {
		t.stop(fault.Invalid(pointer, "this must be an array"))
	}
	t.array(func(i int) {
		if i >= t.limits.Subjects {
			t.stop(t.limits.tooManySubjects())
		}
		element(pointer + "/" + strconv.Itoa(i))
	})
}

// series reads an array of numbers. If it equals same, it returns that, and takes no memory.
func (t *trajectoryReader) series(pointer string, same []float64) []float64 {
	if t.peek() != '[' {
		t.stop(fault.Invalid(pointer, "this must be an array of numbers"))
	}
	var wrong string
	if t.scratch, wrong = t.numbers(t.scratch[:0], t.limits); wrong != "" {
		t.stop(fault.Invalid(fmt.Sprint(pointer, "/", len(t.scratch)), "%s is not a finite number; write null for a missed observation", fault.Quote(wrong)))
	}
	if slices.Equal(t.scratch, same) {
		return same
	}
	t.stop(t.limits.Reserve(8*int64(len(t.scratch)) + 32))
	return slices.Clip(slices.Clone(t.scratch))
}

func (t *trajectoryReader) id(pointer string) string {
	if b := t.peek(); b != '"' && b != '-' && b-'0' > 9 {
		t.stop(fault.Invalid(pointer, "an id must be a string or a number"))
	}
	quoted := t.peek() == '"'
	id := strings.ToValidUTF8(t.scalar(), "\ufffd")
	if t.stop(t.limits.Reserve(int64(len(id)) + 16)); quoted {
		return id
	}
	return subjectID(id)
}

func (t *trajectoryReader) subject(pointer string) {
	var id string
	var times, values, before []float64
	if n := len(t.subjects); n > 0 {
		before = t.subjects[n-1].Times
	}
	t.members(pointer, []string{"id", "times", "values"}, func(name, pointer string) {
		switch name {
		case "id":
			id = t.id(pointer)
		case "times":
			times = t.series(pointer, before)
		case "values":
			values = t.series(pointer, nil)
		}
	})
	t.add(id, times, values, pointer+"/times", pointer+"/values")
}

func (t *trajectoryReader) add(id string, times, values []float64, timesAt, valuesAt string) {
	if len(times) != len(values) {
		t.stop(fault.Invalid(valuesAt, "there are %d values for %d times; give one for each, with null for a missed observation", len(values), len(times)))
		return
	}
	s, err := t.newSubject(cmp.Or(id, strconv.Itoa(len(t.subjects)+1)))
	if t.stop(cmp.Or(err, t.settleMemory())); t.err != nil {
		return
	}
	if n := len(t.subjects); n < 2 || !sameSlice(times, t.subjects[n-2].Times) {
		if k := slices.IndexFunc(times, math.IsNaN); k >= 0 {
			t.stop(fault.Invalid(fmt.Sprint(timesAt, "/", k), "a time cannot be missing; leave the observation out"))
		}
	}
	if slices.ContainsFunc(values, math.IsNaN) {
		t.stop(t.limits.Reserve(8 * int64(len(times))))
		times, values = t.place(s, slices.Clone(times), values, 0, false)
	}
	s.Times, s.Values, s.timesAt = times, values, timesAt
}
