package mixed

// What each subject's own path says of each random quantity.
//
// Its likelihood is Gaussian in all its coefficients together, and their errors are often strongly correlated. The
// likelihood of one coefficient, or of a pair, has the others integrated out under their Gaussian law given it. That
// of log τ is not Gaussian, and is summed up by the normal curve that would give the same posterior moments.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Estimates holds the peak and the width of each subject's likelihood.
type Estimates struct{ Values, SE []float64 }

func newEstimates(subjects int) Estimates {
	return Estimates{make([]float64, subjects), make([]float64, subjects)}
}

// estimates returns those of each of the equation's quantities.
func (e evaluation) estimates(ctx context.Context) ([]Estimates, error) {
	if e.solution != nil {
		return e.solution.estimates(ctx, 1)
	}
	own := newEstimates(len(e.data.Paths))
	for i := range own.Values {
		s := e.data.summary(e.statistics, i)
		own.Values[i], own.SE[i] = s.gls, e.scale/math.Sqrt(s.information)
	}
	return []Estimates{own}, nil
}

// visitSubjects calls visit with each subject's marginal, conditioned on the root mean square of its τ.
func (s *solution) visitSubjects(ctx context.Context, visit func(m *marginal, scale integral)) error {
	const subjectsPerTask = 256
	return parallel.Ranges(ctx, len(s.data.Paths), subjectsPerTask, func(_ context.Context, from, to int) error {
		m := s.newMarginal()
		var nodes [mostNodes]node
		for subject := from; subject < to; subject++ {
			m.choose(subject, s.coefficients)
			meanLogScale := s.meanLogScale(subject, s.coefficients)
			scale := m.integrate(meanLogScale, &nodes, func(int) {})
			if s.ownSigma {
				meanSquare := 0.0
				for _, n := range scale.nodes {
					meanSquare += n.weight * math.Exp(2*s.scaleSD*n.z)
				}
				m.logLikelihood(meanLogScale + math.Log(meanSquare)/2)
			}
			visit(m, scale)
		}
		return nil
	})
}

// estimates widens the law of the other coefficients by a factor.
func (s *solution) estimates(ctx context.Context, widening float64) ([]Estimates, error) {
	covariance, err := s.cautiousCovariance(ctx)
	if err != nil {
		return nil, err
	}
	e := s.system.Equation
	all, laws := make([]Estimates, len(e.Quantities)), make([]conditionalLaw, len(e.Quantities))
	for q := range all {
		all[q] = newEstimates(len(s.data.Paths))
		if j := s.regressionOf(e, q); j < s.latent {
			laws[q] = s.given(covariance, widening, j)
		}
	}
	return all, s.visitSubjects(ctx, func(m *marginal, scale integral) {
		for q, law := range laws {
			value, se := &all[q].Values[m.subject], &all[q].SE[m.subject]
			if law.given == nil {
				*value, *se = s.estimateScale(m.subject, scale)
				continue
			}
			root, target := m.likelihoodOf(law)
			*value, *se = target[0]/root[0][0], 1/root[0][0]
		}
	})
}

func (s *solution) estimateScale(subject int, scale integral) (value, se float64) {
	const leastInformation = 0.02 // A hundredth of a step's
	mean, variance := scale.moments()
	gained := max(1/variance-1, leastInformation*s.scaleSD*s.scaleSD)
	return s.meanLogScale(subject, s.coefficients) + s.scaleSD*mean*(1+gained)/gained, s.scaleSD / math.Sqrt(gained)
}

