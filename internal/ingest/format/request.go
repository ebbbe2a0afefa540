package format

// This file tells a JSON request from a JSON file of data, and opens a request for reading.

import (
	"bufio"
	"bytes"
	"context"
	"io"

	"github.com/fracdens/fracdens/internal/ingest/cell"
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
	holdsTrajectories := func(m member) bool { return m.name == wire.Trajectories && m.isNested }
	top := outlineOf(bytes.TrimPrefix(head, []byte(utf8Mark)), holdsTrajectories)
	switch {
	case !top.isObject || top.anotherFollows:
		return false
	case top.isTable() && top.count(isOnlyColumn) > 0 && (len(top.members) > 1 || top.isCut):
		return false
	case top.has(wire.Trajectories) || top.has("simulation"):
		return true
	case top.has("data") || top.has("columns"): // pandas' "split" and "table"
		return false
	case top.has("times") && top.has("values") || top.hasOnly("subjects"): // Trajectories by themselves
		return false
	}
	// What is left of data is a table by columns, where every member is an array or an object.
	containers := top.count(isContainer)
	hasScalars := top.count(func(m member) bool { return !isContainer(m) && !m.isCut }) > 0
	isTooSmall := containers < 2 && len(head) < shortBody
	return hasScalars || isTooSmall || top.count(func(m member) bool { return wire.IsRequestField(m.name) }) > 0
}

// isOnlyColumn reports whether a member that could be a column could not be a request's field too. The lists of a
// request are short, but for its grid, and its objects have names where pandas' index has numbers.
func isOnlyColumn(m member) bool {
	switch {
	case m.opener == '{' && m.firstKey != "" && cell.IsDigit(m.firstKey[0]):
		return true
	case m.isCut:
		return m.opener == '[' && m.name != "grid"
	}
	return !wire.IsRequestField(m.name)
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
