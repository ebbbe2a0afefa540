package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortAgreesWithTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"normal":     rng.NormFloat64,
		"long tail":  func() float64 { return math.Exp(9 * rng.NormFloat64()) },
		"ties":       func() float64 { return float64(rng.IntN(5)) },
		"constant":   func() float64 { return 3 },
		"tiny":       func() float64 { return 5e-324 * float64(rng.IntN(50)) },
		"huge":       func() float64 { return math.MaxFloat64 * (2*rng.Float64() - 1) },
		"not finite": func() float64 { return []float64{math.NaN(), math.Inf(1), 1, 2}[rng.IntN(4)] },
	} {
		for _, n := range []int{0, 127, 128, 3000} {
			got := make([]float64, n)
			for i := range got {
				got[i] = draw()
			}
			want := slices.Sorted(slices.Values(got))
			Sort(got)
			if slices.Compare(got, want) != 0 {
				t.Errorf("%s, %d values: another order", name, n)
			}
		}
	}
}
