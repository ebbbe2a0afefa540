package ingest

import (
	"bytes"
	"io"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
)

const (
	chunkSize = 256 << 10
	// longestLine has room for a row of as many steps as a subject may have.
	longestLine = 128 << 20
)

var chunkBuffers = sync.Pool{New: func() any { return new([chunkSize]byte) }}

// chunker cuts a stream into runs of whole records, which can then be parsed in parallel.
type chunker struct {
	src    io.Reader
	limits Limits
	// rest was read, and belongs to the next chunk.
	rest []byte
	err  error
}

// next returns up to size bytes that end in a line end, or more if one record is longer.
func (c *chunker) next(size int) ([]byte, error) {
	if c.err != nil && len(c.rest) == 0 {
		return nil, c.err
	}
	buffer := append(chunkBuffers.Get().(*[chunkSize]byte)[:0], c.rest...)
	for size = max(size, len(buffer)+len(buffer)/4); ; size *= 2 {
		if size > cap(buffer) {
			if size > 2*longestLine-1 {
				return nil, fault.New(fault.LimitExceeded, "a line is over the fixed limit of %d bytes; look for a quote that is never closed, or use the long layout", longestLine)
			}
			if err := c.limits.Reserve(int64(size - cap(buffer))); err != nil {
				return nil, err
			}
			buffer = append(make([]byte, 0, size), buffer...)
		}
		if c.err == nil {
			var n int
			n, c.err = fill(c.src, buffer[len(buffer):size])
			buffer = buffer[:len(buffer)+n]
		}
		if c.err == io.EOF && len(buffer) > 0 {
			if c.rest = nil; !endsLine(buffer[len(buffer)-1]) {
				buffer = append(buffer, '\n')
			}
			return buffer, nil
		} else if c.err != nil {
			return nil, c.err
		}
		if end := lastRecordEnd(buffer); end > 0 {
			c.rest = append(c.rest[:0], buffer[end:]...)
			return buffer[:end], nil
		}
	}
}

// recycle takes back a chunk that is no longer used.
func (c *chunker) recycle(chunk []byte) {
	if cap(chunk) == chunkSize {
		chunkBuffers.Put((*[chunkSize]byte)(chunk[:chunkSize]))
	} else if cap(chunk)%chunkSize == 0 {
		_ = c.limits.Reserve(int64(chunkSize - cap(chunk))) // Giving back never fails.
	}
}

// lastRecordEnd is the position after the last line end outside quotes, or 0.
func lastRecordEnd(data []byte) (end int) {
	data = bytes.TrimSuffix(data, []byte("\r")) // Its line feed may be yet to come.
	for pos := 0; ; {
		quote := bytes.IndexByte(data[pos:], '"')
		if quote < 0 {
			quote = len(data) - pos
		}
		quote += pos
		for i := quote - 1; i >= pos; i-- {
			if endsLine(data[i]) {
				end = i + 1
				break
			}
		}
		if quote == len(data) {
			return end
		}
		// A quote opens a cell only at its start, and not in a comment.
		if pos = quote + 1; quote == 0 || bytes.IndexByte([]byte(",;\t| \r\n\""), data[quote-1]) >= 0 {
			length := bytes.IndexByte(data[pos:], '"')
			if data[end] == '#' && (length < 0 || bytes.ContainsAny(data[pos:pos+length], "\r\n")) {
				continue
			} else if length < 0 {
				return end
			}
			pos += length + 1
		}
	}
}
