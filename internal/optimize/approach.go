package optimize

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Approach takes one of Newton's steps with the curvature that r already has, as from a like objective. That needs
// n + 1 values where a step of Maximize needs n(n + 3)/2 + 1. It does not check that the step gains.
func Approach(f Objective, r Result) (Result, error) {
	n := len(r.X)
	if n == 0 {
		return r, nil
	}
	basis := r.CovarianceFactor(1)
	basis.ScaleTri(differenceLength, basis)
	points := [][]float64{r.X}
	for j := range n {
		points = append(points, floats.AddTo(make([]float64, n), r.X, mat.Col(nil, j, basis)))
	}
	values, err := f(points)
	if err != nil || !numeric.Finite(floats.Sum(values)) {
		return r, err
	}

	// Along each column u of the basis, f(x+u) − f(x) = ∂f/∂u − ½·differenceLength², by the curvature given.
	slopes := mat.NewVecDense(n, nil)
	for j := range n {
		slopes.SetVec(j, values[j+1]-values[0]+differenceLength*differenceLength/2)
	}
	var gradient mat.VecDense
	if gradient.SolveVec(basis.T(), slopes) != nil {
		return r, nil //nolint:nilerr // Maximize can go on from here without this step.
	}
	if step := r.newtonStep(&gradient, usualRadius); !step.cut {
		r.X = floats.AddTo(slices.Clone(r.X), r.X, step.move)
	}
	return r, nil
}

// Finish is Maximize for a start at which f is likely to be finite. It asks for the value there together with the first
// differences, so that they can share work.
func Finish(f Objective, r Result) (Result, error) {
	if len(r.X) == 0 {
		return Maximize(f, r)
	}
	basis := r.CovarianceFactor(1)
	basis.ScaleTri(differenceLength, basis)
	ahead := append([][]float64{r.X}, stencil(r.X, basis)...)
	known, err := f(ahead)
	if err != nil {
		return r, err
	}
	return Maximize(func(points [][]float64) ([]float64, error) {
		n := len(points)
		if n > len(ahead) || !slices.EqualFunc(points, ahead[:n], slices.Equal) {
			return f(points)
		}
		values := known[:n]
		ahead, known = ahead[n:], known[n:]
		return values, nil
	}, r)
}
