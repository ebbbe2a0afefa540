package fbm

import (
	"math"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestAutocovariance(t *testing.T) {
	for _, hurst := range []float64{0.01, 0.3, 0.5, 0.99} {
		p := 2 * hurst
		for k := 0.0; k < 9; k++ {
			Near(
				t,
				"a short lag",
				Autocovariance(hurst, int(k)),
				(math.Pow(k+1, p)-2*math.Pow(k, p)+math.Pow(math.Abs(k-1), p))/2,
				1e-13,
			)
		}
		asymptote := hurst * (p - 1) * math.Pow(1e7, p-2)
		Near(t, "a long lag", Autocovariance(hurst, 1e7), asymptote, 1e-12*math.Abs(asymptote))
	}
}

func TestRoundedGridsAreToldFromUnevenOnes(t *testing.T) {
	for name, c := range map[string]struct {
		time func(k float64) float64
		even bool
	}{
		"milliseconds":     {func(k float64) float64 { return math.Round(k * 1000 / 30) }, true},
		"four decimals":    {func(k float64) float64 { return math.Round(k/3*1e4) / 1e4 }, true},
		"single precision": {func(k float64) float64 { return float64(float32(k / 7)) }, true},
		"jitter":           {func(k float64) float64 { return k + 0.01*math.Sin(k) }, false},
		"a skipped frame":  {func(k float64) float64 { return k + math.Floor(k/60) }, false},
		"fortnights":       {func(k float64) float64 { return math.Round(k * 14.5) }, false},
	} {
		times := make([]float64, 101)
		for k := range times {
			times[k] = c.time(float64(k))
		}
		if Even(times) || EvenButRounded(times) != c.even {
			t.Errorf("%s: even %v, rounded %v", name, Even(times), EvenButRounded(times))
		}
	}
}

func TestLattice(t *testing.T) {
	tick, ok := Lattice([]float64{1, 1.15, 1.4, 2.05, 900}, 1e6)
	Near(t, "tick", tick, 0.05, 1e-14)
	if _, irrational := Lattice([]float64{0, 1, math.Pi}, 1e5); !ok || irrational {
		t.Error(ok, irrational)
	}
}
