package mixture

// Newton's method, and Laplace's approximation (Tierney and Kadane 1986). About its mode θ̂ the posterior is taken as
// Gaussian, with the precision A = −∇²(ℓ + log prior). The evidence is then
//
//	log evidence = ℓ(θ̂) + log prior(θ̂) − ½ log det A.

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// candidate is the posterior at one penalty on roughness.
type candidate struct {
	point
	rho                        float64
	masses                     lanes.Matrix
	logLikelihood, logEvidence float64
	converged                  bool
	// weight is its share of the average.
	weight float64

	// factor is U in A = UᵀU, for θ at given shared parameters.
	factor blas64.Triangular
	// A was taken at this evaluation, which may be a step before the mode. cautious returns U for a convex A.
	evaluation *evaluation
	cautious   func() (blas64.Triangular, bool)
	// byShared holds the derivative of θ̂ in each shared parameter.
	byShared         [][]float64
	sharedCovariance *mat.SymDense
	atBound          []bool

	// covariance is kept by spread.
	once       sync.Once
	covariance lanes.Matrix
}

// solve returns A⁻¹x.
func (c *candidate) solve(x []float64) []float64 { return solveBy(c.factor, x) }

// influence returns A⁻¹g, for the gradient g of a mean. A subject with score s moves that mean by sᵀA⁻¹g.
//
// The squares of those moves should sum to about the variance gᵀA⁻¹g. Where the posterior is nearly flat in some
// direction, they exceed it, and a few subjects seem to move the mean far beyond all values. The convex A cannot do so.
func (c *candidate) influence(gradient []float64) []float64 {
	const mostExcess = 1.25
	solved := c.solve(gradient)
	outer, squares := c.evaluation.outer, 0.0
	for i, x := range solved {
		upper := outer.Line(i)[i:]
		squares += x * (2*dot(solved[i:], upper) - x*upper[0])
	}
	if squares > mostExcess*dot(solved, gradient) {
		if factor, ok := c.cautious(); ok {
			return solveBy(factor, gradient)
		}
	}
	return solved
}

func solveBy(factor blas64.Triangular, x []float64) []float64 {
	solved := blas64.Vector{N: len(x), Data: slices.Clone(x), Inc: 1}
	blas64.Trsv(blas.Trans, factor, solved)
	blas64.Trsv(blas.NoTrans, factor, solved)
	return solved.Data
}

// freedom is the effective number of parameters: one less than the splines, less the trace of A⁻¹ρP.
func (c *candidate) freedom(p *prior) float64 {
	inverse := c.inverse()
	freedom := float64(c.factor.N - 1)
	for i := range c.factor.N {
		freedom -= c.rho * dot(p.roughness.Line(i), inverse.Line(i))
	}
	return max(freedom, float64(c.factor.N-1-p.rank))
}

// inverse returns A⁻¹, padded with zeros to whole lanes.
func (c *candidate) inverse() lanes.Matrix {
	n := c.factor.N
	inverse := lanes.NewMatrix(c.factor.Stride, c.factor.Stride)
	own := c.factor
	own.Data = inverse.Data
	copy(own.Data, c.factor.Data)
	lapack64.Potri(own) // It cannot fail, as the factor's diagonal is positive.
	for i := range inverse.Height {
		for j := range i + 1 {
			if i >= n {
				inverse.Line(j)[i] = 0
			}
			inverse.Line(i)[j] = inverse.Line(j)[i]
		}
	}
	return inverse
}

// fit climbs from the point last evaluated. If it cannot reach the mode it returns the point that it got to. It returns
// nil if that cannot be computed with.
func (f *fitter) fit(ctx context.Context, rho float64, mostSteps int) (*candidate, error) {
	for steps := 0; ; steps++ {
		e := f.current
		c, concave := f.newCandidate(rho)
		if c == nil {
			return nil, nil
		}
		logPrior, gradient := f.prior.at(e, rho)
		floats.Add(gradient, e.gradient)
		step, promised := f.newtonStep(c, gradient)
		c.logEvidence = e.value + logPrior + float64(f.prior.rank)/2*math.Log(rho)
		for i := range c.factor.N {
			c.logEvidence -= math.Log(c.factor.Data[i*c.factor.Stride+i])
		}
		if !numeric.Finite(c.logEvidence + promised) {
			return nil, nil
		}
		if f.finish(c, step, promised, concave) || steps == mostSteps {
			return c, nil
		}
		if moved, err := f.move(ctx, rho, step, e.value+logPrior, promised); !moved || err != nil {
			const nearlyThere = 1 // What is left is within the likelihoods' own error.
			c.converged = promised < nearlyThere
			return c, err
		}
	}
}

// newCandidate is at the point last evaluated. It is nil if even the convex A is not positive definite.
func (f *fitter) newCandidate(rho float64) (c *candidate, concave bool) {
	e, b, roughness := f.current, f.basis, f.prior.roughness
	c = &candidate{point: e.point, rho: rho, masses: e.masses, logLikelihood: e.value, evaluation: e}
	c.cautious = sync.OnceValues(func() (blas64.Triangular, bool) { return e.factorize(b, roughness, rho, true) })
	c.factor, concave = e.factorize(b, roughness, rho, false)
	if concave {
		return c, true
	}
	factor, ok := c.cautious()
	if !ok {
		return nil, false
	}
	c.factor = factor
	return c, false
}

