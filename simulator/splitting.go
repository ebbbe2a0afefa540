package simulator

import (
	"context"
	"math"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/model"
)

// splitting steps any equation by Strang's splitting: half a substep of the drift, by Heun's scheme, then the whole
// substep's noise, exactly, and then the drift's other half. That gives Stratonovich's solution, and for H = ½ it is
// the scheme of Ninomiya and Victoir. Each block gets substeps as short as its own pilot paths ask for.
type splitting struct {
	x0 float64
	// hurst may be ownHurst.
	hurst float64
	drift drift
	// ofTime and ofState are the factors s and g of σ. ofState and transform are nil if σ has no x.
	ofTime    *model.Coefficient
	ofState   *formula.Formula
	transform *lamperti
	stepper   *strang
	changes   *changes
	// paths refines the observed times, and pilots an even grid from the first of them to the last.
	paths, pilots ladder
	observations  int
}

// ladder is a family of grids. At level n, no substep is longer than longest/2ⁿ.
type ladder struct {
	longest float64
	*plans[*level]
}

// level is one grid of a ladder.
type level struct {
	grid
	// noise times gains is s times the increments of W^H.
	noise  laneNoise
	gains  []float64
	layout layout
	// buffers holds rows for the paths, of which room bounds the number in use.
	buffers sync.Pool
	room    *semaphore.Weighted
}

func planSplitting(ctx context.Context, spec Spec, parts *terms.Terms) (*splitting, error) {
	times := spec.Times
	s := &splitting{x0: spec.X0, hurst: spec.Model.Hurst, drift: newDrift(parts), observations: len(times)}
	if err := s.setSigma(ctx, parts); err != nil {
		return nil, err
	}
	if b := (*formula.Formula)(spec.Model.B).In(formula.T); !b.Uses(formula.X) {
		if _, _, err := (model.Model{B: spec.Model.B}).At(probesOver(times)); err != nil {
			return nil, err
		}
	}
	first, last := times[0], times[len(times)-1]
	longest := min((last-first)/leastSubsteps, resolving(s.ofTime, times, s.hurst), s.drift.resolving(times, s.x0))
	s.stepper, s.changes = newStrang(s.drift, s.transform), newChanges(s.drift, s.ofState)
	s.pilots = s.newLadder([]float64{first, last}, longest)
	s.paths = s.newLadder(times, min(longest, longestStep(times)))
	_, err := s.paths.get(ctx, 0)
	return s, err
}

func (s *splitting) setSigma(ctx context.Context, parts *terms.Terms) error {
	s.ofTime = (*model.Coefficient)(parts.OfTime)
	if parts.OfState == nil {
		return nil
	}
	s.ofState = parts.OfState
	if s.ofState.At(s.x0, 0) < 0 { // Both factors may be negative, as in -2*x below 0.
		s.ofState = s.ofState.Times(formula.Number(-1))
		s.ofTime = (*model.Coefficient)(parts.OfTime.Times(formula.Number(-1)))
	}
	g := s.ofState.At(s.x0, 0)
	factor, constant := s.ofTime.Constant()
	if !(g > 0) || math.IsInf(g, 0) || constant && factor <= 0 || math.Abs(s.x0) >= farthest {
		return reject.Invalid("X0", "sigma must be finite and above 0 where the paths start, and at x0 = %g it is "+
			"not; give another x0", s.x0)
	}
	if err := memory.Reserve(ctx, lampertiBytes); err != nil {
		return err
	}
	s.transform = newLamperti(s.ofState, s.x0)
	if len(s.transform.x) < 2 {
		return reject.Invalid("X0", "sigma is above 0 at x0 = %g, but not beside it; give another x0", s.x0)
	}
	return nil
}

func (s *splitting) newLadder(times []float64, longest float64) ladder {
	return ladder{longest, newPlans(func(ctx context.Context, n int) (l *level, err error) {
		l = new(level)
		if l.grid, err = refine(ctx, times, math.Ldexp(longest, -n), s.hurst); err != nil {
			return nil, err
		}
		if _, l.gains, err = (model.Model{Sigma: s.ofTime}).At(numeric.Midpoints(l.times)); err != nil {
			return nil, err
		}
		if err := l.planNoise(ctx, s.hurst); err != nil {
			return nil, err
		}
		l.layout = inStep(l.noise.rows(), len(l.times))
		l.buffers.New = func() any { return new(make([]lanes.Row, l.layout.totalRows()+1)) }
		l.room, err = newRoom(ctx, l.layout.totalRows())
		return l, err
	})}
}

