// Package simulator draws paths of dX = (a(X, t) + φ b(X, t)) dt + σ(X, t) dW^H, where φ, names in a, the
// scale of σ and H may be random. A subject may have up to three coordinates.
//
// A subject's path depends on the seed and the subject's index alone: never on how many subjects are
// drawn, nor on how many cores draw them.
package simulator

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/model"
)

// Simulator is a plan for drawing paths. It is safe for concurrent use.
type Simulator struct {
	spec       Spec
	population *population
	method     method
	batches    sync.Pool
	// room bounds the batches in use.
	room *semaphore.Weighted
}

// method is a way to draw the paths of blocks whose random values have been drawn.
type method interface {
	layout() layout
	// draw leaves the paths, at the observed times, in the first of each workspace's rows.
	draw(ctx context.Context, b *batch, seed uint64) error
}

// The seed's independent uses.
const (
	effectStream = iota
	noiseStream
	measurementStream
	quantityStreams
	covariateStreams
	pilotStream
	coordinateStreams
	sightingStream
)

// New checks the spec and plans its simulation.
func New(ctx context.Context, spec Spec) (*Simulator, error) {
	p, parts, err := spec.check()
	if err != nil {
		return nil, err
	}
	if err := model.ValidateTimes(spec.Times); err != nil {
		return nil, err
	}
	spec.Model, spec.Times = spec.Model.WithDefaults(), slices.Clone(spec.Times)
	method, err := plan(ctx, spec, p, parts)
	if err != nil {
		return nil, err
	}
	beside := spec.others() * len(spec.Times)
	if spec.losesPoints() {
		beside += len(spec.Times) * lanes.Width / rowBytes
	}
	l := method.layout()
	room, err := newRoom(ctx, l.totalRows()+l.blocks*beside)
	if err != nil {
		return nil, err
	}
	return &Simulator{spec: spec, population: p, method: method, room: room}, nil
}

// plan takes the most exact method that the equation allows.
func plan(ctx context.Context, spec Spec, p *population, parts *terms.Terms) (method, error) {
	onlySigma := len(parts.Random) == 0 && parts.OfState == nil && !parts.Rest.Uses(formula.T)
	_, _, affine := parts.Rest.Affine()
	switch {
	case (parts.OwnHurst || parts.Exposure > 0) && isFree(spec.Model, parts):
		return planFree(ctx, spec, parts)
	case parts.OwnHurst:
		return planSplitting(ctx, spec, parts)
	case affine && (parts.HasPapersForm() || onlySigma):
		s, err := planAffine(ctx, spec)
		return commonScheme{s, spec.X0, parts.OwnSigma}, err
	case parts.IsPapers() && len(p.groups) == 1 && len(p.covariates) == 0:
		spec.Effects = p.groups[0].laws[0].Law
		s, err := planHeun(ctx, spec)
		return commonScheme{s, spec.X0, false}, err
	}
	if l, err := planLinear(ctx, spec, parts); l != nil || err != nil {
		return l, err
	}
	return planSplitting(ctx, spec, parts)
}

