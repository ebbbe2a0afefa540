package estimator

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/parallel"
)

// Table is a density at the points of a grid, with its band and its distribution function.
type Table struct{ Grid, Values, Lower, Upper, CDF []float64 }

// Tabulate lays densities of one quantity on one grid, which it completes as Grid.Complete does, but with at most so
// many points. The grid of a subject's own σ is geometric.
func Tabulate(
	ctx context.Context, g Grid, mostPoints int, level float64, densities ...*Density,
) ([]Table, []Warning, error) {
	if len(densities) == 0 {
		return nil, nil, nil
	}
	if err := checkLevel(level); err != nil {
		return nil, nil, err
	}
	geometric := densities[0].ofLog != nil
	if geometric { // An end that is not positive is left open.
		g.Min, g.Max = math.Log(g.Min), math.Log(g.Max)
		if math.IsInf(g.Min, 0) {
			g.Min = math.NaN()
		}
		if math.IsInf(g.Max, 0) {
			g.Max = math.NaN()
		}
	}
	fitted := make([]*Density, len(densities))
	for i, d := range densities {
		fitted[i] = d.onFittedScale()
	}
	g, warnings := g.Complete(fitted...)
	g.Points = min(g.Points, max(2, mostPoints))
	tables := make([]Table, len(fitted))
	err := parallel.For(ctx, len(fitted), func(_ context.Context, i int) error {
		d := fitted[i]
		t := Table{Grid: g.Values(), Values: d.On(g)}
		t.Lower, t.Upper = d.Band(g, level)
		t.CDF = d.curve.Cumulative(t.Grid)
		if geometric {
			for j, x := range t.Grid {
				t.Grid[j] = math.Exp(x)
			}
			for _, heights := range [][]float64{t.Values, t.Lower, t.Upper} {
				floats.Div(heights, t.Grid)
			}
		}
		tables[i] = t
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return tables, warnings, nil
}

// Mode is a peak of a density, with the share of the mass between the valleys on either side.
type Mode struct{ At, Share float64 }

// Modes lists, from left to right, the peaks that hold at least 2% of the mass and stand a quarter above the valleys
// beside them. Those of a subject's own σ are the peaks of the density of its logarithm, which do not depend on
// whether one speaks of σ or of σ².
func (d *Density) Modes() (modes []Mode) {
	for _, m := range d.onFittedScale().curve.Modes() {
		if d.ofLog != nil {
			m.At = math.Exp(m.At)
		}
		modes = append(modes, Mode(m))
	}
	return modes
}
