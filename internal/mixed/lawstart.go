package mixed

// Starting values for the population's variances, whose size may be anything.

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
)

// startLaw sets the units, the origin and the starting point, by a few steps of a fixed-point method from a law that
// is far too wide. It leaves them as they are where the likelihood is undefined.
func (s *search) startLaw(ctx context.Context, data *Panel, known values) error {
	const steps, tooWide, firstScaleSD = 6, 100, 0.7
	l := s.law
	l.ownSigma = s.equation.OwnSigma
	l.coefficients, l.origin, l.unit = make([]float64, l.count()), nil, latentFactor{}
	s.setStart(firstScaleSD)
	first := s.system(s.coordinates(known))
	for j, column := range first.columns[:len(first.Random)] {
		if own := first.firstColumn() + j; own != l.shared {
			l.unit[own][own] = tooWide * l.usualDrift / max(l.sample.rootMeanSquare(column.value), 1e-100)
		}
	}
	if l.latentStart {
		l.unit[0][0] = data.between.startSD
		copy(l.meansOf(l.coefficients, 0), data.between.startMeans)
	}
	for before, step := s.clone(), 0; step <= steps; step++ {
		v := s.on(data)
		v.rough = true
		e, err := v.at(ctx, s.coordinates(known))
		if err != nil || !e.exists() {
			*s = *before
			return err
		}
		if step < steps {
			before = s.clone()
			s.improveLaw(e.solution)
		}
	}
	return nil
}

// improveLaw is one step of the method of Fellner (1986) and Schall (1991). With u the latent coefficients in units
// of L, it scales L so that the squares of their posterior means would match the variance that the data remove.
func (s *search) improveLaw(from *solution) {
	const prior = 0.5 // It stops a variance from falling far below what the data could detect.
	l := s.law
	squares, removed := make(packed, packedSize(l.latent)), make(packed, packedSize(l.latent))
	scaleSquares, scaleRemoved := prior, prior
	var within, freedom float64
	a := from.newAccumulator(new(derivatives), from.coefficients)
	for subject := range from.data.Paths {
		a.choose(subject, from.coefficients)
		meanLogScale := a.meanLogScale(subject, from.coefficients)
		mean, variance := a.integrate(meanLogScale, &a.nodes, func(int) {}).moments()
		scaleSquares, scaleRemoved = scaleSquares+mean*mean, scaleRemoved+max(0, 1-variance)
		a.gradient(a.gradients[0])
		a.information(a.ownInformation, a.columns)
		for i := range l.latent {
			for j := range i + 1 {
				squares.add(i, j, a.gradients[0][i]*a.gradients[0][j])
				removed.add(i, j, a.ownInformation.at(i, j))
			}
		}
		own, ownFreedom, _ := a.squaresWithin(meanLogScale)
		within, freedom = within+own, freedom+ownFreedom
	}

	wanted, given := inUnitsOf(&from.factor, squares, l.latent, prior), inUnitsOf(&from.factor, removed, l.latent, prior)
	for i := range l.latent { // L ← L·wanted·given⁻¹
		l.unit[i] = latentVector{}
		for k := range i + 1 {
			for j := range k + 1 {
				l.unit[i][j] += from.factor[i][k] * wanted.at(k, j)
			}
		}
		given.backward(l.unit[i][:l.latent])
	}
	l.expandAbout(from)
	s.setStart(from.scaleSD * math.Sqrt(scaleSquares/scaleRemoved))
	if l.ownSigma {
		l.coefficients = slices.Clone(l.coefficients)
		s.roughSD *= math.Exp(l.coefficients[l.first(l.latent)])
		l.coefficients[l.first(l.latent)] = 0
	} else if change := math.Sqrt(within/freedom) / math.Exp(from.logScale); s.factorsScale() && numeric.Finite(1/change) {
		s.roughSD *= change
	}
}

// inUnitsOf returns the factor of LᵀAL + prior·I.
func inUnitsOf(factor *latentFactor, a packed, n int, prior float64) packed {
	product := make(packed, packedSize(n))
	for i := range n {
		for j := range i + 1 {
			for k := range n {
				for m := range n {
					product.add(i, j, factor[k][i]*a.at(k, m)*factor[m][j])
				}
			}
		}
		product.add(i, i, prior)
	}
	product.eliminate(n, n)
	return product
}