// Paths draws the subjects' first coordinates, and returns them with their true φ, which is 0 if there is none.
func (s *Simulator) Paths(ctx context.Context, seed uint64, subjects int) ([]model.Path, []float64, error) {
	subjects = max(subjects, 0)
	if err := s.reserve(ctx, subjects, 1, 0); err != nil {
		return nil, nil, err
	}
	paths, effects := make([]model.Path, subjects), make([]float64, subjects)
	err := s.Blocks(ctx, seed, 0, subjects, func(b *model.Block) error {
		for lane := range b.Count {
			b.CopyTo(&paths[b.First+lane], lane, s.spec.Times)
			effects[b.First+lane] = b.Effects[lane]
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return paths, effects, nil
}

// Subjects draws the paths that Paths does, with their other coordinates, groups and covariates. It also returns
// each subject's true value of all that is random, by name, with a model.PhiOf each coordinate.
func (s *Simulator) Subjects(ctx context.Context, seed uint64, n int) ([]model.Subject, map[string][]float64, error) {
	const bytesPerSubject, bytesPerOther = 192, 32
	p := s.population
	n = max(n, 0)
	beside := bytesPerSubject + bytesPerOther*s.spec.others() + 8*(len(p.names)+len(p.covariates))
	if err := s.reserve(ctx, n, 1+s.spec.others(), beside); err != nil {
		return nil, nil, err
	}
	subjects, truth := make([]model.Subject, n), map[string][]float64{}
	for _, name := range p.names {
		truth[name] = make([]float64, n)
	}
	for c := range p.others {
		truth[model.PhiOf(1+c)] = make([]float64, n)
	}
	err := s.Blocks(ctx, seed, 0, n, func(b *model.Block) error {
		for c := range b.OtherEffects {
			copy(truth[model.PhiOf(1+c)][b.First:], b.OtherEffects[c][:b.Count])
		}
		for j, name := range p.names {
			copy(truth[name][b.First:], b.Random[j][:b.Count])
		}
		for lane := range b.Count {
			subject := &subjects[b.First+lane]
			b.CopyCoordinatesTo(subject, lane, s.spec.Times)
			subject.Group = p.groupOf(b.First + lane).name
			for c := range b.Covariates {
				subject.Covariates = append(subject.Covariates, b.Covariates[c][lane])
			}
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return subjects, truth, nil
}

// reserve claims the memory of so many paths, and of some more bytes beside each.
func (s *Simulator) reserve(ctx context.Context, subjects, coordinates, beside int) error {
	const bytesPerPoint = 9 // With what the allocator adds
	points := float64(len(s.spec.Times) - 1)
	if s.spec.MeanSteps > 0 {
		points = min(points, s.spec.MeanSteps) + 1
	}
	if s.spec.Missed > 0 {
		coordinates++ // Each has its own times.
	}
	each := bytesPerPoint*points*float64(coordinates) + float64(beside)
	return memory.Reserve(ctx, int64(min(each*float64(subjects), 1e18)))
}

// Blocks draws the subjects from ≤ i < to, where from is a multiple of model.BlockWidth. It calls visit
// from several goroutines and in no fixed order, and reuses each block once visit returns.
func (s *Simulator) Blocks(ctx context.Context, seed uint64, from, to int, visit func(*model.Block) error) error {
	return s.WeighedBlocks(ctx, seed, from, to, model.Weighing{}, visit)
}

// WeighedBlocks is Blocks, and also sets each block's DriftSums if stepping gives them.
func (s *Simulator) WeighedBlocks(
	ctx context.Context, seed uint64, from, to int, weighing model.Weighing, visit func(*model.Block) error,
) error {
	if !s.canWeigh(weighing) {
		weighing.Weights = nil
	}
	if from < 0 || from%lanes.Width != 0 {
		return reject.Invalid("", "blocks start at multiples of %d, not at %d", lanes.Width, from)
	}
	const rowsPerTask = 8192
	l := s.method.layout()
	perBatch := l.blocks * lanes.Width
	perTask := max(1, rowsPerTask/(l.blocks*l.rows)) * perBatch
	return parallel.Ranges(ctx, to-from, perTask, func(ctx context.Context, first, end int) error {
		if err := acquire(ctx, s.room); err != nil {
			return err
		}
		defer s.room.Release(1)
		b, ok := s.batches.Get().(*batch)
		if !ok {
			b = newBatch(l)
		}
		defer s.batches.Put(b)
		b.weights = weighing.Weights
		for ; first < end; first += perBatch {
			b.assign(from+first, from+end)
			if err := s.draw(ctx, b, seed); err != nil {
				return err
			}
			for _, w := range b.inUse {
				if err := visit(&w.block); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// canWeigh reports whether the drift and the points are those that stepping evaluates.
func (s *Simulator) canWeigh(w model.Weighing) bool {
	if w.A == nil || len(w.Weights) > mostDriftSums || s.spec.Model.Noise > 0 {
		return false
	}
	misfits := func(weights []float64) bool { return len(weights) != len(s.spec.Times) }
	sameDrift := (*formula.Formula)(w.A).Equal((*formula.Formula)(s.spec.Model.A))
	return sameDrift && !slices.ContainsFunc(w.Weights, misfits)
}

func (s *Simulator) draw(ctx context.Context, b *batch, seed uint64) error {
	for _, w := range b.inUse {
		if err := s.drawSubjects(w, seed); err != nil {
			return err
		}
	}
	for c := range s.spec.others() {
		if err := s.drawOther(ctx, b, seed, c); err != nil {
			return err
		}
	}
	return s.drawCoordinate(ctx, b, seed)
}

// drawSubjects draws all of a block but its paths.
func (s *Simulator) drawSubjects(w *workspace, seed uint64) error {
	b := &w.block
	drawn := b.Count
	switch s.method.(type) {
	case *splitting, *free:
		drawn = lanes.Width
	}
	if err := s.population.draw(b, drawn, seed, &w.source); err != nil {
		return err
	}
	w.sigma, w.hurst = s.population.rowOf(b, model.Sigma, 1), s.population.rowOf(b, model.Hurst, s.spec.Model.Hurst)
	if s.spec.losesPoints() {
		s.spec.drawSeen(b, seed, &w.source)
	}
	b.Others = numeric.Resize(b.Others, s.spec.others())
	return nil
}

// drawOther draws each block's Others[c] as it would the first coordinate, with that one's φ and another seed.
func (s *Simulator) drawOther(ctx context.Context, b *batch, seed uint64, c int) error {
	if s.population.hasPhi() {
		b.swapEffects(c)
		defer b.swapEffects(c)
	}
	err := s.drawCoordinate(ctx, b, lanes.Derive(lanes.Derive(seed, coordinateStreams), uint64(c)))
	for _, w := range b.inUse {
		w.block.Others[c] = append(w.block.Others[c][:0], w.block.Values...)
	}
	return err
}

// swapEffects exchanges the φ of the first coordinate for that of Others[c].
func (b *batch) swapEffects(c int) {
	for _, w := range b.inUse {
		block := &w.block
		block.Effects, block.OtherEffects[c] = block.OtherEffects[c], block.Effects
		block.Random[0] = block.Effects
	}
}

// drawCoordinate sets each block's Values.
func (s *Simulator) drawCoordinate(ctx context.Context, b *batch, seed uint64) error {
	if err := s.method.draw(ctx, b, seed); err != nil {
		return err
	}
	for _, w := range b.inUse {
		w.block.Values = w.rows[:len(s.spec.Times)]
		if s.spec.Model.Noise > 0 {
			addMeasurementError(w.block.Values, w.restart(seed, measurementStream), s.spec.Model.Noise)
		}
	}
	return nil
}

func addMeasurementError(rows []lanes.Row, g *lanes.Generator, sd float64) {
	var errors [64]lanes.Row
	scale := slices.Repeat([]float64{sd}, len(errors))
	for part := range slices.Chunk(rows, len(errors)) {
		g.Normals(errors[:], scale[:len(part)])
		for k := range part {
			for lane, e := range &errors[k] {
				part[k][lane] += e
			}
		}
	}
}
