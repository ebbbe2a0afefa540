package mixed

// Least-squares problems on Euler's residuals, which ignore the noise's memory and serve only to start from:
//
//	rₖ = (ΔXₖ − a(Xₖ)Δₖ)/Δₖ^H.
//
// The trapezoid's residuals would need their Jacobian to say anything of a.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/terms"
)

// stepSample is a few thousand steps from across the panel.
type stepSample struct {
	// For each step: Xₖ, ΔXₖ, mₖ and Δₖ.
	starts, increments, midpoints, lengths []float64
	// ends holds, for each subject, the index after its last step.
	ends []int
}

// A sample has about usualSteps, or denseSteps if so few would miss a term that acts only briefly.
const (
	usualSteps = 4000
	denseSteps = 1_000_000
)

func sampleSteps(data *Panel, wantedSteps int) *stepSample {
	const fewestSubjects, fewestStepsEach = 40, 20
	excess := max(1, data.Increments/wantedSteps)
	subjectStride := max(1, min(excess, len(data.Paths)/fewestSubjects))
	s, seen := new(stepSample), 0
	for _, c := range data.Cohorts {
		for _, i := range c.Members {
			seen++
			if seen%subjectStride != 0 {
				continue
			}
			x := data.Paths[i].Values
			stepStride := max(1, min(excess/subjectStride, len(x)/fewestStepsEach))
			for k := 0; k+1 < len(x); k += stepStride {
				s.starts = append(s.starts, x[k])
				s.increments = append(s.increments, x[k+1]-x[k])
				s.midpoints = append(s.midpoints, c.Midpoints[k])
				s.lengths = append(s.lengths, c.Times[k+1]-c.Times[k])
			}
			s.ends = append(s.ends, len(s.starts))
		}
	}
	return s
}

// probes returns a few of the steps' places. Multiples of the golden ratio fall in with no period of the sample.
func (s *stepSample) probes() *stepSample {
	const count = 256
	few := new(stepSample)
	for i := range count {
		_, share := math.Modf(float64(i) * math.Phi)
		k := int(share * float64(len(s.starts)))
		few.starts, few.midpoints = append(few.starts, s.starts[k]), append(few.midpoints, s.midpoints[k])
	}
	return few
}

func (s *stepSample) rootMeanSquare(f function) float64 {
	return floats.Norm(s.at(f), 2) / math.Sqrt(float64(len(s.starts)))
}

// at evaluates a function at the start of each step.
func (s *stepSample) at(f function) []float64 { return evaluateAt(f, s.starts, s.midpoints) }

// scales returns Δₖ^(−H).
func (s *stepSample) scales(hurst float64) []float64 {
	scales := make([]float64, len(s.lengths))
	for k, length := range s.lengths {
		scales[k] = math.Pow(length, -hurst)
	}
	return scales
}

// column returns a term's share of the residuals, for a coefficient of 1.
func (s *stepSample) column(f function, scales []float64) []float64 {
	column := s.at(f)
	for k := range column {
		column[k] *= s.lengths[k] * scales[k]
	}
	return column
}

func (s *stepSample) residuals(rest function, scales []float64) []float64 {
	r := s.column(rest, scales)
	for k, drift := range r {
		r[k] = s.increments[k]*scales[k] - drift
	}
	return r
}

// projection returns a function that takes out of residuals what each subject's own coefficients, and the smooth
// curves, can explain.
func (s *stepSample) projection(random []terms.Term, curves []*spline, scales []float64) func(r []float64) {
	var own, shared [][]float64
	for _, term := range random {
		own = append(own, s.column(term, scales))
	}
	removeOwn := s.bySubject(own)
	for _, curve := range curves {
		shared = append(shared, s.column(curve, scales))
		removeOwn(shared[len(shared)-1])
	}
	orthonormalize(shared)
	return func(r []float64) {
		removeOwn(r)
		removeParts(r, shared)
	}
}

// bySubject returns a function that regresses each subject's residuals on its own part of the columns, and leaves
// the rest. It overwrites the columns.
func (s *stepSample) bySubject(columns [][]float64) func(r []float64) {
	bases, from := make([][][]float64, len(s.ends)), 0
	for i, to := range s.ends {
		for _, column := range columns {
			bases[i] = append(bases[i], column[from:to])
		}
		orthonormalize(bases[i])
		from = to
	}
	return func(r []float64) {
		from := 0
		for i, to := range s.ends {
			removeParts(r[from:to], bases[i])
			from = to
		}
	}
}

// orthonormalize is the method of Gram and Schmidt, in place. It returns the share of each column's length that is
// its own. Where that may be rounding, the share and the column become 0.
func orthonormalize(columns [][]float64) (shares []float64) {
	const leastOwnShare = 1e-9
	for j, column := range columns {
		length := floats.Norm(column, 2)
		removeParts(column, columns[:j])
		own := floats.Norm(column, 2)
		if own <= leastOwnShare*length {
			clear(column)
			shares = append(shares, 0)
		} else {
			floats.Scale(1/own, column)
			shares = append(shares, own/length)
		}
	}
	return shares
}

