package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/smooth"
)

// Density is an estimated density of the effects.
type Density struct {
	// Bandwidth is a kernel estimate's.
	Bandwidth float64
	// BinWidth, Edges and Heights are a histogram's. Bins end where the support does.
	BinWidth       float64
	Edges, Heights []float64
	Warnings       []Warning

	// curve follows the density closely over the whole line.
	curve smooth.Curve
	// detail is a spacing that resolves its narrowest feature.
	detail float64
	// exact evaluates it on a grid, if the curve is not exact enough.
	exact func(g Grid) []float64
	// band is nil if there is none.
	band band
	// ofLog is set for a positive scale, and is the density of its logarithm.
	ofLog *Density
}

// exponential returns the density of eˣ.
func (d *Density) exponential() *Density {
	e := &Density{Warnings: d.Warnings, curve: d.curve.Exponential(), ofLog: d}
	floats.Scale(1/e.curve.Mass(), e.curve.Y)
	e.detail = 1 / (pointsPerPeak * floats.Max(e.curve.Y))
	e.band = func(points, values []float64, level float64) (lower, upper []float64) {
		logs, heights := make([]float64, len(points)), make([]float64, len(points))
		for j, x := range points {
			logs[j], heights[j] = math.Log(max(x, math.SmallestNonzeroFloat64)), values[j]*x
		}
		lower, upper = d.band(logs, heights, level)
		for j, x := range points {
			if values[j] == 0 {
				lower[j], upper[j] = 0, 0
			} else {
				lower[j], upper[j] = min(values[j], lower[j]/x), max(values[j], upper[j]/x)
			}
		}
		return lower, upper
	}
	return e
}

// pointsPerPeak is how many resolve the width that would hold all the mass at the height of the peak.
const pointsPerPeak = 12

// band returns the bounds at a level, at points x where the estimate is f.
type band func(x, f []float64, level float64) (lower, upper []float64)

// On evaluates the density on a grid.
func (d *Density) On(g Grid) []float64 {
	if d.exact != nil {
		return d.exact(g)
	}
	return d.at(g.Values())
}

func (d *Density) at(points []float64) []float64 {
	values := make([]float64, len(points))
	for j, x := range points {
		values[j] = d.curve.At(x)
	}
	return values
}

// Band returns a pointwise confidence band at a level such as 0.95, or nil for a histogram. A kernel estimate's
// is a band for the smoothed density.
func (d *Density) Band(g Grid, level float64) (lower, upper []float64) {
	if d.band == nil {
		return nil, nil
	}
	return d.band(g.Values(), d.On(g), level)
}

// rootBand is symmetric in √f, where the variance is most nearly constant:
//
//	(√f ± ½z·√(Var f / f))².
//
// dispersion returns Var f / f, at a point x where the estimate is f.
func rootBand(dispersion func(x, f float64) float64) band {
	return func(points, values []float64, level float64) (lower, upper []float64) {
		z := distuv.UnitNormal.Quantile((1 + level) / 2)
		lower, upper = make([]float64, len(points)), make([]float64, len(points))
		for j, f := range values {
			lower[j], upper[j] = smooth.RootInterval(f, dispersion(points[j], f), z)
		}
		return lower, upper
	}
}

// Moments returns the mean and standard deviation of the density, scaled to a mass of 1.
func (d *Density) Moments() (mean, sd float64) { return d.curve.Moments() }

// Quantile returns the point below which lies the share p of the density's mass.
func (d *Density) Quantile(p float64) float64 { return d.curve.Quantiles(p)[0] }
