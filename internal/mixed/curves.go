package mixed

// A smooth curve in the drift is a sum of cubic B-splines on even knots, with a penalty on the second differences of
// their coefficients (Eilers and Marx 1996). It is fitted as a mixed model: a line, which is free, and bends, whose
// coefficients are independent normals with a standard deviation that the evidence chooses.
// Beyond the knots it goes on straight.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
)

// intervalsOf returns how many a curve has: more for the time, whose columns the subjects share, and twice as many
// for a fine one.
func intervalsOf(variable string, fine bool) int {
	intervals := 14
	if variable == formula.T {
		intervals *= 2
	}
	if fine {
		intervals *= 2
	}
	return intervals
}

// spline is a function of one variable, as a cubic in each interval.
type spline struct {
	variable  string
	from, to  float64
	intervals [][4]float64
	// isSlope makes it evaluate to its derivative.
	isSlope bool
}

// newSpline takes the knots of another, and the coefficients of the B-splines.
func newSpline(like *spline, coefficient func(k int) float64) *spline {
	s := new(*like)
	s.intervals = make([][4]float64, len(like.intervals))
	for k := range s.intervals {
		a, b, c, d := coefficient(k), coefficient(k+1), coefficient(k+2), coefficient(k+3)
		s.intervals[k] = [4]float64{(a + 4*b + c) / 6, (c - a) / 2, (a - 2*b + c) / 2, (d - a + 3*(b-c)) / 6}
	}
	return s
}

func (s *spline) EvalAt(dst, x, t []float64) {
	if s.variable == formula.T {
		x = t[:len(x)]
	}
	count := len(s.intervals)
	perUnit := float64(count) / (s.to - s.from)
	for i, v := range x {
		place := (v - s.from) * perUnit
		inside := numeric.Clamp(place, 0, float64(count))
		k := min(int(inside), count-1)
		u, c := inside-float64(k), &s.intervals[k]
		slope := c[1] + u*(2*c[2]+3*u*c[3])
		if s.isSlope {
			dst[i] = slope * perUnit
		} else {
			dst[i] = c[0] + u*(c[1]+u*(c[2]+u*c[3])) + slope*(place-inside)
		}
	}
}

func (s *spline) term() term {
	if s.variable == formula.T {
		return term{value: s, usesTime: true}
	}
	slope := *s
	slope.isSlope = true
	return term{value: s, slope: &slope}
}

// curves holds the columns of all the smooth curves.
type curves struct {
	// basis has each curve's bends, and then the lines and the constant.
	basis []*spline
	// bends counts those of each curve, which are the second differences of its coefficients.
	bends []int
	// canRefine is false if no curve has places for more intervals.
	canRefine bool
}

func (c curves) penalised() (count int) {
	for _, bends := range c.bends {
		count += bends
	}
	return count
}

func (c curves) terms() (all []term) {
	for _, s := range c.basis {
		all = append(all, s.term())
	}
	return all
}

// newCurves spans the sample's values. A line or the constant is left out if the random terms can stand for it,
// and every other column has a mean of 0 over the sample. So φ, where it is 1·φ, is the drift's average.
func newCurves(e Equation, sample *stepSample, fine bool) (c curves, err error) {
	var lines []*spline
	for _, variable := range e.Smooth {
		places := sample.starts
		if variable == formula.T {
			places = sample.midpoints
		}
		const outerShare, fewestIntervals = 0.001, 4
		sorted := slices.Sorted(slices.Values(places))
		from, to := numeric.Quantile(sorted, outerShare), numeric.Quantile(sorted, 1-outerShare)
		if !(to > from) {
			return c, Unidentified("a smooth curve needs its variable to take several values")
		}
		// More intervals than places would only cost time.
		intervals := min(intervalsOf(variable, fine), max(fewestIntervals, len(slices.Compact(sorted))))
		c.canRefine = c.canRefine || intervals == intervalsOf(variable, fine)
		knots := &spline{variable: variable, from: from, to: to, intervals: make([][4]float64, intervals)}
		bends := len(knots.intervals) + 1
		ramp := func(first int) *spline {
			return newSpline(knots, func(k int) float64 { return float64(max(0, k-first)) })
		}
		line := ramp(0)
		lines = append(lines, line)
		for b := range bends { // Each has one second difference of 1.
			bend := ramp(b + 1)
			intercept, slope := stat.LinearRegression(sample.at(line), sample.at(bend), nil, false)
			c.basis = append(c.basis, newSpline(knots, func(k int) float64 {
				return float64(max(0, k-b-1)) - intercept - slope*float64(k)
			}))
		}
		mean := stat.Mean(sample.at(line), nil)
		for k := range line.intervals {
			line.intervals[k][0] -= mean
		}
		c.bends = append(c.bends, bends)
	}
	if lines != nil {
		constant := newSpline(lines[0], func(int) float64 { return 1 })
		c.basis = append(c.basis, sample.beyondRandomTerms(e, append([]*spline{constant}, lines...))...)
	}
	return c, nil
}

// beyondRandomTerms returns the candidates that the random terms and the candidates before them cannot make.
func (s *stepSample) beyondRandomTerms(e Equation, candidates []*spline) (kept []*spline) {
	var columns [][]float64
	for _, random := range e.Random {
		if len(random.Names()) == 0 {
			columns = append(columns, s.at(random))
		}
	}
	before := len(columns)
	for _, candidate := range candidates {
		columns = append(columns, s.at(candidate))
	}
	for k, share := range orthonormalize(columns)[before:] {
		if share > 0 {
			kept = append(kept, candidates[k])
		}
	}
	return kept
}

// Curve is a smooth term of the drift.
type Curve struct {
	Variable string
	// Values and their standard errors are at the points of Grid.
	Grid, Values, SE []float64
}

const curvePoints = 225 // Four to each of the finest intervals

// on returns the grid of one variable's curve, and for each point there the weights on all the columns.
func (c curves) on(variable string) (grid []float64, weights [][]float64) {
	weights = make([][]float64, curvePoints)
	for k := range weights {
		weights[k] = make([]float64, len(c.basis))
	}
	for j, s := range c.basis {
		if s.variable != variable {
			continue
		}
		grid = numeric.Span(s.from, s.to, curvePoints)
		for k, value := range evaluateAt(s, grid, grid) {
			weights[k][j] = value
		}
	}
	return grid, weights
}

// usualBend is the size of a bend's coefficient at which the curve strays from a line by about a given drift.
func usualBend(drift float64, bends int) float64 { return drift / math.Pow(float64(bends)/4, 1.5) }

// needsFinerCurves reports whether the data have set nearly all the bends of some curve, with little help from their
// prior. They might then have set more.
func (s *solution) needsFinerCurves() bool {
	const nearlyAll = 0.8
	first := 0
	for _, bends := range s.curves.bends {
		fromPrior := 0.0
		for c := first; c < first+bends; c++ {
			fromPrior += s.precision.inverseColumn(s.count(), c)[c]
		}
		if 1-fromPrior/float64(bends) > nearlyAll {
			return s.curves.canRefine
		}
		first += bends
	}
	return false
}