// planNoise needs s in the gains.
func (l *level) planNoise(ctx context.Context, hurst float64) (err error) {
	if hurst == ownHurst {
		l.noise, err = l.blurredIncrements(ctx, ownHurst, 0)
		return err
	}
	for k := range l.gains {
		l.gains[k] *= math.Pow(l.times[k+1]-l.times[k], hurst)
	}
	shocks, err := l.increments(ctx, hurst)
	l.noise = plannedNoise{shocks}
	return err
}

func (s *splitting) layout() layout { return inStep(s.observations-1, s.observations) }

// draw needs values in all lanes.
func (s *splitting) draw(ctx context.Context, b *batch, seed uint64) error {
	searches := make([]*search, len(b.inUse))
	for j, w := range b.inUse {
		searches[j] = &search{blockDrift: s.drift.of(w)}
	}
	if err := s.chooseLevels(ctx, b, searches, seed); err != nil {
		return err
	}
	for _, w := range b.inUse {
		w.restart(seed, noiseStream)
	}
	chosen := func(f *search) int { return f.level }
	return s.runEach(ctx, b, s.paths, searches, chosen, func(f *search, r *run) error {
		for lane := range f.block.Count {
			if err := r.check(f.block.First, lane); err != nil {
				return err
			}
		}
		for k, index := range r.observed {
			f.rows[k] = r.rows[index]
		}
		return nil
	})
}

// run is a block's paths on the grid of one level.
type run struct {
	grid
	rows []lanes.Row
	left exits
	// near holds each lane's latest knot in the transform.
	near [lanes.Width]int
}

// runEach draws each block at its level, and lends the paths to use in order. Neighbours of one level go in step.
func (s *splitting) runEach(
	ctx context.Context, b *batch, grids ladder, blocks []*search, levelOf func(*search) int,
	use func(*search, *run) error,
) error {
	for len(blocks) > 0 {
		n := levelOf(blocks[0])
		l, err := grids.get(ctx, n)
		if err != nil {
			return err
		}
		count := 1
		for count < min(len(blocks), l.layout.blocks) && levelOf(blocks[count]) == n {
			count++
		}
		if err := s.run(ctx, b, l, blocks[:count], use); err != nil {
			return err
		}
		blocks = blocks[count:]
	}
	return nil
}

func (s *splitting) run(
	ctx context.Context, b *batch, l *level, blocks []*search, use func(*search, *run) error,
) error {
	if err := acquire(ctx, l.room); err != nil {
		return err
	}
	defer l.room.Release(1)
	buffer := l.buffers.Get().(*[]lanes.Row)
	defer l.buffers.Put(buffer)
	runs := make([]run, len(blocks))
	b.own = b.own[:0]
	for j, d := range blocks {
		rows := l.layout.rowsOf(j, *buffer)
		if err := l.noise.draw(ctx, rows[1:], &d.hurst, &d.generator); err != nil {
			return err
		}
		rows[0] = filled(s.x0)
		runs[j] = run{grid: l.grid, rows: rows[:len(l.times)]}
		b.own = append(b.own, d.own...)
	}
	if err := s.stepper.run(ctx, b, l, *buffer, runs); err != nil {
		return err
	}
	for j, d := range blocks {
		if err := use(d, &runs[j]); err != nil {
			return err
		}
	}
	return nil
}

func addScaled(dst *lanes.Row, factor float64, row *lanes.Row) {
	for lane := range dst {
		dst[lane] += factor * row[lane]
	}
}

// check says how a lane's path was lost, if it was. first is the index of the block's first subject.
func (r *run) check(first, lane int) error {
	k := firstLost(r.rows, lane)
	switch e := r.left[lane]; {
	case k < 0:
		return nil
	case e == nil || math.Abs(e.x) >= farthest:
		return blownUp(first+lane, r.times[k])
	case e.vanishes:
		return reject.Diverged("Model.Sigma", "at time %.6g the drift takes the path of subject %d past x = %.4g, "+
			"where sigma falls to 0; make the drift point away from there, or more strongly so, or lower sigma",
			r.times[k], first+lane+1, e.shown())
	default:
		return reject.Diverged("Model.Sigma", "at time %.6g the path of subject %d passes x = %.4g, beyond which "+
			"sigma cannot be followed; shorten the horizon, or write a sigma that is finite, smooth and above 0 there",
			r.times[k], first+lane+1, e.shown())
	}
}

// shown is 0 for an edge that is as near to it as the table goes.
func (e *edge) shown() float64 {
	if math.Abs(e.x) < 1/farthest {
		return 0
	}
	return e.x
}
