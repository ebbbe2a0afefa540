package mixture

// The densities of a law, with their errors by the delta method. Their variance adds that within each candidate, which
// includes the shared parameters', to that between the candidates.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Direction is the quantity Inner·u + Outer·v + Offset, of a point (u, v).
type Direction struct{ Inner, Outer, Offset float64 }

// At returns its value.
func (d Direction) At(u, v float64) float64 { return d.Inner*u + d.Outer*v + d.Offset }

// Range returns its least and greatest value on a lattice.
func (d Direction) Range(l Lattice) (low, high float64) {
	middle := d.At((l.Inner.Low+l.Inner.High)/2, (l.Outer.Low+l.Outer.High)/2)
	reach := (math.Abs(d.Inner)*(l.Inner.High-l.Inner.Low) + math.Abs(d.Outer)*(l.Outer.High-l.Outer.Low)) / 2
	return middle - reach, middle + reach
}

// Estimate is a density's values at some points, and their variances.
type Estimate struct{ Values, Variances []float64 }

// node is a point at which the density counts towards one of an Estimate's values.
type node struct {
	inner, outer splineValues
	weight       float64
}

func (l *Law) nodeAt(u, v, weight float64) node {
	return node{l.Lattice.Inner.splinesAt(u), l.Lattice.Outer.splinesAt(v), weight}
}

// Marginal returns the density of a quantity that varies, at some of its values.
func (l *Law) Marginal(d Direction, points []float64) Estimate {
	sums := make([][]node, len(points))
	for i, x := range points {
		sums[i] = l.lineAt(d, x)
	}
	return l.estimate(sums)
}

// lineAt returns the midpoint rule along the line on which a quantity is x.
func (l *Law) lineAt(d Direction, x float64) (nodes []node) {
	inner, outer := l.Lattice.Inner, l.Lattice.Outer
	x -= d.Offset
	switch {
	case !outer.Varies():
		return []node{l.nodeAt(x/d.Inner, 0, 1/math.Abs(d.Inner))}
	case d.Outer == 0:
		for k := range outer.Cells {
			nodes = append(nodes, l.nodeAt(x/d.Inner, outer.At(k), outer.Width()/math.Abs(d.Inner)))
		}
		return nodes
	}
	along := Axis{Low: inner.Low, High: inner.High, Cells: inner.Cells}
	if d.Inner != 0 {
		first, second := (x-d.Outer*outer.Low)/d.Inner, (x-d.Outer*outer.High)/d.Inner
		along.Low, along.High = max(inner.Low, min(first, second)), min(inner.High, max(first, second))
		along.Cells = max(inner.Cells, outer.Cells)
	}
	for j := 0; j < along.Cells && along.Low < along.High; j++ {
		u := along.At(j)
		nodes = append(nodes, l.nodeAt(u, (x-d.Inner*u)/d.Outer, along.Width()/math.Abs(d.Outer)))
	}
	return nodes
}

// Joint returns the density at points (u, v), which is 0 off the lattice.
func (l *Law) Joint(points [][2]float64) Estimate {
	sums := make([][]node, len(points))
	within := func(a Axis, x float64) bool { return math.Abs(2*x-a.Low-a.High) <= (a.High-a.Low)*(1+1e-9) }
	for i, p := range points {
		if within(l.Lattice.Inner, p[0]) && within(l.Lattice.Outer, p[1]) {
			sums[i] = []node{l.nodeAt(p[0], p[1], 1)}
		}
	}
	return l.estimate(sums)
}

// estimate returns sums of the density over nodes.
func (l *Law) estimate(sums [][]node) Estimate {
	e := Estimate{make([]float64, len(sums)), make([]float64, len(sums))}
	var values [][]float64
	var weights []float64
	for _, c := range l.candidates {
		own := l.estimateBy(c, sums)
		floats.AddScaled(e.Values, c.weight, own.Values)
		weight := l.weightInBand(c)
		floats.AddScaled(e.Variances, weight, own.Variances)
		values, weights = append(values, own.Values), append(weights, weight)
	}
	for i, mean := range e.Values {
		for k, own := range values {
			e.Variances[i] += weights[k] * numeric.Square(own[i]-mean)
		}
		e.Variances[i] /= numeric.Sum(weights)
	}
	return e
}

