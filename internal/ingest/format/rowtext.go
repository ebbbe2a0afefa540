package format

// This file writes the rows of other formats as comma-separated text, so that all share the later stages.

import (
	"bytes"
	"context"
	"encoding/csv"
)

// readRows hands on a table whose rows come from next, which runs on a worker and ends with io.EOF.
func (u *Upload) readRows(ctx context.Context, origin Origin, next func() ([]string, error)) error {
	rows := &rowText{next: next, memory: holding{limits: u.limits}}
	rows.writer = csv.NewWriter(&rows.buffer)
	defer rows.memory.release()
	text := &limited{src: onWorker(ctx, rows, u.limits), unread: &u.unwritten, limits: u.limits}
	return u.handlers.Table(ctx, newTable(origin, text, u.limits))
}

// rowText is the text of a source of rows.
type rowText struct {
	next   func() ([]string, error)
	buffer bytes.Buffer
	writer *csv.Writer
	memory holding
	err    error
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
	size := len(row)
	for _, text := range row {
		size += len(text)
	}
	if size > longestLine {
		return lineTooLong()
	}
	// Quotes may double the row, and the buffer doubles as it grows.
	if err := r.memory.growTo(2 * (r.buffer.Len() + 2*size)); err != nil {
		return err
	}
	if text, isPlain := appendPlainRow(r.buffer.AvailableBuffer(), row); isPlain {
		_, err := r.buffer.Write(text)
		return err
	}
	defer r.writer.Flush()
	return r.writer.Write(row)
}

// appendPlainRow is for the rows of which package csv would quote no cell.
func appendPlainRow(text []byte, row []string) (_ []byte, isPlain bool) {
	for j, written := range row {
		for i := range len(written) {
			if b := written[i]; b <= '"' || b == ',' || b == '\\' || b > '~' {
				return nil, false
			}
		}
		if j > 0 {
			text = append(text, ',')
		}
		text = append(text, written...)
	}
	return append(text, '\n'), true
}
