package simulator

import (
	"math"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// input is a function α of t, as a polynomial in each step. It holds α at the step's Gauss–Legendre nodes.
type input [][]float64

// inputBytesPerStep covers the values, their times, and a slice's header.
const inputBytesPerStep = 200

// newInput returns nil if such polynomials cannot follow the function, or if it is not finite.
func newInput(f *formula.Formula, times []float64) input {
	const tolerance = 1e-4
	checks := []float64{0.5, 1}
	at := make([]float64, 0, (len(times)-1)*(len(nodes)+len(checks)))
	for k, end := range times[1:] {
		for _, shares := range [][]float64{nodes, checks} {
			for _, u := range shares {
				at = append(at, times[k]+u*(end-times[k]))
			}
		}
	}
	values := make([]float64, len(at))
	f.Eval(values, at)

	in, bases := make(input, len(times)-1), [][]float64{lagrange(checks[0]), lagrange(checks[1])}
	var missed, size float64
	for k := range in {
		in[k], values = values[:len(nodes)], values[len(nodes):]
		for c, basis := range bases {
			fitted := 0.0
			for i, weight := range basis {
				fitted += weight * in[k][i]
			}
			missed += math.Abs(fitted - values[c])
			size += math.Abs(values[c])
		}
		values = values[len(checks):]
	}
	if !numeric.Finite(missed) || missed > tolerance*size {
		return nil
	}
	return in
}

// lagrange returns the Lagrange polynomials of the nodes, at u.
func lagrange(u float64) []float64 {
	basis := make([]float64, len(nodes))
	for i, own := range nodes {
		above, below := 1.0, 1.0
		for j, other := range nodes {
			if j != i {
				above *= u - other
				below *= own - other
			}
		}
		basis[i] = above / below
	}
	return basis
}

// addTo adds factor·span·∫ e^(z(1−u)) α du to the row of each step, where u runs over it from 0 to 1.
func (in input) addTo(rows []lanes.Row, z, factor *lanes.Row, span float64) {
	weights := make([]lanes.Row, len(nodes))
	for lane := range z {
		for i, weight := range exponentialWeights(z[lane]) {
			weights[i][lane] = factor[lane] * span * weight
		}
	}
	var sum lanes.Row
	for k, values := range in {
		lanes.Dot(&sum, weights, values)
		for lane, v := range &sum {
			rows[k][lane] += v
		}
	}
}

// exponentialWeights returns ∫ e^(z(1−u)) Lᵢ(u) du over [0, 1], for each Lagrange polynomial Lᵢ.
func exponentialWeights(z float64) []float64 {
	// The exponential counts until it has fallen by e^reach, and falls by e^perPanel at most in each panel.
	const reach, perPanel = 40, 4
	weights := make([]float64, len(nodes))
	if !numeric.Finite(z) {
		return weights // The path blows up in any case.
	}
	length := min(1, reach/math.Abs(z))
	panels := 1 + int(math.Abs(z)*length/perPanel)
	width, first := length/float64(panels), 0.0
	if z > 0 {
		first = 1 - length
	}
	for panel := range panels {
		for n, node := range nodes {
			back := first + width*(float64(panel)+node) // 1 − u
			weight := width * nodeWeights[n] * math.Exp(z*back)
			for i, value := range lagrange(1 - back) {
				weights[i] += weight * value
			}
		}
	}
	return weights
}
