package format

// This file tells which way a JSON file holds its data: as one of the tables that pandas and R's jsonlite write,
// or as trajectories in the form of a request.

import (
	"bytes"
	"context"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// jsonStart also matches JSON under comments, so that the error speaks of JSON.
var jsonStart = regexp.MustCompile(`^\s*((//|/\*|#|\x60).*\s+)*(\{\s*["}]|\[\s*([\[{"\]\d-]|null|NaN))`)

func looksLikeJSON(head []byte) bool { return jsonStart.Match(head) }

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

// besideTrajectories are the members that may stand before the values of trajectories.
var besideTrajectories = []string{"times", "ids", "group", "errors"}

// shapeOf also reports whether a longer head could change its answer.
func shapeOf(head []byte) (shape jsonShape, isInDoubt bool) {
	top := outlineOf(head, func(m member) bool { return m.name == "values" && m.isNested })
	isOneRecord := len(top.members) > 0 && top.count(isContainer) == 0
	data, columns := top.find("data"), top.find("columns")
	switch {
	case top.anotherFollows || isOneRecord:
		return shapeLines, false
	case top.has(wire.Trajectories) && !top.isTable():
		return shapeSimulated, false
	case top.hasOnly("subjects") && !top.isTable(), top.find("values").isNested:
		return shapeTrajectories, false
	case columns.opener == '{' && !top.has("data") && !top.isTable(): // The values may lie beyond the head.
		return shapeTrajectories, false
	case data.isNested || columns.opener == '[' || (top.has("data") || top.has("schema")) && !top.isTable():
		return shapeSplit, false
	case len(top.members) > 0:
		mayPrecedeValues := func(m member) bool {
			return slices.Contains(besideTrajectories, m.name) || m.isCut && m.entries == 0
		}
		return shapeColumns, top.isCut && top.count(mayPrecedeValues) == len(top.members)
	case opensRecords(head):
		return shapeRecords, false
	}
	return shapeMatrix, false
}

// opensRecords reports whether an array's first element is an object.
func opensRecords(array []byte) bool { return hasPrefix(bytes.TrimLeft(array, "[ \t\r\n"), "{") }

// findShape reads the head of a document, and more of it for as long as a long list of times hides what follows.
func (u *Upload) findShape(ctx context.Context, src io.Reader, memory *holding) (jsonShape, []byte, error) {
	var head []byte
	for size := SniffSize; ; size *= 4 {
		if err := memory.growTo(size + len(head)); err != nil {
			return 0, nil, err
		}
		head = append(make([]byte, 0, size), head...)
		n, err := fill(src, head[len(head):size])
		head = head[:len(head)+n]
		if err != nil && err != io.EOF {
			return 0, nil, err
		}
		var shape jsonShape
		var isInDoubt bool
		err = parallel.Do(ctx, func(context.Context) error {
			shape, isInDoubt = shapeOf(head)
			return ctx.Err()
		})
		if err != nil || !isInDoubt || len(head) < size || size >= longestLine/2 {
			return shape, head, err
		}
	}
}

func (u *Upload) readJSON(ctx context.Context, origin Origin, src io.Reader) error {
	headMemory := holding{limits: u.limits}
	defer headMemory.release()
	shape, head, err := u.findShape(ctx, src, &headMemory)
	if err != nil {
		return err
	}
	s := newScanner(ctx, io.MultiReader(bytes.NewReader(head), src), u.limits)
	defer s.close()
	err = s.run(ctx, func() {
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
