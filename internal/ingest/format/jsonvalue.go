package format

// This file reads single JSON values: as written, as text, or as an array of numbers.

import (
	"bytes"
	"math"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

const floatBytes = 8

// followsValue reports whether b may come right after a value or a name.
func followsValue(b byte) bool { return b == ',' || b == ']' || b == '}' || b == ':' }

// closesValue reports whether b is the last byte of a string, an array or an object.
func closesValue(b byte) bool { return b == '"' || b == ']' || b == '}' }

// Raw returns the next value as written. It is valid until the next read.
func (s *Scanner) Raw() []byte {
	if b := s.Peek(); b == 0 || followsValue(b) {
		s.expected("a value")
		return nil
	}
	length := s.valueLength()
	length = min(length, len(s.data)-s.pos)
	s.pos += length
	return s.data[s.pos-length : s.pos]
}

// valueLength brings the whole of the next value to hand. It matches quotes and brackets, and checks no more.
func (s *Scanner) valueLength() (n int) {
	depth := 0
	inString := false
	for ; s.err == nil; n++ {
		s.need(n + 1)
		isOpen := inString || depth > 0
		if s.pos+n >= len(s.data) {
			if isOpen {
				s.pos = len(s.data)
				s.expected("the rest of a value")
			}
			return len(s.data) - s.pos
		}
		b := s.data[s.pos+n]
		mayEnd := n > 0 && !inString && depth == 0
		if mayEnd && (b <= ' ' || followsValue(b) || closesValue(s.data[s.pos+n-1])) {
			return n
		}
		switch {
		case inString && b == '\\':
			n++
		case b == '"':
			inString = !inString
		case !inString && (b == '[' || b == '{'):
			depth++
		case !inString && (b == ']' || b == '}'):
			depth--
		}
	}
	return n
}

// Scalar returns a string's text, and any other value as written.
func (s *Scanner) Scalar() string {
	raw := s.Raw()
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

// Numbers reads an array of one subject's numbers into the memory of buffer, with NaN for what is missing. If an
// element is anything else, it returns the numbers before that one, and the element as written.
func (s *Scanner) Numbers(buffer []float64) (numbers []float64, wrong string) {
	numbers = buffer[:0]
	s.expect('[')
	for s.more(len(numbers), ']') {
		numbers = s.appendPlainNumbers(numbers)
		raw := s.Raw()
		value, n := cell.ScanFloat(raw, '.')
		if n == 0 || n < len(raw) {
			if s.err == nil && !isMissingNumber(string(raw)) {
				return numbers, string(raw)
			}
			value = math.NaN()
		}
		numbers = append(numbers, value)
		s.Stop(s.valueMemory.growTo(2 * floatBytes * cap(numbers))) // It is copied as it grows.
		if len(numbers) > s.limits.Steps+1 {
			s.Stop(s.limits.TooManySteps())
		}
	}
	return numbers, ""
}

// appendPlainNumbers takes elements for as long as each is a number and a comma, with the whole of both at hand.
func (s *Scanner) appendPlainNumbers(numbers []float64) []float64 {
	for {
		if s.pos < len(s.data) && s.data[s.pos] == ' ' {
			s.pos++
		}
		value, n := cell.ScanFloat(s.data[s.pos:], '.')
		end := s.pos + n
		if n == 0 || end >= len(s.data) || s.data[end] != ',' {
			return numbers
		}
		numbers = append(numbers, value)
		s.pos = end + 1
	}
}

// isMissingNumber knows the spellings of JSON, Python and R's jsonlite.
func isMissingNumber(raw string) bool { return raw == "null" || raw == "NaN" || raw == `"NA"` }

// TakeMissing reads a value, and reports whether it is a missing number.
func (s *Scanner) TakeMissing() bool { return isMissingNumber(string(s.Raw())) }

// AtNestedArray reports whether an array comes next, whose first element that is not missing is an array too.
func (s *Scanner) AtNestedArray() bool {
	const passedOver = " \t\r\n," + `nullNaN"NA"`
	if s.Peek() != '[' {
		return false
	}
	for n := 1; s.err == nil; n++ {
		s.need(n + 1)
		if s.pos+n >= len(s.data) {
			break
		}
		if b := s.data[s.pos+n]; strings.IndexByte(passedOver, b) < 0 {
			return b == '['
		}
	}
	return false
}
