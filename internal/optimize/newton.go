// Package optimize finds maxima, least-squares solutions and roots.
package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Objective returns a log-likelihood at each point, with −Inf where there is none. It gets many points at
// once, so that they can share work. Coordinates should have a natural size of 1.
type Objective func(points [][]float64) ([]float64, error)

// Result is a point of an Objective, with the shape of the objective there.
type Result struct {
	X     []float64
	Value float64
	// Curvatures and the columns of Axes are the eigenvalues and eigenvectors of minus the Hessian.
	Curvatures []float64
	Axes       *mat.Dense
	// Converged reports that X is a maximum, and that the Hessian can be trusted.
	Converged bool
}

// FlatCurvature is where a standard error exceeds thirty times a coordinate's natural size.
const FlatCurvature = 1e-3

const (
	mostIterations = 100
	// A step goes at most a trust radius along each axis. The radius doubles while cut steps do well.
	usualRadius   = 0.7
	largestRadius = 8
)

// Start is a point to start from, with a guess at the curvature in every direction.
func Start(x []float64, curvature float64) Result {
	r := Result{X: x, Curvatures: slices.Repeat([]float64{curvature}, len(x))}
	if len(x) > 0 {
		r.Axes = mat.NewDense(len(x), len(x), nil)
		for j := range x {
			r.Axes.Set(j, j, 1)
		}
	}
	return r
}

// Maximize is Newton's method, x ← x + (−∇²f)⁻¹∇f, by finite differences. The differences follow the curvature
// of the step before, so they stay accurate along the narrow ridges that correlated parameters make, and the
// last Hessian gives the standard errors. gonum's optimisers offer neither that, nor batches, nor cancellation.
func Maximize(f Objective, r Result) (Result, error) {
	r.Converged = len(r.X) == 0
	values, err := f([][]float64{r.X})
	if err != nil {
		return r, err
	}
	r.Value = values[0]
	radius := usualRadius
	for iteration := 0; iteration < mostIterations && !r.Converged && numeric.Finite(r.Value); iteration++ {
		gradient, accurate, err := r.differentiate(f)
		if gradient == nil {
			return r, err
		}
		step := r.newtonStep(gradient, radius)
		gain, err := r.lineSearch(f, step)
		if err != nil {
			return r, err
		}
		if step.cut && gain > step.predictedGain/2 {
			radius = min(2*radius, largestRadius)
		} else {
			radius = usualRadius
		}
		r.Converged = accurate && step.isLast(gain)
		if accurate && gain == 0 {
			break
		}
	}
	return r, nil
}

// step is a move, with the gain that the quadratic model predicts for it.
type step struct {
	move          []float64
	predictedGain float64
	// cut is set if the trust radius shortened the move.
	cut bool
}

// newtonStep goes uphill along every axis, by at most radius.
func (r *Result) newtonStep(gradient *mat.VecDense, radius float64) step {
	s := step{move: make([]float64, len(r.X))}
	for j, curvature := range r.Curvatures {
		slope := mat.Dot(gradient, r.Axes.ColView(j))
		length := math.Abs(slope) / max(math.Abs(curvature), FlatCurvature)
		if curvature < -FlatCurvature { // Leave a saddle, though it has no slope.
			length = max(length, 0.5/math.Sqrt(-curvature))
		}
		s.cut = s.cut || length > radius
		length = math.Copysign(min(length, radius), slope)
		s.predictedGain += length * (slope - curvature*length/2)
		floats.AddScaled(s.move, length, mat.Col(nil, j, r.Axes))
	}
	return s
}

// isLast reports whether a step that made this gain leaves nothing worth another. A gain of ½ is a move of
// one standard error.
func (s step) isLast(gain float64) bool {
	negligible := s.predictedGain < 0.002
	quadratic := !s.cut && s.predictedGain < 2 && math.Abs(gain-s.predictedGain) < 0.003
	stalled := gain < 1e-4 && s.predictedGain < 0.5
	return negligible || quadratic || stalled
}

// lineSearch takes the step, shortened until it gains. It returns 0 if it stays where it is.
func (r *Result) lineSearch(f Objective, s step) (gain float64, err error) {
	for length := 1.0; s.predictedGain > 1e-6 && length > 1e-4; length /= 4 {
		x := floats.AddScaledTo(make([]float64, len(r.X)), r.X, length, s.move)
		values, err := f([][]float64{x})
		if err != nil {
			return 0, err
		}
		if gain := values[0] - r.Value; gain > 0 {
			r.X, r.Value = x, values[0]
			return gain, nil
		}
		if s.predictedGain < 0.01 { // So small a step fails by rounding, and a shorter one would too.
			break
		}
	}
	return 0, nil
}

// CovarianceFactor returns the lower Cholesky factor of the inverse of minus the Hessian, with no curvature
// taken as less than least. Its columns are independent moves of one standard error.
func (r *Result) CovarianceFactor(least float64) *mat.TriDense {
	n := len(r.X)
	least = max(least, 1e-13*floats.Norm(r.Curvatures, math.Inf(1)))
	covariance := mat.NewSymDense(n, nil)
	for j, curvature := range r.Curvatures {
		covariance.SymRankOne(covariance, 1/max(math.Abs(curvature), least), r.Axes.ColView(j))
	}
	var factor mat.Cholesky
	lower := mat.NewTriDense(n, mat.Lower, nil)
	if factor.Factorize(covariance) {
		factor.LTo(lower)
	}
	return lower
}

// Variance returns that of coordinate i. It is over 1/FlatCurvature if the objective is flat there.
func (r *Result) Variance(i int) (variance float64) {
	for j, curvature := range r.Curvatures {
		variance += numeric.Square(r.Axes.At(i, j)) / max(math.Abs(curvature), FlatCurvature/100)
	}
	return variance
}
