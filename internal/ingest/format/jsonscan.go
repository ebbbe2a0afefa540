package format

// This file reads JSON as a stream. It is written by hand because it must take the NaN that Python writes,
// which the JSON libraries refuse, and because they read long arrays of numbers several times slower.

import (
	"bytes"
	"context"
	"io"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// firstBuffer is what a scanner starts with. It grows to chunkSize, or to hold one value.
	firstBuffer = 4 << 10
	// quotedBytes is how much of the document an error shows.
	quotedBytes = 20
)

// Scanner reads the values of a JSON document in order. The first error sticks, and ends every loop.
type Scanner struct {
	src    io.Reader
	limits Limits
	// data is the part of the document at hand, and pos the next byte in it.
	data []byte
	pos  int
	// linesBefore counts the lines before data.
	linesBefore int
	// dataMemory is reserved for data, and valueMemory for the row or the array that is being read.
	dataMemory, valueMemory holding
	// ended is set once data is all that is left.
	ended bool
	err   error
}

// newScanner returns a scanner to be used on a worker, which it gives up while it waits for src. It must be closed.
func newScanner(ctx context.Context, src io.Reader, limits Limits) *Scanner {
	return &Scanner{
		src:         offWorker(ctx, src, limits),
		limits:      limits,
		data:        make([]byte, 0, firstBuffer),
		dataMemory:  holding{limits: limits},
		valueMemory: holding{limits: limits},
	}
}

func (s *Scanner) close() {
	s.dataMemory.release()
	s.valueMemory.release()
}

// run calls read on a worker, and returns the scanner's error.
func (s *Scanner) run(ctx context.Context, read func()) error {
	return parallel.Do(ctx, func(context.Context) error {
		read()
		return s.err
	})
}

// scannerOf reads what is already in memory.
func scannerOf(data []byte) *Scanner { return &Scanner{data: data, ended: true} }

// Err is the first error.
func (s *Scanner) Err() error { return s.err }

// Stop ends the reading with err, unless that is nil or an error came before.
func (s *Scanner) Stop(err error) {
	if s.err == nil {
		s.err = err
	}
}

// Reserve claims memory for what the caller keeps, or stops the scanner.
func (s *Scanner) Reserve(bytes int) { s.Stop(s.limits.Reserve(int64(bytes))) }

// need makes n bytes available from pos, unless the input ends first.
func (s *Scanner) need(n int) {
	if len(s.data)-s.pos < n && !s.ended {
		s.refill(n)
	}
}

func (s *Scanner) refill(n int) {
	s.linesBefore += bytes.Count(s.data[:s.pos], []byte("\n"))
	rest := s.data[s.pos:]
	if size := max(2*n, min(chunkSize, 4*len(s.data))); size > cap(s.data) {
		s.Stop(s.dataMemory.growTo(size + cap(s.data)))
		if s.err != nil {
			s.ended = true
			return
		}
		s.data = make([]byte, 0, size)
	}
	s.data = append(s.data[:0], rest...)
	s.pos = 0
	got, err := fill(s.src, s.data[len(s.data):cap(s.data)])
	s.data = s.data[:len(s.data)+got]
	s.ended = err != nil
	if err != io.EOF {
		s.Stop(err)
	}
}

// expected stops the scanner, saying what should have come next.
func (s *Scanner) expected(what string) {
	found := "the end"
	if s.Peek() != 0 || s.pos < len(s.data) {
		found = fault.Quote(string(s.data[s.pos:min(len(s.data), s.pos+quotedBytes)]))
	}
	e := fault.New(fault.Malformed, "the JSON should have %s here, not %s", what, found)
	e.Line = s.linesBefore + bytes.Count(s.data[:s.pos], []byte("\n")) + 1
	s.Stop(e)
}

// Peek returns the next byte that is not white space, or 0 at the end and after an error.
func (s *Scanner) Peek() byte {
	for s.err == nil {
		s.need(1)
		if s.pos == len(s.data) {
			break
		}
		b := s.data[s.pos]
		if b > ' ' || !IsBlank(b) && !EndsLine(b) {
			return b
		}
		s.pos++
	}
	return 0
}

// AtNull reports whether the next value begins as null does.
func (s *Scanner) AtNull() bool { return s.Peek() == 'n' }

// atContainer reports whether the next value is an array or an object.
func (s *Scanner) atContainer() bool { return s.Peek() == '[' || s.Peek() == '{' }

// take moves past b, if that comes next.
func (s *Scanner) take(b byte) bool {
	if s.Peek() != b {
		return false
	}
	s.pos++
	return true
}

func (s *Scanner) expect(b byte) {
	if !s.take(b) {
		s.expected(string(b))
	}
}

func (s *Scanner) expectEnd() {
	if s.Peek() != 0 {
		s.expected("its end")
	}
}

// more reports whether an array or object that has had so many entries has another.
func (s *Scanner) more(entries int, closer byte) bool {
	if s.take(closer) {
		return false
	}
	if entries > 0 && !s.take(',') {
		s.expected(", or " + string(closer))
	}
	return s.err == nil
}

// Array calls element, which must read one value, for each element of an array.
func (s *Scanner) Array(element func(index int)) {
	s.expect('[')
	for i := 0; s.more(i, ']'); i++ {
		element(i)
	}
}

// Object calls member, which must read one value, for each member of an object.
func (s *Scanner) Object(member func(name string)) {
	s.expect('{')
	for i := 0; s.more(i, '}'); i++ {
		if s.Peek() != '"' {
			s.expected("a name in quotes")
		}
		name := s.Scalar()
		s.expect(':')
		if s.err == nil {
			member(name)
		}
	}
}

// sequence is Array for JSON Lines, whose values follow one another to the end.
func (s *Scanner) sequence(element func(index int)) {
	for i := 0; s.Peek() != 0; i++ {
		element(i)
	}
}
