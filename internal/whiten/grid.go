// Package whiten applies the inverse of the covariance C of a path's noise, in time n log² n on any times.
//
// With C = LLᵀ, a Filter applies L⁻¹, which turns that noise into independent standard normals. So products
// such as dᵀC⁻¹y are plain dot products of filtered series, and no n × n matrix is ever formed.
package whiten

import "github.com/fracdens/fracdens/internal/numeric"

// Grid is the rising times at which a path is observed.
type Grid struct {
	Times []float64
	// Midpoints holds mₖ, the middle of each step.
	Midpoints []float64
	// Shortest is the shortest step. If Even is set, it is every step.
	Shortest float64
	Even     bool
}

// NewGrid measures the steps between times. If they are even, all get the same length to the last digit.
func NewGrid(times []float64, even bool) Grid {
	g := Grid{Times: times, Midpoints: numeric.Midpoints(times), Even: even}
	g.Shortest = g.Span() / float64(g.Steps())
	for k := range g.Steps() {
		g.Shortest = min(g.Shortest, g.Step(k))
	}
	return g
}

// Steps is one less than the number of times.
func (g *Grid) Steps() int { return len(g.Times) - 1 }

// Span is the time from the first observation to the last.
func (g *Grid) Span() float64 { return g.Times[g.Steps()] - g.Times[0] }

// Step is Δₖ, the length of step k.
func (g *Grid) Step(k int) float64 {
	if g.Even {
		return g.Shortest
	}
	return g.Times[k+1] - g.Times[k]
}

// Between returns the part that has the steps first ≤ k < end. It keeps the Shortest of the whole.
func (g *Grid) Between(first, end int) Grid {
	return Grid{Times: g.Times[first : end+1], Midpoints: g.Midpoints[first:end], Shortest: g.Shortest, Even: g.Even}
}
