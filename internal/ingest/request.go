package ingest

// This file reads a JSON request, whose trajectories may be large and whose other fields are small.

import (
	"context"
	"io"
	"math"
	"reflect"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// decodedGrowth is the memory that a byte of a request takes once it is decoded into structures.
const decodedGrowth = 12

// AddRequest reads the trajectories of a JSON request as they arrive, and returns the rest of it. The caller
// must hold no worker.
func (r *Reader) AddRequest(ctx context.Context, src io.Reader) (rest []byte, hasTrajectories bool, err error) {
	rest = []byte("{")
	err = r.upload.ReadRequest(ctx, src, func(s *format.Scanner, name string) {
		isTrajectories := name == wire.Trajectories
		if isTrajectories && !hasTrajectories && !s.AtNull() {
			r.readTrajectories(s, "")
			hasTrajectories = true
			return
		}
		value := s.Raw()
		if isTrajectories && string(value) == "null" {
			return
		}
		s.Reserve(decodedGrowth * (len(name) + len(value)))
		if s.Err() == nil {
			rest = appendMember(rest, name, value)
		}
	})
	return append(rest, '}'), hasTrajectories, err
}

// appendMember adds to an object that is not yet closed.
func appendMember(object []byte, name string, value []byte) []byte {
	if len(object) > len("{") {
		object = append(object, ',')
	}
	object, _ = jsontext.AppendQuote(object, name) // What is not UTF-8 is replaced, and then unknown.
	object = append(object, ':')
	return append(object, value...)
}

// Configure sets options that came after the trajectories. Only those that act on whole paths can apply.
func (r *Reader) Configure(ctx context.Context, options wire.InputOptions) error {
	if err := checkOptions(options); err != nil {
		return err
	}
	forPaths := wire.InputOptions{
		Group: options.Group, Origin: options.Origin, Duplicates: options.Duplicates, Transform: options.Transform,
		Scale: options.Scale, ValueUnit: options.ValueUnit, Cluster: options.Cluster, LeaveOut: options.LeaveOut,
	}
	r.options.InputOptions = options
	if r.areTracks() {
		forPaths.TimeUnit = options.TimeUnit
	}
	if !reflect.DeepEqual(options, forPaths) {
		return fault.Invalid("/input", "with JSON trajectories only group, leave_out, origin, duplicates and "+
			"transform apply, and for tracks cluster, scale, value_unit and time_unit; the other options are for files")
	}
	if options.Transform == "" {
		return nil
	}
	return parallel.Do(ctx, func(context.Context) error { return r.transform(r.subjects) })
}

// transform applies that option to subjects that came as trajectories.
func (r *Reader) transform(subjects []*subject) error {
	if r.options.Transform == "" {
		return nil
	}
	for _, s := range subjects {
		for k, value := range s.Values {
			if isError := r.point.hasError && k%r.point.width() == r.point.coordinates(); isError {
				continue
			}
			if value <= 0 {
				return fault.Invalid("/input/transform", "subject %s has the value %g, which has no logarithm",
					fault.Quote(s.ID), value)
			}
			s.Values[k] = math.Log(value)
		}
	}
	return nil
}
