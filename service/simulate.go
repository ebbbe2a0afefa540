package service

import (
	"context"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// simulation is a checked wire.Simulation. It has allocated nothing in proportion to its size.
type simulation struct {
	given           wire.Simulation
	subjects, steps int
	// spec lacks its Times.
	spec simulator.Spec
	// model has its defaults filled in.
	model model.Model
	// equation is the model as an estimate takes it, if it is given no other.
	equation equation
	// law is that of the equation's first random quantity, over all subjects.
	law *simulator.Law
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
		sim.steps = len(given.Times) - 1
	case given.Horizon == nil || !(*given.Horizon > 1e-100 && *given.Horizon < 1e100):
		return fault.Invalid("/horizon", "a simulation needs a horizon above 0 and of moderate size, or times")
	case given.Steps == nil || *given.Steps < 1:
		return fault.Invalid("/steps", "a simulation needs steps, at least 1, or times")
	default:
		sim.steps = int(*given.Steps)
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
	sim.spec.Model, sim.spec.Calculus, sim.spec.X0 = e.Model, e.Calculus, given.X0
	switch {
	case sim.subjects < 1:
		return fault.Invalid("/subjects", "a simulation needs subjects, at least 1")
	case sim.subjects < len(given.Groups):
		return fault.Invalid("/subjects", "%d groups need at least as many subjects", len(given.Groups))
	case sim.subjects > s.limits.Subjects:
		return fault.Limit("/subjects", "the number of subjects", int64(s.limits.Subjects), "FRACDENS_MAX_SUBJECTS")
	case sim.steps > s.limits.Steps:
		return fault.Limit("/steps", "the number of steps", int64(s.limits.Steps), "FRACDENS_MAX_STEPS")
	case e.estimateNoise:
		return fault.Invalid("/model/noise", "a simulation needs a number for noise")
	}
	return sim.setEquation()
}

func (sim *simulation) points() float64 { return float64(sim.subjects) * float64(sim.steps) }

func (sim *simulation) seed() uint64 { return *sim.given.Seed }

// plan claims the memory that drawing will take.
func (sim *simulation) plan(ctx context.Context) (*simulator.Simulator, []float64, error) {
	const bytesPerStep = 64
	if err := memory.Reserve(ctx, bytesPerStep*int64(sim.steps)); err != nil {
		return nil, nil, err
	}
	times := []float64(sim.given.Times)
	if times == nil {
		times = fbm.EvenTimes(0, *sim.given.Horizon, sim.steps)
	}
	spec := sim.spec
	spec.Times = times
	drawer, err := simulator.New(ctx, spec)
	return drawer, times, fault.Under("/simulation", err)
}

func (sim *simulation) precheck(ctx context.Context) error {
	ctx, release := memory.Scope(ctx)
	defer release()
	return parallel.Do(ctx, func(ctx context.Context) error {
		_, _, err := sim.plan(ctx)
		return err
	})
}

type simulateTask struct {
	*simulation
	service *Service
}

func (s *Service) newSimulate(given wire.Simulation) (task, error) {
	sim, err := s.parseSimulation(given)
	if err != nil {
		return nil, err
	}
	if limit := s.limits.ReturnedPoints; sim.points() > float64(limit) {
		return nil, fault.Limit("/simulation", "the number of points to return", limit, "FRACDENS_MAX_RETURNED_POINTS")
	}
	return simulateTask{sim, s}, nil
}

func (t simulateTask) size() (cost float64, resultBytes int64) {
	const costPerPoint, bytesPerPoint, bytesPerSubject = 20, 20, 50
	return costPerPoint * t.points(), int64(bytesPerPoint*t.points()) + bytesPerSubject*int64(t.subjects)
}

// run draws the paths twice: now, so that a blow-up is an error and not half an answer, and again while
// they are written, so that none is kept. Drawing costs far less than writing.
func (t simulateTask) run(ctx context.Context, _ func(wire.Progress)) (wire.Result, error) {
	defer t.service.metrics.stage("simulate")()
	const bytesPerPoint = 64 // The path, and its text
	batch := max(1, 1<<15/t.steps/model.BlockWidth) * model.BlockWidth
	result := &wire.Simulated{Seed: t.seed()}
	var drawer *simulator.Simulator
	// Very long paths are written a block at a time.
	inParallel := batch*t.steps <= 1<<17
	err := parallel.Do(ctx, func(ctx context.Context) (err error) {
		held := min(batch, t.subjects)
		if inParallel {
			held = min(t.subjects, batch*parallel.Window(ctx))
		}
		if err := memory.Reserve(ctx, 8*int64(t.subjects)+bytesPerPoint*int64(held)*int64(t.steps+3)); err != nil {
			return err
		}
		if drawer, result.Times, err = t.plan(ctx); err != nil {
			return err
		}
		result.Effects = make([]float64, t.subjects)
		return fault.Under("/simulation", drawer.Blocks(ctx, t.seed(), 0, t.subjects, func(b *model.Block) error {
			copy(result.Effects[b.First:], b.Effects[:b.Count])
			return nil
		}))
	})
	if err != nil {
		return nil, err
	}
	t.service.metrics.simulated.Add(t.points())
	var spare sync.Pool
	result.Batches = func(format func(first int, paths []model.Path) []byte, emit func([]byte) error) error {
		batches := (t.subjects + batch - 1) / batch
		return parallel.Ordered(ctx, batches, inParallel, func(ctx context.Context, i int) ([]byte, error) {
			first := i * batch
			kept, ok := spare.Get().(*[]model.Path)
			if !ok {
				kept = new(make([]model.Path, batch))
			}
			defer spare.Put(kept)
			paths := (*kept)[:min(batch, t.subjects-first)]
			err := drawer.Blocks(ctx, t.seed(), first, first+len(paths), func(b *model.Block) error {
				for lane := range b.Count {
					b.CopyTo(&paths[b.First-first+lane], lane, result.Times)
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
			return format(first, paths), nil
		}, emit)
	}
	return result, nil
}
