package estimator

import (
	"math"
	"slices"
)

// Law is a known distribution, such as a *simulator.Law.
type Law interface {
	Density(x float64) float64
	Quantile(p float64) float64
}

// Truth measures estimates against a known density. It is safe for concurrent use.
type Truth struct {
	curve curve
	// squareIntegrable is false for a density with a pole as steep as 1/√x.
	squareIntegrable bool
}

// NewTruth tabulates the law's density, finely where it bends or jumps, leaving out 10⁻¹⁰ of each tail.
func NewTruth(law Law) *Truth {
	var knots []float64
	for _, p := range []float64{1e-10, 1e-8, 1e-6, 1e-4, 0.003, 0.03, 0.1, 0.2, 0.3, 0.4, 0.47} {
		knots = append(knots, law.Quantile(p), law.Quantile(1-p))
	}
	slices.Sort(knots)
	knots = slices.Compact(knots)
	density := func(x float64) float64 { return min(law.Density(x), 1e100) }
	t := new(Truth)
	var refine func(a, fa, b, fb float64, depth int)
	refine = func(a, fa, b, fb float64, depth int) {
		m := (a + b) / 2
		fm := density(m)
		if depth < 40 && a < m && m < b && (depth < 2 || math.Abs(fm-(fa+fb)/2)*(b-a) > 4e-7) {
			refine(a, fa, m, fm, depth+1)
			refine(m, fm, b, fb, depth+1)
			return
		}
		t.curve.add(b, fb)
	}
	// A quantile may round onto a pole, or just outside the support.
	inside := func(x, toward float64) float64 {
		for i := 0; i < 8 && (density(x) == 0 || density(x) == 1e100); i++ {
			x += (toward - x) * math.Pow(10, float64(i-14))
		}
		return x
	}
	last := len(knots) - 1
	knots[0], knots[last] = inside(knots[0], knots[last/2]), inside(knots[last], knots[last/2])
	t.curve.add(knots[0], density(knots[0]))
	for k := 1; k <= last; k++ {
		if a := t.curve.x[len(t.curve.x)-1]; knots[k] > a && knots[k] <= knots[last] {
			refine(a, density(a), knots[k], density(knots[k]), 0)
		}
	}
	t.squareIntegrable = 1e-10*max(density(knots[0]), density(knots[last])) < 1e-2*density(law.Quantile(0.5)) ||
		density(law.Quantile(0.5)) == 0 || max(density(knots[0]), density(knots[last])) < 1e6*density(law.Quantile(0.1))
	return t
}

// Risk returns ∫(f̂ − f)² and ∫|f̂ − f| over the whole line. The first is +Inf if f² has no integral.
func (t *Truth) Risk(d *Density) (ise, l1 float64) {
	if ise, l1 = d.curve.distance(t.curve); !t.squareIntegrable {
		ise = math.Inf(1)
	}
	return ise, l1
}
