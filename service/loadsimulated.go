package service

// A stored answer of simulate, read back so that it can be given in another format.

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// loadSimulated reads the paths as it would those of a request.
func (c *Call) loadSimulated(stored io.Reader) (wire.Result, error) {
	const unlimited = 1 << 50
	limits := c.formatLimits()
	limits.Bytes = unlimited // This is no upload.
	result := new(wire.Simulated)
	err := parallel.Do(c.ctx, func(ctx context.Context) (err error) {
		stored, err = takeLabels(ctx, stored, result)
		return err
	})
	if err != nil {
		return nil, err
	}
	reader, err := ingest.NewReader(wire.InputOptions{}, c.Limits())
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
		Random  inOrder   `json:"random"`
		Seed    uint64    `json:"seed"`
	}
	if err := c.onWorker(func() error { return json.Unmarshal(rest, &others) }); err != nil {
		return nil, err
	}
	paths := data.Paths
	result.Seed, result.Effects, result.Random = others.Seed, others.Effects, others.Random
	result.Subjects, result.Times = len(paths), paths[0].Times
	result.Batches = func(text func(first int, batch []model.Path) []byte, emit func([]byte) error) error {
		for first := 0; first < len(paths); first += model.BlockWidth {
			batch := paths[first:min(len(paths), first+model.BlockWidth)]
			if err := emit(text(first, batch)); err != nil {
				return err
			}
		}
		return nil
	}
	return result, nil
}

// takeLabels reads the groups and covariates, which stand before the times, and returns the answer without them.
// They so come back exactly as they were, and are not held to the rules of an upload. The ids are the default ones.
func takeLabels(ctx context.Context, stored io.Reader, into *wire.Simulated) (io.Reader, error) {
	const opening = `{"trajectories":{"times"`
	const tokensBeforeMembers = 3
	dec := jsontext.NewDecoder(reserving{ctx, offWorker{ctx, stored}})
	for range tokensBeforeMembers {
		if _, err := dec.ReadToken(); err != nil {
			return nil, err
		}
	}
	for {
		name, err := dec.ReadToken()
		if err != nil {
			return nil, err
		}
		switch name.String() {
		case "times":
			return io.MultiReader(strings.NewReader(opening), bytes.NewReader(dec.UnreadBuffer()), stored), nil
		case "group":
			err = json.UnmarshalDecode(dec, &into.Group)
		case "columns":
			err = json.UnmarshalDecode(dec, (*inOrder)(&into.Covariates))
		default:
			err = dec.SkipValue()
		}
		if err != nil {
			return nil, err
		}
	}
}

// offWorker gives up the caller's worker while it waits for the store.
type offWorker struct {
	ctx context.Context
	src io.Reader
}

func (r offWorker) Read(p []byte) (n int, readErr error) {
	err := parallel.WithoutWorker(r.ctx, func() error {
		n, readErr = r.src.Read(p)
		return nil
	})
	return n, cmp.Or(err, readErr)
}

// inOrder is an object of arrays, whose members keep their order.
type inOrder []wire.NamedNumbers

// UnmarshalJSONFrom reads the object.
func (columns *inOrder) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if _, err := dec.ReadToken(); err != nil {
		return err
	}
	for {
		token, err := dec.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		column := wire.NamedNumbers{Name: token.String()}
		if err := json.UnmarshalDecode(dec, &column.Values); err != nil {
			return err
		}
		*columns = append(*columns, column)
	}
}
