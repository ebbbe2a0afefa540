// Package terms takes an equation apart, into the form that the simulator and the estimator both work with:
//
//	dX = (rest(X, t) + Σ θⱼ·fⱼ(X, t) + smooth curves) dt + τ·s(t)·g(X) dW^H,
//
// where the θⱼ, and perhaps τ and H, are each subject's own.
package terms

import (
	"cmp"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Terms is an equation's parts. Every formula in it is one in x and t, and may have free names.
type Terms struct {
	// Quantities names all that is random, in the equation's order.
	Quantities []string
	// Random holds the fⱼ, in that order.
	Random []Term
	// Rest is the drift that all subjects share. A shared φ is a free name in it.
	Rest *formula.Formula
	// Smooth lists the variables of which the drift has a smooth curve.
	Smooth []string
	// OfTime is s, and is nil if σ was not given. OfState is g, and is nil if σ has no x.
	OfTime, OfState *formula.Formula
	// OwnSigma is set if τ is random. Else it is 1.
	OwnSigma bool
	// OwnHurst is set if H is random.
	OwnHurst bool
	// Exposure is how long the shutter is open, and is 0 for values that are taken in an instant.
	Exposure float64
	// Ito is set if Itô's reading is asked for, and makes a difference.
	Ito bool
}

// Term is what a random name multiplies.
type Term struct {
	Name string
	*formula.Formula
}

// Of checks an equation, and takes it apart.
func Of(e model.Equation) (*Terms, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	if !numeric.Finite(e.Exposure) || e.Exposure < 0 {
		return nil, reject.Invalid("Equation.Exposure",
			"exposure is %g; give how long the shutter is open, which is 0 or more, in the unit of time", e.Exposure)
	}
	if e.Hurst != 0 && slices.Contains(e.Random, model.Hurst) {
		return nil, reject.Invalid("Model.Hurst",
			"hurst is given as %g for all subjects, and is also in random; leave out one of the two", e.Hurst)
	}
	t := &Terms{Quantities: e.Random, Rest: in(e.WithDefaults().A, formula.X), Exposure: e.Exposure}
	if e.Random == nil {
		t.Quantities = []string{model.Phi}
	}
	b, sigma := in(e.B, formula.T), in(e.Sigma, formula.T)
	if err := cmp.Or(refuseSmooth("Model.B", b), refuseSmooth("Model.Sigma", sigma)); err != nil {
		return nil, err
	}
	if err := cmp.Or(t.splitSigma(sigma, e), t.takeSmooth(), t.takeRandom(b, sigma)); err != nil {
		return nil, err
	}
	if b != nil && !slices.Contains(t.Quantities, model.Phi) {
		t.Rest = t.Rest.Plus(formula.Name(model.Phi).Times(b))
	}
	return t, nil
}

// in returns nil for nil.
func in(c *model.Coefficient, variable string) *formula.Formula {
	if c == nil {
		return nil
	}
	return (*formula.Formula)(c).In(variable)
}

func refuseSmooth(field string, f *formula.Formula) error {
	if f != nil && (f.Uses(formula.SmoothX) || f.Uses(formula.SmoothT)) {
		return reject.Invalid(field, "only a may hold a smooth curve; write a formula here")
	}
	return nil
}

func (t *Terms) splitSigma(sigma *formula.Formula, e model.Equation) error {
	switch {
	case e.Calculus != "" && e.Calculus != model.Stratonovich && e.Calculus != model.Ito:
		return reject.Invalid("Equation.Calculus", "calculus must be %q or %q", model.Stratonovich, model.Ito)
	case e.Calculus == model.Ito && e.Hurst != 0.5:
		return reject.Invalid("Equation.Calculus",
			"Itô's calculus is for noise with no memory; give hurst 0.5, or leave calculus out")
	case sigma == nil || !sigma.Uses(formula.X):
		t.OfTime = sigma
		return nil
	}
	var separable bool
	if t.OfTime, t.OfState, separable = sigma.Separate(); !separable {
		return reject.Invalid("Model.Sigma",
			"sigma must be a function of t times one of x; write it as a product, such as s*exp(k*t)*sqrt(x)")
	}
	if factor, slope, affine := t.OfTime.Affine(); affine && slope == 0 && factor < 0 { // As in -0.1*x, for x < 0
		t.OfTime, t.OfState = formula.Number(-factor), formula.Number(-1).Times(t.OfState)
	}
	t.Ito = e.Calculus == model.Ito
	return nil
}

func (t *Terms) takeSmooth() error {
	for _, curve := range [][2]string{{formula.SmoothX, formula.X}, {formula.SmoothT, formula.T}} {
		name, variable := curve[0], curve[1]
		if !t.Rest.Uses(name) {
			continue
		}
		factor, rest, linear := t.Rest.Linear(name)
		if !linear || !IsNumber(factor, 1) {
			return reject.Invalid("Model.A", "%s must be a term of its own, added to the rest of a, as in %[1]s - k*x",
				name)
		}
		t.Rest, t.Smooth = rest, append(t.Smooth, variable)
	}
	return nil
}

// IsNumber reports whether a formula is plainly that one number.
func IsNumber(f *formula.Formula, value float64) bool {
	intercept, slope, affine := f.Affine()
	return affine && slope == 0 && intercept == value
}

// FreeNames lists those that the subjects share: σ's, then the drift's.
func (t *Terms) FreeNames() (names []string) {
	formulas := []*formula.Formula{t.OfTime, t.OfState, t.Rest}
	for _, term := range t.Random {
		formulas = append(formulas, term.Formula)
	}
	for _, f := range formulas {
		if f == nil {
			continue
		}
		for _, name := range f.Names() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Bind returns the terms with values in the place of free names.
func (t *Terms) Bind(values map[string]float64) *Terms {
	bind := func(f *formula.Formula) *formula.Formula {
		if f == nil || len(f.Names()) == 0 {
			return f
		}
		return f.Bind(values)
	}
	bound := *t
	bound.Rest, bound.OfTime, bound.OfState = bind(t.Rest), bind(t.OfTime), bind(t.OfState)
	bound.Random = slices.Clone(t.Random)
	for j, term := range t.Random {
		bound.Random[j].Formula = bind(term.Formula)
	}
	return &bound
}

// IsPapers reports whether the equation is dX = (a(X) + φ b(t)) dt + σ(t) dW^H, with φ alone random and b known.
func (t *Terms) IsPapers() bool {
	return len(t.Quantities) == 1 && t.HasPapersForm() && len(t.Random[0].Names()) == 0
}

// HasPapersForm is IsPapers, but lets σ be random and b have free names. The paper's effects then still exist.
func (t *Terms) HasPapersForm() bool {
	if t.OwnHurst || t.Exposure > 0 {
		return false
	}
	onlyPhi := len(t.Random) == 1 && t.Quantities[0] == model.Phi
	return onlyPhi && !t.Random[0].Uses(formula.X) && !t.Rest.Uses(formula.T) && t.OfState == nil && t.Smooth == nil
}

// ItoDrift returns −½s²·g·g′. Times τ², it is what must be added to an Itô drift to give Stratonovich's.
func (t *Terms) ItoDrift() *formula.Formula {
	return formula.Number(-0.5).Times(t.OfTime).Times(t.OfTime).Times(t.OfState).Times(t.OfState.Slope())
}

// Sigma returns s·g, which is 1 if σ was not given.
func (t *Terms) Sigma() *formula.Formula {
	sigma := formula.Number(1)
	for _, factor := range []*formula.Formula{t.OfTime, t.OfState} {
		if factor != nil {
			sigma = sigma.Times(factor)
		}
	}
	return sigma
}
