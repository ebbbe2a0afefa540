package fbm

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// byQuadrature averages |u + d|^2H − |d|^2H over the triangular law of the difference d of two times in an exposure.
func byQuadrature(lag, hurst, exposure float64) (sum float64) {
	f := func(d float64) float64 {
		weight := (exposure - math.Abs(d)) / (exposure * exposure)
		return weight * (math.Pow(math.Abs(lag+d), 2*hurst) - math.Pow(math.Abs(d), 2*hurst))
	}
	kinks := []float64{-exposure, -min(lag, exposure), 0, exposure}
	for i, to := range kinks[1:] {
		sum += quad.Fixed(f, kinks[i], to, 2000, nil, 0)
	}
	return sum
}

func TestTheVariogramIsThatOfMeansOverTheExposure(t *testing.T) {
	for _, hurst := range []float64{0.1, 0.5, 0.9} {
		for _, lag := range []float64{0.02, 0.59, 0.61, 2, 6.6, 6.7, 1e3, 1e12} {
			got, want := Variogram(lag, hurst, 2), byQuadrature(lag, hurst, 2)
			if !(math.Abs(got/want-1) < 1e-5) {
				t.Errorf("at H = %g and lag %g got %g, want %g", hurst, lag, got, want)
			}
		}
	}
	if got := Variogram(1e9, 0.5, 3); math.Abs(got-(1e9-1)) > 1e-5 {
		t.Errorf("blur takes a third of the exposure from Brownian motion, and got %f", got)
	}
	if Variogram(0, 0.3, 1) != 0 || Variogram(0, 0.3, 0) != 0 || math.Abs(Variogram(16, 0.25, 0)-4) > 1e-14 {
		t.Error("wrong with no lag, or no exposure")
	}
}

func TestAutocovariancesAreTheVariogramsSecondDifferences(t *testing.T) {
	got := make([]float64, 100_001)
	for _, hurst := range []float64{0.02, 0.3, 0.5, 0.98} {
		for _, exposure := range []float64{0, 0.4, 1} {
			Autocovariances(got, hurst, exposure)
			v := func(k int) float64 { return Variogram(math.Abs(float64(k)), hurst, exposure) }
			for k := range 30 {
				if want := (v(k+1)+v(k-1))/2 - v(k); !(math.Abs(got[k]-want) < 1e-11) {
					t.Errorf("H = %g, E = %g, lag %d: got %g, want %g", hurst, exposure, k, got[k], want)
				}
			}
			last := len(got) - 1
			if want := Autocovariance(hurst, last); !(math.Abs(got[last]-want) <= 1e-9*math.Abs(want)) {
				t.Errorf("H = %g, E = %g: far off got %g, and with no blur %g", hurst, exposure, got[last], want)
			}
		}
	}
}
