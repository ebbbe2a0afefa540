package mixed

import (
	"math"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
)

// Dynamics is an equation with nothing unknown but the coefficients of its random terms, H and τ. It is safe for
// concurrent use.
type Dynamics struct {
	// Terms has the drift's shared rest, then the random terms, then any smooth curves, and last Itô's term if that
	// grows with a subject's own τ².
	Terms []Term
	// Random counts the random terms.
	Random int
	// OfState is σ's factor g(x), or nil. ChangesWithTime reports whether its other factor does.
	OfState         *formula.Formula
	ChangesWithTime bool

	system *system
}

// Function is one of x and t.
type Function = function

// Term is a part of the drift. Slope is its derivative in x, and is nil if it has no x.
type Term struct {
	Value, Slope       Function
	UsesTime, IsAffine bool
	// If IsLine is set, the term is Intercept + Rate·x at all times.
	IsLine          bool
	Intercept, Rate float64
}

// NewDynamics takes an equation with no free names and no smooth curves.
func NewDynamics(e Equation) *Dynamics {
	sizes := make([]float64, len(e.Random))
	for j := range sizes {
		sizes[j] = 1
	}
	s := newSystem(e, nil, nil, sizes)
	s.averageTerms()
	return newDynamics(s)
}

func newDynamics(s *system) *Dynamics {
	d := &Dynamics{Random: len(s.Random), OfState: s.OfState, system: s}
	d.ChangesWithTime = s.OfTime != nil && s.OfTime.Uses(formula.T)
	for _, t := range append([]term{s.rest}, s.columns...) {
		slope, isFormula := t.slope.(*formula.Formula)
		own := Term{Value: t.value, Slope: t.slope, UsesTime: t.usesTime}
		own.IsAffine = t.slope == nil || isFormula && !slope.Uses(formula.X)
		if value, ok := t.value.(*formula.Formula); ok && !t.usesTime {
			own.Intercept, own.Rate, own.IsLine = value.Affine()
			own.IsLine = own.IsLine && numeric.Finite(own.Intercept) && numeric.Finite(own.Rate)
		}
		d.Terms = append(d.Terms, own)
	}
	return d
}

// Belief is a Gaussian law of one subject's random coefficients, at one value of all else.
type Belief struct {
	*Dynamics
	// Scale is τ, and Noise the error of a measurement.
	Hurst, Scale, Noise float64
	// The coefficients are Mean + Root·z, for standard normal z. If HasStart is set, the true start comes before them.
	Mean     [mostLatent]float64
	Root     [mostLatent][mostLatent]float64
	HasStart bool
}

// Coefficients returns the mean of each term's.
func (b *Belief) Coefficients(room []float64) []float64 {
	first := 0
	if b.HasStart {
		first = 1
	}
	room = append(append(room[:0], 1), b.Mean[first:][:b.Random]...)
	for len(room) < len(b.Terms) {
		room = append(room, 1)
	}
	if b.system.Ito && b.system.OwnSigma {
		room[len(room)-1] = b.Scale * b.Scale
	}
	return room
}

// Covariance is that of the steps between times, in units of τ. factors multiplies the error of each measurement.
func (b *Belief) Covariance(times, factors []float64) (*whiten.Covariance, error) {
	grid := whiten.NewGrid(times, false)
	errors := whiten.Errors{SD: b.Noise / b.Scale, DriftSlope: b.system.noiseSlope(), Factors: factors}
	return whiten.NewCovariance(&grid, b.system.sigmaOfTime(), b.Hurst, errors)
}

// Past finds the residuals of paths at some times, as the fit does. It serves one goroutine.
type Past struct {
	system  *system
	design  *design
	stretch stretch
}

// NewPast takes at least two times.
func (d *Dynamics) NewPast(times []float64) *Past {
	grid := whiten.NewGrid(times, false)
	return &Past{system: d.system, design: newDesign(&whiten.Covariance{Grid: &grid}, d.system)}
}

// Residuals takes a coefficient for each term. They hold until the next call.
func (p *Past) Residuals(values, coefficients []float64) []float64 {
	p.stretch.set(p.system, p.design, values, 0)
	p.stretch.compute(coefficients[1:])
	return p.stretch.y
}

// Column returns what a unit of a random coefficient takes from the last residuals.
func (p *Past) Column(random int) []float64 {
	if p.system.followsPath(random) {
		return p.stretch.columns[random]
	}
	return p.design.columns[random]
}

// withCurves returns the system with one column for each smooth curve, whose basis has the given coefficients. A curve
// in time goes on for as long again, with further bends like its last ones.
func (s *solution) withCurves(coefficients []float64, normal func() float64) *system {
	own := *s.system
	random := len(own.Random)
	own.latentStart, own.columns, own.origin = false, own.columns[:random:random], own.origin[:random:random]
	firstBend := 0
	for c, variable := range own.Smooth {
		var sum *spline
		for k, part := range s.curves.basis {
			if part.variable != variable {
				continue
			}
			if sum == nil {
				sum = newSpline(part, func(int) float64 { return 0 })
			}
			for i, cubic := range part.intervals {
				for power, value := range cubic {
					sum.intervals[i][power] += s.curveScales[k] * coefficients[k] * value
				}
			}
		}
		if variable == formula.T {
			bendSD := min(math.Abs(s.curveScales[firstBend]), sum.lastBends())
			sum.extend(func() float64 { return bendSD * normal() })
		}
		own.columns, own.origin = append(own.columns, sum.term()), append(own.origin, 0)
		firstBend += s.curves.bends[c]
	}
	if own.Ito && own.OwnSigma {
		own.columns, own.origin = append(own.columns, s.system.columns[len(s.system.columns)-1]), append(own.origin, 0)
	}
	return &own
}

// lastBends returns the root mean square of the second differences of the last B-splines' coefficients. A curve that
// has settled should not be expected to bend as it did while it rose.
func (s *spline) lastBends() float64 {
	const count = 3
	last, squares := s.intervals[max(0, len(s.intervals)-count):], 0.0
	for _, cubic := range last {
		squares += numeric.Square(2*cubic[2] + 6*cubic[3])
	}
	return math.Sqrt(squares / float64(len(last)))
}

// extend doubles the intervals. Each new B-spline's coefficient goes on from the last two, with a bend. The slope
// fades, as in a damped trend (Gardner and McKenzie 1985): kept up, it would turn a plateau into a parabola.
func (s *spline) extend(bend func() float64) {
	const damping = 0.8
	last := s.intervals[len(s.intervals)-1]
	b := last[0] - last[2]/3
	a, c := b+last[2]-last[1], b+last[2]+last[1]
	coefficients := []float64{b, c, 6*last[3] + a - 3*(b-c)}
	for k := range s.intervals {
		slope := coefficients[k+2] - coefficients[k+1]
		coefficients = append(coefficients, coefficients[k+2]+damping*slope+bend())
	}
	s.intervals = append(s.intervals, newSpline(s, func(k int) float64 { return coefficients[k] }).intervals...)
	s.to += s.to - s.from
}
