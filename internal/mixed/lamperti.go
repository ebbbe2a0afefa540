package mixed

// Lamperti's transform Y = ∫dx/g(x) has additive noise for every H, since Stratonovich's integral obeys the
// ordinary chain rule. Its increments are found by Simpson's rule, on halves of a step where g bends.

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
)

// straightEnough is how far 1/g may lie from its chord at the middle of a step, as a share of itself. Simpson's
// rule is then right to about the square of that.
const straightEnough = 1e-3

// transform turns y from ΔX into ΔY, and sets inverseState and relativeSlope.
func (r *stretch) transform() {
	n := len(r.y)
	r.inverseState, r.relativeSlope = numeric.Resize(r.inverseState, n+1), numeric.Resize(r.relativeSlope, n+1)
	r.OfState.Eval(r.inverseState, r.x)
	r.stateSlope.Eval(r.relativeSlope, r.x)
	for k, g := range r.inverseState {
		r.inverseState[k] = reciprocal(g)
		r.relativeSlope[k] /= g
	}
	middles, atMiddles := r.rest, r.restSlopes // They are not yet in use.
	for k := range middles {
		middles[k] = (r.x[k] + r.x[k+1]) / 2
	}
	r.OfState.Eval(atMiddles, middles)
	for k, g := range atMiddles {
		const mostHalvings = 40
		r.y[k] = r.simpson(r.x[k], r.x[k+1], r.inverseState[k], reciprocal(g), r.inverseState[k+1], mostHalvings)
	}
}

// reciprocal is NaN outside σ's domain.
func reciprocal(g float64) float64 {
	if !(g > 0) {
		return math.NaN()
	}
	return 1 / g
}

// simpson integrates 1/g from a to b, given its values there and half way.
func (r *stretch) simpson(a, b, atA, atMiddle, atB float64, halvings int) float64 {
	bends := math.Abs((atA+atB)/2-atMiddle) > straightEnough*atMiddle
	if !bends || halvings == 0 {
		return (b - a) * (atA + 4*atMiddle + atB) / 6
	}
	middle := (a + b) / 2
	before, after := reciprocal(r.OfState.At((a+middle)/2, 0)), reciprocal(r.OfState.At((middle+b)/2, 0))
	return r.simpson(a, middle, atA, before, atMiddle, halvings-1) + r.simpson(middle, b, atMiddle, after, atB, halvings-1)
}
