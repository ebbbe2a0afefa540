package simulator

// How short a block's substeps must be depends on where its paths go. That is found on pilot paths with the
// subjects' own values and other noise, because a choice that looked at the paths themselves would bias their law.

import (
	"context"
	"math"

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

// chooseLevel returns the level in s.paths that suits the steepest lane. All lanes count, whether their subjects
// were asked for or not, so that the number of subjects changes no path.
func (s *splitting) chooseLevel(ctx context.Context, w *workspace, d *blockDrift, seed uint64) (level int, err error) {
	for round, n := 1, 0; ; round++ {
		level = 0
		finer := 0
		err = s.run(ctx, s.pilots, n, d, w.restart(seed, pilotStream), func(r *run) error {
			span := r.times[1] - r.times[0]
			for lane, steepness := range s.steepness(d, r) {
				needed := tolerance(d.hurst[lane]) / steepness
				if firstLost(r.rows, lane) >= 0 {
					// If it truly blows up, so will the path, which then names the time.
					needed, finer = span, max(finer, levelsAfterLoss, s.levelsAtStart(d, lane, r))
				}
				finer = max(finer, min(levelsBelow(span, pilotExcess*needed), mostPilotLevels))
				level = max(level, levelsBelow(s.paths.longest, needed))
			}
			return nil
		})
		if err != nil || finer == 0 || round == mostPilotRounds {
			return level, err
		}
		n += finer
	}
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

// steepness is the root mean square of the drift's slope f′ along each path, weighted by how far that moves. Where
// σ has x it is at least that of f′ − f·g′/g, the slope in the Lamperti transform, on which the splitting's error
// depends. It is NaN for a path that never moves.
func (s *splitting) steepness(d *blockDrift, r *run) (steepness lanes.Row) {
	var before, after, moved, risen, risenInY lanes.Row
	gBefore, gAfter := filled(1), filled(1)
	if s.ofState != nil {
		gAfter = *d.valuesOf(s.ofState, &r.rows[0])
	}
	for k := range r.steps() {
		from, to := &r.rows[k], &r.rows[k+1]
		d.setTime((r.times[k] + r.times[k+1]) / 2)
		d.eval(&before, from)
		d.eval(&after, to)
		if s.ofState != nil {
			gBefore, gAfter = gAfter, *d.valuesOf(s.ofState, to)
		}
		for lane := range moved {
			moved[lane] += numeric.Square(to[lane] - from[lane])
			risen[lane] += numeric.Square(after[lane] - before[lane])
			crossed := after[lane]*gBefore[lane] - before[lane]*gAfter[lane]
			risenInY[lane] += numeric.Square(2 * crossed / (gBefore[lane] + gAfter[lane]))
		}
	}
	for lane := range steepness {
		steepness[lane] = math.Sqrt(max(risen[lane], risenInY[lane]) / moved[lane])
	}
	return steepness
}
