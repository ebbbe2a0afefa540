package service

import (
	"cmp"
	"context"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// simulation is a checked wire.Simulation. It has allocated nothing in proportion to its size.
type simulation struct {
	given wire.Simulation
	// steps is the most that a subject has.
	subjects, steps, dimensions int
	// spec lacks its Times.
	spec simulator.Spec
	// model has its defaults filled in.
	model model.Model
	// equation is the model as an estimate takes it, if it is given no other.
	equation equation
	// drawnOrder lists what is random as a block holds it. The equation's order may be the request's own.
	drawnOrder []string
	// frame is the time Δ at which diffusion is given: the median step.
	frame float64
}

func (s *Service) parseSimulation(given wire.Simulation) (*simulation, error) {
	sim := &simulation{given: given}
	return sim, fault.Under("/simulation", s.fillSimulation(sim))
}

func (s *Service) fillSimulation(sim *simulation) error {
	given := sim.given
	switch {
	case given.Times != nil && (given.Horizon != nil || given.Steps != nil):
		return fault.Invalid("/times", "give either times, or horizon and steps")
	case given.Times != nil:
		if err := model.ValidateTimes(given.Times); err != nil {
			return err
		}
		sim.steps, sim.frame = len(given.Times)-1, numeric.Quantile(fbm.Steps(given.Times), 0.5)
	case given.Horizon == nil || !(*given.Horizon > 1e-100 && *given.Horizon < 1e100):
		return fault.Invalid("/horizon", "a simulation needs a horizon above 0 and of moderate size, or times")
	case given.Steps == nil || *given.Steps < 1:
		return fault.Invalid("/steps", "a simulation needs steps, at least 1, or times")
	default:
		sim.steps, sim.frame = int(*given.Steps), *given.Horizon/float64(*given.Steps)
	}
	if err := sim.parseRecording(); err != nil {
		return err
	}
	if err := sim.parsePopulation(); err != nil {
		return err
	}
	if given.Subjects != nil {
		sim.subjects = int(*given.Subjects)
	}
	// The laws say what is random. The model's own list is held against them later.
	given.Model.Random = nil
	e, err := s.parseModel(given.Model)
	if err != nil {
		return err
	}
	sim.spec.Model, sim.spec.Calculus, sim.spec.Exposure, sim.spec.X0 = e.Model, e.Calculus, e.Exposure, given.X0
	switch {
	case sim.subjects < 1:
		return fault.Invalid("/subjects", "a simulation needs subjects, at least 1")
	case sim.subjects < len(given.Groups):
		return fault.Invalid("/subjects", "%d groups need at least as many subjects", len(given.Groups))
	case sim.subjects > s.limits.Subjects:
		return fault.Limit("/subjects", "the number of subjects", int64(s.limits.Subjects), "FRACDENS_MAX_SUBJECTS")
	case len(given.Groups) > s.limits.Groups:
		return fault.Limit("/groups", "the number of groups", int64(s.limits.Groups), "FRACDENS_MAX_GROUPS")
	case len(given.Covariates) > s.limits.Covariates:
		return fault.Limit("/covariates", "the number of covariates", int64(s.limits.Covariates),
			"FRACDENS_MAX_COVARIATES")
	case sim.steps > s.limits.Steps:
		return fault.Limit("/steps", "the number of steps", int64(s.limits.Steps), "FRACDENS_MAX_STEPS")
	case e.estimateNoise:
		return fault.Invalid("/model/noise", "a simulation needs a number for noise")
	}
	return sim.setEquation()
}

// parseRecording refuses the zeros that the simulator would take for left out.
func (sim *simulation) parseRecording() error {
	given := sim.given.Recording
	sim.dimensions = int(*cmp.Or(given.Dimensions, new(wire.Count(1))))
	if sim.dimensions < 1 || sim.dimensions > model.MostCoordinates {
		return fault.Invalid("/dimensions", "dimensions is %d; it must be 1, 2 or 3", sim.dimensions)
	}
	if valueOr(given.MeanSteps, 1) == 0 {
		return fault.Invalid("/mean_steps", "mean_steps must be 1 or more; leave it out for tracks of one length")
	}
	sim.spec.Dimensions = sim.dimensions
	sim.spec.MeanSteps, sim.spec.Missed = valueOr(given.MeanSteps, 0), valueOr(given.Missed, 0)
	return nil
}

// points counts those that are drawn: in every coordinate, whether they are then seen or not.
func (sim *simulation) points() float64 { return sim.pointsOf(span{0, sim.subjects}) }

func (sim *simulation) pointsOf(own span) float64 {
	return float64(own.count()) * float64(sim.steps) * float64(sim.dimensions)
}

// isPapers reports whether the subjects are the paper's: of its equation, in one coordinate, and all on the same times.
func (sim *simulation) isPapers() bool {
	return sim.equation.isPapers() && sim.dimensions == 1 && sim.spec.MeanSteps == 0 && sim.spec.Missed == 0
}

func (sim *simulation) seed() uint64 { return *sim.given.Seed }

func (sim *simulation) times() []float64 {
	if sim.given.Times != nil {
		return sim.given.Times
	}
	return fbm.EvenTimes(0, *sim.given.Horizon, sim.steps)
}

// plan claims the memory that drawing will take.
func (sim *simulation) plan(ctx context.Context) (*simulator.Simulator, []float64, error) {
	const bytesPerStep = 64
	if err := memory.Reserve(ctx, bytesPerStep*int64(sim.steps)); err != nil {
		return nil, nil, err
	}
	spec := sim.spec
	spec.Times = sim.times()
	drawer, err := simulator.New(ctx, spec)
	return drawer, spec.Times, fault.Under("/simulation", err)
}

func (sim *simulation) precheck(ctx context.Context) error {
	ctx, release := memory.Scope(ctx)
	defer release()
	return parallel.Do(ctx, func(ctx context.Context) error {
		_, _, err := sim.plan(ctx)
		return err
	})
}
