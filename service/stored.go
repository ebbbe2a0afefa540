package service

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// inputFormat is the version of a job's stored input, and of its shards' tallies.
const inputFormat = 1

// storedInput is a job's input: this as one line of JSON, then the uploaded paths as they were read.
//
// Each path is three little-endian uint32 (the id's length, the number of points, and 1 if its times are
// those of the path before), then the id, the times unless shared, and the values, as float64.
type storedInput struct {
	Format int `json:"format"`
	work
	Shards   []shard           `json:"shards,omitzero"`
	Input    *wire.InputReport `json:"input,omitzero"`
	Warnings []fault.Warning   `json:"warnings,omitzero"`
}

func sharesTimes(paths []model.Path, i int) bool {
	return i > 0 && slices.Equal(paths[i].Times, paths[i-1].Times)
}

func (in storedInput) size() int64 {
	size := int64(4096)
	for i := 0; in.data != nil && i < len(in.data.Paths); i++ {
		path := in.data.Paths[i]
		if size += int64(12 + len(path.ID) + 8*len(path.Values)); !sharesTimes(in.data.Paths, i) {
			size += 8 * int64(len(path.Times))
		}
	}
	return size
}

func (in storedInput) write(w io.Writer) error {
	if in.Format = inputFormat; in.data == nil {
		return wire.Encode(w, in)
	}
	in.Input, in.Warnings = &in.data.Report, in.data.Warnings
	out := bufio.NewWriterSize(w, 64<<10) // It keeps the first error for Flush.
	_ = wire.Encode(out, in)
	for i, path := range in.data.Paths {
		head, columns := [3]uint32{uint32(len(path.ID)), uint32(len(path.Values))}, [][]float64{path.Times, path.Values}
		if sharesTimes(in.data.Paths, i) {
			head[2], columns = 1, columns[1:]
		}
		_ = binary.Write(out, binary.LittleEndian, head[:])
		_, _ = out.WriteString(path.ID)
		for _, column := range columns {
			for part := range slices.Chunk(column, 1024) {
				bytes := out.AvailableBuffer()
				for _, v := range part {
					bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(v))
				}
				_, _ = out.Write(bytes)
			}
		}
	}
	return out.Flush()
}

func readInput(ctx context.Context, stored io.Reader) (in storedInput, err error) {
	r := bufio.NewReader(stored)
	line, err := r.ReadBytes('\n')
	if err != nil {
		return in, err
	}
	if err := json.Unmarshal(line, &in); err != nil {
		return in, err
	} else if in.Format != inputFormat {
		return in, fmt.Errorf("the job's input has format %d, and this release reads %d", in.Format, inputFormat)
	} else if in.Input == nil {
		return in, nil
	}
	if err := memory.Reserve(ctx, 128*int64(in.Input.Subjects)+8*int64(in.Input.Points)+min(32*int64(in.Input.Points), blobBytes)); err != nil {
		return in, err
	}
	in.data = &ingest.Data{Paths: make([]model.Path, in.Input.Subjects), Report: *in.Input, Warnings: in.Warnings}
	var times []float64
	for i := 0; i < len(in.data.Paths) && err == nil; i++ {
		var head [3]uint32
		if err := binary.Read(r, binary.LittleEndian, head[:]); err != nil {
			return in, err
		}
		id, values := make([]byte, head[0]), make([]float64, head[1])
		if _, err = io.ReadFull(r, id); err == nil && head[2] == 0 {
			if err = memory.Reserve(ctx, 8*int64(len(values))); err == nil {
				times = make([]float64, len(values))
				err = readFloats(r, times)
			}
		}
		if err == nil {
			err = readFloats(r, values)
		}
		in.data.Paths[i] = model.Path{ID: string(id), Times: times, Values: values}
	}
	return in, err
}

func readFloats(r *bufio.Reader, dst []float64) error {
	for part := range slices.Chunk(dst, r.Size()/8) {
		bytes, err := r.Peek(8 * len(part))
		if err != nil {
			return err
		}
		for k := range part {
			part[k] = math.Float64frombits(binary.LittleEndian.Uint64(bytes[8*k:]))
		}
		_, _ = r.Discard(len(bytes)) // They were just seen.
	}
	return nil
}
