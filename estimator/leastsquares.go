package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/parallel"
)

// leastSquares finds values for a formula's names when nothing is known of their size.
type leastSquares struct {
	names     []string
	residuals func(values map[string]float64) []float64
	// project removes from residuals what nuisance terms explain.
	project func(r []float64)
	// unit is the size of the formula's variable, and groups the number of subjects behind the residuals.
	unit   float64
	groups int
}

func (p leastSquares) raw(x []float64) []float64 {
	values := map[string]float64{}
	for j, name := range p.names {
		values[name] = x[j]
	}
	return p.residuals(values)
}

func (p leastSquares) cost(x []float64) (r []float64, cost float64) {
	r = p.raw(x)
	p.project(r)
	if cost = floats.Dot(r, r); !finite(cost) {
		return r, math.Inf(1)
	}
	return r, cost
}

// solve returns nil if the residuals are nowhere finite.
func (p leastSquares) solve(ctx context.Context) (best []float64, linear bool, err error) {
	n := len(p.names)
	if p.linear() {
		best, _ = p.descend(make([]float64, n))
		return best, true, nil
	}
	// A name inside a function is likely of the variable's size, or of its inverse.
	starts := [][]float64{slices.Repeat([]float64{1}, n)}
	for _, value := range []float64{p.unit, 1 / p.unit, 0.1 / p.unit, 3 / p.unit, -1} {
		starts = append(starts, slices.Repeat([]float64{value}, n))
		for j := 0; j < n && n > 1; j++ {
			starts = append(starts, slices.Clone(starts[0]))
			starts[len(starts)-1][j] = value
		}
	}
	costs := make([]float64, len(starts))
	err = parallel.For(ctx, len(starts), func(_ context.Context, i int) error {
		starts[i], costs[i] = p.descend(starts[i])
		return nil
	})
	// Of equally good answers, such as ±k in k², people mean the positive one.
	negatives := func(x []float64) int { return floats.Count(math.Signbit, x) }
	for i, cost := range costs {
		if finite(cost) && cost <= floats.Min(costs)*(1+1e-5) && (best == nil || negatives(starts[i]) < negatives(best)) {
			best = starts[i]
		}
	}
	if flipped := floats.ScaleTo(make([]float64, len(best)), -1, best); negatives(flipped) < negatives(best) {
		if _, cost := p.cost(flipped); cost <= floats.Min(costs)*(1+1e-5) {
			best = flipped
		}
	}
	return best, false, err
}

func (p leastSquares) linear() bool {
	x, zero := make([]float64, len(p.names)), p.raw(make([]float64, len(p.names)))
	for j := range x {
		x[j] = math.Sqrt(float64(2+j)) * math.Pow(-1, float64(j))
	}
	once := p.raw(x)
	floats.Scale(-2, x)
	bend := p.raw(x)
	floats.AddScaled(bend, 2, once)
	floats.AddScaled(bend, -3, zero)
	return floats.Norm(bend, 2) <= 1e-12*(floats.Norm(once, 2)+floats.Norm(zero, 2)) && finite(floats.Sum(bend))
}

// jacobian returns the projected derivatives, each divided by the length that it had before projection.
func (p leastSquares) jacobian(x []float64) (columns [][]float64, lengths []float64) {
	for j := range x {
		moved, step := slices.Clone(x), 1e-5*math.Abs(x[j])
		if step == 0 {
			step = 1e-3
		}
		moved[j] = x[j] + step
		column := p.raw(moved)
		moved[j] = x[j] - step
		floats.Sub(column, p.raw(moved))
		length := floats.Norm(column, 2)
		if length > 0 && finite(length) {
			floats.Scale(1/length, column)
			p.project(column)
		} else {
			clear(column)
			length = math.Inf(1)
		}
		columns, lengths = append(columns, column), append(lengths, length/(2*step))
	}
	return columns, lengths
}

// descend is the Levenberg–Marquardt method.
func (p leastSquares) descend(x []float64) ([]float64, float64) {
	n := len(x)
	r, cost := p.cost(x)
	for iteration, damping := 0, 1e-6; iteration < 40 && finite(cost); iteration++ {
		columns, lengths := p.jacobian(x)
		gradient, before := mat.NewVecDense(n, nil), cost
		for ; cost == before && damping < 1e6; damping *= 10 {
			normal := mat.NewSymDense(n, nil)
			for i := range n {
				for j := range i {
					normal.SetSym(i, j, floats.Dot(columns[i], columns[j]))
				}
				own := floats.Dot(columns[i], columns[i])
				normal.SetSym(i, i, own+damping)
				if own > repeated*repeated {
					gradient.SetVec(i, floats.Dot(columns[i], r))
				}
			}
			var step mat.VecDense
			if step.SolveVec(normal, gradient) != nil {
				continue
			}
			moved := slices.Clone(x)
			for j := range moved {
				moved[j] -= step.AtVec(j) / lengths[j]
			}
			if movedR, movedCost := p.cost(moved); movedCost < cost {
				x, r, cost, damping = moved, movedR, movedCost, max(damping/100, 1e-12)
			}
		}
		if cost > before*(1-1e-6) {
			break
		}
	}
	return x, cost
}

// repeated is the share of a derivative that must be its own for a name to be identified.
const repeated = 1e-6

// resolutions returns for each name the change that one subject could just detect. That is infinite for a
// name that does nothing which the names before it and the nuisance terms cannot.
func (p leastSquares) resolutions(x []float64) []float64 {
	r, cost := p.cost(x)
	columns, lengths := p.jacobian(x)
	sizes := make([]float64, len(x))
	for j, column := range columns {
		own := floats.Norm(column, 2)
		if own <= repeated {
			sizes[j] = math.Inf(1)
			continue
		}
		sizes[j] = math.Sqrt(cost/float64(len(r))*float64(p.groups)) / (lengths[j] * own)
		for _, later := range columns[j+1:] {
			floats.AddScaled(later, -floats.Dot(later, column)/(own*own), column)
		}
	}
	return sizes
}
