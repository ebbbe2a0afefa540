package ingest

import (
	"bytes"
	"io"
	"math"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
)

// scanner reads JSON as a stream. It is written by hand because it must take the NaN that Python writes,
// which the JSON libraries refuse, and because they read long arrays of numbers several times slower.
// The first error sticks, and ends every loop.
type scanner struct {
	src  io.Reader
	data []byte
	pos  int
	// lines counts those before data.
	lines   int
	reserve func(int64) error
	eof     bool
	err     error
}

func newScanner(src io.Reader, reserve func(int64) error) *scanner {
	return &scanner{src: src, data: make([]byte, 0, 4<<10), reserve: reserve}
}

// scannerOf reads what is already in memory.
func scannerOf(data []byte) *scanner { return &scanner{data: data, eof: true} }

// need makes n bytes available from pos, unless the input ends first.
func (s *scanner) need(n int) {
	if len(s.data)-s.pos >= n || s.eof {
		return
	}
	s.lines += bytes.Count(s.data[:s.pos], []byte("\n"))
	rest := s.data[s.pos:]
	if size := max(2*n, min(chunkSize, 4*len(s.data))); size > cap(s.data) {
		if s.stop(s.reserve(int64(size))); s.err != nil {
			s.eof = true
			return
		}
		s.data = make([]byte, 0, size)
	}
	s.data, s.pos = append(s.data[:0], rest...), 0
	got, err := fill(s.src, s.data[len(s.data):cap(s.data)])
	if s.data, s.eof = s.data[:len(s.data)+got], err != nil; err != nil && err != io.EOF {
		s.stop(err)
	}
}

func (s *scanner) stop(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *scanner) expected(what string) {
	found := "the end"
	if s.peek() != 0 || s.pos < len(s.data) {
		found = fault.Quote(string(s.data[s.pos:min(len(s.data), s.pos+20)]))
	}
	e := fault.New(fault.Malformed, "the JSON should have %s here, not %s", what, found)
	e.Line = s.lines + bytes.Count(s.data[:s.pos], []byte("\n")) + 1
	s.stop(e)
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *scanner) peek() byte {
	for s.err == nil {
		if s.need(1); s.pos == len(s.data) {
			break
		}
		if b := s.data[s.pos]; b > ' ' || !isBlank(b) && !endsLine(b) {
			return b
		}
		s.pos++
	}
	return 0
}

func (s *scanner) take(b byte) bool {
	if s.peek() != b {
		return false
	}
	s.pos++
	return true
}

func (s *scanner) expect(b byte) {
	if !s.take(b) {
		s.expected(string(b))
	}
}

// more reports whether an array or object that has had index entries has another.
func (s *scanner) more(index int, closer byte) bool {
	if s.take(closer) {
		return false
	}
	if index > 0 && !s.take(',') {
		s.expected(", or " + string(closer))
	}
	return s.err == nil
}

func (s *scanner) array(element func(index int)) {
	s.expect('[')
	for i := 0; s.more(i, ']'); i++ {
		element(i)
	}
}

func (s *scanner) object(member func(name string)) {
	s.expect('{')
	for i := 0; s.more(i, '}'); i++ {
		if s.peek() != '"' {
			s.expected("a name in quotes")
		}
		name := s.scalar()
		if s.expect(':'); s.err == nil {
			member(name)
		}
	}
}

// raw returns the next value as written. It is valid until the next read.
func (s *scanner) raw() []byte {
	if b := s.peek(); b == 0 || b == ',' || b == ']' || b == '}' || b == ':' {
		s.expected("a value")
		return nil
	}
	n := 0
	for depth, quoted := 0, false; s.err == nil; n++ {
		if s.need(n + 1); s.pos+n >= len(s.data) {
			if n = len(s.data) - s.pos; depth > 0 || quoted {
				s.pos, n = len(s.data), 0
				s.expected("the rest of a value")
			}
			break
		}
		b := s.data[s.pos+n]
		if !quoted && depth == 0 && n > 0 && (b <= ' ' || bytes.IndexByte([]byte(",]}:"), b) >= 0 || bytes.IndexByte([]byte(`"]}`), s.data[s.pos+n-1]) >= 0) {
			break
		}
		switch {
		case quoted && b == '\\':
			n++
		case b == '"':
			quoted = !quoted
		case !quoted && (b == '[' || b == '{'):
			depth++
		case !quoted && (b == ']' || b == '}'):
			depth--
		}
	}
	n = min(n, len(s.data)-s.pos)
	s.pos += n
	return s.data[s.pos-n : s.pos]
}

// scalar returns a string's text, and any other value as written.
func (s *scanner) scalar() string {
	raw := s.raw()
	if len(raw) < 2 || raw[0] != '"' {
		return string(raw)
	}
	if !bytes.Contains(raw, []byte(`\`)) {
		return string(raw[1 : len(raw)-1])
	}
	unquoted, err := jsontext.AppendUnquote(nil, raw)
	if err != nil {
		s.pos -= len(raw)
		s.expected("a valid string")
	}
	return string(unquoted)
}

// numbers appends an array of at most so many numbers, with NaN for what is missing. If an element is
// anything else, it returns that element as written, and stops.
func (s *scanner) numbers(dst []float64, limits Limits) (_ []float64, wrong string) {
	s.expect('[')
	for s.more(len(dst), ']') {
		for { // Most elements are a plain number and a comma, with the whole of both at hand.
			if s.pos < len(s.data) && s.data[s.pos] == ' ' {
				s.pos++
			}
			value, n := scanFloat(s.data[s.pos:], '.')
			if n == 0 || s.pos+n >= len(s.data) || s.data[s.pos+n] != ',' {
				break
			}
			dst, s.pos = append(dst, value), s.pos+n+1
		}
		raw := s.raw()
		value, n := scanFloat(raw, '.')
		if n == 0 || n < len(raw) {
			if value = math.NaN(); s.err == nil && string(raw) != "null" && string(raw) != "NaN" && string(raw) != `"NA"` {
				return dst, string(raw)
			}
		}
		if dst = append(dst, value); len(dst) > limits.Steps+1 {
			s.stop(limits.tooManySteps())
		}
	}
	return dst, ""
}
