package estimator

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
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
	curve curve
	// detail is a spacing that resolves its narrowest feature.
	detail float64
	// exact evaluates it on a grid, if the curve is not exact enough.
	exact func(g Grid) []float64
	// variance is that of the estimate f at x, divided by f. It is nil if there is no band.
	variance func(x, f float64) float64
}

// On evaluates the density on a grid.
func (d *Density) On(g Grid) []float64 {
	if d.exact != nil {
		return d.exact(g)
	}
	values := g.Values()
	for j, x := range values {
		values[j] = d.curve.at(x)
	}
	return values
}

// Band returns a pointwise confidence band at a level such as 0.95, or nil for a histogram. It is symmetric
// in √f, where the variance is most nearly constant. A kernel estimate's is a band for the smoothed density.
func (d *Density) Band(g Grid, level float64) (lower, upper []float64) {
	if d.variance == nil {
		return nil, nil
	}
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	lower, upper = d.On(g), g.Values()
	for j, f := range lower {
		root, reach := math.Sqrt(max(f, 0)), z*math.Sqrt(max(0, d.variance(upper[j], f)))/2
		lower[j], upper[j] = min(f, square(max(0, root-reach))), max(f, (root+reach)*(root+reach))
	}
	return lower, upper
}

// Moments returns the mean and standard deviation of the density, scaled to a mass of 1.
func (d *Density) Moments() (mean, sd float64) { return d.curve.moments() }

// Quantile returns the point below which lies the share p of the density's mass.
func (d *Density) Quantile(p float64) float64 { return d.curve.quantiles(p)[0] }

// Grid is evenly spaced points, the ends included.
type Grid struct {
	Min, Max float64
	Points   int
}

// Values lists the points.
func (g Grid) Values() []float64 {
	values := make([]float64, g.Points)
	for j := range values {
		values[j] = g.at(j)
	}
	return values
}

func (g Grid) step() float64 { return (g.Max - g.Min) / float64(g.Points-1) }

func (g Grid) at(j int) float64 {
	if j == g.Points-1 {
		return g.Max
	}
	return g.Min + float64(j)*g.step()
}

// A default grid has at least usualPoints, and grows to mostPoints to resolve a narrow curve.
const (
	usualPoints = 512
	mostPoints  = 16384
)

// Complete fills in what the grid leaves open, which is an end that is NaN or Points of 0, so that it holds
// the densities' mass and resolves the narrowest of them. Where far outliers forbid both, it gives up the
// far tails, and warns.
func (g Grid) Complete(densities ...*Density) (Grid, []Warning) {
	detail := math.Inf(1)
	for _, d := range densities {
		detail = min(detail, d.detail)
	}
	var full Grid
	for _, tail := range []float64{1e-7, 1e-3, 1e-2, 0.05, 0.2} {
		full = g.holding(densities, tail)
		needed := math.Ceil((full.Max-full.Min)/detail) + 1
		if g.Points == 0 {
			full.Points = int(min(max(needed, usualPoints), mostPoints))
		}
		if needed <= float64(full.Points) && tail < 1e-3 {
			return full, nil
		} else if needed <= float64(full.Points) {
			return full, []Warning{fault.Warn("grid_trimmed", "Some effects lie so far out that the grid leaves off up to %g%% of the mass at each end. "+
				"Look for them among the subjects, or give grid min and max.", 100*tail)}
		} else if g.Points > 0 || !math.IsNaN(g.Min+g.Max) {
			break
		}
	}
	if full.step() <= 4*detail {
		return full, nil
	}
	return full, []Warning{fault.Warn("grid_coarse", "The grid's spacing of %.3g is too wide to show the narrowest curve, which needs %.3g. Give more points or a shorter range.",
		full.step(), detail)}
}

func (g Grid) holding(densities []*Density, tail float64) Grid {
	low, high := math.Inf(1), math.Inf(-1)
	for _, d := range densities {
		ends := d.curve.absolute().quantiles(tail, 1-tail)
		if d.Edges != nil { // Show both sides of the outer bins.
			ends[0], ends[1] = ends[0]-d.detail, ends[1]+d.detail
		}
		if ends[0] < ends[1] {
			low, high = min(low, ends[0]), max(high, ends[1])
		}
	}
	if !(low < high) { // The support cut every histogram to nothing.
		low, high = densities[0].Edges[0], densities[0].Edges[1]
	}
	switch openMin, openMax := math.IsNaN(g.Min), math.IsNaN(g.Max); {
	case openMin && openMax:
		g.Min, g.Max = low, high
	case openMin:
		g.Min = min(low, g.Max-(high-low)/10)
	case openMax:
		g.Max = max(high, g.Min+(high-low)/10)
	}
	return g
}
