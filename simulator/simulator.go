// Package simulator draws paths of dX = (a(X) + φ b(t)) dt + σ(t) dW^H with random effects φ.
//
// A subject's path depends on the seed and the subject's index alone: never on how many subjects are
// drawn, nor on how many cores draw them.
package simulator

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Simulator is a plan for drawing paths. It is safe for concurrent use.
type Simulator struct {
	spec       Spec
	population *population
	scheme
	workspaces sync.Pool
	// room bounds the workspaces in use.
	room *semaphore.Weighted
}

// scheme turns random numbers into paths on a grid that contains the observed times.
type scheme struct {
	noise noise
	// step overwrites rows[1:], the noise of each step, with the path that starts at rows[0].
	step func(rows []lanes.Row, effects *lanes.Row)
	// times are the grid's, and observed holds the index among them of each observed time.
	times    []float64
	observed []int
}

// The seed's independent uses.
const (
	effectStream = iota
	noiseStream
	measurementStream
	quantityStreams
	covariateStreams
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
	if !parts.IsPapers() || spec.Effects == nil {
		return nil, reject.Invalid("Model", "only the paper's equation can be simulated")
	}
	spec.Model, spec.Times = spec.Model.WithDefaults(), slices.Clone(spec.Times)
	plan := planHeun
	if _, _, affine := spec.Model.A.Affine(); affine {
		plan = planAffine
	}
	scheme, err := plan(ctx, spec)
	if err != nil {
		return nil, err
	}
	atOnce := max(1, mostWorkspaceRows/scheme.noise.rows())
	cores := min(parallel.Workers(ctx), atOnce)
	if err := memory.Reserve(ctx, int64(cores*scheme.noise.rows())*rowBytes); err != nil {
		return nil, err
	}
	return &Simulator{spec: spec, population: p, scheme: scheme, room: semaphore.NewWeighted(int64(atOnce))}, nil
}

// Very long paths are drawn on fewer cores, so that the workspaces together stay within a gigabyte.
const (
	rowBytes          = 8 * lanes.Width
	mostWorkspaceRows = 1 << 23
)

// Paths draws the subjects' paths, and returns them with their true φ, which is 0 if there is none.
func (s *Simulator) Paths(ctx context.Context, seed uint64, subjects int) ([]model.Path, []float64, error) {
	subjects = max(subjects, 0)
	if err := s.reserve(ctx, subjects, 0); err != nil {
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

// Subjects draws the paths that Paths does, with their groups and covariates. It also returns each subject's true
// value of all that is random, by name.
func (s *Simulator) Subjects(ctx context.Context, seed uint64, n int) ([]model.Subject, map[string][]float64, error) {
	const bytesPerSubject = 128
	p := s.population
	n = max(n, 0)
	if err := s.reserve(ctx, n, bytesPerSubject+8*(len(p.names)+len(p.covariates))); err != nil {
		return nil, nil, err
	}
	subjects, truth := make([]model.Subject, n), map[string][]float64{}
	for _, name := range p.names {
		truth[name] = make([]float64, n)
	}
	err := s.Blocks(ctx, seed, 0, n, func(b *model.Block) error {
		for j, name := range p.names {
			copy(truth[name][b.First:], b.Random[j][:b.Count])
		}
		for lane := range b.Count {
			subject := &subjects[b.First+lane]
			b.CopyTo(&subject.Path, lane, s.spec.Times)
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
func (s *Simulator) reserve(ctx context.Context, subjects, beside int) error {
	const bytesPerPoint = 9 // With what the allocator adds
	each := float64(bytesPerPoint*(len(s.spec.Times)-1) + beside)
	return memory.Reserve(ctx, int64(min(each*float64(subjects), 1e18)))
}

// Blocks draws the subjects from ≤ i < to, where from is a multiple of model.BlockWidth. It calls visit
// from several goroutines and in no fixed order, and reuses each block once visit returns.
func (s *Simulator) Blocks(ctx context.Context, seed uint64, from, to int, visit func(*model.Block) error) error {
	if from < 0 || from%lanes.Width != 0 {
		return reject.Invalid("", "blocks start at multiples of %d, not at %d", lanes.Width, from)
	}
	blocksPerTask := max(1, 8192/s.noise.rows())
	return parallel.Ranges(ctx, to-from, blocksPerTask*lanes.Width, func(ctx context.Context, first, end int) error {
		if err := s.room.Acquire(ctx, 1); err != nil {
			return err
		}
		defer s.room.Release(1)
		w, ok := s.workspaces.Get().(*workspace)
		if !ok {
			w = s.newWorkspace()
		}
		defer s.workspaces.Put(w)
		for ; first < end; first += lanes.Width {
			w.block.First, w.block.Count = from+first, min(lanes.Width, end-first)
			if err := s.draw(w, seed); err != nil {
				return err
			}
			if err := visit(&w.block); err != nil {
				return err
			}
		}
		return nil
	})
}

type workspace struct {
	block     model.Block
	rows      []lanes.Row
	generator lanes.Generator
	source    rand.PCG
}

func (s *scheme) newWorkspace() *workspace {
	return &workspace{rows: make([]lanes.Row, s.noise.rows()+1)}
}

func (s *Simulator) draw(w *workspace, seed uint64) error {
	b := &w.block
	s.population.draw(b, seed, &w.source)
	w.generator.Seed(lanes.Derive(seed, noiseStream), b.First/lanes.Width)
	if err := s.run(w, s.spec.X0); err != nil {
		return err
	}
	if len(s.observed) < len(s.times) {
		for k, index := range s.observed {
			w.rows[k] = w.rows[index]
		}
	}
	b.Values = w.rows[:len(s.observed)]
	if s.spec.Model.Noise > 0 {
		w.generator.Seed(lanes.Derive(seed, measurementStream), b.First/lanes.Width)
		addMeasurementError(b.Values, &w.generator, s.spec.Model.Noise)
	}
	return nil
}

// run fills the workspace with paths on the scheme's own grid.
func (s *scheme) run(w *workspace, x0 float64) error {
	s.noise.draw(w.rows[1:], &w.generator)
	rows := w.rows[:len(s.times)]
	for lane := range rows[0] {
		rows[0][lane] = x0
	}
	s.step(rows, &w.block.Effects)
	// Once a path has left the finite numbers it never returns, so the last row tells.
	for lane, end := range rows[len(rows)-1][:w.block.Count] {
		if !numeric.Finite(end) {
			k := slices.IndexFunc(rows, func(row lanes.Row) bool { return !numeric.Finite(row[lane]) })
			return reject.Diverged("Model.A", "the path of subject %d blows up, or leaves the domain of a, "+
				"at time %.6g; shorten the horizon or change a", w.block.First+lane+1, s.times[k])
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
