package ingest

// This file numbers the keys of a table whose subjects' rows are interleaved, as when they come by time. A row's key
// is the text of its id and its watched traits. The workers look up every row's, so that the collector need look at
// a key only once. The numbers depend on the workers' pace, and nothing else depends on them.

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// shortKey is the most bytes that a fingerprint holds whole.
	shortKey = 16
	// slotsPerKey keeps collisions rare, and fewestKeys is the room at first.
	slotsPerKey = 4
	fewestKeys  = 64
	// keyBytes is the memory of the room for a key: its fingerprint, its text's header, its slots, and its entries in
	// a directory.
	keyBytes = 24 + 32 + 4*slotsPerKey + 16
)

// Files cannot be made to collide, since these differ from one process to the next.
var (
	textSeed  = maphash.MakeSeed()
	wordSeeds = [2]uint64{rand.Uint64(), rand.Uint64()} //nolint:gosec // The source is seeded by the system.
)

// fingerprint is a short key's bytes, or a longer one's hash.
type fingerprint struct {
	low, high uint64
	length    uint32
	// idHash is the same for two keys of one id. It is set only in a keyTable.
	idHash uint32
}

// firstBytes[n] selects so many of two words.
var firstBytes = func() (masks [shortKey + 1][2]uint64) {
	for n := range masks {
		masks[n] = [2]uint64{1<<(8*n) - 1, 1<<(8*max(0, n-8)) - 1}
	}
	return masks
}()

// hasWords reports whether wordsOf can take a key.
func hasWords(key []byte) bool { return len(key) <= shortKey && cap(key) >= shortKey }

// wordsOf reads beyond the key's length, and ignores what it finds there.
func wordsOf(key []byte) (low, high uint64) {
	masks, text := &firstBytes[len(key)], key[:shortKey]
	return binary.LittleEndian.Uint64(text) & masks[0], binary.LittleEndian.Uint64(text[8:]) & masks[1]
}

// anyWordsOf returns the words of any key's fingerprint.
func anyWordsOf(key []byte) (low, high uint64) {
	if len(key) > shortKey {
		return maphash.Bytes(textSeed, key), 0
	}
	var padded [shortKey]byte
	return wordsOf(padded[:copy(padded[:], key)])
}

func hashOf(low, high uint64) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	upper, lower := bits.Mul64(low^wordSeeds[0], high^wordSeeds[1])
	return (upper ^ lower) * goldenRatio >> 32
}

// keyText is a key, and then its id and its note.
type keyText struct {
	text               string
	idStart, noteStart int
}

func (k *keyText) key() string  { return k.text[:k.idStart] }
func (k *keyText) id() string   { return k.text[k.idStart:k.noteStart] }
func (k *keyText) note() string { return k.text[k.noteStart:] }

// keyTable is a hash table of a fixed size, which is read without a lock. A key is written before its slot and the
// count are, and never changes.
type keyTable struct {
	prints []fingerprint
	texts  []keyText
	count  atomic.Uint32
	// slots holds a key's number plus 1, or 0. Its length is a power of two.
	slots []atomic.Uint32
}

func newKeyTable(size int) *keyTable {
	return &keyTable{
		prints: make([]fingerprint, size), texts: make([]keyText, size), slots: make([]atomic.Uint32, slotsPerKey*size),
	}
}

// find is given a key with the words of its fingerprint.
func (t *keyTable) find(key []byte, low, high uint64) (number uint32, ok bool) {
	for i := hashOf(low, high); ; i++ {
		slot := t.slots[i&uint64(len(t.slots)-1)].Load()
		if slot == 0 {
			return 0, false
		}
		if t.prints[slot-1].matches(key, low, high) && (len(key) <= shortKey || t.texts[slot-1].key() == string(key)) {
			return slot - 1, true
		}
	}
}

func (f *fingerprint) matches(key []byte, low, high uint64) bool {
	return (f.low^low)|(f.high^high)|(uint64(f.length)^uint64(len(key))) == 0
}

