// This file reads a job's stored result back, so that it can be given in another format.

package service

import (
	"context"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// decodedGrowth is the memory that a byte of a stored result takes once it is decoded.
const decodedGrowth = 2

// Load decodes a job's stored result. That takes a worker, and waiting for the store does not.
func (c *Call) Load(stored io.Reader) (wire.Result, error) {
	if c.kind == wire.KindSimulate {
		return c.loadSimulated(stored)
	}
	var result wire.Result = new(wire.Estimate)
	if c.kind == wire.KindStudy {
		result = new(wire.Study)
	}
	err := format.Decode(c.ctx, reserving{c.ctx, stored}, c.Limits(), func(in io.Reader) error {
		return json.UnmarshalRead(in, result)
	})
	return result, err
}

// reserving claims memory for what is read through it.
type reserving struct {
	ctx context.Context
	src io.Reader
}

func (r reserving) Read(p []byte) (int, error) {
	n, err := r.src.Read(p)
	if refused := memory.Reserve(r.ctx, decodedGrowth*int64(n)); refused != nil {
		return 0, refused
	}
	return n, err
}

// loadSimulated reads the paths as it would those of a request.
func (c *Call) loadSimulated(stored io.Reader) (wire.Result, error) {
	const unlimited = 1 << 50
	limits := c.Limits()
	limits.Bytes = unlimited // This is no upload.
	reader, err := ingest.NewReader(wire.InputOptions{}, limits)
	if err != nil {
		return nil, err
	}
	rest, _, err := reader.AddRequest(c.ctx, stored)
	if err != nil {
		return nil, err
	}
	data, err := reader.Finish(c.ctx)
	if err != nil {
		return nil, err
	}
	var others struct {
		Effects []float64 `json:"effects"`
		Seed    uint64    `json:"seed"`
	}
	if err := c.onWorker(func() error { return json.Unmarshal(rest, &others) }); err != nil {
		return nil, err
	}
	paths := data.Paths
	batches := func(text func(first int, batch []model.Path) []byte, emit func([]byte) error) error {
		for first := 0; first < len(paths); first += model.BlockWidth {
			batch := paths[first:min(len(paths), first+model.BlockWidth)]
			if err := emit(text(first, batch)); err != nil {
				return err
			}
		}
		return nil
	}
	return &wire.Simulated{Seed: others.Seed, Effects: others.Effects, Times: paths[0].Times, Batches: batches}, nil
}
