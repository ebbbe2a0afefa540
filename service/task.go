package service

import (
	"context"
	"math/rand/v2"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// task is work that has passed every check that needs no computing.
type task interface {
	run(ctx context.Context, progress func(wire.Progress)) (wire.Result, error)
	// precheck finds the remaining faults that are cheap to find, before a job is accepted.
	precheck(ctx context.Context) error
	// size is the cost in simulated points, and the bytes that the result will take.
	size() (cost float64, resultBytes int64)
}

func (s *Service) prepare(w work, asJob bool) (task, error) {
	if err := w.Request.CheckFields(w.Kind, w.data != nil); err != nil {
		return nil, err
	}
	switch simulated := w.Request.Simulation != nil; {
	case w.data != nil && w.Kind != wire.KindEstimate:
		return nil, fault.New(fault.UnknownField, "only an estimate takes trajectories").At("/trajectories")
	case w.data != nil && simulated:
		return nil, fault.Invalid("/simulation", "there are both data and a simulation; send one of them")
	case w.data == nil && !simulated && w.Kind == wire.KindEstimate:
		return nil, fault.Invalid("/trajectories", "there is no data; send trajectories, a simulation or a file")
	case w.data == nil && !simulated:
		return nil, fault.Invalid("/simulation",
			"simulation is missing; give subjects, horizon, steps, model and effects")
	case w.Kind == wire.KindEstimate:
		return s.newEstimate(w, asJob)
	case w.Kind == wire.KindSimulate:
		return s.newSimulate(*w.Request.Simulation)
	}
	return s.newStudy(w.Request, asJob)
}

// seeded draws a seed if there is none. It is short enough for JavaScript and R to hold exactly.
func (w work) seeded() work {
	if w.Request.Simulation != nil && w.Request.Simulation.Seed == nil {
		simulation := *w.Request.Simulation
		simulation.Seed = new(rand.Uint64N(1e15))
		w.Request.Simulation = &simulation
	}
	return w
}

// checkPoints holds a request to the limit on simulated points.
func (s *Service) checkPoints(points float64, asJob bool) error {
	if limit := s.limits.JobPoints; points > float64(limit) {
		return fault.Limit("/simulation", "the number of simulated points", limit, "FRACDENS_MAX_JOB_POINTS")
	}
	if points > float64(s.limits.DirectPoints) && !asJob {
		return fault.Limit("/simulation", "the number of simulated points in a direct request", s.limits.DirectPoints,
			"the header Prefer: respond-async, or FRACDENS_MAX_DIRECT_POINTS,")
	}
	return nil
}
