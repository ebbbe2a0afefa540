package smooth

// Laplace's approximation (Tierney and Kadane 1986). About its mode θ̂ the posterior is taken as Gaussian, with the
// precision A = −∇²(ℓ + log prior). The evidence, which is the likelihood averaged over the prior, is then
//
//	log evidence = ℓ(θ̂) + log prior(θ̂) − ½ log det A.

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
)

// candidate is the posterior of a family, at one penalty on roughness.
type candidate struct {
	family *family
	rho    float64
	mode   vector
	// precision is the factor of A.
	precision   cholesky
	logEvidence float64
}

// fitter finds the candidates of one family. Each starts from the one before.
type fitter struct {
	family     *family
	likelihood *likelihood
	// here has its derivatives. trial is room for the next point.
	here, trial *point
}

var points = sync.Pool{New: func() any { return new(point) }}

// newFitter starts at theta. The caller should release it.
func newFitter(f *family, l *likelihood, theta vector) *fitter {
	t := &fitter{family: f, likelihood: l, here: points.Get().(*point), trial: points.Get().(*point)}
	t.here.evaluate(f, l, theta)
	t.here.differentiate(f, l)
	return t
}

func (t *fitter) release() {
	points.Put(t.here)
	points.Put(t.trial)
}

// fit is Newton's method. It returns nil if the posterior has no mode that can be found.
func (t *fitter) fit(rho float64) *candidate {
	// Once a step promises less than closeEnough, the quadratic model is trusted to take it.
	const mostSteps, closeEnough = 50, 0.02
	prior := t.family.prior(rho)
	c := &candidate{family: t.family, rho: rho}
	for iteration := 0; ; iteration++ {
		logPrior, gradient := prior.at(&t.here.theta)
		floats.Add(gradient[:], t.here.gradient[:])
		concave := c.precision.factorize(&t.here.observed, &prior.precision)
		if !concave && !c.precision.factorize(&t.here.outer, &prior.precision) {
			return nil
		}
		c.precision.boundEdges()
		step := c.precision.solve(gradient)
		promised := floats.Dot(gradient[:], step[:]) / 2
		c.mode = t.here.theta
		c.logEvidence = t.here.logLikelihood + logPrior - c.precision.logDet()/2
		if !numeric.Finite(c.logEvidence + promised) {
			return nil
		}
		if promised < closeEnough {
			floats.Add(c.mode[:], step[:])
			c.logEvidence += promised
			return c
		}
		if iteration == mostSteps || !t.move(prior, &step, t.here.logLikelihood+logPrior) {
			return c
		}
	}
}

// move takes the step, halved until the log posterior rises above before. It reports false if that never happens.
func (t *fitter) move(prior *prior, step *vector, before float64) bool {
	for length := 1.0; length > 1e-4; length /= 2 {
		theta := t.here.theta
		floats.AddScaled(theta[:], length, step[:])
		t.trial.evaluate(t.family, t.likelihood, theta)
		logPrior, _ := prior.at(&theta)
		if t.trial.logLikelihood+logPrior > before {
			t.trial.differentiate(t.family, t.likelihood)
			t.here, t.trial = t.trial, t.here
			return true
		}
	}
	return false
}
