package estimator

import (
	"math"
	"slices"
	"testing"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
)

// The estimates lie within the window, on a node, beside it, and so far off that the plain Gaussian would underflow.
func TestTheLikelihoodOnEvenNodesIsTheGaussian(t *testing.T) {
	window := Grid{Min: 2, Max: 5, Points: 72}
	for _, g := range []float64{3.3, 2, 5, 1.99, 5.4, -40, 1e6} {
		for _, se := range []float64{0.25, 1, 1e3} {
			c := smooth.Curve{X: numeric.Span(2, 5, 72), Y: slices.Repeat([]float64{3}, 72)}
			Sample{Values: []float64{g}, SE: []float64{se}}.weigh(c, 0, window)
			peak := numeric.Clamp(g, 2, 5)
			for j, x := range c.X {
				want := 3 * math.Exp((peak-x)*(peak+x-2*g)/(2*se*se))
				if !(math.Abs(c.Y[j]-want) <= 1e-11*want+1e-300) {
					t.Fatalf("for %g ± %g it is %g at %g, want %g", g, se, c.Y[j], x, want)
				}
			}
		}
	}
}
