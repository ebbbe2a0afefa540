package joint

// Laplace's approximation (Tierney and Kadane 1986). About its mode θ̂ the posterior is taken as Gaussian, with the
// precision A = −∇²(ℓ + log prior). The evidence, which is the likelihood averaged over the prior, is then
//
//	log evidence = ℓ(θ̂) + log prior(θ̂) − ½ log det A.

import (
	"context"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// candidate is the posterior at one penalty on roughness.
type candidate struct {
	// masses are those at the mode.
	masses      tiling
	logEvidence float64
}

// fitter finds candidates, each from where the one before ended.
type fitter struct {
	prior *prior
	// likelihood has been evaluated at theta, with its derivatives.
	likelihood *likelihood
	theta      vector
	// factor is that of A.
	factor *matrix
}

func newFitter(ctx context.Context, l *likelihood, p *prior) (*fitter, error) {
	f := &fitter{prior: p, likelihood: l, theta: p.start, factor: new(matrix)}
	if err := l.evaluate(ctx, &f.theta); err != nil {
		return nil, err
	}
	return f, l.sumOuter(ctx)
}

// fit is Newton's method. If it cannot reach the mode it returns the point it got to, whose evidence is then too low.
// It returns nil if that cannot be computed.
func (f *fitter) fit(ctx context.Context, rho float64) (*candidate, error) {
	const mostSteps = 12
	c := new(candidate)
	for steps := 0; ; steps++ {
		concave := f.factorize(rho, false)
		if !concave && !f.factorize(rho, true) {
			return nil, nil
		}
		logPrior, gradient := f.prior.at(&f.theta, rho)
		gradient.addScaled(1, &f.likelihood.gradient)
		step := f.factor.solve(gradient)
		promised := gradient.dot(&step) / 2
		logPosterior := f.likelihood.value + logPrior
		c.logEvidence = logPosterior - f.factor.logDet()/2
		if !numeric.Finite(c.logEvidence + promised) {
			return nil, nil
		}
		if f.finish(c, &step, promised, concave) {
			c.logEvidence += promised
			return c, nil
		}
		c.masses = f.likelihood.masses
		if steps == mostSteps {
			return c, nil
		}
		if moved, err := f.move(ctx, rho, &step, logPosterior); !moved || err != nil {
			return c, err
		}
	}
}

// finish takes a last step on trust, and sets the candidate's masses. It reports false if the step promises too
// great a rise of the log posterior, or moves so much mass that the quadratic model cannot hold.
func (f *fitter) finish(c *candidate, step *vector, promised float64, concave bool) bool {
	// Where the posterior is not concave the steps are cautious, and promise less than there is to gain.
	const mostPromised, mostIfNotConcave, mostMoved = 1, 0.05, 0.15
	if promised > mostPromised || !concave && promised > mostIfNotConcave {
		return false
	}
	mode := f.theta
	mode.addScaled(1, step)
	c.masses.setMasses(&mode)
	before, moved := lanes.Flat(f.likelihood.masses[:]), 0.0
	for i, mass := range lanes.Flat(c.masses[:]) {
		moved += max(0, mass-before[i])
	}
	return moved < mostMoved
}

// factorize sets the factor, and reports whether A is positive definite.
func (f *fitter) factorize(rho float64, convex bool) bool {
	f.likelihood.information(f.factor, convex)
	f.prior.addPrecision(f.factor, rho)
	return f.factor.factorize()
}

// move takes the step, shortened until the log posterior rises above before. It reports false if that never happens.
func (f *fitter) move(ctx context.Context, rho float64, step *vector, before float64) (bool, error) {
	for length := 1.0; length > 1e-4; length /= 3 {
		theta := f.theta
		theta.addScaled(length, step)
		if err := f.likelihood.evaluate(ctx, &theta); err != nil {
			return false, err
		}
		if logPrior, _ := f.prior.at(&theta, rho); f.likelihood.value+logPrior > before {
			f.theta = theta
			return true, f.likelihood.sumOuter(ctx)
		}
	}
	return false, f.likelihood.evaluate(ctx, &f.theta)
}
