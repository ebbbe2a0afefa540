// Package joint turns the subjects' likelihoods of a pair of effects into the pair's density.
//
// The log density is a smooth surface. Each penalty on its roughness gives one candidate, and the candidates are
// averaged by their evidence. The average supplies only the dependence: it is raked to the effects' own densities,
// which are finer, and follow edges.
package joint

import (
	"context"

	"github.com/fracdens/fracdens/internal/smooth"
)

// Problem is the subjects' Gaussian likelihoods of a pair of effects, and what is already known of the pair's law.
type Problem struct {
	// Subject i's log-likelihood of the pair u is −½‖Roots[i]·u − Targets[i]‖². A root may be singular, or 0.
	Roots   [][2][2]float64
	Targets [][2]float64
	// The Gaussian law that was fitted. Its SDs are above 0; Correlation may be near or at ±1.
	Mean, SD    [2]float64
	Correlation float64
	// Marginals are the two effects' own deconvolved densities, of mass 1. They may have edges and far thin tails.
	Marginals [2]smooth.Curve
	// Gaussian asks for the Gaussian copula alone, as with too few subjects.
	Gaussian bool
}

// Density is a table on even grids, which span the bulk of each marginal.
//
// Summed by the trapezoid rule along one grid, it gives the other effect's marginal, averaged about each point.
// What lies beyond the grids is left out, so its mass is that of the marginal which loses more: about 0.999 if
// neither has far outliers. A law along a line is drawn with a correlation of about 0.99, at most.
type Density struct {
	X, Y []float64
	// Values[i][j] is the density at X[i], Y[j].
	Values [][]float64
}

// Deconvolve falls back on the Gaussian copula if it finds no stable answer. Its only error is the context's.
func Deconvolve(ctx context.Context, p Problem) (*Density, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x := newAxis(p.Marginals[0], p.Mean[0], p.SD[0])
	y := newAxis(p.Marginals[1], p.Mean[1], p.SD[1])
	if !p.Gaussian {
		masses, err := search(ctx, choose(p.subjects(x, y)), newPrior(x, y, p.Correlation))
		if err != nil {
			return nil, err
		}
		if masses != nil {
			return newDensity(masses.onGrid(), x, y), nil
		}
	}
	return newDensity(gaussianCopula(x, y, p.Correlation), x, y), nil
}

func (p Problem) subjects(x, y *axis) []subject {
	subjects := make([]subject, len(p.Roots))
	for i, root := range p.Roots {
		subjects[i] = newGaussian(root, p.Targets[i], x, y)
	}
	return subjects
}

// newDensity rakes the masses to the marginals, and divides them by their areas.
func newDensity(masses *table, x, y *axis) *Density {
	masses.rake(&x.shares, &y.shares)
	covered := min(x.covered, y.covered)
	d := &Density{X: x.grid(), Y: y.grid(), Values: make([][]float64, points)}
	for i := range masses {
		for j, mass := range &masses[i] {
			masses[i][j] = covered * mass / x.width(i) / y.width(j)
		}
		d.Values[i] = masses[i][:]
	}
	return d
}
