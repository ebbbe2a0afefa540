package service

import (
	"context"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// Load decodes a job's stored result, so that it can be given in another format.
func (c *Call) Load(stored io.Reader) (wire.Result, error) {
	limits := c.Limits()
	limits.Bytes = 1 << 50 // This is no upload.
	if c.kind == wire.KindSimulate {
		return loadSimulated(c.ctx, stored, limits)
	}
	var result wire.Result = new(wire.Estimate)
	if c.kind == wire.KindStudy {
		result = new(wire.Study)
	}
	return result, json.UnmarshalRead(reserving{c.ctx, stored}, result)
}

// reserving claims memory for what is read through it.
type reserving struct {
	ctx context.Context
	src io.Reader
}

func (r reserving) Read(p []byte) (int, error) {
	n, err := r.src.Read(p)
	if refused := memory.Reserve(r.ctx, 2*int64(n)); refused != nil {
		return 0, refused
	}
	return n, err
}

func loadSimulated(ctx context.Context, stored io.Reader, limits ingest.Limits) (wire.Result, error) {
	reader, err := ingest.NewReader(wire.InputOptions{}, limits)
	if err != nil {
		return nil, err
	}
	rest, _, err := reader.AddRequest(stored)
	if err != nil {
		return nil, err
	}
	data, err := reader.Finish(ctx)
	if err != nil {
		return nil, err
	}
	var others struct {
		Effects []float64 `json:"effects"`
		Seed    uint64    `json:"seed"`
	}
	if err := json.Unmarshal(rest, &others); err != nil {
		return nil, err
	}
	batches := func(format func(int, []model.Path) []byte, emit func([]byte) error) (err error) {
		for first := 0; first < len(data.Paths) && err == nil; first += model.BlockWidth {
			err = emit(format(first, data.Paths[first:min(len(data.Paths), first+model.BlockWidth)]))
		}
		return err
	}
	return &wire.Simulated{Seed: others.Seed, Effects: others.Effects, Times: data.Paths[0].Times, Batches: batches}, nil
}
