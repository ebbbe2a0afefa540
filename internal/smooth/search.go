package smooth

// The candidates, and their prior weights. The weights were set by simulation on ten laws, with and without edges.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// The weights of a family with one edge, and with two, beside 1 for that with none. An edge is so sharp a claim
// that a false one costs far more than a missed one.
const (
	oneEdgeWeight  = 0.005
	twoEdgesWeight = 0.0025
)

// farBehind is the gap in log evidence at which a family is given up.
const farBehind = 6

// search returns the candidates, each family's from the smoothest to the roughest. The family with no edge comes
// first, and tells where the edges may lie.
func search(ctx context.Context, l *likelihood, s spread) ([]*candidate, error) {
	smooth := followPenalties(&family{spread: s}, l, nil)
	if len(smooth) == 0 {
		return nil, nil
	}
	rival := strongest(smooth)
	families := familiesWithEdges(rival)
	found := make([][]*candidate, len(families))
	err := parallel.For(ctx, len(families), func(_ context.Context, i int) error {
		found[i] = followPenalties(families[i], l, rival)
		return nil
	})
	return append(smooth, slices.Concat(found...)...), err
}

func familiesWithEdges(first *candidate) (families []*family) {
	add := func(left, right edge, weight float64) {
		f := &family{edges: [2]edge{left, right}, spread: first.family.spread, logPrior: math.Log(weight)}
		families = append(families, f)
	}
	left, right := edgesOf(first)
	for _, shape := range []shape{jump, corner, lognormal} {
		left.shape, right.shape = shape, shape
		add(left, edge{}, oneEdgeWeight)
		add(edge{}, right, oneEdgeWeight)
		if shape != lognormal {
			add(left, right, twoEdgesWeight)
		}
	}
	return families
}

// edgesOf returns a left and a right edge, as yet of no shape, for a first estimate of the density.
func edgesOf(c *candidate) (left, right edge) {
	var d density
	c.family.set(&d, c.mode)
	var curve Curve
	for j, mass := range d.masses {
		curve.Add(float64(j), mass)
		curve.Add(float64(j+1), mass)
	}
	q := curve.Quantiles(0.1, 0.5, 0.9)
	below, above := q[1]-q[0], q[2]-q[1]
	left = edge{inwards: 1, median: q[1], near: below, far: above}
	right = edge{inwards: -1, median: q[1], near: above, far: below}
	return left, right
}

// penalty is a precision for the spline's third differences, with its prior weight within a family.
type penalty struct{ rho, weight float64 }

// penalties starts with one so great that the spline is a parabola. Edges are there to spare the spline its
// roughness, so the more a family has, the less of that it is allowed.
func (f *family) penalties() []penalty {
	const parabolic = 1e5
	switch f.edgeCount() {
	case 2:
		return []penalty{{parabolic, 1}}
	case 1:
		return []penalty{{parabolic, 1}, {1e3, 0.3}, {100, 0.02}, {10, 0.02}, {1, 0.02}, {0.1, 0.02}, {0.01, 0.02}}
	}
	all := []penalty{{parabolic, 4}}
	for exponent := 3.5; exponent >= -3; exponent -= 0.5 {
		all = append(all, penalty{math.Pow(10, exponent), 1})
	}
	return all
}

// followPenalties lets the spline get rougher until the evidence has fallen far behind the family's best, or
// behind that of a rival, if there is one, which is no rougher.
func followPenalties(f *family, l *likelihood, rival *candidate) (found []*candidate) {
	t := newFitter(f, l, f.start())
	defer t.release()
	penalties := f.penalties()
	weights := make([]float64, len(penalties))
	for i, p := range penalties {
		weights[i] = p.weight
	}
	toBeat := math.Inf(-1)
	for _, p := range penalties {
		c := t.fit(p.rho)
		if c == nil {
			continue
		}
		c.logEvidence += math.Log(p.weight / numeric.Sum(weights))
		found = append(found, c)
		toBeat = max(toBeat, c.logEvidence)
		if rival != nil && p.rho <= rival.rho {
			toBeat = max(toBeat, rival.logEvidence)
		}
		if c.logEvidence < toBeat-farBehind {
			break
		}
	}
	return found
}

func strongest(candidates []*candidate) *candidate {
	return slices.MaxFunc(candidates, func(a, b *candidate) int { return cmp.Compare(a.logEvidence, b.logEvidence) })
}
