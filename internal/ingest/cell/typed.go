package cell

// This file holds the cells of formats that store numbers and times in binary.
//
// A typed cell is a tag and then the value's own bits, seven to a byte with the high bit set. No byte of it is a
// delimiter, a quote or a line end, so it travels in a table's rows beside cells of text. TypedNumber and
// Parser.TypedTime take the bits back. Text spells the cell out, for where it is a name or is quoted in an error.

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// The tags are control characters, with which no text begins.
const (
	tagFloat64 byte = iota + 1
	tagFloat32
	tagInt
	tagUint
	// The last two have nanoseconds in fractionGroups bytes, and then seconds.
	tagMoment
	tagDuration
)

const (
	groupBits      = 7
	groupMark      = 1 << groupBits
	fractionGroups = 5
)

// IsTyped reports whether a cell holds a value's bits.
func IsTyped(cell []byte) bool {
	return len(cell) > 1 && cell[0] <= tagDuration && cell[0] >= tagFloat64 && cell[1] >= groupMark
}

// appendBits writes the lowest group first, and at least fewest of them.
func appendBits(dst []byte, bits uint64, fewest int) []byte {
	for ; bits != 0 || fewest > 0; fewest-- {
		dst = append(dst, byte(bits)|groupMark)
		bits >>= groupBits
	}
	return dst
}

func bitsOf(groups []byte) (bits uint64) {
	for i, group := range groups {
		bits |= uint64(group&^groupMark) << (groupBits * i)
	}
	return bits
}

// zigzag moves the sign to the lowest bit, so that small negative numbers are short too.
func zigzag(n int64) uint64      { return uint64(n<<1) ^ uint64(n>>63) }
func unzigzag(bits uint64) int64 { return int64(bits>>1) ^ -int64(bits&1) }

// AppendFloat64 appends a typed cell, or the word NaN.
func AppendFloat64(dst []byte, x float64) []byte {
	if math.IsNaN(x) {
		return append(dst, "NaN"...)
	}
	return appendBits(append(dst, tagFloat64), math.Float64bits(x), 1)
}

// AppendFloat32 is AppendFloat64 for a number that is spelled with fewer digits.
func AppendFloat32(dst []byte, x float32) []byte {
	if math.IsNaN(float64(x)) {
		return append(dst, "NaN"...)
	}
	return appendBits(append(dst, tagFloat32), uint64(math.Float32bits(x)), 1)
}

// AppendInt appends a typed cell, which as an id keeps all its digits.
func AppendInt(dst []byte, n int64) []byte { return appendBits(append(dst, tagInt), zigzag(n), 1) }

// AppendUint is AppendInt for a number with no sign.
func AppendUint(dst []byte, n uint64) []byte { return appendBits(append(dst, tagUint), n, 1) }

// AppendMoment appends a date with its time of day.
func AppendMoment(dst []byte, moment time.Time) []byte { return appendTime(dst, tagMoment, moment) }

// AppendDuration appends the time from the start of 1970 to end, which may be longer than a time.Duration.
func AppendDuration(dst []byte, end time.Time) []byte { return appendTime(dst, tagDuration, end) }

func appendTime(dst []byte, tag byte, t time.Time) []byte {
	dst = appendBits(append(dst, tag), uint64(t.Nanosecond()), fractionGroups)
	return appendBits(dst, zigzag(t.Unix()), 1)
}

func timeIn(cell []byte) time.Time {
	secondsAt := min(1+fractionGroups, len(cell))
	return time.Unix(unzigzag(bitsOf(cell[secondsAt:])), int64(bitsOf(cell[1:secondsAt]))).UTC()
}

// TypedNumber returns the value of a typed cell that holds a finite number.
func TypedNumber(cell []byte) (x float64, ok bool) {
	if !IsTyped(cell) {
		return 0, false
	}
	switch bits := bitsOf(cell[1:]); cell[0] {
	case tagFloat64:
		x = math.Float64frombits(bits)
	case tagFloat32:
		x = float64(math.Float32frombits(uint32(bits)))
	case tagInt:
		x = float64(unzigzag(bits))
	case tagUint:
		x = float64(bits)
	default:
		return 0, false
	}
	return x, !math.IsInf(x, 0) && !math.IsNaN(x)
}

// TypedTime is Time for a typed cell of the kind that the conventions expect.
func (p *Parser) TypedTime(cell []byte) (t float64, ok bool) {
	c := p.conventions
	if !c.HasDates {
		t, ok = TypedNumber(cell)
		return t * c.TimeScale, ok
	}
	if !IsTyped(cell) {
		return 0, false
	}
	if c.HasDurations() {
		return secondsSince(timeIn(cell), time.Unix(0, 0)), cell[0] == tagDuration
	}
	return secondsSince(timeIn(cell), c.Base), cell[0] == tagMoment && c.Dates.HasCalendar()
}

// AppendPlain appends a cell of text as it is, and a typed one spelled out.
func AppendPlain(dst, cell []byte) []byte {
	if IsTyped(cell) {
		return append(dst, spellTyped(cell)...)
	}
	return append(dst, cell...)
}

// spellTyped writes a cell as pandas would in a CSV file.
func spellTyped(cell []byte) string {
	switch bits := bitsOf(cell[1:]); cell[0] {
	case tagFloat64:
		return spellFloat(math.Float64frombits(bits), 64)
	case tagFloat32:
		return spellFloat(float64(math.Float32frombits(uint32(bits))), 32)
	case tagInt:
		return strconv.FormatInt(unzigzag(bits), 10)
	case tagUint:
		return strconv.FormatUint(bits, 10)
	case tagMoment:
		return strings.TrimSuffix(timeIn(cell).Format("2006-01-02T15:04:05.999999999"), "T00:00:00")
	}
	end := timeIn(cell)
	days := math.Floor(float64(end.Unix()) / secondsPerDay)
	return fmt.Sprintf("%.0f days %s", days, end.Format("15:04:05.999999999"))
}

func spellFloat(x float64, bitSize int) string {
	if x == math.Trunc(x) && math.Abs(x) < exactIDs {
		return strconv.FormatInt(int64(x), 10)
	}
	const smallestPlain = 1e-4
	if size := math.Abs(x); size >= smallestPlain && size < exactIDs {
		return strconv.FormatFloat(x, 'f', -1, bitSize)
	}
	return strconv.FormatFloat(x, 'e', -1, bitSize)
}
