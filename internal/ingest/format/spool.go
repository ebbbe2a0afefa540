package format

// This file reads ahead in a stream: a few bytes, a buffer's worth, or all of it.

import (
	"bufio"
	"errors"
	"io"
)

// Peek returns the first n bytes, or all there are.
func Peek(in *bufio.Reader, n int) ([]byte, error) {
	head, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// fill is io.ReadFull, but does not confuse a short file with one that was cut off.
func fill(src io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = src.Read(p[n:])
		n += more
	}
	return n, err
}

// The parts of a spooled file grow fourfold between these sizes, so that a small file takes little.
const (
	smallestPart = 4 << 10
	largestPart  = 1 << 20
)

// Spooled is a file held in memory. What is read back from it is given up as it goes.
type Spooled struct {
	parts [][]byte
	// size is that of the whole file, and offset is how much of the first part has been read.
	size, offset int
	limits       Limits
}

// Spool reads src to its end into memory.
func Spool(src io.Reader, limits Limits) (*Spooled, error) {
	s := &Spooled{limits: limits}
	src = limits.Bounded(src, 0)
	for size := int64(smallestPart); ; size = min(4*size, largestPart) {
		if err := limits.Reserve(size); err != nil {
			return nil, err
		}
		part := make([]byte, size)
		n, err := fill(src, part)
		s.parts = append(s.parts, part[:n])
		s.size += n
		if err == io.EOF {
			return s, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

func (s *Spooled) Read(p []byte) (int, error) {
	for len(s.parts) > 0 && s.offset == len(s.parts[0]) {
		s.limits.release(int64(cap(s.parts[0])))
		s.parts[0] = nil
		s.parts = s.parts[1:]
		s.offset = 0
	}
	if len(s.parts) == 0 {
		return 0, io.EOF
	}
	n := copy(p, s.parts[0][s.offset:])
	s.offset += n
	return n, nil
}

// readAll returns src in one piece, whose memory stays reserved.
func readAll(src io.Reader, limits Limits) ([]byte, error) {
	spooled, err := Spool(src, limits)
	if err != nil {
		return nil, err
	}
	if err := limits.Reserve(int64(spooled.size)); err != nil {
		return nil, err
	}
	content := make([]byte, spooled.size)
	_, _ = fill(spooled, content) // It is all in memory.
	_, _ = spooled.Read(nil)      // This gives up the last part.
	return content, nil
}
