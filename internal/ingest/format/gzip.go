package format

// This file reads gzip, as a file or as a Content-Encoding.

import (
	"bytes"
	"context"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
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
// bomb is refused before any memory goes to it. Neither the call nor the reads hold a worker while src waits.
func Gunzip(ctx context.Context, src io.Reader, limits Limits) (io.Reader, error) {
	const whileGrowing = 2 * lookAhead
	if err := limits.Reserve(whileGrowing); err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(src, lookAhead))
	limits.release(whileGrowing - int64(cap(head)))
	if err != nil {
		return nil, err
	}
	var plain io.Reader
	err = parallel.Do(ctx, func(context.Context) (err error) {
		if err := tryGunzip(ctx, head, limits); err != nil {
			return err
		}
		plain, err = gzip.NewReader(offWorker(ctx, io.MultiReader(bytes.NewReader(head), src), limits))
		return err
	})
	if err != nil {
		return nil, err
	}
	return limits.Bounded(onWorker(ctx, decompressed{plain}, limits), 0), nil
}

// tryGunzip expands head for as long as it grows suspiciously, and fails if that passes the limit.
func tryGunzip(ctx context.Context, head []byte, limits Limits) error {
	packed := bytes.NewReader(head)
	trial, err := gzip.NewReader(yielding{ctx, packed})
	if IsDamage(err) {
		return refuse.Unreadable("this is not valid gzip (%v); compress the file again", err)
	}
	if err != nil {
		return err
	}
	for size := int64(0); ; {
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
		n, err := io.CopyN(io.Discard, trial, trialStep)
		size += n
		if size > limits.Bytes {
			return limits.TooManyBytes()
		}
		consumed := int64(len(head) - packed.Len() - readAhead)
		if err != nil || size < suspiciousRatio*consumed {
			return ctx.Err() // Damage is reported when the data is read in earnest.
		}
	}
}

// decompressed reports a failure to decompress as the file's fault.
type decompressed struct{ src io.Reader }

func (d decompressed) Read(p []byte) (int, error) {
	n, err := d.src.Read(p)
	if err != io.EOF && IsDamage(err) {
		err = refuse.Unreadable("the compressed data is damaged or cut short (%v); compress the file again", err)
	}
	return n, err
}
