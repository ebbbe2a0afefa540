package joint

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
	. "github.com/fracdens/fracdens/internal/testkit"
)

func normalCurve(mean, sd float64) (c smooth.Curve) {
	for _, x := range numeric.Span(mean-6*sd, mean+6*sd, 400) {
		c.Add(x, distuv.Normal{Mu: mean, Sigma: sd}.Prob(x))
	}
	return c
}

// binormal is the density of two standard normals with the correlation r.
func binormal(x, y, r float64) float64 {
	return math.Exp(-(x*x-2*r*x*y+y*y)/(2*(1-r*r))) / (2 * math.Pi * math.Sqrt(1-r*r))
}

// integral sums g(x, y, density) over the table by the trapezoid rule.
func integral(d *Density, g func(x, y, f float64) float64) float64 {
	rows, row := make([]float64, len(d.X)), make([]float64, len(d.Y))
	for i, x := range d.X {
		for j, y := range d.Y {
			row[j] = g(x, y, d.Values[i][j])
		}
		rows[i] = integrate.Trapezoidal(d.Y, row)
	}
	return integrate.Trapezoidal(d.X, rows)
}

func massOf(d *Density) float64 { return integral(d, func(_, _, f float64) float64 { return f }) }

func TestCopulaOfGaussianMarginalsIsGaussian(t *testing.T) {
	for _, r := range []float64{0, 0.6, -0.9} {
		marginals := [2]smooth.Curve{normalCurve(3, 2), normalCurve(-1, 0.5)}
		d := Must(Deconvolve(t.Context(), Problem{Marginals: marginals, Correlation: r, Gaussian: true}))
		distance := integral(d, func(x, y, f float64) float64 { return math.Abs(f - binormal((x-3)/2, (y+1)/0.5, r)) })
		Near(t, "the distance from the Gaussian", distance, 0, 0.01)
		Near(t, "the mass", massOf(d), 0.999*(1-3.9e-6), 1e-6) // The fences are at ±4.62 sd.
	}
}

func TestGaussianStandsInForAMissingMarginal(t *testing.T) {
	d := Must(Deconvolve(t.Context(), Problem{Mean: [2]float64{3, -1}, SD: [2]float64{2, 0.5}, Correlation: 0.5}))
	distance := integral(d, func(x, y, f float64) float64 { return math.Abs(f - binormal((x-3)/2, (y+1)/0.5, 0.5)) })
	Near(t, "the distance from the Gaussian", distance, 0, 0.01)
}
