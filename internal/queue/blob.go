package queue

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"
)

// A blob is a job's input, a shard's result or the job's result. Its manifest is written last, so it exists
// whole or not at all, and the first writer wins. The body goes to the object store in parts, since one
// large Put can overrun the server. A short tail stays with the manifest, so a small blob is one message.
const (
	partSize    = 16 << 20
	longestTail = 512 << 10
	// partTimeout is for one part. The library's own default is too short for a slow disk.
	partTimeout = 30 * time.Second

	blobInput  = "input"
	blobResult = "result"
)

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
	// err is the store's own failure, whatever the writer's caller makes of it.
	err error
}

func (s *store) newBlob(ctx context.Context, id, name string) *blobWriter {
	return &blobWriter{ctx: ctx, store: s, key: id + "." + name, manifest: manifest{Format: format}}
}

func (w *blobWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && w.err == nil; {
		n := min(len(rest), partSize-len(w.buffer))
		if len(w.buffer)+n > max(longestTail, cap(w.buffer)) {
			w.buffer = append(make([]byte, 0, partSize), w.buffer...)
		}
		if w.buffer, rest = append(w.buffer, rest[:n]...), rest[n:]; len(w.buffer) == partSize {
			w.flush()
		}
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(p), nil
}

func (w *blobWriter) flush() {
	ctx, cancel := context.WithTimeout(w.ctx, partTimeout)
	defer cancel()
	name := w.key + "." + rand.Text() // A shard that runs twice must not write over its twin.
	w.manifest.Parts = append(w.manifest.Parts, name)
	_, w.err = w.store.parts.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: longestTail}}, bytes.NewReader(w.buffer))
	w.buffer = w.buffer[:0]
}

func (w *blobWriter) commit() error {
	if len(w.buffer) > longestTail && w.err == nil {
		w.flush()
	}
	if w.err != nil {
		w.abandon()
		return w.err
	}
	head, err := json.Marshal(w.manifest)
	if err != nil {
		return err
	}
	// After any other error the manifest may still have been stored, so its parts are left to the sweep.
	if _, w.err = w.store.blobs.Create(w.ctx, w.key, append(append(head, '\n'), w.buffer...)); isConflict(w.err) {
		w.abandon()
		w.err = nil
	}
	return w.err
}

// abandon removes the parts. What it misses, the sweep finds.
func (w *blobWriter) abandon() {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(w.ctx), 2*time.Second)
	defer cancel()
	_ = w.store.removeParts(ctx, w.manifest.Parts)
}

func (s *store) manifest(ctx context.Context, key string) (m manifest, tail []byte, err error) {
	entry, err := s.blobs.Get(ctx, key)
	if err != nil {
		return m, nil, err
	}
	head, tail, _ := bytes.Cut(entry.Value(), []byte("\n"))
	if err := json.Unmarshal(head, &m); err != nil || m.Format != format {
		return m, nil, errors.Join(fmt.Errorf("the blob %s has format %d, and this release reads %d", key, m.Format, format), err)
	}
	return m, tail, nil
}

// Blob reads a stored blob. It holds one part at a time, so that a slow consumer holds nothing open on the server.
type Blob struct {
	ctx    context.Context
	store  *store
	parts  []string
	tail   []byte
	buffer bytes.Buffer
}

// storeFailure marks an error as the store's, and not the job's.
type storeFailure struct{ error }

func (f storeFailure) Unwrap() error { return f.error }

func (s *store) openBlob(ctx context.Context, id, name string) (*Blob, error) {
	m, tail, err := s.manifest(ctx, id+"."+name)
	if err != nil {
		return nil, storeFailure{err}
	}
	return &Blob{ctx: ctx, store: s, parts: m.Parts, tail: tail}, nil
}

// BufferBytes is the memory that reading will take.
func (r *Blob) BufferBytes() int64 { return int64(min(len(r.parts), 1)*partSize + len(r.tail)) }

func (r *Blob) Read(p []byte) (int, error) {
	if r.buffer.Len() == 0 && len(r.parts) > 0 {
		if err := r.fetch(); err != nil {
			return 0, storeFailure{err}
		}
	} else if r.buffer.Len() == 0 {
		r.buffer, r.tail = *bytes.NewBuffer(r.tail), nil
	}
	return r.buffer.Read(p)
}

func (r *Blob) fetch() error {
	ctx, cancel := context.WithTimeout(r.ctx, partTimeout)
	defer cancel()
	object, err := r.store.parts.Get(ctx, r.parts[0])
	if err != nil {
		return err
	}
	r.parts = r.parts[1:]
	r.buffer.Grow(partSize + bytes.MinRead)
	_, err = r.buffer.ReadFrom(object)
	return errors.Join(err, object.Close())
}

// removeParts also purges the marker that a deleted object leaves, which would otherwise stay for ever.
func (s *store) removeParts(ctx context.Context, names []string) error {
	for _, name := range names {
		if err := s.parts.Delete(ctx, name); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
			return err
		}
		if err := s.partStream.Purge(ctx, jetstream.WithPurgeSubject("$O."+partBucket+".M."+base64.URLEncoding.EncodeToString([]byte(name)))); err != nil {
			return err
		}
	}
	return nil
}

// removeBlobs removes a job's blobs by name, or by a pattern such as "shard.*".
func (s *store) removeBlobs(ctx context.Context, id string, names ...string) error {
	for _, name := range names {
		if !strings.Contains(name, "*") { // The rare parts of shards are left to the sweep.
			m, _, err := s.manifest(ctx, id+"."+name)
			if errors.Is(err, jetstream.ErrKeyNotFound) {
				continue
			}
			if err = errors.Join(err, s.removeParts(ctx, m.Parts)); err != nil {
				return err
			}
		}
		if err := s.blobStream.Purge(ctx, jetstream.WithPurgeSubject("$KV."+blobBucket+"."+id+"."+name)); err != nil {
			return err
		}
	}
	return nil
}
