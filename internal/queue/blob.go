package queue

// A blob is a job's input, a shard's interim result or piece, or the job's result. Its manifest is written last, so it
// exists whole or not at all, and the first writer wins. The body goes to the object store in parts, since one
// large Put can overrun the server. A short tail stays with the manifest, so a small blob is one message.

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	partSize = 16 << 20
	// largestChunk bounds a tail, and each message of a part.
	largestChunk = 512 << 10
	// partTimeout is for one part. The library's own default is too short for a slow disk.
	partTimeout = 30 * time.Second

	// A blob's key is its job's id, a dot, and one of these names. A shard's is followed by its index.
	blobInput  = "input"
	blobResult = "result"
	blobShard  = "shard."
)

func blobKey(id, name string) string { return id + "." + name }

func shardBlob(index int) string { return blobShard + strconv.Itoa(index) }

// pieceBlob begins as a shard's does, so that whatever removes the one removes the other.
func pieceBlob(index int) string { return shardBlob(index) + "-piece" }

// manifest is the first line of a blob's entry. The tail follows.
type manifest struct {
	Format int      `json:"format"`
	Parts  []string `json:"parts,omitzero"`
}

type blobWriter struct {
	ctx      context.Context
	store    *store
	key      string
	manifest manifest
	buffer   []byte
	// written lists the manifest's parts that this writer stored. The others were adopted.
	written []string
	// err is the store's own failure, whatever the writer's caller makes of it.
	err error
}

func (s *store) newBlob(ctx context.Context, id, name string) *blobWriter {
	return &blobWriter{ctx: ctx, store: s, key: blobKey(id, name), manifest: manifest{Format: FirstFormat}}
}

func (w *blobWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && w.err == nil; {
		n := min(len(rest), partSize-len(w.buffer))
		if len(w.buffer)+n > max(largestChunk, cap(w.buffer)) {
			w.buffer = append(make([]byte, 0, partSize), w.buffer...)
		}
		w.buffer = append(w.buffer, rest[:n]...)
		rest = rest[n:]
		if len(w.buffer) == partSize {
			w.flush()
		}
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(p), nil
}

// flush stores the buffer as a part. The writer's context does not cut that off, since the chunks of half a
// part cannot be traced to their job.
func (w *blobWriter) flush() {
	w.err = w.ctx.Err()
	if w.err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(w.store.lifetime, partTimeout)
	defer cancel()
	name := w.key + "." + rand.Text() // A shard that runs twice must not write over its twin.
	w.manifest.Parts = append(w.manifest.Parts, name)
	w.written = append(w.written, name)
	options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(w.store.chunkBytes())}
	meta := jetstream.ObjectMeta{Name: name, Opts: options}
	_, w.err = w.store.parts.Put(ctx, meta, bytes.NewReader(w.buffer))
	w.buffer = w.buffer[:0]
}

// adopt appends a blob of the same job that has not been read. The two then share its parts.
func (w *blobWriter) adopt(other *Blob) error {
	if len(other.parts) > 0 && len(w.buffer) > 0 && w.err == nil {
		w.flush()
	}
	w.manifest.Parts = append(w.manifest.Parts, other.parts...)
	_, err := w.Write(other.tail)
	return err
}

func (w *blobWriter) isEmpty() bool { return len(w.buffer) == 0 && len(w.manifest.Parts) == 0 }

func (w *blobWriter) commit() error {
	if len(w.buffer) > w.store.chunkBytes() && w.err == nil {
		w.flush()
	}
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	if w.err != nil {
		w.abandon()
		return w.err
	}
	head, err := json.Marshal(w.manifest)
	if err != nil {
		return err
	}
	value := append(append(head, '\n'), w.buffer...)
	_, w.err = w.store.blobs.Create(w.ctx, w.key, value)
	if isConflict(w.err) && w.rivalIsDamaged() {
		w.err = w.store.blobs.purge(w.ctx, w.key)
		if w.err == nil {
			_, w.err = w.store.blobs.Create(w.ctx, w.key, value)
		}
	}
	// Unless the server refused it, the manifest may have been stored, so its parts are left to the sweep.
	if isConflict(w.err) || isFull(w.err) {
		w.abandon()
	}
	if isConflict(w.err) {
		w.err = nil
	}
	return w.err
}

// rivalIsDamaged reports whether the blob that was stored first has lost parts.
func (w *blobWriter) rivalIsDamaged() bool {
	id, name, _ := strings.Cut(w.key, ".")
	_, err := w.store.openBlob(w.ctx, id, name)
	return errors.Is(err, errMissing)
}

// abandon removes the parts that were written. What it misses, the sweep finds.
func (w *blobWriter) abandon() {
	ctx, cancel := context.WithTimeout(w.store.lifetime, requestTimeout)
	defer cancel()
	_ = w.store.removeParts(ctx, w.written)
}

// Blob reads a stored blob. It holds one part at a time, so that a slow consumer holds nothing open on the server.
type Blob struct {
	ctx   context.Context
	store *store
	// parts and tail are what is still to be read, after the buffer.
	parts  []string
	tail   []byte
	buffer bytes.Buffer
}

// openBlob fails with errMissing unless the blob is whole.
func (s *store) openBlob(ctx context.Context, id, name string) (*Blob, error) {
	key := blobKey(id, name)
	entry, err := s.blobs.Get(ctx, key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		err = fmt.Errorf("%w: the blob %s", errMissing, key)
	}
	if err != nil {
		return nil, storeFailure{err}
	}
	head, tail, _ := bytes.Cut(entry.Value(), []byte("\n"))
	var m manifest
	err = json.Unmarshal(head, &m)
	if err := checkFormat("the blob "+key, m.Format, err); err != nil {
		return nil, storeFailure{err}
	}
	for _, part := range m.Parts {
		if err := s.checkPart(ctx, part); err != nil {
			return nil, storeFailure{err}
		}
	}
	return &Blob{ctx: ctx, store: s, parts: m.Parts, tail: tail}, nil
}

// BufferBytes is the memory that reading will take.
func (r *Blob) BufferBytes() int64 { return int64(min(len(r.parts), 1)*partSize + len(r.tail)) }

func (r *Blob) Read(p []byte) (int, error) {
	switch {
	case r.buffer.Len() > 0:
	case len(r.parts) > 0:
		if err := r.fetch(); err != nil {
			r.buffer.Reset()
			return 0, storeFailure{err}
		}
	default:
		r.buffer = *bytes.NewBuffer(r.tail)
		r.tail = nil
	}
	return r.buffer.Read(p)
}

// roomFor is that of the largest part, unless this one is the last. So a blob of one small part is cheap to read.
func (r *Blob) roomFor(part jetstream.ObjectResult) int {
	if info, err := part.Info(); err == nil && len(r.parts) == 1 {
		return int(min(info.Size, partSize))
	}
	return partSize
}

func (r *Blob) fetch() error {
	ctx, cancel := context.WithTimeout(r.ctx, partTimeout)
	defer cancel()
	object, err := r.store.parts.Get(ctx, r.parts[0])
	if err == nil {
		r.buffer.Grow(r.roomFor(object) + bytes.MinRead)
		_, err = r.buffer.ReadFrom(object)
		err = errors.Join(err, object.Close())
	}
	if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrDigestMismatch) {
		return fmt.Errorf("%w: the part %s: %w", errMissing, r.parts[0], err)
	}
	if err == nil {
		r.parts = r.parts[1:]
	}
	return err
}
