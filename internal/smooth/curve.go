package smooth

import (
	"math"
	"slices"
)

// Curve joins points by straight lines, and is 0 outside them. X never falls, and a repeated X is a jump.
// Its integrals are exact.
type Curve struct{ X, Y []float64 }

// Add appends a point.
func (c *Curve) Add(x, y float64) {
	c.X = append(c.X, x)
	c.Y = append(c.Y, y)
}

// At evaluates the curve.
func (c Curve) At(x float64) float64 {
	k, found := slices.BinarySearch(c.X, x)
	if found {
		return c.Y[k]
	}
	return c.OnPiece(k, x)
}

// OnPiece evaluates the line that ends at point k.
func (c Curve) OnPiece(k int, x float64) float64 {
	if k == 0 || k == len(c.X) {
		return 0
	}
	share := (x - c.X[k-1]) / (c.X[k] - c.X[k-1])
	return c.Y[k-1] + (c.Y[k]-c.Y[k-1])*share
}

// PieceMass is the area under the line that ends at point k.
func (c Curve) PieceMass(k int) float64 { return (c.Y[k-1] + c.Y[k]) / 2 * (c.X[k] - c.X[k-1]) }

// Mass is the area under the curve.
func (c Curve) Mass() float64 {
	var twice float64
	for k, x, y := 1, c.X, c.Y[:len(c.X)]; k < len(x); k++ {
		twice += (y[k-1] + y[k]) * (x[k] - x[k-1])
	}
	return twice / 2
}

// Absolute returns the curve through the absolute values of the points.
func (c Curve) Absolute() Curve {
	y := make([]float64, len(c.Y))
	for k, v := range c.Y {
		y[k] = math.Abs(v)
	}
	return Curve{c.X, y}
}

// Moments returns the mean and standard deviation of the curve, scaled to a mass of 1.
func (c Curve) Moments() (mean, sd float64) {
	origin := c.X[len(c.X)/2]       // Moments about a far point would cancel.
	var mass, first, second float64 // Times 2, 6 and 12
	for k, x, y := 1, c.X, c.Y[:len(c.X)]; k < len(x); k++ {
		a, b := x[k-1]-origin, x[k]-origin
		ya, yb := y[k-1], y[k]
		mass += (x[k] - x[k-1]) * (ya + yb)
		first += (b - a) * (ya*(2*a+b) + yb*(a+2*b))
		second += (b - a) * (ya*(3*a*a+2*a*b+b*b) + yb*(a*a+2*a*b+3*b*b))
	}
	first, second = first/(3*mass), second/(6*mass)
	return origin + first, math.Sqrt(max(0, second-first*first))
}

// Quantiles returns the points below which lie rising shares of the mass. They are NaN if there is no mass.
func (c Curve) Quantiles(shares ...float64) []float64 {
	mass := c.Mass()
	points := make([]float64, len(shares))
	k, below := 1, 0.0
	for i, share := range shares {
		for x, y := c.X, c.Y[:len(c.X)]; k < len(x)-1; k++ {
			through := below + (y[k-1]+y[k])/2*(x[k]-x[k-1])
			if !(through < share*mass) {
				break
			}
			below = through
		}
		width, rest := c.X[k]-c.X[k-1], share*mass-below
		points[i] = c.X[k-1]
		if rest > 0 && width > 0 {
			// The share u of the width solves start·u + rise·u²/2 = rest. This form of the root does not cancel.
			start, rise := c.Y[k-1]*width, (c.Y[k]-c.Y[k-1])*width
			points[i] += width * min(1, 2*rest/(start+math.Sqrt(max(0, start*start+2*rise*rest))))
		} else if !(mass > 0) {
			points[i] = math.NaN()
		}
	}
	return points
}

// Distance integrates the squared and the absolute difference of two curves.
func (c Curve) Distance(other Curve) (squared, absolute float64) {
	from := min(c.X[0], other.X[0])
	// Between neighbouring points of either curve, the difference is a line from a to b.
	for i, j := 0, 0; i < len(c.X) || j < len(other.X); {
		ownIsNext := j == len(other.X) || i < len(c.X) && c.X[i] <= other.X[j]
		var to float64
		if ownIsNext {
			to = c.X[i]
		} else {
			to = other.X[j]
		}
		if width := to - from; width > 0 {
			a := c.OnPiece(i, from) - other.OnPiece(j, from)
			b := c.OnPiece(i, to) - other.OnPiece(j, to)
			squared += width * (a*a + a*b + b*b) / 3
			if a*b >= 0 {
				absolute += width * math.Abs(a+b) / 2
			} else {
				absolute += width * (a*a + b*b) / (2 * math.Abs(a-b))
			}
		}
		from = to
		if ownIsNext {
			i++
		} else {
			j++
		}
	}
	return squared, absolute
}

// Cumulative returns the share of the mass below each of some rising points.
func (c Curve) Cumulative(points []float64) []float64 {
	shares, mass := make([]float64, len(points)), c.Mass()
	k, below := 1, 0.0
	for i, x := range points {
		for ; k < len(c.X) && c.X[k] <= x; k++ {
			below += c.PieceMass(k)
		}
		part := 0.0
		if k < len(c.X) && x > c.X[k-1] {
			part = (c.Y[k-1] + c.OnPiece(k, x)) / 2 * (x - c.X[k-1])
		}
		shares[i] = min(1, (below+part)/mass)
	}
	return shares
}

// Exponential returns the density of eˣ.
func (c Curve) Exponential() (e Curve) {
	const longestPiece, mostCuts = 0.02, 200
	add := func(x, y float64) { e.Add(math.Exp(x), y*math.Exp(-x)) }
	add(c.X[0], c.Y[0])
	for k := 1; k < len(c.X); k++ {
		cuts := min(mostCuts, math.Ceil((c.X[k]-c.X[k-1])/longestPiece))
		for cut := 1.0; cut < cuts; cut++ {
			x := c.X[k-1] + (c.X[k]-c.X[k-1])*cut/cuts
			add(x, c.OnPiece(k, x))
		}
		add(c.X[k], c.Y[k])
	}
	return e
}
