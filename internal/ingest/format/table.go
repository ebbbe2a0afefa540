package format

// This file holds what every format comes to: a table, read first as a sample and then chunk by chunk.

import (
	"bytes"
	"io"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// Table is the records of one file or sheet.
type Table struct {
	Origin
	limits Limits
	chunks chunker
	// head is the start of the table, which samples are taken from.
	head []byte
}

func newTable(origin Origin, text io.Reader, limits Limits) *Table {
	return &Table{Origin: origin, limits: limits, chunks: chunker{src: text, limits: limits}}
}

const (
	// A table with long rows gets a head of fewestHeadLines, unless that is over longestHead bytes.
	fewestHeadLines = 12
	longestHead     = 16 << 20
	// mostZeros is how many zero bytes text may have among its first signatureSize.
	mostZeros = 16
)

// GrowHead reads on until the head has about size bytes, and returns it. It may wait for the client.
func (t *Table) GrowHead(size int) ([]byte, error) {
	for !t.Ended() && (len(t.head) < size/2 || t.headLacksLines()) {
		chunk, err := t.chunks.next(min(size, chunkSize))
		if err != nil && err != io.EOF {
			return nil, err
		}
		t.head = append(t.head, chunk...)
		t.chunks.recycle(chunk)
	}
	if t.Format == Text && bytes.Count(t.head[:min(len(t.head), signatureSize)], []byte{0}) > mostZeros {
		return nil, refuse.Unreadable("this is not a text file; save it as CSV, xlsx or JSON")
	}
	return t.head, nil
}

func (t *Table) headLacksLines() bool {
	if len(t.head) >= longestHead {
		return false
	}
	return bytes.Count(t.head, []byte("\n"))+bytes.Count(t.head, []byte("\r")) < fewestHeadLines
}

// Ended reports whether the table has been read to its end.
func (t *Table) Ended() bool { return t.chunks.err != nil }

// Next returns the next chunk of whole records after the head, or io.EOF. It may wait for the client.
func (t *Table) Next() ([]byte, error) { return t.chunks.next(chunkSize) }

// Recycle takes back a chunk from Next that is no longer used.
func (t *Table) Recycle(chunk []byte) { t.chunks.recycle(chunk) }

// Sample is the head of a table, cut into cells.
type Sample struct {
	Origin
	Delimiter byte
	// Records leaves out those that are blank.
	Records []Record
}

// Record is one row of a sample.
type Record struct {
	Cells []string
	// Line counts from 1, and Offset is where the record starts in the head.
	Line, Offset int
	// Commented marks a line that begins like a comment. Its cells are without the mark.
	Commented bool
}

// Sample cuts up the head. delimiter and decimal are the user's options, and may be empty.
func (t *Table) Sample(delimiter, decimal string) (Sample, error) {
	sample := Sample{Origin: t.Origin, Delimiter: t.chooseDelimiter(delimiter, decimal)}
	var s Splitter
	s.Reset(t.head, sample.Delimiter, t.limits)
	for !s.Done() {
		record := Record{Line: s.Line + 1, Offset: s.Pos, Commented: s.AtComment()}
		var cells [][]byte
		var err error
		if record.Commented {
			cells = s.splitComment()
		} else {
			cells, err = s.Next()
		}
		if err != nil {
			return Sample{}, err
		}
		if !slices.ContainsFunc(cells, func(raw []byte) bool { return len(raw) > 0 }) {
			continue
		}
		record.Cells = make([]string, len(cells))
		for j, raw := range cells {
			record.Cells[j] = cell.Text(raw)
		}
		sample.Records = append(sample.Records, record)
	}
	return sample, nil
}

func (t *Table) chooseDelimiter(named, decimal string) byte {
	if t.Format != Text {
		return ','
	}
	if delimiter, _ := DelimiterNamed(named); delimiter != 0 {
		return delimiter
	}
	return sniffDelimiter(t.head, decimal == ",")
}