// weightInBand leans on rougher candidates than the estimate does, whose smoothing flattens sharp peaks.
func (l *Law) weightInBand(c *candidate) float64 {
	best := l.candidates[0]
	if c.rho < best.rho {
		return best.weight * math.Pow(c.weight/best.weight, 0.2)
	}
	return c.weight
}

// estimateBy rests on the derivative of the density in θ being f·(B − m).
func (l *Law) estimateBy(c *candidate, sums [][]node) Estimate {
	b, spread := l.basis, c.spread(l.basis)
	e := Estimate{make([]float64, len(sums)), make([]float64, len(sums))}
	area := 1.0
	for _, a := range []Axis{b.Inner, b.Outer} {
		if a.Varies() {
			area *= a.Width()
		}
	}
	gradient := make([]float64, b.size)
	var touched []int
	for i, nodes := range sums {
		for _, n := range nodes {
			f := n.weight * math.Exp(min(lanes.ExpReach, b.valueAt(c.theta, n.inner, n.outer)-c.logTotal)) / area
			e.Values[i] += f
			b.addAt(gradient, f, n.inner, n.outer)
		}
		touched = touched[:0]
		for k, g := range gradient {
			if g != 0 {
				touched = append(touched, k)
			}
		}
		for _, k := range touched {
			line, sum := spread.Line(k), 0.0
			for _, j := range touched {
				sum += line[j] * gradient[j]
			}
			e.Variances[i] += sum * gradient[k]
		}
		e.Variances[i] = max(0, e.Variances[i])
		clear(gradient)
	}
	return e
}

// spread returns the covariance of θ − θ·m, which is that of the coefficients of log f itself.
func (c *candidate) spread(b *basis) lanes.Matrix {
	c.once.Do(func() {
		s := c.inverse()
		for a, first := range c.byShared {
			for k, second := range c.byShared {
				for i := range b.size {
					floats.AddScaled(s.Line(i)[:b.size], c.sharedCovariance.At(a, k)*first[i], second)
				}
			}
		}
		m, withMean := b.sum(c.masses), make([]float64, b.size)
		for i := range withMean {
			withMean[i] = dot(m, s.Line(i))
		}
		ofMean := dot(m, withMean)
		for i := range b.size {
			for j := range b.size {
				s.Line(i)[j] += ofMean - withMean[i] - withMean[j]
			}
		}
		c.covariance = s
	})
	return c.covariance
}

// Mean is that of a function of the cells, under a law.
type Mean struct {
	// Variance is that of Value, and includes the shared parameters'.
	Value, Variance float64
	// ByShared is its derivative in each shared parameter.
	ByShared []float64
	// Influence is such that a subject of weight 1 moves Value by the mean of this under its posterior.
	Influence lanes.Matrix
}

// Mean takes a function of the point (u, v).
func (l *Law) Mean(of func(u, v float64) float64) Mean {
	b := l.basis
	values := b.newMatrix()
	for k := range values.Height {
		for j := range values.Width {
			values.Line(k)[j] = of(b.Inner.At(j), b.Outer.At(k))
		}
	}
	mean := Mean{Value: dot(values.Data, l.Masses.Data), ByShared: make([]float64, len(l.Shared))}
	mean.Influence = b.newMatrix()
	for _, c := range l.candidates {
		own := dot(values.Data, c.masses.Data)
		weighted := values
		weighted.Data = slices.Clone(values.Data)
		floats.AddConst(-own, weighted.Data)
		floats.Mul(weighted.Data, c.masses.Data)
		gradient := b.sum(weighted)
		variance := numeric.Square(own - mean.Value)
		for i, g := range gradient {
			variance += g * dot(gradient, c.spread(b).Line(i))
		}
		mean.Variance += c.weight * max(0, variance)
		for a, change := range c.byShared {
			mean.ByShared[a] += c.weight * dot(gradient, change)
		}
		influence := b.surface(c.solve(gradient))
		floats.AddConst(-dot(influence.Data, c.masses.Data), influence.Data)
		lanes.AddScaled(mean.Influence.Rows(), c.weight, influence.Rows())
	}
	return mean
}
