package mixed

// The paper takes b at the middle of each step. A term such as t^m is far from straight over a first step from 0, and
// that error would be taken for another m. So outside the paper's model, a term of the time alone is averaged over
// each step, by Gauss's rule of three points, and over a first step near 0 on pieces that halve towards its start.

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
)

// overSteps returns the value of a term that has no x, for each step of a grid, in room that it may reuse.
func (t term) overSteps(room []float64, g *whiten.Grid) []float64 {
	if t.averaged {
		return meansOverSteps(t.value, g.Times, g.Step(0))
	}
	room = numeric.Resize(room, g.Steps())
	t.value.EvalAt(room, g.Midpoints, g.Midpoints)
	return room
}

// IntegralsOverSteps returns that of a function of t over each step.
func IntegralsOverSteps(f Function, times []float64) []float64 {
	integrals := meansOverSteps(f, times, times[1]-times[0])
	for k := range integrals {
		integrals[k] *= times[k+1] - times[k]
	}
	return integrals
}

func meansOverSteps(f function, times []float64, firstStep float64) []float64 {
	means := meansBetween(f, times)
	if start := times[0]; math.Abs(start) < firstStep {
		const halvings = 50
		ends := make([]float64, halvings+1)
		for k := range ends {
			ends[k] = start + math.Ldexp(firstStep, k-halvings)
		}
		means[0] = 0
		for k, mean := range meansBetween(f, ends) {
			means[0] += mean * math.Ldexp(1, k-halvings)
		}
	}
	return means
}

func meansBetween(f function, ends []float64) []float64 {
	means, times := make([]float64, len(ends)-1), make([]float64, len(ends)-1)
	for _, n := range []node{{-math.Sqrt(0.6), 5.0 / 18}, {0, 8.0 / 18}, {math.Sqrt(0.6), 5.0 / 18}} {
		for k := range times {
			times[k] = ends[k] + (ends[k+1]-ends[k])*(1+n.z)/2
		}
		for k, value := range evaluateAt(f, times, times) {
			means[k] += n.weight * value
		}
	}
	return means
}
