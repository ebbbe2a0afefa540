package estimator

import (
	"math"
	"slices"
)

// curve joins points by straight lines, and is 0 outside them. A repeated x is a jump.
type curve struct{ x, y []float64 }

func (c *curve) add(x, y float64) { c.x, c.y = append(c.x, x), append(c.y, y) }

func (c curve) at(x float64) float64 {
	k, found := slices.BinarySearch(c.x, x)
	if found {
		return c.y[k]
	}
	return c.within(k, x)
}

// within evaluates the piece that ends at point k.
func (c curve) within(k int, x float64) float64 {
	if k == 0 || k == len(c.x) {
		return 0
	}
	return c.y[k-1] + (c.y[k]-c.y[k-1])*((x-c.x[k-1])/(c.x[k]-c.x[k-1]))
}

func (c curve) piece(k int) float64 { return (c.y[k-1] + c.y[k]) / 2 * (c.x[k] - c.x[k-1]) }

func (c curve) mass() (sum float64) {
	for k := 1; k < len(c.x); k++ {
		sum += c.piece(k)
	}
	return sum
}

func (c curve) absolute() curve {
	y := make([]float64, len(c.y))
	for k, v := range c.y {
		y[k] = math.Abs(v)
	}
	return curve{c.x, y}
}

func (c curve) moments() (mean, sd float64) {
	mass, origin := c.mass(), c.x[len(c.x)/2]
	var first, second float64
	for k := 1; k < len(c.x); k++ {
		a, b, ya, yb := c.x[k-1]-origin, c.x[k]-origin, c.y[k-1], c.y[k]
		first += (b - a) * (ya*(2*a+b) + yb*(a+2*b)) / 6
		second += (b - a) * (ya*(3*a*a+2*a*b+b*b) + yb*(a*a+2*a*b+3*b*b)) / 12
	}
	first /= mass
	return origin + first, math.Sqrt(max(0, second/mass-first*first))
}

// quantiles takes rising shares of the mass. They are NaN if there is none.
func (c curve) quantiles(shares ...float64) []float64 {
	mass, below, k := c.mass(), 0.0, 1
	points := make([]float64, len(shares))
	for i, share := range shares {
		for ; k < len(c.x)-1 && below+c.piece(k) < share*mass; k++ {
			below += c.piece(k)
		}
		width, rest := c.x[k]-c.x[k-1], share*mass-below
		points[i] = c.x[k-1]
		if rest > 0 && width > 0 {
			start, rise := c.y[k-1]*width, (c.y[k]-c.y[k-1])*width
			points[i] += width * min(1, 2*rest/(start+math.Sqrt(max(0, start*start+2*rise*rest))))
		} else if !(mass > 0) {
			points[i] = math.NaN()
		}
	}
	return points
}

// distance integrates the squared and the absolute difference of two curves, exactly.
func (c curve) distance(other curve) (squared, absolute float64) {
	i, j, from := 0, 0, min(c.x[0], other.x[0])
	for i < len(c.x) || j < len(other.x) {
		own := j == len(other.x) || i < len(c.x) && c.x[i] <= other.x[j]
		var to float64
		if own {
			to = c.x[i]
		} else {
			to = other.x[j]
		}
		if width := to - from; width > 0 {
			a, b := c.within(i, from)-other.within(j, from), c.within(i, to)-other.within(j, to)
			squared += width * (a*a + a*b + b*b) / 3
			if a*b >= 0 {
				absolute += width * math.Abs(a+b) / 2
			} else {
				absolute += width * (a*a + b*b) / (2 * math.Abs(a-b))
			}
		}
		if from = to; own {
			i++
		} else {
			j++
		}
	}
	return squared, absolute
}