func removeParts(r []float64, orthonormal [][]float64) {
	for _, column := range orthonormal {
		floats.AddScaled(r, -floats.Dot(r, column), column)
	}
}

// units returns the sizes of the variables that some formulas use.
func (s *stepSample) units(usesX, usesT bool) (units []float64) {
	if usesX || !usesT {
		units = append(units, floats.Norm(s.starts, 2)/math.Sqrt(float64(len(s.starts))))
	}
	if usesT {
		units = append(units, floats.Norm(s.midpoints, math.Inf(1)))
	}
	return units
}

// driftProblem minimises the residuals, as if H were ½. Where the random terms hold names, the projection changes
// with those, so it goes into the residuals (Golub and Pereyra 1973).
func (s *stepSample) driftProblem(e Equation, curves []*spline) optimize.LeastSquares {
	scales := s.scales(0.5)
	p := optimize.LeastSquares{
		Names:     e.driftNames(),
		Residuals: func(v values) []float64 { return s.residuals(e.Rest.Bind(v), scales) },
		Project:   func([]float64) {},
		Units:     s.units(e.driftUses(formula.X), e.driftUses(formula.T)),
		Subjects:  len(s.ends),
	}
	if len(e.columnNames()) == 0 {
		p.Project = s.projection(e.Random, curves, scales)
		return p
	}
	p.Residuals = func(v values) []float64 {
		bound := e.Bind(v)
		r := s.residuals(bound.Rest, scales)
		s.projection(bound.Random, curves, scales)(r)
		return r
	}
	return p
}

// about restates driftProblem near its solution, with a fixed projection, which shows what the names can do that
// the subjects' own coefficients cannot. Each of those is taken as the size that explains a typical step.
func (s *stepSample) about(solution values, e Equation, curves []*spline) optimize.LeastSquares {
	p, scales, solved := s.driftProblem(e, curves), s.scales(0.5), e.Bind(solution)
	if len(e.columnNames()) == 0 {
		return p
	}
	atSolution := s.residuals(solved.Rest, scales)
	p.Project = s.projection(solved.Random, curves, scales)
	p.Residuals = func(v values) []float64 {
		bound := e.Bind(v)
		r := s.residuals(bound.Rest, scales)
		for j, term := range bound.Random {
			before := s.column(solved.Random[j], scales)
			coefficient := floats.Norm(atSolution, 2) / floats.Norm(before, 2)
			floats.AddScaled(r, -coefficient, s.column(term, scales))
		}
		return r
	}
	return p
}

// sigmaProblem matches log σ to the logarithm of the residuals' size under a fitted equation.
func (s *stepSample) sigmaProblem(e, fitted Equation, curves []*spline) optimize.LeastSquares {
	const meanLogAbsNormal = -0.635 // E log|Z| = −(γ + log 2)/2
	scales := s.scales(fitted.Hurst)
	residuals := s.residuals(fitted.Rest, scales)
	s.projection(fitted.Random, curves, scales)(residuals)
	least := 0.01 * floats.Norm(residuals, 1) / float64(len(residuals)) // A residual of 0 has no logarithm.
	logSizes := make([]float64, len(residuals))
	for k, r := range residuals {
		logSizes[k] = math.Log(max(math.Abs(r), least)) - meanLogAbsNormal
	}
	p := optimize.LeastSquares{
		Names: e.sigmaNames(),
		Residuals: func(v values) []float64 {
			r := s.at(e.Bind(v).Sigma())
			for k, size := range r {
				r[k] = logSizes[k] - math.Log(size)
			}
			return r
		},
		Project:  func([]float64) {},
		Units:    s.units(e.OfState != nil, e.OfState == nil || e.OfTime.Uses(formula.T)),
		Subjects: len(s.ends),
	}
	if e.OwnSigma {
		p.Project = s.bySubject([][]float64{slices.Repeat([]float64{1}, len(residuals))})
	}
	p.Guess = guessIfLogLinear(p, ScaleName(e.Terms))
	return p
}

// guessIfLogLinear solves for a σ such as s·xᵍ or s·exp(gt), whose logarithm is linear in log s and one other name. It
// returns nil for any other.
func guessIfLogLinear(p optimize.LeastSquares, scale string) []float64 {
	others := slices.DeleteFunc(slices.Clone(p.Names), func(name string) bool { return name == scale })
	if len(others) != 1 {
		return nil
	}
	at := func(value float64) []float64 {
		r := p.Residuals(values{scale: 1, others[0]: value})
		p.Project(r)
		return r
	}
	step := 1 / max(1, floats.Max(p.Units))
	atZero, slope, bend := at(0), at(step), at(-2*step)
	floats.Sub(slope, atZero)
	floats.Sub(bend, atZero)
	floats.AddScaled(bend, 2, slope)
	intercept, factor := stat.LinearRegression(slope, atZero, nil, scale == "")
	if !(floats.Norm(bend, 2) < 1e-8*floats.Norm(slope, 2)) || !numeric.Finite(math.Exp(math.Abs(intercept))+factor) {
		return nil
	}
	guess := slices.Repeat([]float64{math.Exp(intercept)}, len(p.Names))
	guess[slices.Index(p.Names, others[0])] = -factor * step
	return guess
}
