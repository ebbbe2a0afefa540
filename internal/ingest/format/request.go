package format

// This file tells a JSON request from a JSON file of data, and opens a request for reading.

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// SniffSize is how much of a body IsRequest should see.
	SniffSize = 64 << 10
	// shortBody is the size below which a body with a single array or object is no table.
	shortBody = 4 << 10
)

// IsRequest reports whether a body that starts so is a JSON request, and not a file of data.
func IsRequest(head []byte) bool {
	s := scannerOf(bytes.TrimPrefix(head, []byte(utf8Mark)))
	if s.Peek() != '{' {
		return false
	}
	var top outline
	s.Object(func(name string) {
		top.add(name, s)
		if name == wire.Trajectories && s.atContainer() {
			s.Stop(io.EOF) // That settles it.
		}
		s.Raw()
	})
	isLines := s.Peek() == '{'
	switch {
	case isLines:
		return false
	case top.has(wire.Trajectories) || top.has("simulation"):
		return true
	case top.has("data") || top.has("columns"): // pandas' "split" and "table"
		return false
	case top.has("times") && top.has("values") || top.hasOnly("subjects"): // Trajectories by themselves
		return false
	}
	// What is left of data is a table by columns, where every member is an array or an object.
	hasScalars := top.containers < len(top.names)
	isTooSmall := top.containers < 2 && len(head) < shortBody
	return hasScalars || isTooSmall || slices.ContainsFunc(top.names, wire.IsRequestField)
}

// ReadRequest calls member, which must read one value from s, for each member of a JSON request. It runs on a
// worker, except while it waits for src.
func (u *Upload) ReadRequest(ctx context.Context, src io.Reader, member func(s *Scanner, name string)) error {
	in := bufio.NewReader(src)
	head, err := Peek(in, len(utf8Mark))
	if err != nil {
		return err
	}
	in, _ = u.decode(ctx, in, head)
	s := newScanner(ctx, in, u.limits)
	defer s.close()
	s.need(1) // A short request is then at hand, and waits for a worker only once.
	return s.run(ctx, func() {
		s.Object(func(name string) { member(s, name) })
		s.expectEnd()
	})
}
