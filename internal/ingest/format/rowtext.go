package format

// This file writes the rows of other formats as comma-separated text, so that all share the later stages.

import (
	"bytes"
	"encoding/csv"
)

// rowText is the text of a source of rows.
type rowText struct {
	// next returns io.EOF after the last row.
	next   func() ([]string, error)
	buffer bytes.Buffer
	writer *csv.Writer
	err    error
}

func newRowText(next func() ([]string, error)) *rowText {
	r := &rowText{next: next}
	r.writer = csv.NewWriter(&r.buffer)
	return r
}

func (r *rowText) Read(p []byte) (int, error) {
	for r.err == nil && r.buffer.Len() < len(p) {
		r.err = r.writeRow()
	}
	if r.buffer.Len() == 0 {
		return 0, r.err
	}
	return r.buffer.Read(p)
}

func (r *rowText) writeRow() error {
	row, err := r.next()
	if err != nil {
		return err
	}
	defer r.writer.Flush()
	return r.writer.Write(row)
}
