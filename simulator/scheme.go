package simulator

// The paper's equation, in which all subjects take the same steps.

import (
	"context"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
)

// scheme turns random numbers into paths on a grid that contains the observed times.
type scheme struct {
	noise noise
	// step overwrites each block's rows[1:], the noise of each step, with the path that starts at rows[0].
	step func(b *batch)
	// inStep is set if it gains by taking several blocks at once.
	inStep bool
	// times are the grid's, and observed holds the index among them of each observed time.
	times    []float64
	observed []int
}

// run fills the batch with paths on the scheme's own grid. Each generator must have been seeded.
func (s scheme) run(b *batch, x0 float64, ownSigma bool) error {
	for _, w := range b.inUse {
		s.noise.draw(w.rows[1:], &w.generator)
		for k := 1; ownSigma && k < len(s.times); k++ {
			for lane, scale := range &w.sigma {
				w.rows[k][lane] *= scale
			}
		}
		w.rows[0] = filled(x0)
	}
	s.step(b)
	for _, w := range b.inUse {
		if err := checkFinite(w, s.times); err != nil {
			return err
		}
	}
	return nil
}

func (s scheme) layout() layout {
	if s.inStep {
		return inStep(s.noise.rows(), len(s.times))
	}
	return alone(s.noise.rows())
}

// commonScheme is the method of one scheme for all subjects.
type commonScheme struct {
	scheme
	x0       float64
	ownSigma bool
}

func (s commonScheme) draw(_ context.Context, b *batch, seed uint64) error {
	for _, w := range b.inUse {
		w.restart(seed, noiseStream)
	}
	if err := s.run(b, s.x0, s.ownSigma); err != nil || len(s.observed) == len(s.times) {
		return err
	}
	for _, w := range b.inUse {
		for k, index := range s.observed {
			w.rows[k] = w.rows[index]
		}
	}
	return nil
}

// checkFinite checks the paths that the workspace holds at these times.
func checkFinite(w *workspace, times []float64) error {
	for lane := range w.block.Count {
		if k := firstLost(w.rows[:len(times)], lane); k >= 0 {
			return blownUp(w.block.First+lane, times[k])
		}
	}
	return nil
}

// firstLost is the first row in which a lane is not finite, or −1.
func firstLost(rows []lanes.Row, lane int) int {
	// Once a path has left the finite numbers it never returns, so the last row tells.
	if numeric.Finite(rows[len(rows)-1][lane]) {
		return -1
	}
	return slices.IndexFunc(rows, func(row lanes.Row) bool { return !numeric.Finite(row[lane]) })
}

func blownUp(subject int, time float64) error {
	return reject.Diverged("Model.A", "the path of subject %d blows up, or leaves the domain of a, "+
		"at time %.6g; shorten the horizon or change a", subject+1, time)
}
