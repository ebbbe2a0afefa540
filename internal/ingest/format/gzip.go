package format

// This file reads gzip, as a file or as a Content-Encoding.

import (
	"bytes"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

const (
	// lookAhead is how much compressed data is held back for a trial.
	lookAhead = 16 << 20
	// suspiciousRatio is more than tables of measurements shrink by.
	suspiciousRatio = 30
	// readAhead is the most that the decompressor may have taken in and not yet expanded.
	readAhead = 8 << 10
	// trialStep is how much a trial expands between two looks at the ratio.
	trialStep = 1 << 20
)

func isGzip(head []byte) bool { return hasPrefix(head, "\x1f\x8b") }

// Gunzip decompresses. Data that shrank suspiciously well is first expanded without being kept, so that a
// bomb is refused before any memory goes to it.
func Gunzip(src io.Reader, limits Limits) (io.Reader, error) {
	const whileGrowing = 2 * lookAhead
	if err := limits.Reserve(whileGrowing); err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(src, lookAhead))
	limits.release(whileGrowing - int64(cap(head)))
	if err != nil {
		return nil, err
	}
	if err := tryGunzip(head, limits); err != nil {
		return nil, err
	}
	plain, err := gzip.NewReader(io.MultiReader(bytes.NewReader(head), src))
	return limits.Bounded(decompressed{plain}, 0), err
}

// tryGunzip expands head for as long as it grows suspiciously, and fails if that passes the limit.
func tryGunzip(head []byte, limits Limits) error {
	packed := bytes.NewReader(head)
	trial, err := gzip.NewReader(packed)
	if err != nil {
		return refuse.Unreadable("this is not valid gzip (%v); compress the file again", err)
	}
	for size := int64(0); ; {
		n, err := io.CopyN(io.Discard, trial, trialStep)
		size += n
		if size > limits.Bytes {
			return limits.TooManyBytes()
		}
		consumed := int64(len(head) - packed.Len() - readAhead)
		if err != nil || size < suspiciousRatio*consumed {
			return nil // Damage is reported when the data is read in earnest.
		}
	}
}

// decompressed reports a failure to decompress as the file's fault.
type decompressed struct{ src io.Reader }

func (d decompressed) Read(p []byte) (int, error) {
	n, err := d.src.Read(p)
	if err != nil && err != io.EOF && fault.As(err) == nil {
		err = refuse.Unreadable("the compressed data is damaged or cut short (%v); compress the file again", err)
	}
	return n, err
}