// cautiousCovariance is the random coefficients', widened by what the fit cannot know of it. Else a variance that is
// 0 by chance, or a correlation of 1, would be taken for knowledge.
//
// In units of the covariance of a subject's estimates, each eigenvalue has a standard error of √(2/N). Fitting d means
// to N subjects also takes about d/N from it, and leaves as much again in the error of those means.
func (s *solution) cautiousCovariance(ctx context.Context) (packed, error) {
	first, n := s.system.firstColumn(), len(s.system.Random)
	covariance := make(packed, packedSize(s.latent))
	if n < 2 { // There are no others, so only its size matters.
		for j := first; j < s.latent; j++ {
			covariance.add(j, j, s.unit.covariance(j, j))
		}
		return covariance, nil
	}
	root, err := s.meanInformation(ctx)
	if err != nil {
		return nil, err
	}
	// With the information RRᵀ, the fitted covariance in those units is RᵀΣR.
	whitened := mat.NewDense(n, s.latent, nil)
	for k := range n {
		for i := k; i < n; i++ {
			floats.AddScaled(whitened.RawRowView(k), root.at(i, k), s.factor[first+i][:s.latent])
		}
	}
	var inUnits mat.SymDense
	var eigen mat.EigenSym
	var axes mat.Dense
	inUnits.SymOuterK(1, whitened)
	if !eigen.Factorize(&inUnits, true) {
		return nil, Unidentified("the covariance of the effects is undefined")
	}
	eigen.VectorsTo(&axes)
	subjects, means := float64(len(s.data.Paths)), float64(s.regressors)
	for k, value := range eigen.Values(nil) {
		value = math.Hypot(value+2*means/max(1, subjects-means), math.Sqrt(2/subjects))
		axis := mat.Col(nil, k, &axes)
		root.backward(axis)
		for i := range n {
			for j := range i + 1 {
				covariance.add(first+i, first+j, value*axis[i]*axis[j])
			}
		}
	}
	return covariance, nil
}

// meanInformation returns the factor of what a subject says, on average, of the random coefficients' means.
func (s *solution) meanInformation(ctx context.Context) (packed, error) {
	first, n := s.system.firstColumn(), len(s.system.Random)
	size, subjects := packedSize(n), len(s.data.Paths)
	each := make([]float64, subjects*size)
	err := s.visitSubjects(ctx, func(m *marginal, _ integral) {
		var columns [mostLatent]latentVector
		own := packed(each[m.subject*size:][:size])
		for i := range n {
			copy(columns[i][:s.latent], m.form.row(first+i))
			m.inflation.forward(columns[i][:s.latent])
		}
		for j, weight := range s.shear.of(m.subject) { // Now they are those of the u.
			if weight != 0 {
				floats.AddScaled(columns[j-first][:], weight, columns[s.shear.constant-first][:])
			}
		}
		for i := range n {
			for j := range i + 1 {
				own.add(i, j, floats.Dot(columns[i][:], columns[j][:]))
			}
		}
	})
	mean := make(packed, size)
	for own := range slices.Chunk(each, size) {
		floats.AddScaled(mean, 1/float64(subjects), own)
	}
	for i := range n {
		mean.add(i, i, 100*leastPivot*mean.at(i, i))
	}
	mean.eliminate(n, n)
	return mean, err
}

// conditionalLaw is that of the latent coefficients, given one or two of them.
type conditionalLaw struct {
	given []int
	// slopes holds how all the means move with each that is given, and sds the standard deviations of those.
	slopes [2]latentVector
	sds    [2]float64
	factor latentFactor
	// covariance and widening are what it was made from.
	covariance packed
	widening   float64
}

// given leaves a latent start as good as unknown, so that an estimate does not rest on other subjects' starts.
func (p *population) given(covariance packed, widening float64, given ...int) conditionalLaw {
	order := slices.Clone(given)
	for j := p.system.firstColumn(); j < p.latent; j++ {
		if !slices.Contains(given, j) {
			order = append(order, j)
		}
	}
	factor := make(packed, packedSize(len(order)))
	for i, row := range order {
		for k, column := range order[:i+1] {
			factor.add(i, k, covariance.at(row, column))
		}
	}
	factor.eliminate(len(order), len(order))
	law := conditionalLaw{given: given, covariance: covariance, widening: widening}
	for i, row := range order {
		var slopes [2]float64
		copy(slopes[:len(given)], factor.row(i))
		factor.backward(slopes[:len(given)])
		for k, j := range given {
			law.slopes[k][row], law.sds[k] = slopes[k], math.Sqrt(covariance.at(j, j))
		}
		for k := len(given); k <= i; k++ {
			law.factor[row][k] = widening * factor.at(i, k)
		}
	}
	if p.system.latentStart {
		const unknown = 1e8 // In measurement errors
		law.factor[0][0] = unknown * p.noise
	}
	return law
}

