// This file has a call's result drawn or written, as part of the call's work.

package service

import (
	"context"
	"io"

	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/render"
	"github.com/fracdens/fracdens/internal/wire"
)

// Render returns the function that writes the result, which must be called before End. Drawing a plot and making
// text take a worker and the call's memory, and stop on a hang-up. Waiting for the writer takes no worker.
func (c *Call) Render(output render.Output, result wire.Result) (write func(io.Writer) error, err error) {
	if output.IsPlot() { // Text is made as the client reads it, so its time is not the service's own.
		defer c.service.metrics.stage("render")()
	}
	return output.Prepare(c.ctx, result)
}

// Compute runs a step of the answer on a worker. The step cannot yield or be cancelled, so it must be short.
func (c *Call) Compute(step func() error) error {
	defer c.service.metrics.stage("render")()
	return parallel.Do(c.ctx, func(context.Context) error { return step() })
}
