package fbm

import "math"

// Variogram is the variance of the difference of two positions a lag ≥ 0 apart, where each is the mean of the motion
// over an exposure E ≥ 0. With p = 2H + 2 it is, at the lag u,
//
//	((u + E)^p + |u − E|^p − 2u^p − 2E^p) / (p(p − 1)E²),
//
// and u^2H for E = 0.
func Variogram(lag, hurst, exposure float64) float64 {
	if lag == 0 {
		return 0
	}
	if exposure == 0 {
		return Variance(hurst, lag)
	}
	p := 2*hurst + 2
	short, long := min(lag, exposure), max(lag, exposure)
	share := short / exposure
	between := Variance(hurst, long) * secondDifference(p, short/long)
	within := 2 * Variance(hurst, short) / (p * (p - 1))
	return share * share * (between - within)
}

// secondDifference is ((1 + r)^p + (1 − r)^p − 2) / (p(p − 1)r²), for 0 ≤ r ≤ 1. That cancels for a small r, where
// it is summed as the binomial series.
func secondDifference(p, r float64) float64 {
	const longestSeries, negligible = 0.3, 1e-17
	if r > longestSeries {
		return (math.Pow(1+r, p) + math.Pow(1-r, p) - 2) / (p * (p - 1) * r * r)
	}
	sum := 1.0
	for j, term := 2.0, 1.0; math.Abs(term) > negligible; j += 2 {
		term *= (p - j) * (p - j - 1) / ((j + 1) * (j + 2)) * r * r
		sum += term
	}
	return sum
}

// Autocovariances fills dst, from lag 0, with those of the steps between positions that are a unit of time apart, and
// blurred over an exposure of at most 1. They are the Variogram's second differences, halved. At long lags k those
// cancel, and are summed as the series
//
//	Σⱼ C(2H, 2j)·E[(1 + d)^2j − d^2j]·k^(2H − 2j),
//
// where d is the difference of two times that are uniform over the exposure.
func Autocovariances(dst []float64, hurst, exposure float64) {
	const firstLongLag = 8
	here, next := 0.0, Variogram(1, hurst, exposure)
	before := next
	for k := range min(len(dst), firstLongLag) {
		dst[k] = (before+next)/2 - here
		before, here, next = here, next, Variogram(float64(k+2), hurst, exposure)
	}
	series := longLagSeries(2*hurst, exposure)
	for k := firstLongLag; k < len(dst); k++ {
		lag, sum := float64(k), 0.0
		inverseSquare := 1 / (lag * lag)
		for j := seriesTerms; j > 0; j-- {
			sum = (sum + series[j]) * inverseSquare
		}
		dst[k] = sum * Variance(hurst, lag)
	}
}

// seriesTerms is enough for double precision, since each is under 1/16 of the last.
const seriesTerms = 12

// longLagSeries returns the coefficients of that series, from j = 1.
func longLagSeries(alpha, exposure float64) (series [seriesTerms + 1]float64) {
	var moments [seriesTerms]float64 // E[d^2i]
	power := 1.0
	for i := range moments {
		moments[i] = 2 * power / float64((2*i+1)*(2*i+2))
		power *= exposure * exposure
	}
	// nextBinomial takes C(n, 2i) to C(n, 2i + 2).
	nextBinomial := func(n float64, i int) float64 {
		return (n - float64(2*i)) * (n - float64(2*i+1)) / float64((2*i+1)*(2*i+2))
	}
	ofAlpha := 1.0
	for j := 1; j <= seriesTerms; j++ {
		ofAlpha *= nextBinomial(alpha, j-1)
		ofPower := 1.0
		for i, moment := range moments[:j] {
			series[j] += ofAlpha * ofPower * moment
			ofPower *= nextBinomial(float64(2*j), i)
		}
	}
	return series
}
