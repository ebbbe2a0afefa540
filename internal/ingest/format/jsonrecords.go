package format

// This file reads JSON that has an object for each row. A field may first come in the last of them, since jsonlite
// and others leave out what is missing. So the rows are held, without their names, until all names are known.

import "encoding/binary"

// heldRecords keeps each record as its cells and then a 0. A cell is its column + 1, its length, and its text.
type heldRecords struct {
	// parts end between records. open is the one that is being filled.
	parts []string
	open  []byte
}

// records reads an object for each row, as each finds them.
func (t *jsonTable) records(each func(element func(index int))) {
	var header []string
	var held heldRecords
	columnOf := map[string]int{}
	each(func(int) {
		t.Object(func(name string) {
			j, isKnown := columnOf[name]
			if !isKnown {
				t.Reserve(len(name) + labelBytes + stringBytes)
				j = len(header)
				columnOf[name] = j
				header = append(header, name)
			}
			text := t.text()
			t.Stop(t.valueMemory.growTo(listGrowth * (len(held.open) + len(text))))
			held.open = binary.AppendUvarint(held.open, uint64(j+1))
			held.open = binary.AppendUvarint(held.open, uint64(len(text)))
			held.open = append(held.open, text...)
		})
		held.open = append(held.open, 0)
		if len(held.open) >= rowBlock {
			t.closePart(&held)
		}
	})
	t.closePart(&held)
	t.emit(header)
	row := make([]string, len(header))
	for i, part := range held.parts {
		held.parts[i] = ""
		t.emitPart(part, row)
		t.limits.release(int64(len(part)))
	}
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
