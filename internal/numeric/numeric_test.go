package numeric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLogProductIsTheSumOfLogarithms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		stride, reach := 1+trial%3, []float64{0.1, 30, 300}[trial/100]
		factors, want := make([]float64, 2*stride+rng.IntN(40)), 0.0
		for k := range factors {
			log := reach * (2*rng.Float64() - 1)
			factors[k] = math.Exp(log)
			if k%stride == 0 {
				want += log
			}
		}
		if got := LogProduct(factors, stride); !(math.Abs(got-want) < 1e-12*(1+reach)) {
			t.Fatalf("got %g, want %g", got, want)
		}
		k := stride * rng.IntN(len(factors)/stride-1)
		factors[k], factors[k+stride] = -factors[k], -factors[k+stride]
		if got := LogProduct(factors, stride); Finite(got) {
			t.Fatalf("with two negative factors it is %g", got)
		}
	}
}
