package format

// This file cuts a stream of text into runs of whole records, which can then be parsed in parallel.

import (
	"bytes"
	"io"
	"strings"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
)

const (
	chunkSize = 512 << 10
	// longestLine has room for a row of as many steps as a subject may have.
	longestLine = 128 << 20
)

var chunkBuffers = sync.Pool{New: func() any { return new([chunkSize]byte) }}

type chunker struct {
	src    io.Reader
	limits Limits
	// rest was read, and belongs to the next chunk.
	rest []byte
	// err is what ended src.
	err error
}

// next returns up to size bytes that end in a line end, or more if one record is longer.
func (c *chunker) next(size int) (chunk []byte, err error) {
	if c.err != nil && len(c.rest) == 0 {
		return nil, c.err
	}
	chunk = append(chunkBuffers.Get().(*[chunkSize]byte)[:0], c.rest...)
	for size = max(size, len(chunk)+len(chunk)/4); ; size *= 2 {
		chunk, err = c.readUpTo(chunk, size)
		if err != nil {
			return nil, err
		}
		if c.err == io.EOF && len(chunk) > 0 {
			c.rest = nil
			return withLineEnd(chunk), nil
		}
		if c.err != nil {
			return nil, c.err
		}
		if end := lastRecordEnd(chunk); end > 0 {
			c.rest = append(c.rest[:0], chunk[end:]...)
			return chunk[:end], nil
		}
	}
}

// readUpTo extends a chunk to size bytes, or to the end of the stream.
func (c *chunker) readUpTo(chunk []byte, size int) ([]byte, error) {
	if size > cap(chunk) {
		if size >= 2*longestLine {
			return nil, lineTooLong()
		}
		if err := c.limits.Reserve(int64(size - cap(chunk))); err != nil {
			return nil, err
		}
		chunk = append(make([]byte, 0, size), chunk...)
	}
	if c.err != nil {
		return chunk, nil
	}
	var n int
	n, c.err = fill(c.src, chunk[len(chunk):size])
	return chunk[:len(chunk)+n], nil
}

func lineTooLong() error {
	return fault.New(fault.LimitExceeded, "a line is over the fixed limit of %d bytes; "+
		"look for a quote that is never closed, or use the long layout", longestLine)
}

func withLineEnd(chunk []byte) []byte {
	if EndsLine(chunk[len(chunk)-1]) {
		return chunk
	}
	return append(chunk, '\n')
}

// recycle takes back a chunk that is no longer used.
func (c *chunker) recycle(chunk []byte) {
	switch {
	case cap(chunk) == chunkSize:
		chunkBuffers.Put((*[chunkSize]byte)(chunk[:chunkSize]))
	case cap(chunk)%chunkSize == 0:
		c.limits.release(int64(cap(chunk) - chunkSize))
	}
}

// lastRecordEnd is the position after the last line end outside quotes, or 0.
func lastRecordEnd(data []byte) int {
	data = bytes.TrimSuffix(data, []byte("\r")) // Its line feed may be yet to come.
	return recordEndAfter(data, lateRecordEnd(data))
}

// recordEndAfter is lastRecordEnd, given where a record begins.
func recordEndAfter(data []byte, end int) int {
	for pos := end; ; {
		quote := len(data)
		if distance := bytes.IndexByte(data[pos:], '"'); distance >= 0 {
			quote = pos + distance
		}
		for i := quote - 1; i >= pos; i-- {
			if EndsLine(data[i]) {
				end = i + 1
				break
			}
		}
		if quote == len(data) {
			return end
		}
		pos = quote + 1
		if quote > 0 && !mayPrecedeCell(data[quote-1]) {
			continue // As in 5" pipe
		}
		length := bytes.IndexByte(data[pos:], '"')
		isClosed := length >= 0
		inComment := data[end] == '#'
		if inComment && (!isClosed || bytes.ContainsAny(data[pos:pos+length], lineEnds)) {
			continue // A comment may leave a quote open.
		}
		if !isClosed {
			return end
		}
		pos += length + 1
	}
}

// lateRecordEnd spares lastRecordEnd all but the last quotes. One that cannot open a cell either closes one or is mere
// text. So a line end that follows it, with no quote between, ends a record. It is 0 if there is none near the end.
func lateRecordEnd(data []byte) int {
	const searched = 1 << 10
	end := 0
	for i := len(data) - 1; i > max(0, len(data)-searched); i-- {
		switch {
		case EndsLine(data[i]) && end == 0:
			end = i + 1
		case data[i] != '"':
		case end > 0 && !mayPrecedeCell(data[i-1]):
			return end
		default:
			end = 0
		}
	}
	return 0
}

// mayPrecedeCell reports whether a quote after b opens a cell, or goes on with one as the second of a pair.
func mayPrecedeCell(b byte) bool { return strings.IndexByte(",;\t| \r\n\"", b) >= 0 }
