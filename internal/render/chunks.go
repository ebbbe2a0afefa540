// This file has text made on a worker, and sent to the client without one.

package render

import (
	"context"
	"io"
	"sync"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
)

const (
	// chunkBytes of text take some milliseconds to make. After each chunk a task queues for a worker again, so
	// smaller ones would slow a long answer on a busy service.
	chunkBytes = 512 << 10
	// An answer up to smallAnswerBytes reserves no memory, and so is never refused once it has been computed.
	smallAnswerBytes = 64 << 10
)

var chunkBuffers = sync.Pool{New: func() any { return new([]byte) }}

// writeInChunks runs produce on a worker, and passes what it writes to the client.
func writeInChunks(ctx context.Context, client io.Writer, produce func(io.Writer) error) error {
	buffer := chunkBuffers.Get().(*[]byte)
	w := &chunkWriter{client: client, pending: (*buffer)[:0]}
	defer func() {
		*buffer = w.pending
		chunkBuffers.Put(buffer)
	}()
	err := parallel.Do(ctx, func(ctx context.Context) error {
		w.ctx = ctx
		return produce(w)
	})
	if w.err != nil {
		return w.err // As it was, where an encoder would have wrapped it.
	}
	if err != nil {
		return err
	}
	return w.send(nil)
}

// chunkWriter is written to by a task that holds a worker.
type chunkWriter struct {
	ctx        context.Context
	client     io.Writer
	pending    []byte // under chunkBytes of text, not yet sent
	isReserved bool   // whether the memory for a whole chunk is
	err        error  // the first, which every later write returns
}

func (w *chunkWriter) Write(text []byte) (int, error) {
	if w.err == nil {
		w.err = w.write(text)
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(text), nil
}

func (w *chunkWriter) write(text []byte) error {
	size := len(w.pending) + len(text)
	if size > smallAnswerBytes && !w.isReserved {
		if err := memory.Reserve(w.ctx, chunkBytes); err != nil {
			return err
		}
		w.isReserved = true
	}
	if size < chunkBytes {
		w.pending = append(w.pending, text...)
		return parallel.Yield(w.ctx)
	}
	if err := parallel.WithoutWorker(w.ctx, func() error { return w.send(text) }); err != nil {
		return err
	}
	return w.ctx.Err()
}

// send writes what is pending, and then more.
func (w *chunkWriter) send(more []byte) error {
	for _, text := range [][]byte{w.pending, more} {
		if len(text) == 0 {
			continue
		}
		if _, err := w.client.Write(text); err != nil {
			return err
		}
	}
	w.pending = w.pending[:0]
	return nil
}
