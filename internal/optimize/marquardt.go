package optimize

// The method of Levenberg (1944) and Marquardt (1963). With J the Jacobian of the residuals r, each step solves
//
//	(JᵀJ + damping·I) step = −Jᵀr,
//
// and the damping rises until the step lowers the cost. J's columns are scaled, so units do not matter.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// leastOwnShare is the part of a name's derivative that must be its own for the name to be identified.
const leastOwnShare = 1e-6

// levenbergMarquardt returns the minimum that it reaches from x, and the cost there.
func (p LeastSquares) levenbergMarquardt(x []float64) ([]float64, float64) {
	const mostSteps, leastDamping, mostDamping = 40, 1e-12, 1e6
	r, cost := p.cost(x)
	damping := 1e-6
	for iteration := 0; iteration < mostSteps && numeric.Finite(cost); iteration++ {
		columns, lengths := p.jacobian(x)
		before := cost
		for ; cost == before && damping < mostDamping; damping *= 10 {
			descent, ok := dampedSolution(columns, r, damping)
			if !ok {
				continue
			}
			moved := slices.Clone(x)
			for j := range moved {
				moved[j] -= descent.AtVec(j) / lengths[j]
			}
			if movedR, movedCost := p.cost(moved); movedCost < cost {
				x, r, cost = moved, movedR, movedCost
				damping = max(damping/100, leastDamping)
			}
		}
		if cost > before*(1-1e-6) {
			break
		}
	}
	return x, cost
}

// dampedSolution returns (JᵀJ + damping·I)⁻¹Jᵀr. A name that is not identified is left where it is.
func dampedSolution(columns [][]float64, r []float64, damping float64) (solution *mat.VecDense, ok bool) {
	n := len(columns)
	normal, gradient := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i, column := range columns {
		for j := range i {
			normal.SetSym(i, j, floats.Dot(column, columns[j]))
		}
		squaredLength := floats.Dot(column, column)
		normal.SetSym(i, i, squaredLength+damping)
		if squaredLength > leastOwnShare*leastOwnShare {
			gradient.SetVec(i, floats.Dot(column, r))
		}
	}
	solution = new(mat.VecDense)
	return solution, solution.SolveVec(normal, gradient) == nil
}

// jacobian returns the projected derivatives, each divided by the length that it had before projection.
func (p LeastSquares) jacobian(x []float64) (columns [][]float64, lengths []float64) {
	for j := range x {
		h := 1e-5 * math.Abs(x[j])
		if h == 0 {
			h = 1e-3
		}
		moved := slices.Clone(x)
		moved[j] = x[j] + h
		column := p.unprojected(moved)
		moved[j] = x[j] - h
		floats.Sub(column, p.unprojected(moved))

		length := floats.Norm(column, 2)
		if length > 0 && numeric.Finite(length) {
			floats.Scale(1/length, column)
			p.Project(column)
		} else {
			clear(column)
			length = math.Inf(1)
		}
		columns = append(columns, column)
		lengths = append(lengths, length/(2*h))
	}
	return columns, lengths
}
