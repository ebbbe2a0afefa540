package format

// This file holds the arrays of NumPy and MATLAB, as views of the bytes in which they are stored.

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow-go/v18/arrow/float16"
)

// arrayBytes is the memory of an array, without its name and its data.
const arrayBytes = 256

// array is one variable, one of its fields, or one of the cells of a MATLAB cell array.
type array struct {
	name string
	// shape is padded with ones. strides has the distance between neighbours along each axis, in data or in items.
	shape, strides [3]int

	// An array has one of the next four.
	element *elementType
	items   []array
	fields  []array
	// problem says why it cannot be read, and what to do.
	problem string

	// data holds the elements.
	data []byte
	// isRecords is set if the fields are the columns of one table.
	isRecords bool
}

// elementType is how one element is stored.
type elementType struct {
	// kind is NumPy's letter: f, i, u, b for a truth value, M for a date, m for a duration, S for bytes, and U for
	// characters of four bytes.
	kind  byte
	size  int
	order binary.ByteOrder
	// timeAt turns the count that is stored for a date or a duration into a moment.
	timeAt func(count int64) time.Time
}

// textArray is a single text.
func textArray(text []byte) array {
	return array{shape: [3]int{1, 1, 1}, element: &elementType{kind: 'S', size: len(text)}, data: text}
}

func (a *array) size() int { return a.shape[0] * a.shape[1] * a.shape[2] }

func (a *array) isVector() bool { return a.shape[2] == 1 && min(a.shape[0], a.shape[1]) <= 1 }

// isScalar is also true of an empty array.
func (a *array) isScalar() bool { return a.element != nil && a.size() <= 1 }

// isList reports whether the array has an array in each item, as for each subject.
func (a *array) isList() bool { return a.items != nil && a.element == nil }

// hasCells reports whether each element is a number or a text.
func (a *array) hasCells() bool { return a.element != nil }

// mixedElements is the type of a cell array whose items are all scalars.
var mixedElements = &elementType{}

// series is elements of an array, at equal distances.
type series struct {
	array                 *array
	start, stride, length int
}

// along is the series that runs along one axis from the element at an index.
func (a *array) along(axis int, index [3]int) series {
	s := series{array: a, stride: a.strides[axis], length: a.shape[axis]}
	for d, i := range index {
		s.start += i * a.strides[d]
	}
	return s
}

// whole is the series of a vector.
func (a *array) whole() series {
	switch {
	case a.size() == 0:
		return series{}
	case a.shape[0] == 1:
		return a.along(1, [3]int{})
	}
	return a.along(0, [3]int{})
}

// bits returns an element of up to eight bytes.
func (t *elementType) bits(data []byte) uint64 {
	switch t.size {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(t.order.Uint16(data))
	case 4:
		return uint64(t.order.Uint32(data))
	}
	return t.order.Uint64(data)
}

func (t *elementType) signed(data []byte) int64 {
	unused := 64 - 8*t.size
	return int64(t.bits(data)) << unused >> unused
}

func (t *elementType) float(data []byte) float64 {
	switch bits := t.bits(data); t.size {
	case 2:
		return float64(float16.FromBits(uint16(bits)).Float32())
	case 4:
		return float64(math.Float32frombits(uint32(bits)))
	default:
		return math.Float64frombits(bits)
	}
}

// text drops the zeros that pad an element.
func (t *elementType) text(data []byte) string {
	if t.kind == 'S' {
		return string(bytes.TrimRight(data[:t.size], "\x00"))
	}
	var text []byte
	for character := range slices.Chunk(data[:t.size], 4) {
		text = utf8.AppendRune(text, rune(t.order.Uint32(character)))
	}
	return string(bytes.TrimRight(text, "\x00"))
}

// notATime is NumPy's count for a missing date or duration.
const notATime = math.MinInt64

// write adds element k as a cell, which is missing beyond the series' end.
func (s series) write(w *rowWriter, k int) {
	if k >= s.length {
		w.missing()
		return
	}
	t, at := s.array.element, s.start+k*s.stride
	if t == mixedElements {
		s.array.items[at].whole().write(w, 0)
		return
	}
	data := s.array.data[at:]
	switch {
	case t.kind == 'f' && t.size == 8:
		w.float64(t.float(data))
	case t.kind == 'f':
		w.float32(float32(t.float(data)))
	case t.kind == 'i':
		w.int(t.signed(data))
	case t.kind == 'u':
		w.uint(t.bits(data))
	case t.kind == 'b':
		w.bool(t.bits(data) != 0)
	case t.timeAt == nil:
		w.text(t.text(data))
	case t.signed(data) == notATime:
		w.missing()
	case t.kind == 'M':
		w.moment(t.timeAt(t.signed(data)))
	default:
		w.duration(t.timeAt(t.signed(data)))
	}
}

// number returns element k, or the count of a date or a duration. It is NaN for anything else.
func (s series) number(k int) float64 {
	if k >= s.length {
		return math.NaN()
	}
	t, at := s.array.element, s.start+k*s.stride
	if t == mixedElements {
		return s.array.items[at].whole().number(0)
	}
	data := s.array.data[at:]
	switch {
	case t.kind == 'f':
		return t.float(data)
	case t.kind == 'u':
		return float64(t.bits(data))
	case t.kind == 'i' || t.timeAt != nil && t.signed(data) != notATime:
		return float64(t.signed(data))
	}
	return math.NaN()
}

// judgedElements is how many of a series' first elements tell whether it holds times.
const judgedElements = 10_000

// trend counts the steps that go up and those that do not, and tells whether all numbers are whole.
type trend struct {
	rises, others int
	hasFractions  bool
}

// add passes over what is missing.
func (t *trend) add(s series) {
	last := math.NaN()
	for k := range min(s.length, judgedElements) {
		x := s.number(k)
		switch {
		case math.IsNaN(x):
			continue
		case x > last:
			t.rises++
		case x <= last:
			t.others++
		}
		t.hasFractions = t.hasFractions || x != math.Trunc(x)
		last = x
	}
}

func (t *trend) isRising() bool { return t.rises > 0 && t.others == 0 }

func (s series) isRising() bool {
	var t trend
	t.add(s)
	return t.isRising()
}
