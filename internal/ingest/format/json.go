package format

// This file tells which way a JSON file holds its data: as one of the tables that pandas and R's jsonlite write,
// or as trajectories in the form of a request.

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// jsonStart also matches JSON under comments, so that the error speaks of JSON.
var jsonStart = regexp.MustCompile(`^\s*((//|/\*|#|\x60).*\s+)*(\{\s*["}]|\[\s*([\[{"\]\d-]|null|NaN))`)

func looksLikeJSON(head []byte) bool { return jsonStart.Match(head) }

// outline describes the members of a document's first object.
type outline struct {
	names []string
	// containers counts the members that are arrays or objects.
	containers int
	// namesColumns is set if the member columns is an object, as in trajectories, and not a table's list of titles.
	namesColumns bool
}

// add notes the member whose value s is about to read.
func (o *outline) add(name string, s *Scanner) {
	o.names = append(o.names, name)
	if s.atContainer() {
		o.containers++
	}
	if name == "columns" && s.Peek() == '{' {
		o.namesColumns = true
	}
}

func (o *outline) has(name string) bool     { return slices.Contains(o.names, name) }
func (o *outline) hasOnly(name string) bool { return len(o.names) == 1 && o.has(name) }

// jsonShape is a way to hold data in JSON.
type jsonShape int

const (
	shapeSimulated    jsonShape = iota // {"trajectories": …}, as simulate answers
	shapeTrajectories                  // {"times": […], "values": [[…]]} or {"subjects": […]}
	shapeLines                         // {"id": …} on each line
	shapeSplit                         // {"columns": […], "data": […]}
	shapeColumns                       // {"id": […], "time": […]}
	shapeRecords                       // [{"id": …}, …]
	shapeMatrix                        // [[…], …]
)

func shapeOf(head []byte) jsonShape {
	probe := scannerOf(head)
	var top outline
	if probe.Peek() == '{' {
		probe.Object(func(name string) {
			top.add(name, probe)
			probe.Raw()
		})
	}
	anotherFollows := probe.Peek() == '{'
	isOneRecord := len(top.names) > 0 && top.containers == 0
	switch {
	case anotherFollows || isOneRecord:
		return shapeLines
	case top.has(wire.Trajectories):
		return shapeSimulated
	case top.hasOnly("subjects"), top.has("times") && top.has("values") && valuesAreNested(head):
		return shapeTrajectories
	case top.namesColumns && !top.has("data"): // The values may lie beyond the head.
		return shapeTrajectories
	case top.has("data") || top.has("columns") || top.has("schema"):
		return shapeSplit
	case len(top.names) > 0:
		return shapeColumns
	case opensRecords(head):
		return shapeRecords
	}
	return shapeMatrix
}

// valuesAreNested tells a row of values for each subject from a column that is called values.
func valuesAreNested(head []byte) bool {
	withoutSpaces := bytes.Join(bytes.Fields(head), nil)
	return bytes.Contains(withoutSpaces, []byte(`"values":[[`))
}

// opensRecords reports whether an array's first element is an object.
func opensRecords(array []byte) bool { return hasPrefix(bytes.TrimLeft(array, "[ \t\r\n"), "{") }

func (u *Upload) readJSON(ctx context.Context, origin Origin, src io.Reader) error {
	in := bufio.NewReaderSize(src, SniffSize)
	head, err := Peek(in, SniffSize)
	if err != nil {
		return err
	}
	s := newScanner(ctx, in, u.limits)
	defer s.close()
	var shape jsonShape
	err = s.run(ctx, func() {
		shape = shapeOf(head) // The scanner's first read overwrites head.
		if !s.atContainer() {
			s.expected("{ or [")
		}
	})
	switch {
	case err != nil:
		return err
	case shape == shapeSimulated:
		return s.run(ctx, func() { u.readSimulated(s, origin.File) })
	case shape == shapeTrajectories:
		return s.run(ctx, func() { u.handlers.Trajectories(s, origin.File) })
	}
	return u.readJSONTable(ctx, origin, s, shape)
}

func (u *Upload) readSimulated(s *Scanner, file string) {
	s.Object(func(name string) {
		if name == wire.Trajectories {
			u.handlers.Trajectories(s, file)
		} else {
			s.Raw()
		}
	})
}

func (u *Upload) readJSONTable(ctx context.Context, origin Origin, s *Scanner, shape jsonShape) error {
	pull, stop := iter.Pull(jsonRows(s, shape))
	defer stop()
	next := func() ([]string, error) {
		row, ok := pull()
		if ok && s.err == nil {
			return row, nil
		}
		s.expectEnd()
		if s.err != nil {
			return nil, s.err
		}
		return nil, io.EOF
	}
	origin.Bare = shape == shapeMatrix
	err := u.readRows(ctx, origin, next)
	if e := fault.As(err); e != nil && e.Line > 0 && e.Code != fault.Malformed {
		placeInJSON(e, shape)
	}
	return err
}

// placeInJSON turns an error's line in the table into a line or a record of the file.
func placeInJSON(e *fault.Error, shape jsonShape) {
	if shape != shapeMatrix {
		e.Line-- // The header is not in the file.
	}
	if shape != shapeLines {
		e.Detail = "record " + strconv.Itoa(e.Line) + ": " + e.Detail
		e.Line = 0
	}
}
