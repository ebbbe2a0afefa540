package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// objective returns the log-likelihood at each point, with −Inf where there is none. It gets many points
// at once, so that those which share a covariance share its factor. Coordinates have a natural size of 1.
type objective func(points [][]float64) ([]float64, error)

// summit is a maximum of an objective.
type summit struct {
	x     []float64
	value float64
	// curvatures and the columns of axes are the eigensystem of minus the Hessian.
	curvatures []float64
	axes       *mat.Dense
	converged  bool
}

// probe is the length of a finite difference, in standard errors.
const probe = 0.2

// spread returns the lower Cholesky factor of the inverse curvature, with no curvature below least.
func (s *summit) spread(least float64) *mat.TriDense {
	n := len(s.x)
	covariance := mat.NewSymDense(n, nil)
	least = max(least, 1e-13*floats.Norm(s.curvatures, math.Inf(1)))
	for j, curvature := range s.curvatures {
		covariance.SymRankOne(covariance, 1/max(math.Abs(curvature), least), s.axes.ColView(j))
	}
	var factor mat.Cholesky
	lower := mat.NewTriDense(n, mat.Lower, nil)
	if factor.Factorize(covariance) {
		factor.LTo(lower)
	}
	return lower
}

// guess is a starting point with the same curvature in every direction.
func guess(x []float64, curvature float64) summit {
	s := summit{x: x, curvatures: slices.Repeat([]float64{curvature}, len(x))}
	if len(x) > 0 {
		s.axes = mat.NewDense(len(x), len(x), nil)
		for j := range x {
			s.axes.Set(j, j, 1)
		}
	}
	return s
}

// climb is Newton's method by finite differences. The differences follow the curvature of the step
// before, so they stay accurate along the narrow ridges that correlated parameters make, and the last
// Hessian gives the standard errors. gonum's optimisers offer neither that, nor batches, nor cancellation.
func climb(f objective, s summit) (summit, error) {
	s.converged = len(s.x) == 0
	values, err := f([][]float64{s.x})
	if err != nil {
		return s, err
	}
	s.value = values[0]
	radius := 0.7
	for iteration := 0; iteration < 100 && !s.converged && finite(s.value); iteration++ {
		gradient, accurate, err := s.differentiate(f)
		if gradient == nil {
			return s, err
		}
		step, promised, clipped := s.newtonStep(gradient, radius)
		gained, length := 0.0, 1.0
		for ; promised > 1e-6 && length > 1e-4 && gained == 0; length /= 4 {
			x := floats.AddScaledTo(make([]float64, len(s.x)), s.x, length, step)
			if values, err = f([][]float64{x}); err != nil {
				return s, err
			}
			if values[0] > s.value {
				s.x, s.value, gained = x, values[0], values[0]-s.value
			} else if promised < 0.01 {
				break
			}
		}
		if clipped && gained > promised/2 {
			radius = min(2*radius, 8)
		} else {
			radius = 0.7
		}
		quadratic := !clipped && promised < 2 && math.Abs(gained-promised) < 0.003
		s.converged = accurate && (promised < 0.002 || quadratic || gained < 1e-4 && promised < 0.5)
		if accurate && gained == 0 {
			break
		}
	}
	return s, nil
}

// differentiate updates the curvature, and returns the gradient, or nil if the objective has none.
// It is accurate if the differences were shorter than about a standard error.
func (s *summit) differentiate(f objective) (gradient *mat.VecDense, accurate bool, err error) {
	n := len(s.x)
	// A triangular basis moves the later coordinates, which are the drift's, without the earlier ones.
	basis := s.spread(1)
	basis.ScaleTri(probe, basis)
	var values []float64
	for tries := 0; ; tries++ {
		var points [][]float64
		for i := range n {
			along := mat.Col(nil, i, basis)
			ahead := floats.AddTo(make([]float64, n), s.x, along)
			points = append(points, ahead, floats.SubTo(make([]float64, n), s.x, along))
			for j := range i {
				points = append(points, floats.AddTo(make([]float64, n), ahead, mat.Col(nil, j, basis)))
			}
		}
		if values, err = f(points); err != nil || tries == 8 {
			return nil, false, err
		}
		if finite(floats.Sum(values)) {
			break
		}
		basis.ScaleTri(0.1, basis)
	}
	slopes, bends, rises := mat.NewVecDense(n, nil), mat.NewSymDense(n, nil), make([]float64, n)
	accurate = true
	for i := range n {
		rises[i] = values[0] - s.value
		slopes.SetVec(i, (values[0]-values[1])/2)
		bends.SetSym(i, i, 2*s.value-values[0]-values[1])
		accurate = accurate && math.Abs(bends.At(i, i)) < 0.5
		for j := range i {
			bends.SetSym(i, j, s.value+rises[i]+rises[j]-values[2+j])
		}
		values = values[2+i:]
	}
	var inverse mat.TriDense
	if inverse.InverseTri(basis) != nil {
		return nil, false, nil
	}
	var hessian mat.Dense
	hessian.Product(inverse.T(), bends, &inverse)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, hessian.RawMatrix().Data), true) {
		return nil, false, nil
	}
	s.curvatures, s.axes = eigen.Values(nil), new(mat.Dense)
	eigen.VectorsTo(s.axes)
	gradient = mat.NewVecDense(n, nil)
	gradient.MulVec(inverse.T(), slopes)
	return gradient, accurate, nil
}

// newtonStep goes uphill along every axis, by at most radius, and returns the gain it promises.
func (s *summit) newtonStep(gradient *mat.VecDense, radius float64) (step []float64, promised float64, clipped bool) {
	step = make([]float64, len(s.x))
	for j, curvature := range s.curvatures {
		slope := mat.Dot(gradient, s.axes.ColView(j))
		length := math.Abs(slope) / max(math.Abs(curvature), flatCurvature)
		if curvature < -flatCurvature { // Leave a saddle, though it has no slope.
			length = max(length, 0.5/math.Sqrt(-curvature))
		}
		clipped = clipped || length > radius
		length = math.Copysign(min(length, radius), slope)
		promised += length * (slope - curvature*length/2)
		floats.AddScaled(step, length, mat.Col(nil, j, s.axes))
	}
	return step, promised, clipped
}

// flatCurvature is where a standard error exceeds thirty times a parameter's natural size.
const flatCurvature = 1e-3
