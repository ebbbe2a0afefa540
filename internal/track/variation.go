package track

// Whether a quantity varies at all is tested by fitting again with it shared. Twice the loss of log-likelihood is
// referred to χ², with the effective parameters that were given up. That errs on the safe side, since the wider law
// is never let shrink to a point, and sharing lies on the edge of its range.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Variation returns a p-value for each quantity.
func (p *Population) Variation(ctx context.Context) (map[Quantity]float64, error) {
	f := p.byTracks
	quantities := f.quantities()
	if len(quantities) == 0 {
		return nil, nil
	}
	const firstSteps, beyondDoubt = 6000, 1e-12
	pValues := make([]float64, len(quantities))
	tested := len(quantities)
	if !f.Lattice.Outer.Varies() { // One axis, so one question
		tested = 1
	}
	// A small sample settles most cases.
	for _, members := range [][]int{f.sample(f.members, firstSteps), f.members} {
		var open []int
		for j := range tested {
			if pValues[j] > beyondDoubt || pValues[j] == 0 {
				open = append(open, j)
			}
		}
		if open == nil {
			break
		}
		wider, err := f.logLikelihoodOf(ctx, members)
		if err != nil {
			return nil, err
		}
		err = parallel.For(ctx, len(open), func(ctx context.Context, k int) (err error) {
			pValues[open[k]], err = f.testShared(ctx, quantities[open[k]], members, wider)
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(members) == len(f.members) {
			break
		}
	}
	byQuantity := map[Quantity]float64{}
	for j, d := range f.directions() {
		byQuantity[quantities[j]] = pValues[min(j, tested-1)]
		if math.Abs(d.Inner)+math.Abs(d.Outer) < leastSE {
			byQuantity[quantities[j]] = 1
		}
	}
	return byQuantity, nil
}

// testShared never returns 0.
func (f *fitted) testShared(ctx context.Context, q Quantity, members []int, wider float64) (float64, error) {
	hurst, sigma, penalties := f.Hurst.Role, f.Sigma.Role, pilotPenalties-1
	if q == Hurst {
		hurst, penalties = Shared, 0
	} else {
		sigma = Shared
	}
	narrower := f.newForm(hurst, sigma, f.rough)
	if q == LogDiffusion {
		narrower.tilt = 0
	}
	narrower.startFrom(f)
	narrower.setLattice(f.form.ranges())
	null, err := f.fit(ctx, narrower, members, f, penalties)
	if err != nil {
		return 0, err
	}
	freedom := max(1, f.Freedom+float64(len(f.Shared))-null.Freedom-float64(len(null.Shared)))
	p := distuv.ChiSquared{K: freedom}.Survival(max(0, 2*(wider-null.LogLikelihood)))
	return max(p, math.SmallestNonzeroFloat64), nil
}

func (f *fitted) logLikelihoodOf(ctx context.Context, members []int) (sum float64, err error) {
	each := make([]float64, len(members))
	err = f.visit(ctx, members, func(int) visitor {
		return func(k int, _ *reader, t mixture.Table) { each[k] = f.logMarginal(t) }
	})
	for _, own := range each {
		sum += own
	}
	return sum, err
}

func (f *fitted) logMarginal(t mixture.Table) float64 {
	return math.Log(lanes.Inner(t.Rows(), f.Masses.Lines(t.First, t.First+t.Height).Rows())) + t.LogScale
}
