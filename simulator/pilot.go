package simulator

// How short a block's substeps must be depends on where its paths go. That is found on pilot paths with the
// subjects' own values and other noise, because a choice that looked at the paths themselves would bias their law.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

const (
	// A pilot is trusted if its substeps are at most pilotExcess times too long.
	pilotExcess = 3
	// The next pilot is finer by mostPilotLevels at most, and after a blow-up by levelsAfterLoss at least.
	mostPilotLevels = 6
	levelsAfterLoss = 2
	// No level is finer than finestLevel, which is far beyond the limit on substeps.
	finestLevel = 60
)

// search is that for a block's level.
type search struct {
	*blockDrift
	// level is the one in s.paths that suits the latest pilot.
	level int
	// pilot is the level in s.pilots of the next one, which is needed unless settled is set.
	pilot   int
	settled bool
}

// chooseLevels finds the level that suits each block's steepest lane. All lanes count, whether their subjects were
// asked for or not, so that the number of subjects changes no path.
func (s *splitting) chooseLevels(ctx context.Context, b *batch, searches []*search, seed uint64) error {
	open := slices.Clone(searches)
	for round := 0; round < mostPilotRounds && len(open) > 0; round++ {
		for _, f := range open {
			f.restart(seed, pilotStream)
		}
		next := func(f *search) int { return f.pilot }
		err := s.runEach(ctx, b, s.pilots, open, next, func(f *search, r *run) error {
			s.judgePilot(f, r, s.changes.steepness(b, f.blockDrift, r))
			return nil
		})
		if err != nil {
			return err
		}
		open = slices.DeleteFunc(open, func(f *search) bool { return f.settled })
	}
	return nil
}

func (s *splitting) judgePilot(f *search, r *run, steepness lanes.Row) {
	span, level, finer := r.times[1]-r.times[0], 0, 0
	for lane := range steepness {
		needed := tolerance(f.hurst[lane]) / steepness[lane]
		if firstLost(r.rows, lane) >= 0 {
			// If it truly blows up, so will the path, which then names the time.
			needed, finer = span, max(finer, levelsAfterLoss, s.levelsAtStart(f.blockDrift, lane, r))
		}
		finer = max(finer, min(levelsBelow(span, pilotExcess*needed), mostPilotLevels))
		level = max(level, levelsBelow(s.paths.longest, needed))
	}
	f.level, f.pilot, f.settled = level, f.pilot+finer, finer == 0
}

// levelsBelow is how often a span must be halved to be no longer than needed. For NaN it is 0.
func levelsBelow(span, needed float64) int {
	if !(span > needed) {
		return 0
	}
	return int(min(math.Ceil(math.Log2(span/needed)), finestLevel))
}

// levelsAtStart is how many levels finer a pilot must be for the drift's slope at x0. It tells a stiff drift, whose
// pilot blew up by its long substeps alone.
func (s *splitting) levelsAtStart(d *blockDrift, lane int, r *run) int {
	slope := d.slopeAt(lane, s.x0, (r.times[0]+r.times[1])/2)
	if !numeric.Finite(slope) || slope >= 0 {
		return 0
	}
	return levelsBelow(r.times[1]-r.times[0], pilotExcess*tolerance(d.hurst[lane])/-slope)
}

// changes is a program for how much x and the drift f change over a substep, with f as it is at the middle.
type changes struct {
	*lanes.Program
	from, to, middle lanes.Value
	own              []lanes.Value
	// results holds the change of x, that of f, and g times that of f/g.
	results [3]lanes.Value
}

// newChanges takes nil for a g of 1.
func newChanges(d drift, g *formula.Formula) *changes {
	b := lanes.NewBuilder()
	c := &changes{from: b.Rows(), to: b.Rows(), middle: b.Rows(), results: [3]lanes.Value{b.Rows(), b.Rows(), b.Rows()}}
	var named formula.Values
	c.own, named = d.declare(b)
	named[formula.T] = c.middle
	atEnds := func(f *formula.Formula) (before, after lanes.Value) {
		named[formula.X] = c.from
		before = f.Emit(b, named)
		named[formula.X] = c.to
		return before, f.Emit(b, named)
	}
	b.Store(c.results[0], b.Do(lanes.OpSubtract, c.to, c.from))
	before, after := atEnds(d.sum)
	b.Store(c.results[1], b.Do(lanes.OpSubtract, after, before))
	gBefore, gAfter := atEnds(cmp.Or(g, formula.Number(1)))
	crossed := b.Do(lanes.OpSubtract, b.Do(lanes.OpMultiply, after, gBefore), b.Do(lanes.OpMultiply, before, gAfter))
	b.Store(c.results[2], b.Do(lanes.OpDivide, b.Do(lanes.OpAdd, crossed, crossed), b.Do(lanes.OpAdd, gBefore, gAfter)))
	c.Program = b.Program()
	return c
}

// steepness is the root mean square of the drift's slope f′ along each path, weighted by how far that moves. Where
// σ has x it is at least that of f′ − f·g′/g, the slope in the Lamperti transform, on which the splitting's error
// depends. It is NaN for a path that never moves.
func (c *changes) steepness(b *batch, d *blockDrift, r *run) (steepness lanes.Row) {
	const rowsAtATime = lanes.MachineRows
	squares := new([len(c.results)][rowsAtATime]lanes.Row)
	b.spare = numeric.Resize(b.spare, (1+len(squares))*rowsAtATime)
	m := &b.machines[0]
	for first := 0; first < r.steps(); first += rowsAtATime {
		n := min(rowsAtATime, r.steps()-first)
		middles, results := b.spare[:n], b.spare[n:]
		for k := range middles {
			middles[k] = filled((r.times[first+k] + r.times[first+k+1]) / 2)
		}
		m.Load(c.Program, n)
		m.Bind(c.from, r.rows[first:], 1)
		m.Bind(c.to, r.rows[first+1:], 1)
		m.Bind(c.middle, middles, 1)
		for row, v := range c.own {
			m.Bind(v, d.own[row:], 0)
		}
		for i, v := range c.results {
			m.Bind(v, results[i*n:], 1)
		}
		m.Run()
		for i := range squares {
			lanes.AddProducts(squares[i][:n], results[i*n:][:n], results[i*n:])
		}
	}
	var moved, risen, risenInY lanes.Row
	for i, sum := range []*lanes.Row{&moved, &risen, &risenInY} {
		for k := range squares[i] {
			addScaled(sum, 1, &squares[i][k])
		}
	}
	for lane := range steepness {
		steepness[lane] = math.Sqrt(max(risen[lane], risenInY[lane]) / moved[lane])
	}
	return steepness
}
