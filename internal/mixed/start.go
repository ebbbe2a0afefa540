package mixed

// Starting values for the formulas' free names, whose size may be anything.

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/model"
)

// startingValues sets the search's free names by least squares, and returns the points to start from.
func (f *Fit) startingValues(ctx context.Context, sample *stepSample) ([]values, error) {
	s, e := f.search, f.search.equation
	s.held = values{}
	starts := []values{nil}
	if names := e.driftNames(); len(names) > 0 {
		linear, err := f.addDriftNames(ctx, sample)
		if err != nil {
			return nil, err
		}
		if linear { // Rough noise mimics a drift, so the likelihood may have a second maximum near none.
			noDrift := values{}
			for _, name := range names {
				noDrift[name] = 0
			}
			starts = append(starts, noDrift)
		}
	}
	if len(e.sigmaNames()) == 0 {
		return starts, nil
	}
	start, err := f.startSigma(ctx, sample)
	return []values{start}, err
}

// addDriftNames reports whether the drift is linear in them.
func (f *Fit) addDriftNames(ctx context.Context, sample *stepSample) (linear bool, err error) {
	e, curves := f.search.equation, f.search.curveBasis()
	field, formula := "Model.A", "a"
	if !slices.ContainsFunc(e.Rest.Names(), func(name string) bool { return name != model.Phi }) && len(e.Random) < 2 {
		field, formula = "Model.B", "b"
	}
	problem := sample.driftProblem(e, curves)
	for _, name := range problem.Names {
		guess, isGuessed := f.data.Guesses[name]
		if problem.Guess = append(problem.Guess, guess); !isGuessed {
			problem.Guess = nil
			break
		}
	}
	solution, linear, err := solve(ctx, field, formula, problem)
	if err != nil {
		return false, err
	}
	for _, name := range e.columnNames() {
		neutralize(problem, solution, name)
	}
	f.addNames(formula, sample.about(solution, e, curves), solution)
	return linear, nil
}

// neutralize sets a name to 0 or 1 if that fits as well. One that does nothing may have wandered to any size.
func neutralize(p optimize.LeastSquares, solution values, name string) {
	found, size := solution[name], floats.Norm(p.Residuals(solution), 2)
	for _, plain := range []float64{0, 1} {
		solution[name] = plain
		if floats.Norm(p.Residuals(solution), 2) <= size*(1+1e-6) {
			return
		}
	}
	solution[name] = found
}

// startSigma adds σ's names to the search. Their size depends on H, so a fit with constant σ comes first, and
// its other parameters are returned.
func (f *Fit) startSigma(ctx context.Context, sample *stepSample) (values, error) {
	s := f.search
	constantSigma := s.clone()
	constantSigma.equation = s.equation.changed(func(t *terms.Terms) {
		t.OfTime, t.OfState, t.Ito, t.OwnSigma = nil, nil, false, false
	})
	pilot, err := f.data.thin(ctx, pilotBudget, keepStart)
	if err != nil {
		return nil, err
	}
	maximum, err := constantSigma.maximizeAfresh(ctx, pilot, nil)
	if err != nil {
		return nil, err
	}
	start := constantSigma.values(maximum.X, 1)
	if hurst, fitted := start[NameHurst]; fitted && s.equation.OfState != nil { // A constant σ may have misled it far.
		start[NameHurst] = numeric.Clamp(hurst, 0.35, 0.65)
	}
	problem := sample.sigmaProblem(s.equation, constantSigma.bind(start), s.curveBasis())
	delete(start, NameSigma)
	delete(start, NameNoise) // Both were in units of a σ of 1.

	solution, _, err := solve(ctx, "Model.Sigma", "sigma", problem)
	if err != nil {
		return nil, err
	}
	ofDrift := s.names
	s.names = nil
	f.addNames("sigma", problem, solution)
	// A name in both formulas stands with σ's, and is free if either formula identifies it.
	for _, free := range ofDrift {
		_, heldBySigma := s.held[free.name]
		if !slices.Contains(problem.Names, free.name) {
			s.names = append(s.names, free)
		} else if heldBySigma {
			s.names = slices.Insert(s.names, 0, free)
		}
	}
	for k, free := range s.names {
		delete(s.held, free.name)
		s.names[k].isScale = s.equation.OfState != nil && free.name == ScaleName(s.equation.Terms)
	}
	return start, nil
}

// solve finds the least squares of a formula's problem.
func solve(ctx context.Context, field, formula string, p optimize.LeastSquares) (_ values, linear bool, err error) {
	x, linear, err := p.Solve(ctx)
	if err != nil {
		return nil, false, err
	}
	if x == nil {
		requirement := "undefined"
		if formula == "sigma" {
			requirement = "undefined, or not above 0,"
		}
		return nil, false, reject.Invalid(field, "%s is %s on the data at every value tried for %s; "+
			"check its domain, or give those values", formula, requirement, strings.Join(p.Names, ", "))
	}
	solution := values{}
	for j, name := range p.Names {
		solution[name] = x[j]
	}
	return solution, linear, nil
}

// addNames adds a problem's names to the search. Those that only repeat what others do are held.
func (f *Fit) addNames(formula string, p optimize.LeastSquares, solution values) {
	var x []float64
	for _, name := range p.Names {
		x = append(x, solution[name])
	}
	for j, resolution := range p.Resolutions(x) {
		name := p.Names[j]
		if numeric.Finite(resolution) {
			size := max(math.Abs(x[j]), resolution)
			f.search.names = append(f.search.names, freeName{name: name, start: x[j], size: size})
			continue
		}
		f.search.held[name] = x[j]
		f.warn("not_identified", "%s cannot be told apart from the effects or the other parameters of %s, "+
			"so it was held at %.4g, and they depend on that choice. Take it out of the formula.", name, formula, x[j])
	}
}
