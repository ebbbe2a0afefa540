package mixed

import (
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Equation is what is fitted. Its Terms never change: a copy is changed instead.
type Equation struct {
	*terms.Terms
	// Hurst is 0 if it is unknown.
	Hurst, Noise float64
}

// NewEquation checks an equation and takes it apart. Where subjects have their own σ, a free name that only scales
// σ is held at 1, so that each subject's σ is its own value of that name.
func NewEquation(given model.Equation) (Equation, error) {
	parts, err := terms.Of(given)
	if err != nil {
		return Equation{}, err
	}
	if name := ScaleName(parts); name != "" && parts.OwnSigma {
		parts = parts.Bind(values{name: 1})
	}
	return Equation{parts, given.Hurst, given.Noise}, nil
}

// ScaleName returns a free name that is a factor of σ and stands nowhere else, or "".
func ScaleName(parts *terms.Terms) string {
	if parts.OfTime == nil {
		return ""
	}
	others := *parts
	others.OfTime = nil
	for _, name := range parts.OfTime.Names() {
		_, rest, linear := parts.OfTime.Linear(name)
		if linear && terms.IsNumber(rest, 0) && !slices.Contains(others.FreeNames(), name) {
			return name
		}
	}
	return ""
}

// changed returns the equation with a change made to a copy of its terms.
func (e Equation) changed(change func(*terms.Terms)) Equation {
	own := *e.Terms
	change(&own)
	e.Terms = &own
	return e
}

func (e Equation) leadsWithKnownB() bool {
	if len(e.Random) == 0 || e.OfState != nil {
		return false
	}
	b := e.Random[0]
	return b.Name == model.Phi && !b.Uses(formula.X) && len(b.Names()) == 0
}

// averagesTerms is false for an equation of the paper's form with a known b, which is taken as the paper takes it.
func (e Equation) averagesTerms() bool { return !e.HasPapersForm() || len(e.columnNames()) > 0 }

// sigmaNames and driftNames list the free names of each. A name may be in both.
func (e Equation) sigmaNames() []string {
	return (&terms.Terms{OfTime: e.OfTime, OfState: e.OfState}).FreeNames()
}

func (e Equation) driftNames() []string {
	return (&terms.Terms{Rest: e.Rest, Random: e.Random}).FreeNames()
}

// columnNames are those in the terms that the random names multiply.
func (e Equation) columnNames() []string { return (&terms.Terms{Random: e.Random}).FreeNames() }

// driftUses reports whether the drift depends on a variable.
func (e Equation) driftUses(variable string) bool {
	inTerm := slices.ContainsFunc(e.Random, func(t terms.Term) bool { return t.Uses(variable) })
	return inTerm || e.Rest.Uses(variable) || slices.Contains(e.Smooth, variable)
}

func (e Equation) usesTime() bool {
	return e.driftUses(formula.T) || e.OfTime != nil && e.OfTime.Uses(formula.T)
}

// Bytes estimates the memory that a fit takes beyond that of the paper's model: for each subject, and for each step of
// the longest path.
func (e Equation) Bytes(estimateNoise bool) (perSubject, perStep int64) {
	const tablesAtOnce, perQuantity, stepArrays = 5, 160, 4
	size := len(e.Random) + 3
	for _, variable := range e.Smooth {
		size += intervalsOf(variable, true) + 3
	}
	numbers := tablesAtOnce * 2 * packedSize(size)
	if e.OwnSigma && (estimateNoise || e.Noise > 0) {
		numbers *= lastNode / 2
	}
	return int64(8*numbers + perQuantity*len(e.Quantities)), int64(8 * stepArrays * size)
}

// function is a formula, or a basis function of a smooth curve.
type function interface {
	EvalAt(dst, x, t []float64)
}

func evaluateAt(f function, x, t []float64) []float64 {
	dst := make([]float64, len(x))
	f.EvalAt(dst, x, t)
	return dst
}

// term is a part of the drift. slope is its derivative in x, and is nil if it has no x.
type term struct {
	value, slope function
	usesTime     bool
	// averaged is set for a term of the time alone that is averaged over each step, and not taken at its middle.
	averaged bool
}

func newTerm(f *formula.Formula) term {
	t := term{value: f, usesTime: f.Uses(formula.T)}
	if f.Uses(formula.X) {
		t.slope = f.Slope()
	}
	return t
}

// system is an equation with nothing unknown but the coefficients of its columns, on which the drift depends
// linearly. The columns are the random terms, the smooth curves' basis, and then Itô's term if σ is random.
type system struct {
	Equation
	rest    term
	columns []term
	// origin holds a typical coefficient for each column. Residuals are taken about it, which keeps their squares
	// from cancelling, and the Jacobian is expanded about it.
	origin []float64
	// sizes holds the number by which each random term was divided.
	sizes []float64
	// stateSlope is g′, and is nil if σ has no x.
	stateSlope *formula.Formula
	// latentStart is set if the error of the first measurement is a column of its own, before the others.
	latentStart bool
	// If isAffine is set, the drift is intercept + slope·x, and one column that does not follow the path.
	isAffine         bool
	intercept, slope float64
}

// newSystem takes an equation with no free names. origin may be nil, for 0.
func newSystem(e Equation, curves []term, origin, sizes []float64) *system {
	s := &system{Equation: e, sizes: sizes}
	for j, random := range e.Random {
		s.columns = append(s.columns, newTerm(random.Over(formula.Number(sizes[j]))))
	}
	s.columns = append(s.columns, curves...)
	rest := e.Rest
	if e.Ito && e.OwnSigma {
		s.columns = append(s.columns, newTerm(e.ItoDrift()))
	} else if e.Ito {
		rest = rest.Plus(e.ItoDrift())
	}
	s.rest = newTerm(rest)
	s.origin = make([]float64, len(s.columns))
	copy(s.origin, origin)
	if e.OfState != nil {
		s.stateSlope = e.OfState.Slope()
	}
	s.intercept, s.slope, s.isAffine = rest.Affine()
	s.isAffine = s.isAffine && !s.rest.usesTime && len(s.columns) == 1 && !s.followsPath(0)
	return s
}

// averageTerms marks the formulas of the time alone.
func (s *system) averageTerms() {
	s.rest.averaged = s.rest.usesTime && s.rest.slope == nil
	for j, t := range s.columns[:len(s.Random)] {
		s.columns[j].averaged = t.usesTime && t.slope == nil
	}
}

// followsPath reports whether a column differs between subjects who share their times.
func (s *system) followsPath(column int) bool {
	return s.OfState != nil || s.columns[column].slope != nil
}

// expandsJacobian reports whether the Jacobian depends on the columns' coefficients.
func (s *system) expandsJacobian() bool {
	for column := range s.columns {
		if s.followsPath(column) {
			return true
		}
	}
	return false
}

// noiseSlope is the a′ with which measurement error passes through the drift: that at the origin if the drift is
// affine in x, and else 0.
func (s *system) noiseSlope() (slope float64) {
	if s.OfState != nil {
		return 0
	}
	weights := append([]float64{1}, s.origin...)
	for i, t := range append([]term{s.rest}, s.columns...) {
		if t.slope == nil {
			continue
		}
		f, isFormula := t.slope.(*formula.Formula)
		if !isFormula || f.Uses(formula.X) || f.Uses(formula.T) {
			return 0
		}
		slope += weights[i] * f.At(0, 0)
	}
	return slope
}

// errorsFollowPath reports whether each subject needs a covariance of its own. Y = ∫dx/g(x) magnifies a
// measurement's error by 1/g.
func (s *system) errorsFollowPath() bool { return s.OfState != nil && (s.Noise > 0 || s.latentStart) }

// covariance is that of the residuals on a grid. x is the path, and is needed if the errors follow it.
func (s *system) covariance(g *whiten.Grid, x []float64) (*whiten.Covariance, error) {
	return whiten.NewCovariance(g, s.sigmaOfTime(), s.Hurst, s.measurementErrors(x))
}

func (s *system) measurementErrors(x []float64) whiten.Errors {
	if s.Noise == 0 && !s.latentStart {
		return whiten.Errors{}
	}
	errors := whiten.Errors{SD: s.Noise, DriftSlope: s.noiseSlope(), FirstIsKnown: s.latentStart}
	if s.errorsFollowPath() {
		errors.Factors = evaluateAt(s.OfState, x, x)
		for k, g := range errors.Factors {
			errors.Factors[k] = 1 / math.Abs(g)
		}
	}
	return errors
}

func (s *system) sigmaOfTime() *model.Coefficient { return (*model.Coefficient)(s.OfTime) }
