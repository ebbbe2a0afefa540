package mixed

// Starting values for the population's variances, whose size may be anything.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
)

// startLaw sets the units, the origin and the starting point. It tries no shear and a whole one, and if the
// likelihood is undefined with the origin at 0, the pooled least squares.
func (s *search) startLaw(ctx context.Context, data *Panel, known values) error {
	s.law.ownSigma = s.equation.OwnSigma
	unstarted, best := s.clone(), math.NaN()
	shears := []float64{0}
	if s.law.hasShear(s.equation) {
		shears = append(shears, 1)
	}
	for _, kappa := range shears {
		for _, atPooled := range []bool{false, true} {
			own := unstarted.clone()
			own.startWide(data, known, kappa, atPooled)
			value, err := own.narrow(ctx, data, known, kappa)
			if err != nil {
				return err
			}
			if !(value <= best) {
				*s, best = *own, value
			}
			if numeric.Finite(value) {
				break
			}
		}
	}
	return nil
}

// startWide gives the coefficients a law that is far too wide in every direction. That takes the terms' correlation,
// which for 1 and x is nearly perfect if the values lie far from 0.
func (s *search) startWide(data *Panel, known values, kappa float64, atPooled bool) {
	const tooWide, firstScaleSD = 100, 0.7
	l := s.law
	l.coefficients, l.origin, l.unit = make([]float64, l.count()), nil, latentFactor{}
	s.setStart(kappa, firstScaleSD)
	first := s.system(s.coordinates(known))
	if l.latentStart {
		l.unit[0][0] = data.between.startSD
		copy(l.meansOf(l.coefficients, 0), data.between.startMeans)
	}
	// With the terms from last to first, the inverse of their Gram matrix has a lower triangular factor.
	var varying []int
	var columns [][]float64
	for j, column := range slices.Backward(first.columns[:len(first.Random)]) {
		if own := first.firstColumn() + j; own != l.shared {
			varying, columns = append(varying, own), append(columns, l.sample.at(column.value))
		}
	}
	gram := gramOf(columns)
	gram.eliminate(len(columns), len(columns))
	for k, column := range varying {
		axis := make([]float64, len(varying))
		axis[k] = tooWide * l.usualDrift * math.Sqrt(float64(len(l.sample.starts)))
		gram.backward(axis)
		for i, row := range varying {
			l.unit[row][column] = axis[i]
		}
	}
	if atPooled {
		l.origin = l.sample.pooledCoefficients(first)
		for j, value := range l.origin {
			l.coefficients[l.first(first.firstColumn()+j)] = value
		}
	}
}

func gramOf(columns [][]float64) packed {
	gram := make(packed, packedSize(len(columns)))
	for i, column := range columns {
		for j, other := range columns[:i+1] {
			gram.add(i, j, floats.Dot(column, other))
		}
	}
	return gram
}

// pooledCoefficients fits the random terms to Euler's residuals, as if all subjects shared them.
func (s *stepSample) pooledCoefficients(own *system) []float64 {
	scales := s.scales(0.5)
	residuals := s.residuals(own.Rest, scales)
	var columns [][]float64
	var coefficients []float64
	for _, column := range own.columns[:len(own.Random)] {
		columns = append(columns, s.column(column.value, scales))
		coefficients = append(coefficients, floats.Dot(columns[len(columns)-1], residuals))
	}
	gram := gramOf(columns)
	gram.eliminate(len(columns), len(columns))
	gram.solve(coefficients)
	return coefficients
}

// narrow takes a few steps of a fixed-point method, for as long as the likelihood is defined, and returns the last.
func (s *search) narrow(ctx context.Context, data *Panel, known values, kappa float64) (float64, error) {
	const steps = 6
	value, before := math.Inf(-1), s.clone()
	for step := 0; ; step++ {
		v := s.on(data)
		v.rough = true
		e, err := v.at(ctx, s.coordinates(known))
		if err != nil || !e.exists() {
			*s = *before
			return value, err
		}
		if value = e.logLikelihood; step == steps {
			return value, nil
		}
		before = s.clone()
		s.improveLaw(e.solution, kappa)
	}
}

// improveLaw is one step of the method of Fellner (1986) and Schall (1991). With u the latent coefficients in units
// of L, it scales L so that the squares of their posterior means would match the variance that the data remove.
func (s *search) improveLaw(from *solution, kappa float64) {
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
		a.addInUnits(squares, removed)
		own, ownFreedom, _ := a.squaresWithin(meanLogScale)
		within, freedom = within+own, freedom+ownFreedom
	}

	wanted, given := squares, removed
	for _, sums := range []packed{wanted, given} {
		for i := range l.latent {
			sums.add(i, i, prior)
		}
		sums.eliminate(l.latent, l.latent)
	}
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
	s.setStart(kappa, from.scaleSD*math.Sqrt(scaleSquares/scaleRemoved))
	if l.ownSigma {
		l.coefficients = slices.Clone(l.coefficients)
		s.roughSD *= math.Exp(l.coefficients[l.first(l.latent)])
		l.coefficients[l.first(l.latent)] = 0
	} else if change := math.Sqrt(within/freedom) / math.Exp(from.logScale); s.factorsScale() && numeric.Finite(1/change) {
		s.roughSD *= change
	}
}

// addInUnits adds (Lᵀg)(Lᵀg)ᵀ and LᵀAL, for the subject's gradient g and information A = WᵀW.
func (a *accumulator) addInUnits(squares, removed packed) {
	var gradient latentVector
	var columns latentFactor
	for k := range a.latent {
		for i := range a.latent {
			gradient[k] += a.ownFactor[i][k] * a.gradients[0][i]
			floats.AddScaled(columns[k][:], a.ownFactor[i][k], a.columns[i][:])
		}
		for j := range k + 1 {
			squares.add(k, j, gradient[k]*gradient[j])
			removed.add(k, j, columns.covariance(k, j))
		}
	}
}
