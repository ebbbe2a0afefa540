package formula

import (
	"math"
	"slices"
)

// table joins points by straight lines, and is undefined outside them.
type table struct{ times, values []float64 }

// Table takes at least two points, at rising times. It keeps the slices.
func Table(times, values []float64) *Formula {
	points := &table{times, values}
	root := &node{op: opTable, table: points, apply: points.apply, args: []*node{{op: opVariable, name: T}}}
	return &Formula{root: root, depth: 1, anonymous: true}
}

// TableRange returns the first and last time of a formula that is a table.
func (f *Formula) TableRange() (from, to float64, isTable bool) {
	if f.root.op != opTable {
		return 0, 0, false
	}
	times := f.root.table.times
	return times[0], times[len(times)-1], true
}

func (p *table) apply(t, _, _ float64) float64 {
	k, share := p.locate(t)
	return p.values[k-1] + share*(p.values[k]-p.values[k-1])
}

func (p *table) applySlope(t, _, _ float64) float64 {
	k, _ := p.locate(t)
	return (p.values[k] - p.values[k-1]) / (p.times[k] - p.times[k-1])
}

// locate returns the point that ends the line through t, and how far along it t lies, which is NaN outside the table.
func (p *table) locate(t float64) (k int, share float64) {
	last := len(p.times) - 1
	slack := 1e-9 * (p.times[last] - p.times[0])
	if !(t >= p.times[0]-slack && t <= p.times[last]+slack) {
		return 1, math.NaN()
	}
	k, _ = slices.BinarySearch(p.times, t)
	k = min(max(k, 1), last)
	return k, (t - p.times[k-1]) / (p.times[k] - p.times[k-1])
}
