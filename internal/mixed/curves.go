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

const (
	curveIntervals = 14
	// bends counts the second differences of the curveIntervals + 3 coefficients.
	bends = curveIntervals + 1
)

// spline is a function of one variable, as a cubic in each interval.
type spline struct {
	variable  string
	from, to  float64
	intervals [curveIntervals][4]float64
	// isSlope makes it evaluate to its derivative.
	isSlope bool
}

// newSpline takes the coefficients of the B-splines.
func newSpline(variable string, from, to float64, coefficient func(k int) float64) *spline {
	s := &spline{variable: variable, from: from, to: to}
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
	perUnit := curveIntervals / (s.to - s.from)
	for i, v := range x {
		place := (v - s.from) * perUnit
		inside := numeric.Clamp(place, 0, curveIntervals)
		k := min(int(inside), curveIntervals-1)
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
	// count is that of the curves.
	count int
}

func (c curves) penalised() int { return c.count * bends }

func (c curves) terms() (all []term) {
	for _, s := range c.basis {
		all = append(all, s.term())
	}
	return all
}

// newCurves spans the sample's values. A line or the constant is left out if the random terms can stand for it,
// and every other column has a mean of 0 over the sample. So φ, where it is 1·φ, is the drift's average.
func newCurves(e Equation, sample *stepSample) (c curves, err error) {
	var lines []*spline
	for _, variable := range e.Smooth {
		places := sample.starts
		if variable == formula.T {
			places = sample.midpoints
		}
		const outerShare = 0.001
		sorted := slices.Sorted(slices.Values(places))
		from, to := numeric.Quantile(sorted, outerShare), numeric.Quantile(sorted, 1-outerShare)
		if !(to > from) {
			return c, Unidentified("a smooth curve needs its variable to take several values")
		}
		ramp := func(first int) *spline {
			return newSpline(variable, from, to, func(k int) float64 { return float64(max(0, k-first)) })
		}
		line := ramp(0)
		lines = append(lines, line)
		for b := range bends { // Each has one second difference of 1.
			bend := ramp(b + 1)
			intercept, slope := stat.LinearRegression(sample.at(line), sample.at(bend), nil, false)
			c.basis = append(c.basis, newSpline(variable, from, to, func(k int) float64 {
				return float64(max(0, k-b-1)) - intercept - slope*float64(k)
			}))
		}
		mean := stat.Mean(sample.at(line), nil)
		for k := range line.intervals {
			line.intervals[k][0] -= mean
		}
		c.count++
	}
	if c.count > 0 {
		constant := newSpline(lines[0].variable, lines[0].from, lines[0].to, func(int) float64 { return 1 })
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
	for k, own := range orthonormalize(columns)[before:] {
		if own {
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

const curvePoints = 101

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
func usualBend(drift float64) float64 { return drift / math.Pow(curveIntervals/4.0, 1.5) }
