package estimator

import (
	"math"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Grid is evenly spaced points, the ends included.
type Grid struct {
	Min, Max float64
	Points   int
}

// Values lists the points.
func (g Grid) Values() []float64 { return numeric.Span(g.Min, g.Max, g.Points) }

func (g Grid) step() float64 { return (g.Max - g.Min) / float64(g.Points-1) }

const (
	// A default grid has at least usualPoints, and grows to mostPoints to resolve a narrow curve.
	usualPoints = 512
	mostPoints  = 16384
	// negligibleTail is the share of the mass that a grid may leave off at each end without a word.
	negligibleTail = 1e-7
)

// Complete fills in what the grid leaves open, which is an end that is NaN or Points of 0, so that it holds
// the densities' mass and resolves the narrowest of them. Where far outliers forbid both, it gives up the
// far tails, and warns.
func (g Grid) Complete(densities ...*Density) (Grid, []Warning) {
	detail := math.Inf(1)
	for _, d := range densities {
		detail = min(detail, d.detail)
	}
	mayTrim := g.Points <= 0 && math.IsNaN(g.Min+g.Max)
	var full Grid
	for _, tail := range []float64{negligibleTail, 1e-3, 1e-2, 0.05, 0.2} {
		full = g.holding(densities, tail)
		needed := math.Ceil((full.Max-full.Min)/detail) + 1
		if g.Points == 0 {
			full.Points = int(numeric.Clamp(needed, usualPoints, mostPoints))
		}
		resolves := needed <= float64(full.Points)
		if resolves && tail == negligibleTail {
			return full, nil
		}
		if resolves {
			return full, []Warning{fault.Warn("grid_trimmed",
				"Some effects lie so far out that the grid leaves off up to %g%% of the mass at each end. "+
					"Look for them among the subjects, or give grid min and max.", 100*tail)}
		}
		if !mayTrim {
			break
		}
	}
	if full.step() <= 4*detail { // That is coarse, but still shows the shape.
		return full, nil
	}
	return full, []Warning{fault.Warn("grid_coarse",
		"The grid's spacing of %.3g is too wide to show the narrowest curve, which needs %.3g. "+
			"Give more points or a shorter range.", full.step(), detail)}
}

// holding sets the open ends, so that no density has more than a share tail of its mass beyond either.
func (g Grid) holding(densities []*Density, tail float64) Grid {
	low, high := math.Inf(1), math.Inf(-1)
	for _, d := range densities {
		ends := d.curve.Absolute().Quantiles(tail, 1-tail)
		from, to := ends[0], ends[1]
		if d.Edges != nil { // Show both sides of the outer bins.
			from, to = from-d.detail, to+d.detail
		}
		if from < to {
			low, high = min(low, from), max(high, to)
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
