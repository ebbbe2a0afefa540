package mixed

// Starting values for the formulas' free names, whose size may be anything.

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/internal/reject"
)

// startingValues sets the search's free names by least squares, and returns the points to start from.
func (f *Fit) startingValues(ctx context.Context) ([]values, error) {
	s := f.search
	s.held = values{}
	starts := []values{nil}
	if len(FreeNames(s.model)) == 0 {
		return starts, nil
	}
	sample := sampleSteps(f.data)
	if names := s.model.A.Parameters(); len(names) > 0 {
		linear, err := f.addNames(ctx, "Model.A", "a", sample.driftProblem(s.model.A))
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
	if len(s.model.Sigma.Parameters()) == 0 {
		return starts, nil
	}
	start, err := f.startSigma(ctx, sample)
	return []values{start}, err
}

// startSigma adds σ's names to the search. Their size depends on H, so a fit with constant σ comes first, and
// its other parameters are returned.
func (f *Fit) startSigma(ctx context.Context, sample *stepSample) (values, error) {
	s := f.search
	constantSigma := *s
	constantSigma.model.Sigma = nil
	pilot, err := f.data.thin(ctx, pilotBudget, keepStart)
	if err != nil {
		return nil, err
	}
	maximum, err := constantSigma.maximizeFrom(ctx, pilot, constantSigma.coordinates(nil))
	if err != nil {
		return nil, err
	}
	start := constantSigma.values(maximum.X, 1)
	problem := sample.sigmaProblem(s.model.Sigma, constantSigma.bind(start))
	delete(start, NameSigma)
	delete(start, NameNoise) // Both were in units of a σ of 1.

	ofDrift := s.names
	s.names = nil
	if _, err := f.addNames(ctx, "Model.Sigma", "sigma", problem); err != nil {
		return nil, err
	}
	// A name in both formulas stands with σ's, and is free if either formula identifies it.
	for _, free := range ofDrift {
		_, heldBySigma := s.held[free.name]
		if !slices.Contains(problem.Names, free.name) {
			s.names = append(s.names, free)
		} else if heldBySigma {
			s.names = slices.Insert(s.names, 0, free)
		}
	}
	for _, free := range s.names {
		delete(s.held, free.name)
	}
	return start, nil
}

// addNames solves a formula's problem, and adds its names to the search. Those that only repeat what others do
// are held.
func (f *Fit) addNames(ctx context.Context, field, formula string, p optimize.LeastSquares) (linear bool, err error) {
	x, linear, err := p.Solve(ctx)
	if err != nil {
		return false, err
	}
	if x == nil {
		return false, reject.Invalid(field, "%s is undefined on the data at every value tried for %s; "+
			"check its domain, or give those values", formula, strings.Join(p.Names, ", "))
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
	return linear, nil
}
