package optimize

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// LeastSquares is the problem of minimising ‖P·r(x)‖² over the free names x of a formula, when nothing is
// known of their size.
type LeastSquares struct {
	Names []string
	// Residuals is r, at values of the names.
	Residuals func(values map[string]float64) []float64
	// Project is P. It removes from residuals, in place, what nuisance terms explain.
	Project func(r []float64)
	// Units are the sizes of the formula's variables.
	Units []float64
	// Subjects is how many stand behind the residuals.
	Subjects int
	// Guess may be a start that makes the others needless.
	Guess []float64
}

// Solve tries several starts, unless the problem is linear. It returns nil if the residuals are nowhere finite.
func (p LeastSquares) Solve(ctx context.Context) (best []float64, linear bool, err error) {
	if p.isLinear() {
		best, _ = p.levenbergMarquardt(make([]float64, len(p.Names)))
		return best, true, nil
	}
	if p.Guess != nil {
		if x, cost := p.levenbergMarquardt(p.Guess); numeric.Finite(cost) {
			return x, false, nil
		}
	}
	solutions := p.starts()
	costs := make([]float64, len(solutions))
	err = parallel.For(ctx, len(solutions), func(_ context.Context, i int) error {
		solutions[i], costs[i] = p.levenbergMarquardt(solutions[i])
		return nil
	})

	// Of equally good answers, such as ±k in k², people mean the positive one.
	asGoodAsAny := func(cost float64) bool { return cost <= floats.Min(costs)*(1+1e-5) }
	negatives := func(x []float64) int { return floats.Count(math.Signbit, x) }
	for i, x := range solutions {
		plainer := best == nil || negatives(x) < negatives(best)
		if plainer && numeric.Finite(costs[i]) && asGoodAsAny(costs[i]) {
			best = x
		}
	}
	flipped := floats.ScaleTo(make([]float64, len(best)), -1, best)
	if negatives(flipped) < negatives(best) {
		if _, cost := p.cost(flipped); asGoodAsAny(cost) {
			best = flipped
		}
	}
	return best, false, err
}

// starts gives each likely size to all the names, and to each alone with the others at 1. A name inside a
// function is likely of the variable's size, or of its inverse.
func (p LeastSquares) starts() [][]float64 {
	n := len(p.Names)
	ones := slices.Repeat([]float64{1}, n)
	starts := [][]float64{ones}
	var sizes []float64
	for _, unit := range p.Units {
		sizes = append(sizes, unit, 1/unit, 0.1/unit, 3/unit)
	}
	for _, size := range append(sizes, -1) {
		starts = append(starts, slices.Repeat([]float64{size}, n))
		for j := 0; j < n && n > 1; j++ {
			alone := slices.Clone(ones)
			alone[j] = size
			starts = append(starts, alone)
		}
	}
	return starts
}

// isLinear tests r(−2x) + 2r(x) − 3r(0) = 0, at an x that no formula favours.
func (p LeastSquares) isLinear() bool {
	x := make([]float64, len(p.Names))
	atZero := p.unprojected(x)
	for j := range x {
		x[j] = math.Sqrt(float64(2+j)) * math.Pow(-1, float64(j))
	}
	atX := p.unprojected(x)
	floats.Scale(-2, x)
	gap := p.unprojected(x)
	floats.AddScaled(gap, 2, atX)
	floats.AddScaled(gap, -3, atZero)
	size := floats.Norm(atX, 2) + floats.Norm(atZero, 2)
	return floats.Norm(gap, 2) <= 1e-12*size && numeric.Finite(floats.Sum(gap))
}

func (p LeastSquares) unprojected(x []float64) []float64 {
	values := map[string]float64{}
	for j, name := range p.Names {
		values[name] = x[j]
	}
	return p.Residuals(values)
}

// cost returns the projected residuals and the sum of their squares, which is +Inf in the place of NaN.
func (p LeastSquares) cost(x []float64) (r []float64, cost float64) {
	r = p.unprojected(x)
	p.Project(r)
	cost = floats.Dot(r, r)
	if !numeric.Finite(cost) {
		return r, math.Inf(1)
	}
	return r, cost
}

// Resolutions returns for each name the change that one subject could just detect. That is infinite for a
// name that does nothing which the names before it and the nuisance terms cannot.
func (p LeastSquares) Resolutions(x []float64) []float64 {
	r, cost := p.cost(x)
	columns, lengths := p.jacobian(x)
	resolutions := make([]float64, len(x))
	for j, column := range columns {
		own := floats.Norm(column, 2)
		if own <= leastOwnShare {
			resolutions[j] = math.Inf(1)
			continue
		}
		resolutions[j] = math.Sqrt(cost/float64(len(r))*float64(p.Subjects)) / (lengths[j] * own)
		for _, later := range columns[j+1:] { // Gram–Schmidt
			floats.AddScaled(later, -floats.Dot(later, column)/(own*own), column)
		}
	}
	return resolutions
}
