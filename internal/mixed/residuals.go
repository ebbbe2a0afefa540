package mixed

// A path's residuals, by the trapezoid rule. Lamperti's transform Y = ∫dx/g(x) makes the noise additive, and turns
// a drift f into f/g. With the time taken at the middle of each step,
//
//	yₖ = ΔYₖ − ½((f/g)(Xₖ) + (f/g)(Xₖ₊₁))Δₖ.
//
// The map from the path to its residuals has the Jacobian J = Π Dₖ/g(Xₖ₊₁), where
//
//	Dₖ = 1 − ½(f′ − f·g′/g)(Xₖ₊₁)·Δₖ.
//
// Without J a likelihood would favour whichever drift makes the residuals smallest.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
)

// design is what a cohort's paths share under a system.
type design struct {
	*whiten.Covariance
	// columns holds the trapezoids of those that do not follow the path, and nil for the others.
	columns [][]float64
	// ofTime holds, for each column that has no x but does follow the path, its value in each step.
	ofTime [][]float64
	// rests does so for the shared drift of each system, if that has the time and no x.
	rests map[*system][]float64
}

// newDesign takes systems that differ only in the shared drift.
func newDesign(c *whiten.Covariance, systems ...*system) *design {
	d := new(design)
	d.set(c, systems...)
	return d
}

// set is newDesign in memory that it reuses.
func (d *design) set(c *whiten.Covariance, systems ...*system) {
	d.Covariance, d.rests = c, nil
	for _, own := range systems {
		if own.rest.usesTime && own.rest.slope == nil {
			if d.rests == nil {
				d.rests = map[*system][]float64{}
			}
			d.rests[own] = own.rest.overSteps(nil, c.Grid)
		}
	}
	s := systems[0]
	d.columns, d.ofTime = numeric.Resize(d.columns, len(s.columns)), numeric.Resize(d.ofTime, len(s.columns))
	for j, t := range s.columns {
		var column, ofTime []float64
		if !s.followsPath(j) {
			column = t.overSteps(d.columns[j], c.Grid)
			for k := range column {
				column[k] *= c.Step(k)
			}
		} else if t.slope == nil {
			ofTime = t.overSteps(d.ofTime[j], c.Grid)
		}
		d.columns[j], d.ofTime[j] = column, ofTime
	}
}

// stretch is some steps of one path. It keeps its room from one path to the next.
type stretch struct {
	*system
	design *design
	// x holds the values from step first on, and halfSteps their ½Δₖ.
	x, halfSteps []float64
	first        int
	// inverseState is 1/g at each x, and relativeSlope is g′/g.
	inverseState, relativeSlope []float64

	// y and columns are the residuals and the trapezoids, not yet divided by σ.
	y       []float64
	columns [][]float64
	// diagonal holds Dₖ, and slopes what each column's coefficient takes from it.
	diagonal []float64
	slopes   [][]float64
	// early and late are room for a term at the two ends of each step.
	early, late      []float64
	rest, restSlopes []float64
	// coefficients is room for the origin.
	coefficients []float64
}

// set takes the steps of a path from first on.
func (r *stretch) set(s *system, d *design, x []float64, first int) {
	r.system, r.design, r.x, r.first = s, d, x[first:], first
}

// writeAffine is the short way for the paper's model. It puts yₖ/σ(mₖ) into every stride-th entry of dst, and
// returns log J. It does nothing if the system is of another kind.
func (r *stretch) writeAffine(dst []float64, stride int, origin []float64) (logJacobian float64, done bool) {
	if !r.isAffine {
		return 0, false
	}
	x, n, effect := r.x, len(r.x)-1, origin[0]
	column, inverseSigma := r.design.columns[0][r.first:][:n], r.design.InverseSigma[r.first:][:n]
	if r.design.Even {
		offset, halfRate := r.intercept*r.design.Step(0), r.slope*r.design.Step(0)/2
		for k, after := range x[1:] {
			dst[k*stride] = (after - x[k] - offset - halfRate*(x[k]+after) - effect*column[k]) * inverseSigma[k]
		}
		return float64(n) * math.Log1p(-halfRate), true
	}
	r.diagonal = numeric.Resize(r.diagonal, n)
	times, diagonal := r.design.Times[r.first:][:n+1], r.diagonal[:n]
	intercept, halfSlope := r.intercept, r.slope/2
	for k, after := range x[1:] {
		step := times[k+1] - times[k]
		drift := intercept + halfSlope*(x[k]+after)
		dst[k*stride] = (after - x[k] - drift*step - effect*column[k]) * inverseSigma[k]
		diagonal[k] = 1 - halfSlope*step
	}
	return logProduct(diagonal), true
}

