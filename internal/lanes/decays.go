package lanes

import "math"

// Exponential is one term of a variogram in each lane: Weight·(e^(−Rate·t) − 1 + Rate·t).
type Exponential = struct{ Rate, Weight Row }

// SetDecays sets a Bank's terms for a step with a span of its own in each lane, and adds the exponentials at that
// span to variance. With x = Rate·span, which must not be negative,
//
//	Loss = 1 − e^(−x),   Decay = e^(−x),   Predict = ½·Weight·Loss.
func SetDecays(terms []Term, exponentials []Exponential, span, variance *Row) {
	if len(exponentials) > 0 {
		active.decays(terms[:len(exponentials)], exponentials, span, variance)
	}
}

// decaysGo writes −x as n·log 2 + r, with |r| ≤ ½ log 2, and sums q = eʳ − 1 − r as a series. Then
//
//	1 − e^(−x) = (1 − 2ⁿ) − 2ⁿ(r + q),   e^(−x) − 1 + x = 2ⁿq + (x − (1 − 2ⁿ) + 2ⁿr).
//
// Neither cancels for a small x, where n = 0 and r = −x. That matters, as the slowest exponentials have vast weights.
func decaysGo(terms []Term, exponentials []Exponential, span, variance *Row) {
	const (
		// vanishing is an x beyond which e^(−x) is lost beside 1.
		vanishing = 40
		// Adding this rounds to a whole number n, and leaves the exponent of 2ⁿ in the lowest bits.
		rounder = 0x1.8p52 + 1023
	)
	for j := range exponentials {
		e, t := &exponentials[j], &terms[j]
		for l, rate := range &e.Rate {
			x := rate * span[l]
			r := -x
			if x > vanishing {
				r = -vanishing
			}
			rounded := r*math.Log2E + rounder
			r -= (rounded - rounder) * math.Ln2
			power := math.Float64frombits(math.Float64bits(rounded) << 52)

			square := r * r
			even := 1./2 + square*(1./24+square*(1./720+square*(1./40320+square*(1./3628800+square*(1./479001600)))))
			odd := 1./6 + square*(1./120+square*(1./5040+square*(1./362880+square*(1./39916800))))
			q := square * (even + r*odd)

			loss := (1 - power) - power*(r+q)
			t.Loss[l], t.Decay[l], t.Predict[l] = loss, 1-loss, e.Weight[l]/2*loss
			variance[l] += e.Weight[l] * (power*q + (x - (1 - power) + power*r))
		}
	}
}