// add needs room, and the lock of the keySet.
func (t *keyTable) add(f fingerprint, text keyText) (number uint32) {
	number = t.count.Load()
	t.prints[number], t.texts[number] = f, text
	i, mask := hashOf(f.low, f.high), uint64(len(t.slots)-1)
	for t.slots[i&mask].Load() != 0 {
		i++
	}
	t.slots[i&mask].Store(number + 1)
	t.count.Store(number + 1)
	return number
}

// keySet is what the workers share. A table that is full gives way to a copy of twice the size.
type keySet struct {
	table atomic.Pointer[keyTable]
	// bytes is the memory taken, and mu is held to add a key.
	bytes atomic.Int64
	mu    sync.Mutex
}

// add returns the number of a key, which another worker may have added meanwhile.
func (s *keySet) add(key, id, note []byte) uint32 {
	low, high := anyWordsOf(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	table := s.table.Load()
	if number, ok := table.find(key, low, high); ok {
		return number
	}
	if size := len(table.prints); int(table.count.Load()) == size {
		larger := newKeyTable(2 * size)
		for i := range size {
			larger.add(table.prints[i], table.texts[i])
		}
		table = larger
		s.table.Store(larger)
		s.bytes.Add(keyBytes * int64(size))
	}
	text := keyText{string(key) + string(id) + string(note), len(key), len(key) + len(id)}
	s.bytes.Add(int64(len(text.text)))
	return table.add(fingerprint{low, high, uint32(len(key)), uint32(maphash.Bytes(textSeed, id))}, text)
}

// takeInterleaved takes the rows after row last, and before to, whose ids differ from both their neighbours'. They
// make one run. It returns the first row that it has left.
func (b *batch) takeInterleaved(plain *plainReader, last, to int) int {
	n := len(b.keys)
	b.keys = slices.Grow(b.keys, to-last)
	numbers := b.keys[n : n+to-last]
	rows := b.lookUp(plain, last, numbers) - 2 // The first is taken, and the last may begin a longer run.
	if rows < 1 {
		return last + 1
	}
	b.keys = append(b.keys, numbers[1:1+rows]...)
	b.runs = append(b.runs, run{idStart: len(b.ids), start: len(b.times), interleavedLine: b.Line + 1})
	b.appendRows(last+1, last+1+rows)
	return last + 1 + rows
}

// lookUp numbers the keys of the rows from first on, and returns how many. It stops before a row with no id, or that
// may have the id of the row before.
func (b *batch) lookUp(plain *plainReader, first int, numbers []uint32) int {
	table := b.directory.keys.table.Load()
	known := table.prints[:table.count.Load()]
	column, isOnePart := &b.keyColumns[0], len(b.keyColumns) == 1
	var number, lastID uint32
	for i := range numbers {
		key := column.Cell(first + i)
		if !isOnePart {
			key = b.joinedKey(first + i)
		}
		var low, high uint64
		if hasWords(key) {
			low, high = wordsOf(key)
		} else {
			low, high = anyWordsOf(key)
		}

		number++ // The subjects mostly come in the same order at each time.
		ok := int(number) < len(known) && known[number].matches(key, low, high) && len(key) <= shortKey
		if !ok {
			number, ok = table.find(key, low, high)
		}
		if !ok {
			id, isID := b.idOf(plain, first+i)
			if !isID {
				return i
			}
			number = b.directory.keys.add(key, id, b.noteOf(b.cells))
			table = b.directory.keys.table.Load()
			known = table.prints[:table.count.Load()]
		}
		id := table.prints[number].idHash
		if i > 0 && id == lastID {
			return i
		}
		numbers[i], lastID = number, id
	}
	return len(numbers)
}

// joinedKey has a line feed, which no cell holds, after each part.
func (b *batch) joinedKey(i int) []byte {
	key := slices.Grow(b.key[:0], shortKey)
	for k := range b.keyColumns {
		key = append(append(key, b.keyColumns[k].Cell(i)...), '\n')
	}
	b.key = key
	return key
}
