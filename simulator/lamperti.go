package simulator

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// lamperti tabulates Y = ∫ dx/g(x), in which the noise g(X) dW^H is additive for every H. The table covers the
// interval about the start in which g is above 0. Between two knots it takes √g as linear, √g = p + q·u at a
// distance u from the first, so that Y and its inverse are both one quotient:
//
//	Y = u / (p(p + qu)),   u = p²Y / (1 − pqY).
type lamperti struct {
	// x, y and root hold x, Y and √g at the knots.
	x, y, root []float64
	ends       [2]edge
}

// edge is an end of the table.
type edge struct {
	x float64
	// vanishes is set if g falls to 0 there. The noise is then reflected, as a Bessel process is.
	vanishes bool
	// slack is how far beyond x a path still counts as being on it.
	slack float64
}

const (
	// rootTolerance is the relative error of √g near the start. It grows with the count of knots, in units of
	// knotsPerLoosening, so that mostKnots on each side reach as far as a path can go.
	rootTolerance     = 1e-6
	knotsPerLoosening = 1 << 12
	mostKnots         = 1 << 16
	lampertiBytes     = 2 * mostKnots * 3 * 8 * 3
	// The table follows g to within finestShare·|x| of an end, and |x| from 1/farthest to farthest.
	finestShare = 1e-14
	farthest    = 1e140
)

// newLamperti needs a g that is above 0 at x0.
func newLamperti(g *formula.Formula, x0 float64) *lamperti {
	down, up := tabulate(g, x0, -1), tabulate(g, x0, 1)
	join := func(down, up []float64) []float64 {
		slices.Reverse(down)
		return slices.Concat(down, up[1:])
	}
	ends := [2]edge{down.lastEdge(), up.lastEdge()}
	return &lamperti{join(down.x, up.x), join(down.y, up.y), join(down.root, up.root), ends}
}

// tabulate goes from x0 in one direction, in steps over which √g is straight.
func tabulate(g *formula.Formula, x0, direction float64) *lamperti {
	// No step is longer than mostShare of the way so far, or it could pass over a bump in g.
	const firstShare, mostShare, mostGrowth = 1e-6, 0.02, 1.25
	rootAt := func(x float64) float64 { return math.Sqrt(g.At(x, 0)) }
	x, y, root := x0, 0.0, rootAt(x0)
	t := &lamperti{x: []float64{x}, y: []float64{y}, root: []float64{root}}
	highest, first := root, firstShare*max(math.Abs(x0), firstShare)
	for step := first; len(t.x) < mostKnots && math.Abs(x) < farthest; {
		loosening := 1 + float64(len(t.x))/knotsPerLoosening
		finest := finestShare * max(math.Abs(x), 1/farthest)
		step = max(finest, min(step, first+mostShare*loosening*math.Abs(x-x0)))
		next, middle := x+direction*step, x+direction*step/2
		nextRoot := rootAt(next)
		nextY := y + (next-x)/(root*nextRoot)
		straight := root + (nextRoot-root)*((middle-x)/(next-x))
		miss := math.Abs(rootAt(middle)/straight-1) / (rootTolerance * loosening * loosening)
		defined := nextRoot > 0 && numeric.Finite(nextRoot+nextY+miss)
		if !defined || miss > 1 {
			if step > finest {
				step /= 2
				continue
			}
			if !defined || hasVanished(root, highest) {
				break
			} // Else g has a jump, which the finest step takes.
		}
		x, y, root, highest = next, nextY, nextRoot, max(highest, nextRoot)
		t.x, t.y, t.root = append(t.x, x), append(t.y, y), append(t.root, root)
		step *= min(mostGrowth, 0.9/math.Sqrt(miss))
	}
	return t
}

func hasVanished(root, highest float64) bool { return root < 0.1*highest }

// lastEdge describes the end at which tabulate stopped.
func (t *lamperti) lastEdge() edge {
	const slackShare = 1e-8
	last := len(t.x) - 1
	e := edge{x: t.x[last]}
	stoppedByG := len(t.x) < mostKnots && math.Abs(e.x) < farthest
	if stoppedByG && hasVanished(t.root[last], slices.Max(t.root)) {
		e.vanishes, e.slack = true, slackShare*math.Abs(e.x-t.x[0])
	}
	return e
}

// exits holds, for each lane, the edge through which its path has left the table, or nil.
type exits [lanes.Width]*edge

// confine sets to NaN what lies beyond an edge.
func (t *lamperti) confine(row *lanes.Row, left *exits) {
	for lane, x := range row {
		if x < t.ends[0].x || x > t.ends[1].x {
			e := &t.ends[0]
			if x > e.x {
				e = &t.ends[1]
			}
			row[lane] = e.x
			if math.Abs(x-e.x) > e.slack {
				row[lane], left[lane] = math.NaN(), e
			}
		}
	}
}

// shift adds each lane's shock to Y. The row must have been confined. near holds a guess at each lane's knot.
func (t *lamperti) shift(row, shocks *lanes.Row, near *[lanes.Width]int, left *exits) {
	for lane, x := range row {
		if math.IsNaN(x) {
			continue
		}
		i := locate(t.x, x, near[lane])
		u, p := x-t.x[i], t.root[i]
		y := t.y[i] + u/(p*(p+t.rootSlope(i)*u)) + shocks[lane]
		if y < t.y[0] || y > t.y[len(t.y)-1] {
			y, left[lane] = t.reflect(y)
		}
		if math.IsNaN(y) {
			row[lane] = y
			continue
		}
		i = locate(t.y, y, i)
		rise, p := y-t.y[i], t.root[i]
		x = t.x[i] + p*p*rise/(1-p*t.rootSlope(i)*rise)
		row[lane], near[lane] = numeric.Clamp(x, t.x[i], t.x[i+1]), i
	}
}

func (t *lamperti) rootSlope(i int) float64 { return (t.root[i+1] - t.root[i]) / (t.x[i+1] - t.x[i]) }

// reflect folds a Y that is beyond the table back into it, or returns NaN and the edge that does not reflect.
func (t *lamperti) reflect(y float64) (float64, *edge) {
	low, high := t.y[0], t.y[len(t.y)-1]
	switch {
	case y < low && t.ends[0].vanishes:
		y = 2*low - y
	case y > high && t.ends[1].vanishes:
		y = 2*high - y
	}
	switch {
	case y >= low && y <= high:
		return y, nil
	case t.ends[0].vanishes && t.ends[1].vanishes:
		return low + math.Abs(math.Remainder(y-low, 2*(high-low))), nil
	case t.ends[0].vanishes || y > high && !t.ends[1].vanishes:
		return math.NaN(), &t.ends[1]
	}
	return math.NaN(), &t.ends[0]
}

// locate returns the last knot at or below v, but not the very last. It searches outwards from a guess.
func locate(knots []float64, v float64, guess int) int {
	low, high, last := guess, guess+1, len(knots)-1
	for reach := 4; low > 0 && v < knots[low]; reach *= 4 {
		low, high = max(0, low-reach), low
	}
	for reach := 4; high < last && v >= knots[high]; reach *= 4 {
		low, high = high, min(last, high+reach)
	}
	for high-low > 1 {
		if middle := (low + high) / 2; v < knots[middle] {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}
