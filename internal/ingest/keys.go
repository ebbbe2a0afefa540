package ingest

// This file numbers the keys of a table whose subjects' rows are interleaved, as when they come by time. A row's key
// is the text of its id and its watched traits. The workers look up every row's, so that the collector need look at
// a key only once. The numbers depend on the workers' pace, and nothing else depends on them.

import (
	"hash/maphash"
	"sync"
	"sync/atomic"

	"github.com/fracdens/fracdens/internal/ingest/scan"
)

const (
	// slotsPerKey keeps collisions rare. Each costs a mispredicted branch, so a small table has four times as many, up
	// to cheapSlots. fewestKeys is the room at first.
	slotsPerKey = 8
	cheapSlots  = 1 << 16
	fewestKeys  = 64
	// keyBytes is the memory of the room for a key: its words, its id's hash, its text's header, its slots, and its
	// entries in a directory.
	keyBytes = 16 + 4 + 32 + 4*slotsPerKey + 16
)

var textSeed = maphash.MakeSeed()

// wordsOf gives a long key its hash, and a carriage return, which no short one has.
func wordsOf(key []byte) scan.Words {
	if len(key) > scan.LongestWords {
		return scan.Words{Low: maphash.Bytes(textSeed, key), High: '\r' ^ '\n'}
	}
	return scan.WordsOf(key)
}

// keyText is a key, and then its id and its note.
type keyText struct {
	text               string
	idStart, noteStart int
}

func (k *keyText) key() string  { return k.text[:k.idStart] }
func (k *keyText) id() string   { return k.text[k.idStart:k.noteStart] }
func (k *keyText) note() string { return k.text[k.noteStart:] }

// keyTable has a fixed size, and is read without a lock. A key never changes once it is counted.
type keyTable struct {
	scan.Table
	texts []keyText
	// idHashes has the same for two keys of one id.
	idHashes []uint32
}

func newKeyTable(size int) *keyTable {
	slots := max(slotsPerKey*size, min(4*slotsPerKey*size, cheapSlots))
	return &keyTable{
		Table: scan.Table{Words: make([]scan.Words, size), Slots: make([]atomic.Uint32, slots)},
		texts: make([]keyText, size), idHashes: make([]uint32, size),
	}
}

func (t *keyTable) find(key []byte) (number uint32, ok bool) {
	words := wordsOf(key)
	for i := words.Hash(); ; i++ {
		slot := t.Slots[i&uint64(len(t.Slots)-1)].Load()
		if slot == 0 {
			return 0, false
		}
		if t.Words[slot-1] == words && t.texts[slot-1].key() == string(key) {
			return slot - 1, true
		}
	}
}

// findAll sets the numbers of a column's keys from row i on, and returns the first row whose key is new.
func (t *keyTable) findAll(keys *scan.Column, numbers []uint32, i int, inOrder bool) int {
	known := t.texts[:t.Count.Load()]
	for ; i < len(numbers); i++ {
		key := keys.Cell(i)
		if len(key) <= scan.LongestWords {
			i = keys.LookUp(&t.Table, numbers, i, inOrder)
			if i == len(numbers) {
				break
			}
			key = keys.Cell(i)
		}
		// The subjects mostly come in the same order at each time, which spares a long key its hash.
		if i > 0 && int(numbers[i-1])+1 < len(known) && known[numbers[i-1]+1].key() == string(key) {
			numbers[i] = numbers[i-1] + 1
			continue
		}
		number, ok := t.find(key)
		if !ok {
			break
		}
		numbers[i] = number
	}
	return i
}

// untilRepeat counts some keys, up to the first that may have the id of the one before.
func (t *keyTable) untilRepeat(numbers []uint32) int {
	var before uint32
	hashes := t.idHashes
	for i, number := range numbers {
		if hashes[number] == before && i > 0 {
			return i
		}
		before = hashes[number]
	}
	return len(numbers)
}

// add needs room, and the lock of the keySet.
func (t *keyTable) add(words scan.Words, text keyText, idHash uint32) (number uint32) {
	number = t.Count.Load()
	t.Words[number], t.texts[number], t.idHashes[number] = words, text, idHash
	i, mask := words.Hash(), uint64(len(t.Slots)-1)
	for t.Slots[i&mask].Load() != 0 {
		i++
	}
	t.Count.Store(number + 1)
	t.Slots[i&mask].Store(number + 1)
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
	text := keyText{string(key) + string(id) + string(note), len(key), len(key) + len(id)}
	words, idHash := wordsOf(key), uint32(maphash.Bytes(textSeed, id))
	s.mu.Lock()
	defer s.mu.Unlock()
	table := s.table.Load()
	if number, ok := table.find(key); ok {
		return number
	}
	if size := len(table.texts); int(table.Count.Load()) == size {
		larger := newKeyTable(2 * size)
		for i := range size {
			larger.add(table.Words[i], table.texts[i], table.idHashes[i])
		}
		table = larger
		s.table.Store(larger)
		s.bytes.Add(keyBytes * int64(size))
	}
	s.bytes.Add(int64(len(text.text)))
	return table.add(words, text, idHash)
}
