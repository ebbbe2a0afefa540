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
