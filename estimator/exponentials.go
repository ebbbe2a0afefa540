package estimator

import "math"

// exponentials writes the variogram of fBm as a short sum of exponentials, over a range of spans:
//
//	t^2H = K ∫ (e^(−λt) − 1 + λt) λ^(−2H−1) dλ ≈ Σ weights·(e^(−rates·t) − 1 + rates·t) + linear·t − constant,
//
// with K = 2H(2H−1)/Γ(2−2H), continued analytically below H = ½. The sum is the trapezoid rule in log λ,
// whose error falls exponentially. The rates too fast to matter add up to the last two terms, and those
// too slow to one more exponential. The result is itself a variogram, so no covariance made of it can
// fail to be positive definite.
type exponentials struct {
	rates, weights   []float64
	linear, constant float64
}

// fullAccuracy leaves an error near 10⁻¹⁰.
const fullAccuracy = 24

// accuracyFor keeps the error of the spectrum to a tenth of what so many increments could detect.
func accuracyFor(increments int) float64 {
	return math.Log(40 * math.Sqrt(max(2500, float64(increments))))
}

// set chooses the terms for a relative error of a few times e^(−accuracy).
func (e *exponentials) set(hurst, shortest, longest, accuracy float64) {
	e.rates, e.weights, e.linear, e.constant = e.rates[:0], e.weights[:0], 1, 0
	if hurst == 0.5 {
		return
	}
	p, spacing := 2*hurst, math.Pi*math.Pi/accuracy
	rate := math.Exp(3-accuracy/2) / longest
	weight := spacing * p * (p - 1) / math.Gamma(2-p) * math.Pow(rate, -p)

	// One exponential matches the terms in t² and t³ of all the slower ones.
	second, third := 1/math.Expm1(spacing*(2-p)), 1/math.Expm1(spacing*(3-p))
	e.rates, e.weights = append(e.rates, rate*third/second), append(e.weights, weight*second*second*second/(third*third))
	growth, fall := math.Exp(spacing), math.Exp(-p*spacing)
	for ; rate*max(shortest, 1e-15*longest) < accuracy; rate, weight = rate*growth, weight*fall {
		e.rates, e.weights = append(e.rates, rate), append(e.weights, weight)
	}
	e.linear, e.constant = -weight*rate/math.Expm1(spacing*(1-p)), -weight/math.Expm1(-p*spacing)
}

// step sets losses to each 1 − e^(−rate·span), and returns the variogram at span.
func (e *exponentials) step(losses []float64, span float64) float64 {
	variance := e.linear*span - e.constant
	for j, rate := range e.rates {
		x, bend := rate*span, 0.0
		if x < 0.01 { // Here the series is both quicker and free of cancellation.
			bend = x * x * (1./2 - x*(1./6-x*(1./24-x*(1./120-x*(1./720-x*(1./5040))))))
			losses[j] = x - bend
		} else {
			losses[j] = 1 - math.Exp(-x)
			bend = x - losses[j]
		}
		variance += e.weights[j] * bend
	}
	return variance
}
