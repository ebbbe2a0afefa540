package mixed

// The residuals of a fit, for checking it.
//
// In the paper's model they are taken about each subject's GLS effect, and what that removes is known. In any other
// they are taken about a draw from the subject's posterior, which leaves them the very law of the noise.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
)

// Squares returns what a subject's own coefficients leave of its whitened squares. If τ is shared, that is χ² with
// the degrees of freedom returned.
func (f *Fit) Squares() (squares, freedom []float64) {
	e, n := f.final, len(f.data.Paths)
	squares, freedom = make([]float64, n), make([]float64, n)
	var m *marginal
	if e.solution != nil {
		m = e.solution.newMarginal()
	}
	for i, path := range f.data.Paths {
		if m == nil {
			squares[i], freedom[i] = f.data.summary(e.statistics, i).squares, float64(len(path.Values)-2)
		} else {
			m.choose(i, e.solution.coefficients)
			squares[i], freedom[i], _ = m.squaresWithin(e.solution.logScale)
		}
		squares[i] /= e.scale * e.scale
	}
	return squares, freedom
}

// Cohorts returns those whose members share their covariance under the fit.
func (f *Fit) Cohorts() []Cohort { return f.data.cohortsUnder(f.final.system) }

// Residuals holds those of some of a cohort's members, in units of their σ.
type Residuals struct {
	// Covariance is their law. Where subjects have their own τ, it has their mean ratio of measurement error to it.
	Covariance *whiten.Covariance
	// Design is the column whose coefficient was fitted to each subject, in the same units. It is 0 if none was.
	Design []float64

	fit     *Fit
	design  *design
	members []drawn
	stretch stretch
}

// drawn is a subject's coefficients and τ.
type drawn struct {
	subject      int
	coefficients []float64
	scale        float64
}

// Residuals takes some members of one of the fit's cohorts.
func (f *Fit) Residuals(cohort *Cohort, members []int) (*Residuals, error) {
	r := &Residuals{fit: f}
	meanPrecision := 0.0
	for _, subject := range members {
		own := f.draw(subject)
		r.members = append(r.members, own)
		meanPrecision += 1 / (own.scale * own.scale) / float64(len(members))
	}
	s := *f.final.system
	s.Noise, s.latentStart = f.Noise*math.Sqrt(meanPrecision), false
	covariance, err := s.covariance(&cohort.Grid, f.data.Paths[members[0]].Values)
	if err != nil {
		return nil, err
	}
	r.Covariance, r.design, r.Design = covariance, newDesign(covariance, f.final.system), make([]float64, cohort.Steps())
	if f.final.solution == nil {
		r.Design = covariance.Scaled(r.design.columns[0])
	}
	return r, nil
}

// Of returns those of the k-th of the members, and the standard error of the coefficient on Design.
func (r *Residuals) Of(k int) (residuals []float64, se float64) {
	own, f := r.members[k], r.fit
	x := f.data.Paths[own.subject].Values
	residuals = make([]float64, len(x)-1)
	r.stretch.set(f.final.system, r.design, x, 0)
	if _, done := r.stretch.writeAffine(residuals, 1, own.coefficients); !done {
		r.stretch.compute(own.coefficients)
		r.stretch.scatter(residuals, 1, r.stretch.y)
	}
	for k := range residuals {
		residuals[k] /= own.scale
	}
	if f.final.solution == nil {
		se = f.Quantities[0].SE[own.subject] / own.scale
	}
	return residuals, se
}

// draw is the same for a subject every time.
func (f *Fit) draw(subject int) drawn {
	s := f.final.solution
	if s == nil {
		return drawn{subject, []float64{f.Quantities[0].Values[subject]}, f.final.scale}
	}
	random, m := rand.New(rand.NewPCG(1, uint64(subject))), s.newMarginal()
	m.choose(subject, s.coefficients)
	logScale := s.meanLogScale(subject, s.coefficients)
	z, variance := m.integrate(logScale, new([mostNodes]node), func(int) {}).moments()
	logScale += s.scaleSD * (z + math.Sqrt(variance)*random.NormFloat64())
	m.logLikelihood(logScale)
	mean, root := m.posterior()
	for k := range s.latent {
		normal := random.NormFloat64()
		for j := range s.latent {
			mean[j] += root[j][k] * normal
		}
	}
	own := drawn{subject, slices.Clone(m.origin), math.Exp(logScale)}
	first := s.system.firstColumn()
	for column := first; column < len(m.v)-1; column++ {
		own.coefficients[column-first] += m.v[column]
		if column < s.latent {
			own.coefficients[column-first] += mean[column]
		}
	}
	if s.system.Ito && s.ownSigma {
		own.coefficients[len(own.coefficients)-1] = numeric.Square(own.scale)
	}
	return own
}
