// Package fbm holds the covariance of fractional Brownian motion, and recognises regular times.
package fbm

import "math"

// Autocovariance is that of fractional Gaussian noise with unit steps, at a lag k ≥ 0:
// ½(|k+1|^2H − 2k^2H + |k−1|^2H). As written that cancels catastrophically at long lags, so there it
// is summed as the binomial series in 1/k, whose terms all have one sign.
func Autocovariance(hurst float64, k int) float64 {
	p, lag := 2*hurst, float64(k)
	switch k {
	case 0:
		return 1
	case 1:
		return math.Expm1((p - 1) * math.Ln2)
	}
	sum, term := 0.0, 1.0
	for j := 0.0; j < 80; j += 2 {
		term *= (p - j) * (p - j - 1) / ((j + 1) * (j + 2) * lag * lag)
		sum += term
		if math.Abs(term) <= 1e-17*math.Abs(sum) {
			break
		}
	}
	return sum * math.Pow(lag, p)
}

// Variance is that of an increment over a span ≥ 0 of time: span^2H.
func Variance(hurst, span float64) float64 {
	return math.Exp(2 * hurst * math.Log(span))
}

// CovarianceRows calls visit with each row of the lower triangle of the covariance of the increments
// over times, until it returns an error. The row is reused.
func CovarianceRows(hurst float64, times []float64, visit func(k int, row []float64) error) error {
	n := len(times) - 1
	row, before, after := make([]float64, n), make([]float64, n+1), make([]float64, n+1)
	for k := range n {
		for j, t := range times[:k+1] {
			after[j] = Variance(hurst, times[k+1]-t)
		}
		before[k] = 0
		for j := range k {
			row[j] = 0.5 * ((after[j] - before[j]) - (after[j+1] - before[j+1]))
		}
		row[k] = after[k]
		if err := visit(k, row[:k+1]); err != nil {
			return err
		}
		before, after = after, before
	}
	return nil
}
