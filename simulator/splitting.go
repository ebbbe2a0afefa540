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
	"github.com/fracdens/fracdens/internal/parallel"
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
	noise laneNoise
	gains []float64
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
		l.buffers.New = func() any { return new(make([]lanes.Row, l.noise.rows()+1)) }
		l.room, err = newRoom(ctx, l.noise.rows())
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

func (s *splitting) rows() int { return s.observations - 1 }

// draw needs values in all lanes.
func (s *splitting) draw(ctx context.Context, w *workspace, seed uint64) error {
	d := s.drift.of(w)
	n, err := s.chooseLevel(ctx, w, d, seed)
	if err != nil {
		return err
	}
	return s.run(ctx, s.paths, n, d, w.restart(seed, noiseStream), func(r *run) error {
		for lane := range w.block.Count {
			if err := r.check(w.block.First, lane); err != nil {
				return err
			}
		}
		for k, index := range r.observed {
			w.rows[k] = r.rows[index]
		}
		return nil
	})
}

// run is a block's paths on the grid of one level.
type run struct {
	grid
	rows []lanes.Row
	left exits
}

// run lends the paths to use.
func (s *splitting) run(
	ctx context.Context, grids ladder, n int, d *blockDrift, g *lanes.Generator, use func(*run) error,
) error {
	const stepsPerYield = 1 << 10
	l, err := grids.get(ctx, n)
	if err != nil {
		return err
	}
	if err := acquire(ctx, l.room); err != nil {
		return err
	}
	defer l.room.Release(1)
	buffer := l.buffers.Get().(*[]lanes.Row)
	defer l.buffers.Put(buffer)
	if err := l.noise.draw(ctx, (*buffer)[1:], &d.hurst, g); err != nil {
		return err
	}

	r := &run{grid: l.grid, rows: (*buffer)[:len(l.times)]}
	r.rows[0] = filled(s.x0)
	var near [lanes.Width]int
	for k, gain := range l.gains {
		if k%stepsPerYield == 0 {
			if err := parallel.Yield(ctx); err != nil {
				return err
			}
		}
		x, shocks, half := r.rows[k], &r.rows[k+1], (l.times[k+1]-l.times[k])/2
		for lane := range shocks {
			shocks[lane] *= gain * d.scales[lane]
		}
		s.advance(d, &x, l.times[k], half, &r.left)
		if s.transform != nil {
			s.transform.shift(&x, shocks, &near, &r.left)
		} else {
			addScaled(&x, 1, shocks)
		}
		s.advance(d, &x, l.times[k]+half, half, &r.left)
		r.rows[k+1] = x
	}
	return use(r)
}

// advance follows the drift alone, as it is at the middle of the span, by Heun's scheme.
func (s *splitting) advance(d *blockDrift, x *lanes.Row, from, span float64, left *exits) {
	var here, there lanes.Row
	d.setTime(from + span/2)
	d.eval(&here, x)
	predicted := *x
	addScaled(&predicted, span, &here)
	if s.transform != nil {
		s.transform.confine(&predicted, left)
	}
	d.eval(&there, &predicted)
	for lane := range x {
		x[lane] = predicted[lane] + span/2*(there[lane]-here[lane])
	}
	if s.transform != nil {
		s.transform.confine(x, left)
	}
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
