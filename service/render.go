package service

import (
	"context"

	"github.com/fracdens/fracdens/internal/parallel"
)

// Compute runs a step of the answer, such as drawing a plot, on a worker.
func (c *Call) Compute(step func() error) error {
	defer c.service.metrics.stage("render")()
	return parallel.Do(c.ctx, func(context.Context) error { return step() })
}
