package mixture

// The densities of a law. Each cell's mass is spread as a quadratic B-spline, which keeps it whole however steep the
// law is. The errors are by the delta method. Their variance adds that within each candidate, which
// includes the shared parameters', to that between the candidates.

import (
	"iter"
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

// node is a cell that counts towards one of an Estimate's values.
type node struct {
	inner, outer int
	weight       float64
}

// spreadAt yields the cells whose mass reaches x, with its density there. The mass is reflected at the ends.
func (a Axis) spreadAt(x float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if !a.Varies() {
			yield(0, 1)
			return
		}
		place := numeric.Clamp((x-a.Low)/a.Width(), 0, float64(a.Cells))
		cell := min(int(place), a.Cells-1)
		t := place - float64(cell)
		for k, share := range [3]float64{(1 - t) * (1 - t) / 2, 0.5 + t*(1-t), t * t / 2} {
			if !yield(max(0, min(cell+k-1, a.Cells-1)), share/a.Width()) {
				return
			}
		}
	}
}

// appendNodes adds those of the density at (u, v), times a weight.
func (l *Law) appendNodes(nodes []node, u, v, weight float64) []node {
	for k, byOuter := range l.Lattice.Outer.spreadAt(v) {
		for j, byInner := range l.Lattice.Inner.spreadAt(u) {
			nodes = append(nodes, node{j, k, weight * byInner * byOuter})
		}
	}
	return nodes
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
	case d.Outer == 0 || !outer.Varies():
		for j, density := range inner.spreadAt(x / d.Inner) {
			for k := range outer.Cells {
				nodes = append(nodes, node{j, k, density / math.Abs(d.Inner)})
			}
		}
		return nodes
	case d.Inner == 0:
		for k, density := range outer.spreadAt(x / d.Outer) {
			for j := range inner.Cells {
				nodes = append(nodes, node{j, k, density / math.Abs(d.Outer)})
			}
		}
		return nodes
	}
	first, second := (x-d.Outer*outer.Low)/d.Inner, (x-d.Outer*outer.High)/d.Inner
	along := Axis{Low: max(inner.Low, min(first, second)), High: min(inner.High, max(first, second))}
	along.Cells = max(inner.Cells, outer.Cells)
	for j := 0; j < along.Cells && along.Low < along.High; j++ {
		u := along.At(j)
		nodes = l.appendNodes(nodes, u, (x-d.Inner*u)/d.Outer, along.Width()/math.Abs(d.Outer))
	}
	return nodes
}

// Joint returns the density at points (u, v), which is 0 off the lattice.
func (l *Law) Joint(points [][2]float64) Estimate {
	sums := make([][]node, len(points))
	within := func(a Axis, x float64) bool { return math.Abs(2*x-a.Low-a.High) <= (a.High-a.Low)*(1+1e-9) }
	for i, p := range points {
		if within(l.Lattice.Inner, p[0]) && within(l.Lattice.Outer, p[1]) {
			sums[i] = l.appendNodes(nil, p[0], p[1], 1)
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
	gradient := make([]float64, b.size)
	var touched []int
	for i, nodes := range sums {
		for _, n := range nodes {
			f := n.weight * c.masses.Line(n.outer)[n.inner]
			e.Values[i] += f
			b.addAt(gradient, f, b.inner[n.inner], b.outer[n.outer])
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
		influence := b.surface(c.influence(gradient))
		floats.AddConst(-dot(influence.Data, c.masses.Data), influence.Data)
		lanes.AddScaled(mean.Influence.Rows(), c.weight, influence.Rows())
	}
	return mean
}