// likelihoodOf returns the subject's log-likelihood of the given coefficients u, as −½‖root·u − target‖². The root is
// upper triangular, and u is in the units of the equation.
func (m *marginal) likelihoodOf(law conditionalLaw) (root [2][2]float64, target [2]float64) {
	const leastInformation = 1e-12 // Of the law's, so that an estimate always exists
	n := len(law.given)
	if m.shear.exists {
		law = m.given(m.shear.applyToCovariance(law.covariance, m.latent, m.subject), law.widening, law.given...)
	}
	if m.system.latentStart {
		m.v[0] = 0
	}
	m.inflate(&law.factor)
	var columns [3]latentVector
	for k := range n {
		for j := range m.latent {
			for i := j; i < m.latent; i++ {
				columns[k][j] += m.root(j, i) * law.slopes[k][i]
			}
		}
	}
	columns[n] = m.residual()
	var room [6]float64
	gram := packed(room[:])
	for k := range n + 1 {
		m.inflation.forward(columns[k][:m.latent])
		for i := range k + 1 {
			gram.add(k, i, floats.Dot(columns[k][:], columns[i][:]))
		}
	}
	gram[0] = max(gram[0], leastInformation/numeric.Square(law.sds[0]))
	gram.eliminate(n+1, n)
	for k := range n {
		target[k] = -gram.at(n, k)
		for i := k; i < n; i++ {
			j := law.given[i]
			target[k] += gram.at(i, k) * (m.v[j] + m.originOfLatent(j))
			root[k][i] = gram.at(i, k) * m.system.sizes[j-m.system.firstColumn()]
		}
	}
	return root, target
}

// OwnEstimates returns each subject's estimates of quantity q with no help from the population.
func (f *Fit) OwnEstimates(ctx context.Context, q int) ([]float64, error) {
	const noHelp = 1e3 // It leaves a subject that is too short for all its coefficients an estimate all the same.
	all, err := f.final.solution.estimates(ctx, noHelp)
	if err != nil {
		return nil, err
	}
	if f.final.solution.regressionOf(f.search.equation, q) < f.final.solution.latent {
		return all[q].Values, nil
	}
	return all[q].Values, f.final.solution.visitSubjects(ctx, func(m *marginal, _ integral) {
		logScale := m.meanLogScale(m.subject, f.final.solution.coefficients)
		if squares, freedom, _ := m.squaresWithin(logScale); squares > 0 && freedom > 0 {
			logScale = math.Log(squares/freedom) / 2
		}
		all[q].Values[m.subject] = logScale
	})
}

// PairLikelihoods returns each subject's log-likelihood of two quantities u, as −½‖root·u − target‖².
func (f *Fit) PairLikelihoods(
	ctx context.Context, first, second int,
) (roots [][2][2]float64, targets [][2]float64, err error) {
	s, e := f.final.solution, f.search.equation
	roots, targets = make([][2][2]float64, len(s.data.Paths)), make([][2]float64, len(s.data.Paths))
	i, j := s.regressionOf(e, first), s.regressionOf(e, second)
	if max(i, j) == s.latent { // The errors of τ and of a coefficient are uncorrelated.
		for k, q := range []Quantity{f.Quantities[first], f.Quantities[second]} {
			for subject, se := range q.SE {
				roots[subject][k][k], targets[subject][k] = 1/se, q.Values[subject]/se
			}
		}
		return roots, targets, nil
	}
	covariance, err := s.cautiousCovariance(ctx)
	if err != nil {
		return nil, nil, err
	}
	law := s.given(covariance, 1, i, j)
	return roots, targets, s.visitSubjects(ctx, func(m *marginal, _ integral) {
		roots[m.subject], targets[m.subject] = m.likelihoodOf(law)
	})
}

// ScaleLikelihood returns a subject's log-likelihood of its log τ. The function is for one goroutine.
func (f *Fit) ScaleLikelihood(subject int) func(logScale float64) float64 {
	m := f.final.solution.newMarginal()
	m.choose(subject, f.final.solution.coefficients)
	return m.logLikelihood
}
