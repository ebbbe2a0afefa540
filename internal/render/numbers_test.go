package render

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/go-json-experiment/json/jsontext"
)

func TestNumbersReadBackToTheBit(t *testing.T) {
	values := []float64{0, 1, -1, 0.5, 1e300, 5e-324, 123456789012345}
	for power := -7.0; power <= 17; power++ {
		v := math.Pow(10, power)
		values = append(values, v, math.Nextafter(v, 0), math.Nextafter(v, 2*v))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300_000 {
		values = append(values, rng.NormFloat64()*math.Pow(10, float64(rng.IntN(24)-7)))
	}
	for _, want := range values {
		text := appendExact([]byte("x"), want)[1:]
		got, err := strconv.ParseFloat(string(text), 64)
		if err != nil || got != want || !jsontext.Value(text).IsValid() {
			t.Fatalf("%v was written as %s", want, text)
		}
	}
}
