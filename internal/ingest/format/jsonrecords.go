package format

// This file reads JSON that has an object for each row. A field may first come in the last of them, since jsonlite
// and others leave out what is missing. So the rows are held, without their names, until all names are known.

import (
	"encoding/binary"
	"strings"
)

// heldRecords keeps each record as its cells and then a 0. A cell is its column + 1, its length, and its text.
type heldRecords struct {
	// header has the names so far, and columnOf their places in it.
	header   []string
	columnOf map[string]int
	// parts end between records. open is the one that is being filled.
	parts []string
	open  []byte
}

// records reads an object for each row, as each finds them.
func (t *jsonTable) records(each func(element func(index int))) {
	held := heldRecords{columnOf: map[string]int{}}
	each(func(int) {
		if !t.holdPlainRecord(&held) {
			t.holdRecord(&held)
		}
		held.open = append(held.open, 0)
		if len(held.open) >= rowBlock {
			t.closePart(&held)
		}
	})
	t.closePart(&held)
	t.emit(held.header)
	row := make([]string, len(held.header))
	for i, part := range held.parts {
		held.parts[i] = ""
		t.emitPart(part, row)
		t.limits.release(int64(len(part)))
	}
}

func (t *jsonTable) holdRecord(held *heldRecords) {
	t.Object(func(name string) {
		j, isKnown := held.columnOf[name]
		if !isKnown {
			t.Reserve(len(name) + labelBytes + stringBytes)
			j = len(held.header)
			held.columnOf[name] = j
			held.header = append(held.header, name)
		}
		text := t.text()
		t.Stop(t.valueMemory.growTo(listGrowth * (len(held.open) + len(text))))
		held.open = appendCell(held.open, j, text)
	})
}

func appendCell[Text string | []byte](record []byte, column int, text Text) []byte {
	record = binary.AppendUvarint(record, uint64(column+1))
	return append(binary.AppendUvarint(record, uint64(len(text))), text...)
}

// holdPlainRecord is holdRecord for a short one that is all at hand, with known names, no escapes and nothing nested.
// It makes no strings. It reports whether the record is such, and otherwise takes nothing.
func (t *jsonTable) holdPlainRecord(held *heldRecords) bool {
	const longest = 4 << 10
	if t.Peek() != '{' {
		return false
	}
	t.Stop(t.valueMemory.growTo(listGrowth * (len(held.open) + longest)))
	data, record := t.data[t.pos:min(len(t.data), t.pos+longest)], held.open
	for pos, j := 1, 0; t.err == nil; j++ {
		name, isString, next := plainScalar(data, pos)
		if !isString || data[next] != ':' {
			break
		}
		if j >= len(held.header) || held.header[j] != string(name) {
			column, isKnown := held.columnOf[string(name)]
			if !isKnown {
				break
			}
			j = column
		}
		text, _, next := plainScalar(data, next+1)
		if next == 0 || data[next] != ',' && data[next] != '}' {
			break
		}
		if string(text) == "null" {
			text = nil
		}
		record, pos = appendCell(record, j, text), next+1
		if data[next] == '}' {
			held.open = record
			t.pos += pos
			return true
		}
	}
	return false
}

// isInWord marks the bytes of numbers, and of words such as true and NaN.
var isInWord = func() (marks [256]bool) {
	for b := byte('!'); b <= '~'; b++ {
		marks[b] = !strings.ContainsRune(`,:[]{}"`, rune(b))
	}
	return marks
}()

// plainScalar returns the text of the word or the string at pos, and the place of what follows. White space around it
// is passed over. The place is 0 if there is no such value, if it has an escape, or if nothing follows.
func plainScalar(data []byte, pos int) (text []byte, isString bool, next int) {
	start := afterSpace(data, pos)
	end := start
	isString = start < len(data) && data[start] == '"'
	if isString {
		for end++; end < len(data) && data[end] != '"' && data[end] != '\\'; {
			end++
		}
		if end == len(data) || data[end] != '"' {
			return nil, false, 0
		}
		text = data[start+1 : end]
		end++
	} else {
		for end < len(data) && isInWord[data[end]] {
			end++
		}
		text = data[start:end]
	}
	next = afterSpace(data, end)
	if end == start || next == len(data) {
		return nil, false, 0
	}
	return text, isString, next
}

func afterSpace(data []byte, pos int) int {
	for pos < len(data) && data[pos] <= ' ' && (IsBlank(data[pos]) || EndsLine(data[pos])) {
		pos++
	}
	return pos
}

func (t *jsonTable) closePart(held *heldRecords) {
	t.Reserve(len(held.open))
	if t.err == nil {
		held.parts = append(held.parts, string(held.open))
	}
	held.open = held.open[:0]
}

// emitPart passes each record on in the memory of row.
func (t *jsonTable) emitPart(part string, row []string) {
	next := func() int {
		number, size := binary.Uvarint([]byte(part[:min(len(part), binary.MaxVarintLen64)]))
		part = part[size:]
		return int(number)
	}
	for part != "" && t.err == nil {
		column := next()
		if column == 0 {
			t.emit(row)
			clear(row)
			continue
		}
		length := next()
		row[column-1], part = part[:length], part[length:]
	}
}
