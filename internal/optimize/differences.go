package optimize

// The gradient and Hessian by finite differences, along the columns u and v of a basis:
//
//	∂f/∂u ≈ (f(x+u) − f(x−u))/2,   ∂²f/∂u² ≈ f(x+u) − 2f(x) + f(x−u),
//	∂²f/∂u∂v ≈ f(x+u+v) − f(x+u) − f(x+v) + f(x).

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// differenceLength is that of a finite difference, in standard errors.
const differenceLength = 0.2

// differentiate updates the curvature, and returns the gradient, or nil if the objective has none.
// It is accurate if the differences were shorter than about a standard error.
func (r *Result) differentiate(f Objective) (gradient *mat.VecDense, accurate bool, err error) {
	// A triangular basis moves the later coordinates without the earlier ones, so those points can share work.
	basis := r.CovarianceFactor(1)
	basis.ScaleTri(differenceLength, basis)
	values, err := evaluateAround(f, r.X, basis)
	if values == nil {
		return nil, false, err
	}

	n := len(r.X)
	slopes, curvatures, rises := mat.NewVecDense(n, nil), mat.NewSymDense(n, nil), make([]float64, n)
	accurate = true
	for i := range n {
		ahead, behind, diagonals := values[0], values[1], values[2:]
		rises[i] = ahead - r.Value
		slopes.SetVec(i, (ahead-behind)/2)
		curvatures.SetSym(i, i, 2*r.Value-ahead-behind)
		accurate = accurate && math.Abs(curvatures.At(i, i)) < 0.5
		for j := range i {
			curvatures.SetSym(i, j, r.Value+rises[i]+rises[j]-diagonals[j])
		}
		values = diagonals[i:]
	}

	// Back from the basis to the coordinates.
	var inverse mat.TriDense
	if inverse.InverseTri(basis) != nil {
		return nil, false, nil
	}
	var hessian mat.Dense
	hessian.Product(inverse.T(), curvatures, &inverse)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, hessian.RawMatrix().Data), true) {
		return nil, false, nil
	}
	r.Curvatures, r.Axes = eigen.Values(nil), new(mat.Dense)
	eigen.VectorsTo(r.Axes)
	gradient = mat.NewVecDense(n, nil)
	gradient.MulVec(inverse.T(), slopes)
	return gradient, accurate, nil
}

// evaluateAround returns f on the stencil, shrinking the basis until f is finite on all of it, or else nil.
func evaluateAround(f Objective, x []float64, basis *mat.TriDense) ([]float64, error) {
	const mostTries = 8
	for range mostTries {
		values, err := f(stencil(x, basis))
		if err != nil {
			return nil, err
		}
		if numeric.Finite(floats.Sum(values)) {
			return values, nil
		}
		basis.ScaleTri(0.1, basis)
	}
	return nil, nil
}

// stencil lists, for each column u of the basis, x+u, x−u, and x+u+v for each column v before u.
func stencil(x []float64, basis *mat.TriDense) (points [][]float64) {
	n := len(x)
	for i := range n {
		u := mat.Col(nil, i, basis)
		ahead := floats.AddTo(make([]float64, n), x, u)
		points = append(points, ahead, floats.SubTo(make([]float64, n), x, u))
		for j := range i {
			points = append(points, floats.AddTo(make([]float64, n), ahead, mat.Col(nil, j, basis)))
		}
	}
	return points
}
