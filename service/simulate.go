package service

import (
	"context"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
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

// newResult also returns what copies a block's true values and covariates into it.
func (t simulateTask) newResult() (*wire.Simulated, func(*model.Block) error) {
	r := &wire.Simulated{Seed: t.seed(), Subjects: t.subjects, Dimensions: t.dimensions}
	columns := func(names []string) (all []wire.NamedNumbers) {
		for _, name := range names {
			all = append(all, wire.NamedNumbers{Name: name, Values: make([]float64, t.subjects)})
		}
		return all
	}
	random := columns(t.drawnOrder)
	r.Covariates = columns(t.equation.Covariates)
	var otherEffects []wire.NamedNumbers
	if random[0].Name == model.Phi {
		r.Effects = random[0].Values
		otherEffects = columns([]string{model.PhiOf(1), model.PhiOf(2)}[:t.dimensions-1])
	}
	if !t.onlyPhi() {
		for _, name := range t.equation.Random {
			r.Random = append(r.Random, random[slices.Index(t.drawnOrder, name)])
			if name == model.Phi {
				r.Random = append(r.Random, otherEffects...)
			}
		}
	}
	if groups := t.spec.Groups; groups != nil {
		r.Group = make([]string, t.subjects)
		for i := range r.Group {
			r.Group[i] = groups[i%len(groups)].Name
		}
	}
	return r, func(b *model.Block) error {
		for j, column := range random {
			copy(column.Values[b.First:], b.Random[j][:b.Count])
		}
		for c, column := range otherEffects {
			copy(column.Values[b.First:], b.OtherEffects[c][:b.Count])
		}
		for j, column := range r.Covariates {
			copy(column.Values[b.First:], b.Covariates[j][:b.Count])
		}
		return nil
	}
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
	bytesPerPoint := int64(64*t.dimensions + t.labelBytes()) // The path, and its text
	bytesPerSubject := int64(8 * (len(t.equation.Random) + t.dimensions - 1 + len(t.equation.Covariates)))
	if t.spec.Groups != nil {
		bytesPerSubject += 16
	}
	numbers := t.steps * t.dimensions
	batch := max(1, 1<<15/numbers/model.BlockWidth) * model.BlockWidth
	var result *wire.Simulated
	var drawer *simulator.Simulator
	// Very long paths are written a block at a time.
	inParallel := batch*numbers <= 1<<17
	err := parallel.Do(ctx, func(ctx context.Context) (err error) {
		held := min(batch, t.subjects)
		if inParallel {
			held = min(t.subjects, batch*parallel.Window(ctx))
		}
		bytes := bytesPerSubject*int64(t.subjects) + bytesPerPoint*int64(held)*int64(t.steps+3)
		if err := memory.Reserve(ctx, bytes); err != nil {
			return err
		}
		var keep func(*model.Block) error
		result, keep = t.newResult()
		if drawer, result.Times, err = t.plan(ctx); err != nil {
			return err
		}
		addDrawn := countSubjects(t.subjects, progress)
		return fault.Under("/simulation", drawer.Blocks(ctx, t.seed(), 0, t.subjects, func(b *model.Block) error {
			addDrawn(b.Count)
			return keep(b)
		}))
	})
	if err != nil {
		return nil, err
	}
	t.service.metrics.simulated.Add(t.points())
	var spare sync.Pool
	result.Draw = func(format func(first int, subjects []model.Subject) []byte, emit func([]byte) error) error {
		batches := (t.subjects + batch - 1) / batch
		return parallel.Ordered(ctx, batches, inParallel, func(ctx context.Context, i int) ([]byte, error) {
			first := i * batch
			kept, ok := spare.Get().(*[]model.Subject)
			if !ok {
				kept = new(make([]model.Subject, batch))
			}
			defer spare.Put(kept)
			subjects := (*kept)[:min(batch, t.subjects-first)]
			err := drawer.Blocks(ctx, t.seed(), first, first+len(subjects), func(b *model.Block) error {
				for lane := range b.Count {
					b.CopyCoordinatesTo(&subjects[b.First-first+lane], lane, result.Times)
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
			return format(first, subjects), nil
		}, emit)
	}
	return result, nil
}