// compute sets y, with the columns' coefficients at origin. It returns log J there, which is NaN if the steps are
// too long for the drift.
func (r *stretch) compute(origin []float64) (logJacobian float64) {
	n := len(r.x) - 1
	for _, room := range []*[]float64{&r.halfSteps, &r.y, &r.diagonal, &r.rest, &r.restSlopes} {
		*room = numeric.Resize(*room, n)
	}
	for k := range n {
		r.halfSteps[k] = r.design.Step(r.first+k) / 2
		r.y[k] = r.x[k+1] - r.x[k]
		r.diagonal[k] = 1
	}
	if r.OfState != nil {
		r.transform()
		logJacobian = logProduct(r.inverseState[1:])
	}
	r.integrate(r.system.rest, r.design.rests[r.system], r.rest, r.restSlopes)
	floats.Sub(r.y, r.rest)
	floats.Sub(r.diagonal, r.restSlopes)

	r.columns, r.slopes = numeric.Resize(r.columns, len(origin)), numeric.Resize(r.slopes, len(origin))
	for j, coefficient := range origin {
		if !r.followsPath(j) {
			floats.AddScaled(r.y, -coefficient, r.design.columns[j][r.first:][:n])
			continue
		}
		r.columns[j], r.slopes[j] = numeric.Resize(r.columns[j], n), numeric.Resize(r.slopes[j], n)
		r.integrate(r.system.columns[j], r.design.ofTime[j], r.columns[j], r.slopes[j])
		floats.AddScaled(r.y, -coefficient, r.columns[j])
		floats.AddScaled(r.diagonal, -coefficient, r.slopes[j])
	}
	return logJacobian + logProduct(r.diagonal)
}

// integrate sets a term's trapezoids, and what it takes from each Dₖ. ofTime may hold its value in each step.
func (r *stretch) integrate(t term, ofTime, trapezoids, slopes []float64) {
	n := len(trapezoids)
	times := r.design.Midpoints[r.first:][:n]
	r.early, r.late = numeric.Resize(r.early, n+1), numeric.Resize(r.late, n)
	early, late := r.early[:n], r.late
	switch {
	case ofTime != nil:
		early, late = ofTime[r.first:], ofTime[r.first:]
	case !t.usesTime: // One step's end is the next one's start.
		t.value.EvalAt(r.early, r.x, r.x)
		late = r.early[1:]
	default:
		t.value.EvalAt(early, r.x[:n], times)
		t.value.EvalAt(late, r.x[1:], times)
	}
	clear(slopes)
	if t.slope != nil {
		t.slope.EvalAt(slopes, r.x[1:], times)
	}
	for k, half := range r.halfSteps {
		slope := slopes[k]
		if !numeric.Finite(slope) { // A cusp, as of √|x| at 0, has no width.
			slope = 0
		}
		if r.OfState == nil {
			trapezoids[k], slopes[k] = half*(early[k]+late[k]), half*slope
			continue
		}
		trapezoids[k] = half * (early[k]*r.inverseState[k] + late[k]*r.inverseState[k+1])
		slopes[k] = half * (slope - late[k]*r.relativeSlope[k+1])
	}
}

// scatter puts series/σ(mₖ) into every stride-th entry of dst.
func (r *stretch) scatter(dst []float64, stride int, series []float64) {
	for k, inverseSigma := range r.design.InverseSigma[r.first:][:len(series)] {
		dst[k*stride] = series[k] * inverseSigma
	}
}

// addJacobian adds the change in −2 log J, for a change δ of the coefficients, to a quadratic form in (δ, −1). The
// columns are numbered from offset in it, and last is the index of the −1. With uₖ = slopesₖ/Dₖ that change is
//
//	−2 Σ log(1 − uₖ·δ) ≈ Σ (uₖ·δ + 1)² − n,
//
// and the caller sees to the n. It overwrites the slopes.
func (r *stretch) addJacobian(form packed, offset, last int) {
	for j, u := range r.slopes {
		if !r.followsPath(j) {
			continue
		}
		floats.Div(u, r.diagonal)
		form.add(last, offset+j, -numeric.Sum(u))
		for i, other := range r.slopes[:j+1] {
			if r.followsPath(i) {
				form.add(offset+j, offset+i, floats.Dot(u, other))
			}
		}
	}
	form.add(last, last, float64(len(r.diagonal)))
}

func logProduct(factors []float64) float64 { return numeric.LogProduct(factors, 1) }
