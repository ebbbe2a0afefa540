package track

// What can be seen with no fit: the range of the step sizes, and where to start.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// rough describes some tracks, noise and all.
type rough struct {
	// steps holds the s of all, unless noise hides some. step and stepSD are its mean and its scatter.
	steps        interval
	step, stepSD float64
	// slowSquare is the mean squared step of the slower tracks, which bounds 2ν².
	slowSquare float64
	// drifts and driftSD are the mean and the scatter of the slopes.
	drifts  [model.MostCoordinates]float64
	driftSD float64
	// leastDriftVariance is too small for any track to notice.
	leastDriftVariance float64
}

// bounds returns an interval for a track's s, which it misses on each side with a chance under e^(−surprise). It rests
// on the tails of χ² (Laurent and Massart 2000).
func (s *summary) bounds(surprise float64) interval {
	if s.freedom == 0 {
		return interval{math.Inf(-1), math.Inf(1)}
	}
	x := surprise / s.freedom
	return interval{s.rough - math.Log1p(2*math.Sqrt(x)+2*x)/2, s.rough + math.Sqrt(x) + x}
}

// roughs returns those of the members that have one, sorted. It has at least one number.
func (d *data) roughs(members []int, of func(*summary) float64) (sorted []float64) {
	for _, i := range members {
		if d.summaries[i].freedom > 0 {
			sorted = append(sorted, of(&d.summaries[i]))
		}
	}
	if sorted == nil {
		return []float64{0}
	}
	slices.Sort(sorted)
	return sorted
}

// splitOutliers sets apart the tracks whose steps are so far from the others' that no one lattice could serve both.
func (d *data) splitOutliers(members []int) (bulk, outliers []int) {
	const leastReach, surprise = 2.3, 8 // That is a factor of 100 in D.
	sorted := d.roughs(members, func(s *summary) float64 { return s.rough })
	tail := max(len(sorted)/25, min(1, len(sorted)/8))
	low, high := sorted[tail], sorted[len(sorted)-1-tail]
	reach := max(leastReach, high-low)
	for _, i := range members {
		if own := d.summaries[i].bounds(surprise); own.low > high+reach || own.high < low-reach {
			outliers = append(outliers, i)
		} else {
			bulk = append(bulk, i)
		}
	}
	return bulk, outliers
}

func (d *data) roughOf(members []int) *rough {
	r := new(rough)
	r.step, r.stepSD = stat.PopMeanStdDev(d.roughs(members, func(s *summary) float64 { return s.rough }), nil)

	// The ends are those that some track is sure to pass, or that a few probably do.
	const few, margin = 0.01, 0.5
	surprise := math.Log(float64(len(members)))
	end := func(surprise, share float64, of func(interval) float64) float64 {
		return numeric.Quantile(d.roughs(members, func(s *summary) float64 { return of(s.bounds(surprise)) }), share)
	}
	lowOf, highOf := func(r interval) float64 { return r.low }, func(r interval) float64 { return r.high }
	r.steps.low = min(end(surprise, 0, highOf), end(1, few, highOf), r.step-r.stepSD) - margin
	r.steps.high = max(end(surprise, 1, lowOf), end(0.25, 1-few, lowOf), r.step+r.stepSD) + margin + d.exposure/2
	r.slowSquare = math.Exp(2 * end(0.25, 0.1, highOf))

	var weights, slopes []float64
	longest := 1.0
	for _, i := range members {
		duration := d.duration(&d.tracks[i])
		weights, longest = append(weights, duration), max(longest, duration)
	}
	for c := 0; c < d.dimensions && d.Drift != Known; c++ {
		slopes = slopes[:0]
		for _, i := range members {
			slopes = append(slopes, d.summaries[i].slopes[c])
		}
		var sd float64
		r.drifts[c], sd = stat.PopMeanStdDev(slopes, weights)
		r.driftSD = max(r.driftSD, sd, math.Sqrt(r.slowSquare/longest))
	}
	r.leastDriftVariance = r.slowSquare * math.Pow(longest, -1.5)
	return r
}
