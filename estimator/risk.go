package estimator

// The paper's two risks of an estimate f̂: the integrated squared error ∫(f̂ − f)², and the L1 error ∫|f̂ − f|.

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/smooth"
)

// Law is a known distribution, such as a *simulator.Law.
type Law interface {
	Density(x float64) float64
	Quantile(p float64) float64
}

// Truth measures estimates against a known density. It is safe for concurrent use.
type Truth struct {
	curve smooth.Curve
	// squareIntegrable is false for a density with a pole as steep as 1/√x.
	squareIntegrable bool
}

const (
	// truthTail is the share of the mass that is left out at each end.
	truthTail = 1e-10
	// poleHeight stands for an infinite density.
	poleHeight = 1e100
)

// NewTruth tabulates the law's density, finely where it bends or jumps, leaving out 10⁻¹⁰ of each tail.
func NewTruth(law Law) *Truth {
	density := func(x float64) float64 { return min(law.Density(x), poleHeight) }
	var knots []float64
	for _, p := range []float64{truthTail, 1e-8, 1e-6, 1e-4, 0.003, 0.03, 0.1, 0.2, 0.3, 0.4, 0.47} {
		knots = append(knots, law.Quantile(p), law.Quantile(1-p))
	}
	slices.Sort(knots)
	knots = slices.Compact(knots)
	last := len(knots) - 1
	middle := knots[last/2]
	knots[0], knots[last] = moveInside(density, knots[0], middle), moveInside(density, knots[last], middle)

	t := new(Truth)
	from := knots[0]
	t.curve.Add(from, density(from))
	for _, to := range knots[1:] {
		if to > from && to <= knots[last] {
			t.bisect(density, from, density(from), to, density(to), 0)
			from = to
		}
	}

	// The square's integral over a tail is about the tail's mass times its height.
	endHeight := max(density(knots[0]), density(knots[last]))
	medianHeight := density(law.Quantile(0.5))
	tailsAddLittle := truthTail*endHeight < 1e-2*medianHeight
	noPole := endHeight < 1e6*density(law.Quantile(0.1))
	t.squareIntegrable = tailsAddLittle || noPole || medianHeight == 0
	return t
}

// moveInside mends an extreme quantile that has rounded onto a pole, or to just outside the support.
func moveInside(density func(float64) float64, x, toward float64) float64 {
	for i := 0; i < 8 && (density(x) == 0 || density(x) == poleHeight); i++ {
		x += (toward - x) * math.Pow(10, float64(i-14))
	}
	return x
}

// bisect adds points up to b, where the density is fb, until the lines between them lose next to no area.
func (t *Truth) bisect(density func(float64) float64, a, fa, b, fb float64, depth int) {
	const leastDepth, mostDepth, tolerance = 2, 40, 4e-7
	m := (a + b) / 2
	fm := density(m)
	canSplit := depth < mostDepth && a < m && m < b
	bends := math.Abs(fm-(fa+fb)/2)*(b-a) > tolerance
	if canSplit && (bends || depth < leastDepth) {
		t.bisect(density, a, fa, m, fm, depth+1)
		t.bisect(density, m, fm, b, fb, depth+1)
		return
	}
	t.curve.Add(b, fb)
}

// Risk returns ∫(f̂ − f)² and ∫|f̂ − f| over the whole line. The first is +Inf if f² has no integral.
func (t *Truth) Risk(d *Density) (ise, l1 float64) {
	ise, l1 = d.curve.Distance(t.curve)
	if !t.squareIntegrable {
		ise = math.Inf(1)
	}
	return ise, l1
}
