package lanes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSeriesOfAnyLengthMatchGonum(t *testing.T) {
	onEveryProcessor(t, func(t *testing.T) {
		x, y := Flat(normals(1, 0, 5))[1:], Flat(normals(2, 0, 5))[3:]
		for n := range 4 * Width {
			increments := make([]float64, n)
			Increments(increments, x)
			if want := floats.SubTo(make([]float64, n), x[1:n+1], x[:n]); !slices.Equal(increments, want) {
				t.Errorf("%d increments are %v, want %v", n, increments, want)
			}

			sums, want := slices.Clone(x), slices.Clone(x)
			AddScaledSeries(sums[:n], 0.3, y)
			floats.AddScaled(want[:n], 0.3, y[:n])
			if !floats.EqualApprox(sums, want, 1e-15) {
				t.Errorf("%d sums are %v, want %v", n, sums, want)
			}

			if got, want := InnerOfSeries(x[:n], y), floats.Dot(x[:n], y[:n]); !(math.Abs(got-want) < 1e-13) {
				t.Errorf("the inner product of %d is %g, want %g", n, got, want)
			}
		}
	})
}
