package mixture

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// profile is the quadratic model of the log posterior in the shared parameters, with θ at its best for each.
type profile struct {
	parameters   []Parameter
	at, gradient []float64
	information  *mat.SymDense
}

// step returns Newton's step within the bounds, with the rise that it promises. It sets the candidate's covariance.
func (p profile) step(c *candidate) (step []float64, promised float64) {
	count := len(p.parameters)
	step, c.atBound = make([]float64, count), make([]bool, count)
	curvature := p.positive()
	// Each round pins one more parameter to the bound that its step would cross first.
	for pinned := 0; pinned >= 0; {
		c.sharedCovariance = inverseWithout(curvature, c.atBound)
		var pull, free mat.VecDense
		for a := range step {
			if !c.atBound[a] {
				step[a] = 0
			}
		}
		pull.MulVec(curvature, mat.NewVecDense(count, step))
		pull.SubVec(mat.NewVecDense(count, p.gradient), &pull)
		free.MulVec(c.sharedCovariance, &pull)
		pinned = -1
		soonest := 1.0
		for a, own := range p.parameters {
			if c.atBound[a] {
				continue
			}
			step[a] = free.AtVec(a)
			allowed := p.within(own, a, step[a])
			if share := allowed / step[a]; share < soonest-1e-9 {
				pinned, soonest = a, share
			}
		}
		if pinned >= 0 {
			step[pinned], c.atBound[pinned] = p.within(p.parameters[pinned], pinned, step[pinned]), true
		}
	}
	change := mat.NewVecDense(count, step)
	promised = dot(p.gradient, step) - mat.Inner(change, curvature, change)/2
	p.release(c, step, curvature)
	return step, promised
}

// within shortens one parameter's step to its bounds, and to its unit. One that is proportional falls by a factor.
func (p profile) within(own Parameter, a int, step float64) float64 {
	const mostFall = 0.8
	up := own.unitAt(p.at[a])
	down := up
	if own.Proportional {
		down *= mostFall
	}
	return numeric.Clamp(step, max(own.Low-p.at[a], -down), min(own.High-p.at[a], up))
}

// release unpins the parameters that were only held back by the length of a step.
func (p profile) release(c *candidate, step []float64, curvature *mat.SymDense) {
	for a, own := range p.parameters {
		end := p.at[a] + step[a]
		c.atBound[a] = min(end-own.Low, own.High-end) < 1e-9*own.unitAt(end)
	}
	c.sharedCovariance = inverseWithout(curvature, c.atBound)
}

// positive returns the information with each eigenvalue made positive, so that a step always rises.
func (p profile) positive() *mat.SymDense {
	const leastEigenvalue = 1e-2 // Per unit squared: the data then say nothing.
	count := len(p.parameters)
	units, scaled := make([]float64, count), mat.NewSymDense(count, nil)
	for a, own := range p.parameters {
		units[a] = own.unitAt(p.at[a])
		for b := range a + 1 {
			if entry := p.information.At(a, b) * units[a] * units[b]; numeric.Finite(entry) {
				scaled.SetSym(a, b, entry)
			}
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(scaled, true)
	eigen.VectorsTo(&vectors)
	positive := mat.NewSymDense(count, nil)
	for k, value := range eigen.Values(nil) {
		var direction mat.VecDense
		direction.DivElemVec(vectors.ColView(k), mat.NewVecDense(count, units))
		positive.SymRankOne(positive, max(math.Abs(value), leastEigenvalue), &direction)
	}
	return positive
}

// inverseWithout inverts what is left of a positive definite matrix without some rows and columns, which become 0.
func inverseWithout(a *mat.SymDense, without []bool) *mat.SymDense {
	count := len(without)
	scales, scaled := make([]float64, count), mat.NewSymDense(count, nil)
	for i := range count {
		if !without[i] {
			scales[i] = 1 / math.Sqrt(a.At(i, i))
		}
		for j := range i {
			scaled.SetSym(i, j, a.At(i, j)*scales[i]*scales[j])
		}
		scaled.SetSym(i, i, 1+1e-12)
	}
	var factor mat.Cholesky
	inverse := mat.NewSymDense(count, nil)
	if factor.Factorize(scaled) {
		_ = factor.InverseTo(inverse) // It reports poor conditioning, but still inverts.
	}
	for i := range count {
		for j := range i + 1 {
			inverse.SetSym(i, j, inverse.At(i, j)*scales[i]*scales[j])
		}
	}
	return inverse
}
