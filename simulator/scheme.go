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
	// step overwrites rows[1:], the noise of each step, with the path that starts at rows[0].
	step func(rows []lanes.Row, effects *lanes.Row)
	// times are the grid's, and observed holds the index among them of each observed time.
	times    []float64
	observed []int
}

func (s scheme) rows() int { return s.noise.rows() }

// run fills the workspace with paths on the scheme's own grid. scales, which may be nil, multiplies the noise.
func (s scheme) run(w *workspace, x0 float64, scales *lanes.Row) error {
	s.noise.draw(w.rows[1:], &w.generator)
	rows := w.rows[:len(s.times)]
	if scales != nil {
		for k := range rows {
			for lane, scale := range scales {
				rows[k][lane] *= scale
			}
		}
	}
	rows[0] = filled(x0)
	s.step(rows, &w.block.Effects)
	return checkFinite(w, s.times)
}

// commonScheme is the method of one scheme for all subjects.
type commonScheme struct {
	scheme
	x0       float64
	ownSigma bool
}

func (s commonScheme) draw(_ context.Context, w *workspace, seed uint64) error {
	var scales *lanes.Row
	if s.ownSigma {
		scales = &w.sigma
	}
	w.restart(seed, noiseStream)
	if err := s.run(w, s.x0, scales); err != nil {
		return err
	}
	if len(s.observed) < len(s.times) {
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
