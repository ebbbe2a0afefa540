package format

// This file reads the type of a NumPy array's elements, from the entry descr of its header.

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// numPyType is a plain type, or a record of fields.
type numPyType struct {
	size int
	// element is nil for a record, and for a type that has a problem.
	element   *elementType
	fields    []numPyField
	problem   string
	isPickled bool
}

type numPyField struct {
	numPyType
	name   string
	offset int
	// shape is that of a field which is itself an array.
	shape []int
}

// largestRecord keeps the products of sizes and shapes within an int.
const largestRecord = 1 << 22

var errNumPyType = errors.New("the type of its elements is not known")

// numPyTypeOf reads a text such as '<f8', or a list of fields, each (name, type) or (name, type, shape).
func numPyTypeOf(descr pythonValue) (record numPyType, err error) {
	if !descr.isList {
		return plainNumPyType(descr.text)
	}
	record.fields = []numPyField{}
	for _, entry := range descr.items {
		if len(entry.items) < 2 {
			return record, errNumPyType
		}
		field := numPyField{name: entry.items[0].text, offset: record.size}
		if titled := entry.items[0].items; len(titled) == 2 { // (title, name)
			field.name = titled[1].text
		}
		field.numPyType, err = numPyTypeOf(entry.items[1])
		count := 1
		if err == nil && len(entry.items) > 2 {
			field.shape, count, err = numPyShape(entry.items[2])
		}
		if err != nil {
			return record, err
		}
		record.size += count * field.size
		if record.size > largestRecord {
			return record, errNumPyType
		}
		record.isPickled = record.isPickled || field.isPickled
		if field.name != "" { // Padding has no name.
			record.fields = append(record.fields, field)
		}
	}
	return record, nil
}

// typeCode matches the byte order, the kind, the size, and for times a unit such as [10ms].
var typeCode = regexp.MustCompile(`^([<>|=]?)([a-zA-Z])(\d{0,7})(?:\[(\d{0,6})(\w+)\])?$`)

func plainNumPyType(code string) (numPyType, error) {
	parts := typeCode.FindStringSubmatch(code)
	if parts == nil {
		return numPyType{}, errNumPyType
	}
	t := &elementType{kind: parts[2][0], order: binary.LittleEndian}
	if parts[1] == ">" {
		t.order = binary.BigEndian
	}
	t.size, _ = strconv.Atoi(parts[3]) // An object has none.
	isKnown := slices.Contains([]int{1, 2, 4, 8}, t.size)
	switch t.kind {
	case 'O':
		return numPyType{isPickled: true}, nil
	case 'U':
		t.size *= 4
		isKnown = t.size > 0
	case 'S':
		isKnown = t.size > 0
	case 'M', 'm':
		multiple, _ := strconv.ParseInt(parts[4], 10, 64) // Unsaid is 1.
		t.timeAt = numPyTimes(t.kind, max(multiple, 1), parts[5])
		isKnown = t.size == 8 && t.timeAt != nil
	case 'f':
		isKnown = isKnown && t.size > 1
	case 'i', 'u', 'b':
	default:
		isKnown = false
	}
	switch {
	case t.size > largestRecord:
		return numPyType{}, errNumPyType
	case !isKnown:
		problem := fmt.Sprintf("of the type %s, which is not read; save real numbers, as with a.astype(float)", code)
		return numPyType{size: t.size, problem: problem}, nil
	}
	return numPyType{size: t.size, element: t}, nil
}

var (
	// A duration's year is the Gregorian one, as NumPy has it.
	numPySeconds = map[string]int64{
		"Y": 31556952, "M": 31556952 / 12, "W": 7 * secondsPerDay, "D": secondsPerDay, "h": 3600, "m": 60, "s": 1,
	}
	numPyTicks = map[string]int64{"ms": 1e3, "us": 1e6, "ns": 1e9}
)

// numPyTimes returns an elementType's timeAt, or nil for a unit that is not known.
func numPyTimes(kind byte, multiple int64, unit string) func(count int64) time.Time {
	months := map[string]int64{"Y": 12, "M": 1}[unit]
	// farthest keeps a product within an int64. A date beyond it is refused later, for its year.
	farthest := func(count int64) int64 { return min(max(count, -1<<40/multiple), 1<<40/multiple) * multiple }
	switch {
	case kind == 'M' && months > 0:
		return func(count int64) time.Time {
			count = min(max(farthest(count), math.MinInt32), math.MaxInt32)
			return time.Date(1970, time.January+time.Month(count*months), 1, 0, 0, 0, 0, time.UTC)
		}
	case numPySeconds[unit] > 0:
		limit := math.MaxInt64 / 2 / numPySeconds[unit]
		return func(count int64) time.Time {
			return time.Unix(min(max(farthest(count), -limit), limit)*numPySeconds[unit], 0)
		}
	case numPyTicks[unit] > 0:
		return func(count int64) time.Time { return afterEpoch(count*multiple, numPyTicks[unit]) }
	}
	return nil
}

// view is the array of this type that begins at data.
func (t numPyType) view(data []byte, shape, strides []int) array {
	switch {
	case t.problem != "":
		return array{problem: t.problem}
	case t.fields == nil:
		return array{element: t.element, data: data}.withShape(shape, strides)
	}
	record := array{fields: []array{}, isRecords: true}
	for _, field := range t.fields {
		inner := stridesOf(field.shape, field.size, false)
		a := field.view(data[min(field.offset, len(data)):], slices.Concat(shape, field.shape),
			slices.Concat(strides, inner))
		if a.fields != nil { // The fields of a field are columns like the others.
			record.fields = append(record.fields, a.fields...)
			continue
		}
		a.name = field.name
		record.fields = append(record.fields, a)
	}
	return record
}
