package service

// This file writes and reads a job's input as it is stored.

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// storedInput is a job's input: this as one line of JSON, then the uploaded paths as they were read, their traits,
// and last what only tracks have. In format 1 the traits can only be unused columns, which a reader may pass over.
//
// Each path is a pathHead, then the id, the times unless they are those of the path before, and the values.
// Numbers are little-endian, and times and values are float64.
type storedInput struct {
	// Format is the job's. It also holds for its shards' interim results.
	Format int `json:"format"`
	work
	// Shards are a study's. Split is that of a large simulation, from format 2 on.
	Shards   []shard           `json:"shards,omitzero"`
	Split    split             `json:"split,omitzero"`
	Input    *wire.InputReport `json:"input,omitzero"`
	Warnings []fault.Warning   `json:"warnings,omitzero"`
	Tracks   storedTracks      `json:"tracks,omitzero"`
}

func sharesTimes(paths []model.Path, i int) bool {
	return i > 0 && slices.Equal(paths[i].Times, paths[i-1].Times)
}

// pathHead comes before each path.
type pathHead struct {
	IDBytes, Points uint32
	// SharesTimes is 1 or 0.
	SharesTimes uint32
}

const (
	floatBytes    = 8
	pathHeadBytes = 12
	// firstLineBytes is enough for the JSON of a usual request.
	firstLineBytes = 4096
)

// size estimates the bytes that write will write.
func (in storedInput) size() int64 {
	size := int64(firstLineBytes)
	if in.data == nil {
		return size
	}
	for i, path := range in.data.Paths {
		size += int64(pathHeadBytes + len(path.ID) + floatBytes*len(path.Values))
		if !sharesTimes(in.data.Paths, i) {
			size += floatBytes * int64(len(path.Times))
		}
	}
	return size + traitBytes(in.data) + tracksOf(in.data, in.Format).size(in.data)
}

func (in storedInput) write(w io.Writer) error {
	if in.data == nil {
		return wire.Encode(w, in)
	}
	in.Input = &in.data.Report
	in.Warnings = in.data.Warnings
	in.Tracks = tracksOf(in.data, in.Format)
	out := bufio.NewWriterSize(w, 64<<10) // It keeps the first error for Flush.
	_ = wire.Encode(out, in)
	for i, path := range in.data.Paths {
		head := pathHead{IDBytes: uint32(len(path.ID)), Points: uint32(len(path.Values))}
		if sharesTimes(in.data.Paths, i) {
			head.SharesTimes = 1
		}
		_ = binary.Write(out, binary.LittleEndian, head)
		_, _ = out.WriteString(path.ID)
		if head.SharesTimes == 0 {
			writeFloats(out, path.Times)
		}
		writeFloats(out, path.Values)
	}
	writeTraits(out, in.data)
	in.Tracks.write(out, in.data)
	return out.Flush()
}

// fingerprint tells a repeated request. In format 1 it leaves out the unused columns, so that it is the same in
// every release.
func (in storedInput) fingerprint() (string, error) {
	if in.Format == queue.FirstFormat && in.data != nil {
		data := *in.data
		data.Columns, data.Report.Unused = nil, nil
		in.data = &data
	}
	hash := sha256.New()
	err := in.write(hash)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}

func writeFloats(out *bufio.Writer, values []float64) {
	for part := range slices.Chunk(values, 1024) {
		bytes := out.AvailableBuffer()
		for _, v := range part {
			bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(v))
		}
		_, _ = out.Write(bytes) // Flush reports a failure.
	}
}

func readInput(ctx context.Context, stored io.Reader) (in storedInput, err error) {
	r := bufio.NewReader(stored)
	line, err := r.ReadBytes('\n')
	if err != nil {
		return in, err
	}
	if err := json.Unmarshal(line, &in); err != nil {
		return in, err
	}
	if in.Format < queue.FirstFormat || in.Format > queue.LatestFormat {
		return in, fmt.Errorf("the job's input has format %d, and this release reads up to %d",
			in.Format, queue.LatestFormat)
	}
	if in.Input == nil {
		return in, nil
	}
	const bytesPerSubject = 128
	valueBytes := floatBytes * int64(in.Input.Points)
	bufferBytes := min(4*valueBytes, blobBytes)
	if err := memory.Reserve(ctx, bytesPerSubject*int64(in.Input.Subjects)+valueBytes+bufferBytes); err != nil {
		return in, err
	}
	in.data = &ingest.Data{Paths: make([]model.Path, in.Input.Subjects), Report: *in.Input, Warnings: in.Warnings}
	var times []float64
	for i := range in.data.Paths {
		in.data.Paths[i], err = readPath(ctx, r, times)
		if err != nil {
			return in, err
		}
		times = in.data.Paths[i].Times
	}
	if err := readTraits(ctx, r, in.data); err != nil {
		return in, err
	}
	return in, in.Tracks.read(ctx, r, in.data)
}

// readPath takes the times of the path before, which this one may share.
func readPath(ctx context.Context, r *bufio.Reader, times []float64) (model.Path, error) {
	var head pathHead
	if err := binary.Read(r, binary.LittleEndian, &head); err != nil {
		return model.Path{}, err
	}
	id := make([]byte, head.IDBytes)
	if _, err := io.ReadFull(r, id); err != nil {
		return model.Path{}, err
	}
	if head.SharesTimes == 0 {
		if err := memory.Reserve(ctx, floatBytes*int64(head.Points)); err != nil {
			return model.Path{}, err
		}
		times = make([]float64, head.Points)
		if err := readFloats(r, times); err != nil {
			return model.Path{}, err
		}
	}
	values := make([]float64, head.Points)
	return model.Path{ID: string(id), Times: times, Values: values}, readFloats(r, values)
}

func readFloats(r *bufio.Reader, dst []float64) error {
	for part := range slices.Chunk(dst, r.Size()/floatBytes) {
		bytes, err := r.Peek(floatBytes * len(part))
		if err != nil {
			return err
		}
		for k := range part {
			part[k] = math.Float64frombits(binary.LittleEndian.Uint64(bytes[floatBytes*k:]))
		}
		_, _ = r.Discard(len(bytes)) // They were just seen.
	}
	return nil
}
