// This file reads a job's stored result back, so that it can be given in another format.

package service

import (
	"context"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/wire"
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
	err := format.Decode(c.ctx, reserving{c.ctx, stored}, c.formatLimits(), func(in io.Reader) error {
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
