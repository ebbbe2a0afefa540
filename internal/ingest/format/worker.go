package format

// This file puts decoding on the pool. A decoder holds a worker while it computes, and gives it up while it waits
// for its input, which may come from a slow client. Each change of hands may mean a wait behind other work, so
// bytes cross between the two states in large blocks.

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Decode runs decode on a worker, except while it waits for src. Reading fails once ctx is done.
func Decode(ctx context.Context, src io.Reader, limits Limits, decode func(in io.Reader) error) error {
	in := offWorker(ctx, src, limits)
	defer in.buffered.release()
	return parallel.Do(ctx, func(context.Context) error { return decode(in) })
}

// offWorker is for a decoder's input: the caller's worker is given up while src is read.
func offWorker(ctx context.Context, src io.Reader, limits Limits) *blockReader {
	around := func(read func() error) error { return parallel.WithoutWorker(ctx, read) }
	return &blockReader{ctx: ctx, src: src, around: around, buffered: holding{limits: limits}}
}

// onWorker is for a decoder's output: a worker is taken while src is read. If src waits for anything, that must
// be through offWorker.
func onWorker(ctx context.Context, src io.Reader, limits Limits) *blockReader {
	around := func(read func() error) error {
		return parallel.Do(ctx, func(context.Context) error { return read() })
	}
	return &blockReader{ctx: ctx, src: src, around: around, buffered: holding{limits: limits}}
}

const (
	// largeRead is the size from which a read needs no buffer.
	largeRead = chunkSize / 4
	// busyBlock is about a time slice of decoding, so that an upload gets its share of a busy pool.
	busyBlock = 4 << 20
	// longWait for a worker shows that the pool is busy.
	longWait = 2 * time.Millisecond
)

// blockReader reads src in blocks, which grow fourfold so that a small file takes little. They stop at chunkSize,
// which lets the stages of reading overlap, or on a busy pool at busyBlock.
type blockReader struct {
	ctx context.Context
	src io.Reader
	// around runs the reading of one block.
	around func(read func() error) error
	// rest is what has not been handed on of block.
	block, rest []byte
	buffered    holding
	// given counts the bytes read so far.
	given int
	// hasWaited is set once a worker has been long in coming.
	hasWaited bool
	err       error
}

func (b *blockReader) Read(p []byte) (n int, err error) {
	if err := parallel.Yield(b.ctx); err != nil {
		return 0, err
	}
	if len(b.rest) == 0 && b.err == nil {
		if len(p) >= largeRead && !b.wantsBusyBlocks() {
			n = b.readBlock(p[:min(len(p), chunkSize)])
		} else {
			b.refill()
		}
	}
	copied := copy(p[n:], b.rest)
	b.rest = b.rest[copied:]
	if len(b.rest) > 0 || b.err == nil {
		return n + copied, nil
	}
	b.block, b.rest = nil, nil
	b.buffered.release()
	return n + copied, b.err
}

func (b *blockReader) wantsBusyBlocks() bool { return b.hasWaited && b.given >= chunkSize }

func (b *blockReader) refill() {
	smallest, largest := smallestPart, chunkSize
	if b.wantsBusyBlocks() {
		smallest, largest = chunkSize, busyBlock
	}
	if len(b.block) < largest {
		size := min(max(4*len(b.block), smallest), largest)
		b.err = b.buffered.growTo(size)
		if b.err != nil {
			return
		}
		b.block = make([]byte, size)
	}
	b.rest = b.block[:b.readBlock(b.block)]
}

// readBlock drops the block on an error, since the caller may then have no worker to decode it with.
func (b *blockReader) readBlock(block []byte) (n int) {
	atEnd := false
	var reading time.Duration
	asked := time.Now()
	b.err = b.around(func() (err error) {
		began := time.Now()
		n, err = fill(b.src, block)
		reading = time.Since(began)
		atEnd = err == io.EOF
		if atEnd {
			return nil
		}
		return err
	})
	if b.err != nil {
		return 0
	}
	b.given += n
	b.hasWaited = b.hasWaited || time.Since(asked)-reading > longWait
	if atEnd {
		b.err = io.EOF
	}
	return n
}

// yielding is for input that is already in memory. Each read lets waiting work have its turn, and fails once ctx
// is done.
type yielding struct {
	ctx context.Context
	src io.Reader
}

func (y yielding) Read(p []byte) (int, error) {
	if err := parallel.Yield(y.ctx); err != nil {
		return 0, err
	}
	return y.src.Read(p)
}

// yieldingAt is yielding for an archive.
type yieldingAt struct {
	ctx context.Context
	src io.ReaderAt
}

func (y yieldingAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := parallel.Yield(y.ctx); err != nil {
		return 0, err
	}
	return y.src.ReadAt(p, offset)
}

// IsDamage tells a decoder's own complaint about its input from an error that only passed through it, such as a
// limit or a hang-up.
func IsDamage(err error) bool {
	isInterrupted := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	return err != nil && !isInterrupted && fault.As(err) == nil
}
