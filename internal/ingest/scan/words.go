package scan

// This file looks a column's cells up in a hash table of short texts.

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"
)

// LongestWords is the most bytes that Words hold.
const LongestWords = 16

// Words are a short text with line feeds after it, and then each byte exclusive-ored with a line feed. So two texts
// that have equally many line feeds have the same words only if they are equal.
type Words struct{ Low, High uint64 }

const lineFeeds = '\n' * 0x0101010101010101

// wordConstants holds the seeds of the hash, and then for each n the masks that select the first n bytes.
var wordConstants = func() (c [2 + LongestWords][2]uint64) {
	// Files cannot be made to collide, since the seeds differ from one process to the next.
	c[0] = [2]uint64{rand.Uint64(), rand.Uint64()} //nolint:gosec // The source is seeded by the system.
	for n := range LongestWords + 1 {
		c[1+n] = [2]uint64{1<<(8*n) - 1, 1<<(8*max(0, n-8)) - 1}
	}
	return c
}()

// WordsOf takes a text of at most LongestWords. It is quicker if the text's capacity is no less.
func WordsOf(text []byte) Words {
	masks := &wordConstants[1+len(text)]
	if cap(text) < LongestWords {
		text = append(make([]byte, 0, LongestWords), text...)
	}
	text = text[:LongestWords]
	low, high := binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint64(text[8:])
	return Words{(low ^ lineFeeds) & masks[0], (high ^ lineFeeds) & masks[1]}
}

// Hash has 32 bits.
func (w Words) Hash() uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	upper, lower := bits.Mul64(w.Low^wordConstants[0][0], w.High^wordConstants[0][1])
	return (upper ^ lower) * goldenRatio >> 32
}

// Table is a hash table with linear probing. Its owner may add to it while others look up, if it writes the words
// first, then the count, and then their slot.
type Table struct {
	// Words has Count so far.
	Words []Words
	Count atomic.Uint32
	// Slots holds an index in Words plus 1, or 0. Its length is a power of two, and it is never full.
	Slots []atomic.Uint32
}

// LookUp sets numbers[row] to the index of that row's cell, from the row from on. It returns the first row that it
// has left, whose cell is long, near the end of the text, or not in the table. With inOrder it first tries the index
// after the last, which is quicker only if that is nearly always right.
func (c *Column) LookUp(t *Table, numbers []uint32, from int, inOrder bool) int {
	to := len(numbers)
	for to > from && int(c.Places[(to-1)*c.Stride])+reach > len(c.Data) {
		to--
	}
	if to > from && inUse.lookUp != nil {
		_, _ = c.Bounds(to - 1)
		places := &c.Places[from*c.Stride]
		return from + inUse.lookUp(numbers[from:to], &c.Data[0], places, c.Pieces, c.Stride, t, inOrder)
	}
	for row := from; row < to; row++ {
		text := c.Cell(row)
		if len(text) > LongestWords {
			return row
		}
		words := WordsOf(text)
		for place := words.Hash(); ; place++ {
			slot := t.Slots[place&uint64(len(t.Slots)-1)].Load()
			if slot == 0 {
				return row
			}
			if t.Words[slot-1] == words {
				numbers[row] = slot - 1
				break
			}
		}
	}
	return to
}
