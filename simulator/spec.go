package simulator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/model"
)

// Spec says what to simulate.
type Spec struct {
	// Model needs Hurst, unless Random has its law. It may have no free names but those in Random.
	Model model.Model
	// Times are when the paths are observed. They need not be evenly spaced.
	Times []float64
	// X0 is every path's value at the first time.
	X0 float64
	// Effects is the law of φ. If something else is random it may be nil, and there is then no φ.
	Effects *Law

	// Random holds the laws of names that enter Model.A linearly, under model.Sigma that of a subject's own
	// factor on the noise, and under model.Hurst that of its own H. That one is truncated to (0, 1), and may have 5%
	// outside. Each name has its own stream of random numbers.
	Random map[string]*Law
	// Calculus is model.Stratonovich if it is empty.
	Calculus model.Calculus
	// Correlations joins the laws by a Gaussian copula. Pairs that it leaves out are independent.
	Correlations []Correlation
	// Groups are dealt the subjects in turn, so that subject i is in group i mod len(Groups).
	Groups []Group
	// Covariates are drawn independently of each other, and of all else.
	Covariates map[string]Covariate

	// Dimensions is the number of coordinates, up to model.MostCoordinates. 0 is 1. Each starts at X0, and has its
	// own φ, noise and errors of measurement.
	Dimensions int
	// Exposure is how long the shutter is open from each time, up to the shortest step. Each value is the path's mean
	// over that, and the first such mean is X0. It needs a constant σ, and a drift with no x.
	Exposure float64
	// MeanSteps, unless it is 0, ends each path after a geometric number of steps with this mean, or at the last time.
	MeanSteps float64
	// Missed is the chance that a subject goes unseen at each time between its first and its last.
	Missed float64
}

// Correlation is that of two random quantities' normal scores, within a group and at given covariates.
type Correlation struct {
	Names [2]string
	Value float64
}

// Group is a part of the subjects. The laws that it leaves out are the Spec's.
type Group struct {
	Name    string
	Effects *Law
	Random  map[string]*Law
}

// Covariate is a number that each subject carries.
type Covariate struct {
	Law *Law
	// Slopes says, by name, what one unit adds to a random quantity. For model.Sigma it adds to the logarithm.
	Slopes map[string]float64
}

// groupColumn is what a simulation's equation calls that which sorts its subjects.
const groupColumn = "group"

// Equation checks all of the spec but its Times, and returns the equation under which its subjects are to be
// estimated. Random lists φ, then the drift's names in sorted order, then σ and H. Covariates is sorted.
func (spec Spec) Equation() (model.Equation, error) {
	p, _, err := spec.check()
	if err != nil {
		return model.Equation{}, err
	}
	return spec.equation(p), nil
}

func (spec Spec) equation(p *population) model.Equation {
	e := model.Equation{Model: spec.Model.WithDefaults(), Random: slices.Clone(p.names), Calculus: spec.Calculus}
	e.Exposure = spec.Exposure
	if !p.hasPhi() {
		e.B = nil
	}
	if len(spec.Groups) > 0 {
		e.Group = groupColumn
	}
	for _, c := range p.covariates {
		e.Covariates = append(e.Covariates, c.name)
	}
	return e
}

// check leaves out the Times.
func (spec Spec) check() (*population, *terms.Terms, error) {
	hasOwnHurst := func(g Group) bool { return g.Random[model.Hurst] != nil }
	if spec.Model.Hurst == 0 && spec.Random[model.Hurst] == nil && !slices.ContainsFunc(spec.Groups, hasOwnHurst) {
		return nil, nil, reject.Invalid("Model.Hurst",
			"a simulation needs hurst, strictly between 0 and 1, or a law for it in random")
	}
	p, err := newPopulation(spec)
	switch {
	case err != nil:
		return nil, nil, err
	case !numeric.Finite(spec.X0):
		return nil, nil, reject.Invalid("X0", "x0 must be a finite number")
	case spec.Model.B != nil && !p.hasPhi():
		return nil, nil, reject.Invalid("Model.B", "b multiplies phi, which has no law; give effects, or leave b out")
	}
	parts, err := terms.Of(spec.equation(p))
	if err != nil {
		return nil, nil, p.placeAtLaw(err)
	}
	if parts.Smooth != nil {
		return nil, nil, reject.Invalid("Model.A",
			"smooth(%s) is a curve to be estimated, so it cannot be simulated; write a formula", parts.Smooth[0])
	}
	return p, parts, cmp.Or(refuseFreeNames(spec.Model, p.names), spec.checkRecording(p, parts), p.checkShiftedHurst())
}

// placeAtLaw moves an error about the equation's list of what is random to where the law was given.
func (p *population) placeAtLaw(err error) error {
	e, ok := errors.AsType[*model.Error](err)
	if !ok {
		return err
	}
	if e.Field == "Equation.Random" {
		e.Field = "Random"
	}
	for j := range p.names {
		if e.Field == fmt.Sprintf("Equation.Random[%d]", j) {
			e.Field = p.groups[0].laws[j].field
		}
	}
	return e
}

func refuseFreeNames(m model.Model, random []string) error {
	const refusal = "a simulation cannot have the free name %s; write its value"
	for _, name := range m.A.Parameters() {
		if name == model.Sigma || name == model.Hurst {
			return reject.Invalid("Model.A", refusal+", or give it another name", quote.Text(name))
		}
		if !slices.Contains(random, name) {
			return reject.Invalid("Model.A", refusal+", or give it a law in random", quote.Text(name))
		}
	}
	if names := m.B.Parameters(); len(names) > 0 {
		return reject.Invalid("Model.B", refusal, quote.Text(names[0]))
	}
	if names := m.Sigma.Parameters(); len(names) > 0 {
		return reject.Invalid("Model.Sigma", refusal, quote.Text(names[0]))
	}
	return nil
}
