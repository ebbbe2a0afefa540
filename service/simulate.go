package service

import (
	"context"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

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
	return costPerPoint * t.points(),
		int64(bytesPerPoint*t.points()) + int64(bytesPerSubject+t.labelBytes())*int64(t.subjects)
}

// labelBytes bounds the text of a subject's group, covariates and true values beside φ, with their names.
func (t simulateTask) labelBytes() (bytes int) {
	const perEntry, perEscapedByte = 30, 6
	for _, g := range t.spec.Groups {
		bytes = max(bytes, perEntry+perEscapedByte*len(g.Name))
	}
	for _, name := range t.equation.Covariates {
		bytes += perEntry + perEscapedByte*len(name)
	}
	if !t.onlyPhi() {
		bytes += perEntry * (len(t.equation.Random) + t.dimensions - 1)
	}
	return bytes
}

// onlyPhi reports whether nothing else differs between the subjects.
func (sim *simulation) onlyPhi() bool {
	e := sim.equation
	return slices.Equal(e.Random, []string{model.Phi}) && e.Group == "" && len(e.Covariates) == 0 && sim.dimensions == 1
}

// countSubjects returns a function that any goroutines may call, and that reports the sum so far.
func countSubjects(total int, progress func(wire.Progress)) (add func(subjects int)) {
	if progress == nil {
		return func(int) {}
	}
	var counting sync.Mutex
	sum := wire.Progress{Total: total}
	return func(subjects int) {
		counting.Lock()
		defer counting.Unlock()
		sum.Done += subjects
		progress(sum)
	}
}

// run draws the paths twice: now, so that a blow-up is an error and not half an answer, and again while
// they are written, so that none is kept. Drawing costs far less than writing.
func (t simulateTask) run(ctx context.Context, progress func(wire.Progress)) (wire.Result, error) {
	defer t.service.metrics.stage("simulate")()
	d, err := t.newDrawing(ctx, span{0, t.subjects})
	if err != nil {
		return nil, err
	}
	addDrawn := countSubjects(t.subjects, progress)
	err = d.drawer.Blocks(ctx, t.seed(), 0, t.subjects, func(b *model.Block) error {
		addDrawn(b.Count)
		d.keep(b)
		return nil
	})
	if err != nil {
		return nil, fault.Under("/simulation", err)
	}
	t.service.metrics.simulated.Add(t.points())
	d.result.Draw = d.drawText(ctx, func(*model.Block) {})
	return d.result, nil
}
