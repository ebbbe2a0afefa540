package joint

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
)

// points is the length of each of the answer's grids.
const points = 64

// profile holds a number for each point of a grid.
type profile [points]float64

// axis is one effect's grid. A point stands for the part of [low, high] that is nearest to it.
type axis struct {
	low, high float64
	// covered is the marginal's mass between low and high.
	covered float64
	// shares divide that mass among the points, and sum to 1.
	shares profile
}

// newAxis spans the bulk of a marginal. A Gaussian stands in for one that is no density.
func newAxis(marginal smooth.Curve, mean, sd float64) *axis {
	if a := spanBulk(marginal); a != nil {
		return a
	}
	const leastRelativeSD = 1e-12 // Below it, the grid's points would be rounded together.
	sd = max(sd, leastRelativeSD*math.Abs(mean))
	var standard smooth.Curve
	for _, z := range numeric.Span(-5, 5, 4*points) {
		standard.Add(z, distuv.UnitNormal.Prob(z))
	}
	a := spanBulk(standard)
	a.low, a.high = mean+sd*a.low, mean+sd*a.high
	return a
}

// spanBulk returns nil if the curve has no mass, or has it all at one point.
func spanBulk(c smooth.Curve) *axis {
	mass := c.Mass()
	if !(mass > 0 && numeric.Finite(mass)) {
		return nil
	}
	const trimmed = 0.0005 // Of the mass within the fences, at each end
	within := massesBelow(c, fences(c))
	trim := trimmed * (within[1] - within[0])
	ends := c.Quantiles((within[0]+trim)/mass, (within[1]-trim)/mass)
	a := &axis{low: ends[0], high: ends[1]}

	bounds := append([]float64{a.low}, numeric.Midpoints(a.grid())...)
	below := massesBelow(c, append(bounds, a.high))
	covered := below[points] - below[0]
	if !(covered > 0) {
		return nil
	}
	for i := range a.shares {
		a.shares[i] = max(0, below[i+1]-below[i]) / covered
	}
	a.covered = covered / mass
	return a
}

// fences returns the two points beyond which mass counts as far outliers. In units of the range of the middle 80%,
// they lie 1 beyond the outer 2%, but no more than 4 beyond the outer 10%.
func fences(c smooth.Curve) []float64 {
	const farthest = 4
	q := c.Quantiles(0.02, 0.1, 0.9, 0.98)
	unit := q[2] - q[1]
	return []float64{max(q[0]-unit, q[1]-farthest*unit), min(q[3]+unit, q[2]+farthest*unit)}
}

// massesBelow integrates a curve up to each of some rising bounds.
func massesBelow(c smooth.Curve, bounds []float64) []float64 {
	masses := make([]float64, len(bounds))
	k, whole := 1, 0.0
	for i, x := range bounds {
		for ; k < len(c.X) && c.X[k] <= x; k++ {
			whole += c.PieceMass(k)
		}
		masses[i] = whole
		if k < len(c.X) && x > c.X[k-1] {
			masses[i] += (c.Y[k-1] + c.OnPiece(k, x)) / 2 * (x - c.X[k-1])
		}
	}
	return masses
}

func (a *axis) grid() []float64 { return numeric.Span(a.low, a.high, points) }

// width is the length for which point i stands: its weight in the trapezoid rule.
func (a *axis) width(i int) float64 {
	step := (a.high - a.low) / (points - 1)
	if i == 0 || i == points-1 {
		return step / 2
	}
	return step
}

func (a *axis) cellWidth() float64 { return (a.high - a.low) / (cells - 1) }

// moments returns the mean and standard deviation of the bulk, in cells.
func (a *axis) moments() (mean, sd float64) {
	var first, second float64
	for i, u := range numeric.Span(0, cells-1, points) {
		first += a.shares[i] * u
		second += a.shares[i] * u * u
	}
	return first, math.Sqrt(max(1, second-first*first))
}
