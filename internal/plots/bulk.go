// This file finds the range that an axis should show, where a few far values would squeeze the rest.

package plots

import (
	"math"
	"slices"
)

// extent is the range of some numbers. It is empty while low > high.
type extent struct{ low, high float64 }

func emptyExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

func extentOf(values ...float64) extent {
	e := emptyExtent()
	e.include(values...)
	return e
}

func (e *extent) include(values ...float64) {
	for _, value := range values {
		if isFinite(value) {
			e.low, e.high = min(e.low, value), max(e.high, value)
		}
	}
}

func (e extent) onAxis(isLog bool) extent {
	ends := onAxis([]float64{e.low, e.high}, isLog)
	return extent{ends[0], ends[1]}
}

func (e extent) length() float64 { return e.high - e.low }

// excludes is false of NaN, which is nowhere.
func (e extent) excludes(value float64) bool { return value < e.low || value > e.high }

// widened adds a share of the length at each end.
func (e extent) widened(share float64) extent {
	return extent{e.low - share*e.length(), e.high + share*e.length()}
}

func (e extent) within(outer extent) extent {
	return extent{max(e.low, outer.low), min(e.high, outer.high)}
}

// trimmings are tried in turn. The more things one may leave out, the worse they must squeeze the rest.
var trimmings = []struct {
	share  float64 // of the things, that may be far out at each end
	least  int     // their number, among few
	maxFit float64 // the share of the whole range that the others must fill less than
}{{0.05, 1, 0.35}, {0.15, 2, 0.12}}

// bulkOf takes things that each reach from a low to a high, such as paths, or points if both are the same. It
// returns the range of all, or of all but a few that lie far out and would squeeze the rest.
//
// The core is the range without the outermost few. As with Tukey's fences, a thing is far out if it passes the core
// by a multiple of the core's length.
func bulkOf(lows, highs []float64) (bulk extent, isCut bool) {
	const fence = 1 // For normal values that is at about 5 standard deviations.
	whole := extentOf(lows...)
	whole.include(highs...)
	sortedLows, sortedHighs := sortedSample(lows), sortedSample(highs)
	n := min(len(sortedLows), len(sortedHighs))
	for _, t := range trimmings {
		k := max(t.least, int(t.share*float64(n)))
		if n < 3*k+2 { // The core would be too few to tell the spread.
			break
		}
		near := extent{sortedLows[k], sortedHighs[len(sortedHighs)-1-k]}.widened(fence)
		bulk = emptyExtent()
		for i := range lows {
			if !near.excludes(lows[i]) && !near.excludes(highs[i]) {
				bulk.include(lows[i], highs[i])
			}
		}
		if bulk.length() > 0 && bulk.length() < t.maxFit*whole.length() {
			return bulk, true
		}
	}
	return whole, false
}

// sortedSample has enough of the finite values for their quantiles.
func sortedSample(values []float64) (sample []float64) {
	const most = 2000
	for _, i := range someOf(len(values), most) {
		if isFinite(values[i]) {
			sample = append(sample, values[i])
		}
	}
	slices.Sort(sample)
	return sample
}

// curve is a density as it lies on a panel's axes.
type curve struct{ x, y []float64 }

// withTails widens the range of the subjects to where the curves over them have died away. It passes over a curve
// that is far lower there than another, such as a normal law that an outlier has flattened.
func withTails(subjects extent, curves []curve) extent {
	const tail, flat = 0.005, 0.1 // of a curve's own peak, and of the highest
	tops, peaks := make([]int, len(curves)), make([]float64, len(curves))
	for i, c := range curves {
		for j, y := range c.y {
			isOver := c.x[min(j+1, len(c.x)-1)] >= subjects.low && c.x[max(j-1, 0)] <= subjects.high
			if isOver && y > peaks[i] {
				tops[i], peaks[i] = j, y
			}
		}
	}
	wider := subjects
	for i, c := range curves {
		if peaks[i] <= flat*slices.Max(peaks) {
			continue
		}
		from, to := tops[i], tops[i]
		for from > 0 && (c.x[from] > subjects.low || c.y[from] > tail*peaks[i]) {
			from--
		}
		for to < len(c.y)-1 && (c.x[to] < subjects.high || c.y[to] > tail*peaks[i]) {
			to++
		}
		wider.include(c.x[from], c.x[to])
	}
	return wider
}
