package ingest

// This file notes, while a chunk is parsed, what its rows say of their subjects' traits. Most rows say what the row
// before did, and leave no note.

import (
	"encoding/binary"
	"iter"
)

// note holds the watched cells of a row. They end where the next note's begin.
type note struct {
	// run is the index of the row's run, and start is where its cells begin in notebook.text.
	run, line, start int
}

// notebook is a batch's notes.
type notebook struct {
	// watched lists the columns that were still followed when the batch began, from left to right.
	watched []*traitColumn
	notes   []note
	// text holds the notes' cells end to end, each after its length.
	text []byte
	// noted holds the cells of the last note.
	noted [][]byte
	// spare is the memory of noteOf.
	spare []byte
}

// open starts on a chunk, and keeps the memory of the last one.
func (n *notebook) open(p *plan) {
	*n = notebook{watched: n.watched[:0], notes: n.notes[:0], text: n.text[:0], noted: n.noted[:0], spare: n.spare}
	for _, column := range p.traits {
		if !column.dropped.Load() {
			n.watched = append(n.watched, column)
			n.noted = append(n.noted, nil)
		}
	}
}

// noteTraits is given each row of the last run.
func (b *batch) noteTraits(cells row, line int) {
	if len(b.watched) == 0 {
		return
	}
	run := len(b.runs) - 1
	continues := len(b.notes) > 0 && b.notes[len(b.notes)-1].run == run
	if continues && b.repeatsNote(cells) {
		return
	}
	b.notes = append(b.notes, note{run: run, line: line, start: len(b.text)})
	for k, column := range b.watched {
		b.noted[k] = cells.at(column.index)
	}
	b.text = b.appendNote(b.text, cells)
}

func (n *notebook) appendNote(text []byte, cells row) []byte {
	for _, column := range n.watched {
		written := cells.at(column.index)
		text = binary.AppendUvarint(text, uint64(len(written)))
		text = append(text, written...)
	}
	return text
}

// noteOf returns the text of a row's note, which is valid until the next call.
func (n *notebook) noteOf(cells row) []byte {
	n.spare = n.appendNote(n.spare[:0], cells)
	return n.spare
}

func (n *notebook) repeatsNote(cells row) bool {
	for k, column := range n.watched {
		if string(cells.at(column.index)) != string(n.noted[k]) {
			return false
		}
	}
	return true
}

// textOf returns the cells of the note with an index, as they are stored.
func (n *notebook) textOf(i int) []byte {
	if i+1 < len(n.notes) {
		return n.text[n.notes[i].start:n.notes[i+1].start]
	}
	return n.text[n.notes[i].start:]
}

// cellsIn takes a note's text apart.
func (n *notebook) cellsIn(text []byte) iter.Seq2[*traitColumn, []byte] {
	return func(yield func(*traitColumn, []byte) bool) {
		for _, column := range n.watched {
			length, used := binary.Uvarint(text)
			end := used + int(length)
			if !yield(column, text[used:end]) {
				return
			}
			text = text[end:]
		}
	}
}
