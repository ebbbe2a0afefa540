package whiten

import "math"

// exponentials writes the variogram of fBm as a short sum of exponentials, over a range of spans t:
//
//	t^2H = K ∫ (e^(−λt) − 1 + λt) λ^(−2H−1) dλ ≈ Σ weights·(e^(−rates·t) − 1 + rates·t) + linear·t − constant,
//
// with K = 2H(2H−1)/Γ(2−2H), continued analytically below H = ½. The sum is the trapezoid rule in log λ,
// whose error falls exponentially (Trefethen and Weideman 2014). The result is itself a variogram, so no
// covariance made of it can fail to be positive definite.
type exponentials struct {
	// The first term stands for all those too slow to matter one by one.
	rates, weights []float64
	// linear and constant stand for all those too fast to matter one by one.
	linear, constant float64
}

// Accuracy sets how many exponentials are used. The relative error is a few times e^(−Accuracy).
type Accuracy float64

// FullAccuracy leaves an error near 10⁻¹⁰.
const FullAccuracy Accuracy = 24

// AccuracyFor keeps the error of the spectrum to a tenth of what so many increments could detect.
func AccuracyFor(increments int) Accuracy {
	return Accuracy(math.Log(40 * math.Sqrt(max(2500, float64(increments)))))
}

// set chooses the terms for spans from shortest to longest.
func (e *exponentials) set(hurst, shortest, longest float64, wanted Accuracy) {
	*e = exponentials{rates: e.rates[:0], weights: e.weights[:0], linear: 1}
	if hurst == 0.5 {
		return
	}
	accuracy, p := float64(wanted), 2*hurst
	spacing := math.Pi * math.Pi / accuracy // In log λ
	rate := math.Exp(3-accuracy/2) / longest
	weight := spacing * p * (p - 1) / math.Gamma(2-p) * math.Pow(rate, -p)

	// The slower terms are geometric series. One exponential matches their sums in t² and t³.
	second := 1 / math.Expm1(spacing*(2-p))
	third := 1 / math.Expm1(spacing*(3-p))
	e.add(rate*third/second, weight*second*second*second/(third*third))

	rateRatio, weightRatio := math.Exp(spacing), math.Exp(-p*spacing)
	for rate*max(shortest, 1e-15*longest) < accuracy {
		e.add(rate, weight)
		rate *= rateRatio
		weight *= weightRatio
	}

	// In the faster terms e^(−λt) is 0, and what is left are geometric series again.
	e.linear = -weight * rate / math.Expm1(spacing*(1-p))
	e.constant = -weight / math.Expm1(-p*spacing)
}

func (e *exponentials) add(rate, weight float64) {
	e.rates = append(e.rates, rate)
	e.weights = append(e.weights, weight)
}

// variogram returns the sum at a span, and sets losses to each 1 − e^(−rate·span).
func (e *exponentials) variogram(losses []float64, span float64) float64 {
	variance := e.linear*span - e.constant
	for j, rate := range e.rates {
		x := rate * span
		var term float64 // e^(−x) − 1 + x
		if x < 0.01 {    // Here its series is both quicker and free of cancellation.
			term = x * x * (1./2 - x*(1./6-x*(1./24-x*(1./120-x*(1./720-x*(1./5040))))))
			losses[j] = x - term
		} else {
			losses[j] = 1 - math.Exp(-x)
			term = x - losses[j]
		}
		variance += e.weights[j] * term
	}
	return variance
}
