package format

// This file holds a binary file in memory while it is read, and keeps its decoder within the upload's limits.

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// heldFile accounts for one file, or for the arrays of one archive. It must be closed.
type heldFile struct {
	ctx    context.Context
	upload *Upload
	// kind is what an error calls the file.
	kind string
	// reserved is the memory of what has been read whole. keptBytes is all else that the decoder holds.
	reserved  int64
	keptBytes int
	memory    holding
	// The file counts against the upload's limit with its size as stored or as unpacked, whichever is larger.
	storedBytes, unpackedBytes int64
	// refusal is why the library was denied memory, which it reports in its own words.
	refusal error
}

func (u *Upload) hold(ctx context.Context, kind string) *heldFile {
	return &heldFile{ctx: ctx, upload: u, kind: kind, memory: holding{limits: u.limits}}
}

func (f *heldFile) close() {
	f.upload.unread -= max(f.storedBytes, f.unpackedBytes)
	f.upload.limits.release(f.reserved)
	f.memory.release()
}

// readStored returns the rest of the file. The caller must hold no worker.
func (f *heldFile) readStored(src io.Reader) ([]byte, error) { return f.readWhole(src, &f.storedBytes) }

// readUnpacked returns a part of the file that was compressed.
func (f *heldFile) readUnpacked(src io.Reader) ([]byte, error) {
	return f.readWhole(src, &f.unpackedBytes)
}

func (f *heldFile) readWhole(src io.Reader, count *int64) ([]byte, error) {
	limits := f.upload.limits
	content, err := readAll(&limited{src: src, unread: new(f.upload.unread - *count), limits: limits}, limits)
	*count += int64(len(content))
	f.reserved += int64(len(content))
	return slices.Clip(content), err
}

// keep reserves memory for so many more bytes. A negative number makes room for later ones.
func (f *heldFile) keep(bytes int) error {
	f.keptBytes += bytes
	return f.memory.growTo(f.keptBytes)
}

// unpack counts bytes that are about to be decoded, and lets waiting work have its turn.
func (f *heldFile) unpack(bytes int64) error {
	if bytes < 0 || bytes > f.upload.unread-f.unpackedBytes {
		return f.upload.limits.TooManyBytes()
	}
	f.unpackedBytes += bytes
	return parallel.Yield(f.ctx)
}

// blame makes a decoder's own complaint the file's fault, and passes on any other error, or nil.
func (f *heldFile) blame(err error) error {
	if !IsDamage(err) {
		return err
	}
	return refuse.Unreadable("the %s is damaged or cut short (%.150v); save it again", f.kind, err)
}

// decode runs a library's decoder, which panics at some damage, on a worker.
func (f *heldFile) decode(run func() error) error {
	return parallel.Do(f.ctx, func(context.Context) error { return f.guard(run) })
}

// guard is decode for a caller that has a worker.
func (f *heldFile) guard(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		err = f.blame(cmp.Or(f.refusal, err))
	}()
	return run()
}
