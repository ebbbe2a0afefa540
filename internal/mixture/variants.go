package mixture

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// variants are the values of the shared parameters that differences need: those given, then each one raised and
// lowered, and then each of the pairs raised.
type variants struct {
	values [][]float64
	steps  []float64
	pairs  [][2]int
}

// DifferenceStep is the share of its unit by which a variant moves a parameter, also past its bounds.
const DifferenceStep = 3e-4

func newVariants(parameters []Parameter, at []float64) variants {
	v := variants{values: [][]float64{at}}
	add := func(sign float64, moved ...int) {
		own := slices.Clone(at)
		for _, a := range moved {
			own[a] += sign * v.steps[a]
		}
		v.values = append(v.values, own)
	}
	for a, p := range parameters {
		v.steps = append(v.steps, DifferenceStep*p.unitAt(at[a]))
		add(1, a)
		add(-1, a)
	}
	for a, first := range parameters {
		for b, second := range parameters[:a] {
			if !first.Orthogonal && !second.Orthogonal {
				v.pairs = append(v.pairs, [2]int{a, b})
				add(1, a, b)
			}
		}
	}
	return v
}

// differentiate takes each variant's ℓ and its Σ w(c)·B(c).
func (v variants) differentiate(e *evaluation, values []float64, sums func(variant int) []float64) {
	count := len(v.steps)
	if count == 0 {
		return
	}
	raised := func(a int) int { return 1 + 2*a }
	e.sharedInformation = mat.NewSymDense(count, nil)
	for a, step := range v.steps {
		up, down := values[raised(a)]-values[0], values[raised(a)+1]-values[0]
		e.sharedGradient = append(e.sharedGradient, (up-down)/(2*step))
		e.sharedInformation.SetSym(a, a, -(up+down)/(step*step))
		cross := sums(raised(a))
		floats.Sub(cross, sums(raised(a)+1))
		floats.Scale(1/(2*step), cross)
		e.cross = append(e.cross, cross)
	}
	for k, pair := range v.pairs {
		a, b := pair[0], pair[1]
		both := values[raised(count)+k] - values[raised(a)] - values[raised(b)] + values[0]
		e.sharedInformation.SetSym(a, b, -both/(v.steps[a]*v.steps[b]))
	}
}
