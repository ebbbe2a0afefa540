package mixed

// The likelihood of all subjects, at given variances. It is maximised over the coefficients: the regressions that give
// the random quantities' means, and those of the smooth curves, whose bends are integrated out. If τ is shared that
// is generalised least squares, and takes one step of Newton's method.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/parallel"
)

// layout says where each coefficient stands: the curves' first, then a regression for each latent coefficient, and
// last that for log τ if it is random.
type layout struct {
	// latent counts the random terms, with the true start before them if that is latent.
	latent int
	curves curves
	// regressors counts the columns of the design between subjects.
	regressors int
	ownSigma   bool
	// shared is the index of a regression that has only its intercept, or −1.
	shared int
}

// size is that of a subject's vector v.
func (l layout) size() int { return l.latent + len(l.curves.basis) + 1 }

func (l layout) regressions() int {
	if l.ownSigma {
		return l.latent + 1
	}
	return l.latent
}

// first is the index of regression j's intercept.
func (l layout) first(j int) int { return len(l.curves.basis) + j*l.regressors }

// count is that of all the coefficients.
func (l layout) count() int { return l.first(l.regressions()) }

func (l layout) meansOf(coefficients []float64, j int) []float64 {
	return coefficients[l.first(j):][:l.regressors]
}

// variances are the parameters of a population that have no closed form.
type variances struct {
	// factor is that of the latent coefficients' covariance.
	factor latentFactor
	// unit is one of about the right size that is never singular.
	unit  *latentFactor
	shear shear
	// logScale is log τ if that is shared. Else the regression is added to it, and scaleSD is its standard deviation.
	logScale, scaleSD float64
	// noise is ν.
	noise float64
	// curveScales multiplies each of the curves' coefficients. For a bend it is its prior standard deviation.
	curveScales []float64
}

// population is the subjects' statistics under one law.
type population struct {
	layout
	variances
	data   *Panel
	system *system
	table  *table
	// logNoiseVariance is log 2πν².
	logNoiseVariance float64
}

// row is the subject's in the design between subjects.
func (p *population) row(subject int) []entry {
	if p.system.latentStart {
		return p.data.between.traitsOf(subject)
	}
	return p.data.between.rows[subject]
}

func (p *population) meanLogScale(subject int, coefficients []float64) float64 {
	if !p.ownSigma {
		return p.logScale
	}
	return p.logScale + dot(p.row(subject), p.meansOf(coefficients, p.latent))
}

// largestRatio bounds ν/τ over the subjects.
func (p *population) largestRatio(coefficients []float64) float64 {
	const deviations, margin = 4, 0.5
	least := math.Inf(1)
	for subject := range p.data.Paths {
		least = min(least, p.meanLogScale(subject, coefficients))
	}
	return p.noise * math.Exp(deviations*p.scaleSD+margin-least)
}

// solution is the maximum over the coefficients.
type solution struct {
	*population
	logLikelihood float64
	coefficients  []float64
	// precision is the factor of minus the second derivatives in them.
	precision packed
	// unsettled is set if the steps ran out far from it.
	unsettled bool
}

// solve starts from the given coefficients.
func (p *population) solve(ctx context.Context, from []float64) (*solution, error) {
	const mostSteps, negligibleGain, longestScaleStep = 40, 2e-4, 1
	const quadratureError = 0.05 // The likelihood may seem to fall by this much, though the step was right.
	s := &solution{population: p, coefficients: slices.Clone(from)}
	var step []float64
	var before float64
	for range mostSteps {
		sums, err := p.sum(ctx, s.coefficients)
		if err != nil {
			return nil, err
		}
		if err := parallel.Yield(ctx); err != nil {
			return nil, err
		}
		p.constrain(sums, s.coefficients)
		if step != nil && sums.logLikelihood < before-quadratureError {
			floats.Scale(0.5, step)
			floats.Sub(s.coefficients, step)
			continue
		}
		before, s.precision = sums.logLikelihood, sums.information
		s.precision.eliminate(len(from), len(from))
		step = slices.Clone(sums.gradient)
		s.precision.solve(step)
		gain := floats.Dot(step, sums.gradient) / 2
		s.logLikelihood = sums.logLikelihood - s.precision.logDet(p.curves.penalised())/2
		if ofScale := step[p.first(p.latent):]; len(ofScale) > 0 {
			floats.Scale(longestScaleStep/max(longestScaleStep, floats.Norm(ofScale, math.Inf(1))), ofScale)
		}
		floats.Add(s.coefficients, step)
		s.unsettled = p.ownSigma && gain > quadratureError
		if !p.ownSigma || !(gain > negligibleGain) {
			s.logLikelihood += gain
			break
		}
	}
	return s, nil
}

// constrain adds the prior of the bends, and holds the coefficients that a shared quantity does not have.
func (p *population) constrain(sums *derivatives, coefficients []float64) {
	for c, bend := range coefficients[:p.curves.penalised()] {
		sums.logLikelihood -= bend * bend / 2
		sums.gradient[c] -= bend
		sums.information.add(c, c, 1)
	}
	for c := 1; c < p.regressors && p.shared >= 0; c++ {
		sums.information.row(p.first(p.shared) + c)[p.first(p.shared)+c] = 0 // So it gets no pivot.
	}
}
