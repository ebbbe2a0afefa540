package forecast

// One step of the equation. It is the trapezoid rule, by which the equation was fitted, solved by Newton's method:
//
//	X′ = X + ½h(f(X) + f(X′)) + noise.
//
// Where σ has x, half a step of the drift comes before the noise and half after it (Strang 1968).

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
)

// vast is where a path that blows up is held.
const vast = 1e100

// stepper is room for one step.
type stepper struct {
	// time holds the step's middle in every lane.
	time, values lanes.Row
	// drift and slope are the sums over the terms that have x.
	drift, slope lanes.Row
	probe        lanes.Row
}

// step takes the path through step k. On entry next holds the step's noise, in units of sigma.
func (s *stepper) step(b *mixed.Belief, p *plan, coefficients []lanes.Row, k int, sigma float64, from, next *lanes.Row) {
	var push lanes.Row
	hasState := b.OfState != nil
	for j, integrals := range p.integrals {
		if integrals == nil {
			hasState = true
			continue
		}
		for l, coefficient := range &coefficients[j] {
			push[l] += integrals[k] * coefficient
		}
	}
	if !hasState {
		for l, shock := range next {
			next[l] = from[l] + push[l] + sigma*shock
		}
		return
	}
	span := p.ahead[k+1] - p.ahead[k]
	for l := range next {
		next[l] *= sigma
		s.time[l] = p.ahead[k] + span/2
	}
	shocks := *next
	*next = *from
	if b.OfState == nil {
		s.advance(b, coefficients, span, &push, &shocks, next)
		return
	}
	for l := range push {
		push[l] /= 2
	}
	var none lanes.Row
	s.advance(b, coefficients, span/2, &push, &none, next)
	s.flow(b, &shocks, next)
	s.advance(b, coefficients, span/2, &push, &none, next)
}

// evaluate sets drift and slope at x. A term is 0 outside its domain. It reports whether all are affine.
func (s *stepper) evaluate(b *mixed.Belief, coefficients []lanes.Row, x *lanes.Row) (isAffine bool) {
	s.drift, s.slope, isAffine = lanes.Row{}, lanes.Row{}, true
	add := func(sum *lanes.Row, f mixed.Function, coefficient *lanes.Row) {
		f.EvalAt(s.values[:], x[:], s.time[:])
		for l, value := range &s.values {
			if numeric.Finite(value) {
				sum[l] += coefficient[l] * value
			}
		}
	}
	for j := range b.Terms {
		switch term := &b.Terms[j]; {
		case term.Slope == nil:
		case term.IsLine:
			for l, coefficient := range &coefficients[j] {
				s.drift[l] += coefficient * (term.Intercept + term.Rate*x[l])
				s.slope[l] += coefficient * term.Rate
			}
		default:
			add(&s.drift, term.Value, &coefficients[j])
			add(&s.slope, term.Slope, &coefficients[j])
			isAffine = isAffine && term.IsAffine
		}
	}
	return isAffine
}

// advance moves x by the drift over a span, by a push from the terms that have no x, and by shocks.
func (s *stepper) advance(b *mixed.Belief, coefficients []lanes.Row, span float64, push, shocks, x *lanes.Row) {
	// Beyond these the trapezoid would oscillate or blow up, so the step is that of a linear drift, solved exactly.
	const steepestFall, steepestRise = -1.5, 0.7
	start, isAffine := *x, s.evaluate(b, coefficients, x)
	before := s.drift
	var isSteep [lanes.Width]bool
	for l := range x {
		z, move := span*s.slope[l], span*before[l]+push[l]
		if isSteep[l] = z < steepestFall || z > steepestRise; isSteep[l] {
			z = min(z, 200)
			x[l] += move*math.Expm1(z)/z + shocks[l]*math.Sqrt(math.Expm1(2*z)/(2*z))
		} else {
			x[l] += (move + shocks[l]) / (1 - z/2)
		}
	}
	if !isAffine {
		s.evaluate(b, coefficients, x)
	}
	for l := range x {
		if z := span * s.slope[l]; !isAffine && !isSteep[l] && z < steepestRise {
			x[l] -= (x[l] - start[l] - span*(before[l]+s.drift[l])/2 - push[l] - shocks[l]) / (1 - z/2)
		}
		if math.Abs(start[l]) < vast && math.Abs(x[l]) < vast {
			continue
		}
		if math.Abs(start[l]) >= vast || math.IsNaN(x[l]) {
			x[l] = start[l]
		}
		x[l] = numeric.Clamp(x[l], -vast, vast)
	}
}

// flow solves dx/dy = g(x) over the shocks, by Runge and Kutta's method. A path stays put rather than leave g's domain.
func (s *stepper) flow(b *mixed.Belief, shocks, x *lanes.Row) {
	const parts = 2
	for range parts {
		var sum, slope lanes.Row
		for _, stage := range [4]struct{ at, weight float64 }{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
			for l := range x {
				s.probe[l] = x[l] + stage.at*shocks[l]/parts*slope[l]
			}
			b.OfState.Eval(s.values[:], s.probe[:])
			slope = s.values
			for l := range x {
				sum[l] += stage.weight * slope[l] / 6
			}
		}
		for l := range x {
			if move := shocks[l] / parts * sum[l]; numeric.Finite(move) && slope[l] > 0 {
				x[l] += move
			}
		}
	}
}
