// Package scan reads delimited text many cells at a time. It lists the separators in a stretch of text, and then
// reads or compares the cells of one column in all rows. On x86 vector kernels do each step, and elsewhere their
// twins in Go.
package scan

//go:generate -command gen go run -C ../../lanes/gen .
//go:generate gen -rows -out ../../ingest/scan/kernels_amd64.s -stubs ../../ingest/scan/kernels_amd64.go -pkg scan

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

const (
	// window is how many bytes are listed at a time, so that the text and its list stay in the first cache.
	window = 16 << 10
	// step is how many bytes the kernel for separators takes at a time, and how many entries it may write in vain.
	step = 64
	// reach is how far a kernel may read before a cell's end, or after its start.
	reach = 33
	// longestCompared is the most bytes in a cell that the kernel can compare.
	longestCompared = 32
	// lanes is how many numbers the widest kernel reads at a time.
	lanes = 16
)

// kernels are nil where the processor has none. None of them checks its bounds.
type kernels struct {
	// separators lists those from from to to, which is a multiple of step further. It may read the byte at to.
	separators func(data *byte, from, to int, delimiter byte, places *int32, kinds *byte) (count int)
	same       func(data *byte, places *int32, pieces, stride, rows int) (count int)
	join       func(text *byte, ends []int32, data *byte, places *int32, stride int, parts []Pieces) (count int)
	lookUp     func(numbers []uint32, data *byte, places *int32, pieces, stride int, t *Table, inOrder bool) (count int)
	// numbers and sixteens leave NaN for a cell that is more than digits, a point and a minus, or is near a tie.
	numbers, sixteens func(dst []float64, data *byte, places *int32, stride int, point byte) (hasGaps bool)
}

// available lists what this processor can run, and the fastest, which is in use, comes last.
var (
	available = append([]kernels{{}}, vectorKernels()...)
	inUse     = available[len(available)-1]
)

// Index lists the separators in a stretch of text: its delimiters, its quotes, and the control characters up to the
// carriage return. What lies between two neighbouring separators is a piece.
type Index struct {
	data      []byte
	delimiter byte
	// The separator at places[i+1] is kinds[i]. places[0] is just before the stretch.
	places [1 + window + step]int32
	kinds  [window + step]byte
	// count is the number of separators, of which passed lie before the last position that was asked for.
	count, passed int
}

// Reset starts on a text, which is shorter than 2 GB.
func (x *Index) Reset(data []byte, delimiter byte) {
	x.data, x.delimiter, x.count, x.passed = data, delimiter, 0, 0
}

// From returns the next separators from pos on, which must not move back. Piece i lies between places[i] and
// places[i+1], and kinds[i] ends it. If fewer than want are listed, it lists anew, and may still find fewer.
func (x *Index) From(pos, want int) (places []int32, kinds []byte) {
	for x.passed < x.count && int(x.places[x.passed+1]) < pos {
		x.passed++
	}
	if x.count-x.passed < want {
		x.list(pos, min(pos+window, len(x.data)))
	}
	x.places[x.passed] = int32(pos - 1)
	return x.places[x.passed : x.count+1], x.kinds[x.passed:x.count]
}

// Pass saves From the search for its position, which follows so many of the separators that it last returned.
func (x *Index) Pass(separators int) { x.passed += separators }

func (x *Index) list(from, to int) {
	x.count, x.passed = 0, 0
	if whole := (min(to, len(x.data)-1) - from) / step * step; whole > 0 && inUse.separators != nil {
		x.count = inUse.separators(&x.data[0], from, from+whole, x.delimiter, &x.places[1], &x.kinds[0])
		from += whole
	}
	const everyByte, low, top = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x8080808080808080
	const quotes = '"' * everyByte
	data, count, delimiters := x.data[:to], x.count, uint64(x.delimiter)*everyByte
	for ; from+8 <= to; from += 8 {
		// Each sum sets the top bit of the bytes that are not of one kind. No byte carries into the next.
		word := binary.LittleEndian.Uint64(data[from:])
		ascii := word & low
		others := ((ascii ^ delimiters) + low) & ((ascii ^ quotes) + low) & (ascii + (0x7f-'\r')*everyByte)
		for found := ^(others | word) & top; found != 0; found &= found - 1 {
			place := from + bits.TrailingZeros64(found)/8
			x.places[count+1], x.kinds[count] = int32(place), data[place]
			count++
		}
	}
	for ; from < to; from++ {
		if b := data[from]; b == x.delimiter || b == '"' || b <= '\r' {
			x.places[count+1], x.kinds[count] = int32(from), b
			count++
		}
	}
	x.count = count
}

// Column is a cell in each of some rows. That of row i lies between Places[i*Stride] and Places[i*Stride+Pieces].
type Column struct {
	Data           []byte
	Places         []int32
	Pieces, Stride int
}

// Bounds returns where a row's cell starts and ends.
func (c *Column) Bounds(row int) (start, end int) {
	return int(c.Places[row*c.Stride]) + 1, int(c.Places[row*c.Stride+c.Pieces])
}

// Cell returns a row's.
func (c *Column) Cell(row int) []byte {
	start, end := c.Bounds(row)
	return c.Data[start:end]
}

// Same counts the rows from from on, and before to, up to the first whose cell differs from that of the row from.
func (c *Column) Same(from, to int) int {
	first := c.Cell(from)
	lastStart, _ := c.Bounds(to - 1)
	if inUse.same != nil && len(first) <= longestCompared && lastStart+reach <= len(c.Data) {
		return inUse.same(&c.Data[0], &c.Places[from*c.Stride], c.Pieces, c.Stride, to-from)
	}
	row := from + 1
	for row < to && string(c.Cell(row)) == string(first) {
		row++
	}
	return row - from
}

// Numbers reads the first cells, which are of one piece, as cell.ScanFloat would. It gives NaN for one that is
// anything but a number, and reports whether there was any.
func (c *Column) Numbers(dst []float64, mark byte) (hasGaps bool) {
	if c.numbersByKernel(dst, mark) {
		return false
	}
	for row, number := range dst {
		if inUse.numbers != nil && !math.IsNaN(number) {
			continue
		}
		start, end := c.Bounds(row)
		number, n := cell.ScanFloat(c.Data[start:], mark)
		if n == 0 || n != end-start {
			number, hasGaps = math.NaN(), true
		}
		dst[row] = number
	}
	return hasGaps
}

// numbersByKernel reports whether it has read all. If there is a kernel, it leaves NaN for the others.
func (c *Column) numbersByKernel(dst []float64, mark byte) bool {
	if inUse.numbers == nil || len(dst) == 0 {
		return false
	}
	_ = c.Data[c.Places[(len(dst)-1)*c.Stride+1]] // The places rise, so all cells are within bounds.
	row := 0
	for ; row < len(dst) && c.Places[row*c.Stride+1] < reach; row++ {
		dst[row] = math.NaN()
	}
	hasGaps := row > 0
	if whole := (len(dst) - row) / lanes * lanes; whole > 0 && inUse.sixteens != nil {
		hasGaps = inUse.sixteens(dst[row:row+whole], &c.Data[0], &c.Places[row*c.Stride], c.Stride, mark) || hasGaps
		row += whole
	}
	if row < len(dst) {
		hasGaps = inUse.numbers(dst[row:], &c.Data[0], &c.Places[row*c.Stride], c.Stride, mark) || hasGaps
	}
	return !hasGaps
}