// factorize reports whether A is positive definite. If convex is set it leaves out the cells that could prevent that.
func (e *evaluation) factorize(b *basis, roughness lanes.Matrix, rho float64, convex bool) (blas64.Triangular, bool) {
	weights := b.newMatrix()
	for cell, excess := range e.excess.Data {
		if convex {
			excess = max(0, excess)
		}
		weights.Data[cell] = excess + priorSubjects*e.masses.Data[cell]
	}
	a := lanes.NewMatrix(b.padded, b.padded)
	copy(a.Data, e.outer.Data)
	b.addScatter(a, weights, e.mean)
	const ridge = 1e-9
	for i := range b.size {
		own := a.Line(i)[:b.size]
		floats.AddScaled(own, rho, roughness.Line(i))
		floats.AddConst(1/float64(b.size), own) // A constant added to θ changes nothing, so it is pinned.
		own[i] += ridge
	}
	return lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: b.size, Stride: a.Stride, Data: a.Data})
}

// newtonStep returns the rise of the log posterior that it promises. θ is eliminated first, which leaves a small
// problem in the shared parameters.
func (f *fitter) newtonStep(c *candidate, gradient []float64) (step point, promised float64) {
	e := f.current
	step = point{c.solve(gradient), make([]float64, len(f.Shared))}
	promised = dot(gradient, step.theta) / 2
	if e.cross == nil {
		return step, promised
	}
	p := profile{parameters: f.Shared, at: e.shared, information: mat.NewSymDense(len(f.Shared), nil)}
	for a, cross := range e.cross {
		c.byShared = append(c.byShared, c.solve(cross))
		p.gradient = append(p.gradient, e.sharedGradient[a]+dot(cross, step.theta))
		for b := range a + 1 {
			p.information.SetSym(a, b, e.sharedInformation.At(a, b)-dot(cross, c.byShared[b]))
		}
	}
	var gain float64
	step.shared, gain = p.step(c)
	for a, change := range step.shared {
		floats.AddScaled(step.theta, change, c.byShared[a])
	}
	return step, promised + gain
}

func (p point) plus(length float64, step point) point {
	moved := point{slices.Clone(p.theta), slices.Clone(p.shared)}
	floats.AddScaled(moved.theta, length, step.theta)
	floats.AddScaled(moved.shared, length, step.shared)
	return moved
}

// finish takes a last step on trust. It reports false if the step promises too much, or moves so much mass that the
// quadratic model cannot hold.
func (f *fitter) finish(c *candidate, step point, promised float64, concave bool) bool {
	// Where the posterior is not concave the steps are cautious, and promise less than there is to gain.
	const mostPromised, mostIfNotConcave, mostMoved = 0.5, 0.03, 0.08
	if promised > mostPromised || !concave && promised > mostIfNotConcave {
		return false
	}
	mode := c.plus(1, step)
	masses, logTotal := f.basis.masses(mode.theta)
	if floats.Distance(masses.Data, c.masses.Data, 1)/2 > mostMoved {
		return false
	}
	// A cell with next to no mass has next to no curvature, so the step may fill it without promising anything.
	const greatGrowth, mostSubjects = 4, 0.3
	grown := 0.0
	for cell, mass := range masses.Data {
		grown += max(0, mass-greatGrowth*c.masses.Data[cell])
	}
	if grown*float64(len(f.Members)) > mostSubjects {
		return false
	}
	before, _ := f.prior.at(f.current, c.rho)
	after, _ := f.prior.at(&evaluation{point: mode, logTotal: logTotal, mean: f.current.mean}, c.rho)
	c.point, c.masses, c.converged = mode, masses, true
	c.logEvidence += promised
	c.logLikelihood += promised - (after - before)
	return true
}

// move takes the step, shortened until the log posterior rises above before. It reports false if that never happens.
func (f *fitter) move(ctx context.Context, rho float64, step point, before, promised float64) (bool, error) {
	const mostMoved, shortest, leastRise = 0.6, 1e-4, 2e-3
	length := 1.0
	for ; length > shortest; length /= 2 { // A step that moves most of the mass is not worth a pass.
		masses, _ := f.basis.masses(f.current.plus(length, step).theta)
		if floats.Distance(masses.Data, f.current.masses.Data, 1)/2 < mostMoved {
			break
		}
	}
	for tries := 0; length > shortest && (tries == 0 || length*promised > leastRise); tries++ {
		e, err := f.evaluate(ctx, f.current.plus(length, step), f.Held == nil)
		if err != nil {
			return false, err
		}
		if logPrior, _ := f.prior.at(e, rho); e.value+logPrior > before {
			f.current = e
			return true, nil
		}
		length /= 3
	}
	return false, nil
}
