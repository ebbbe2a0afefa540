package mixture

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// penalties are the values of ρ, which have equal prior weights. At the first the spline is all but a quadratic.
var penalties = []float64{1e5, 300, 30, 6, 1.5, 0.4, 0.1, 0.025, 6e-3, 1.5e-3, 4e-4, 1e-4}

// Gaps in log evidence, from the best so far.
const (
	// farBehind ends the search.
	farBehind = 4
	// farAhead shows that the peak is still some way off, so the next penalty is skipped.
	farAhead = 25
)

// fitter finds candidates, each from where the one before ended.
type fitter struct {
	Problem
	basis   *basis
	prior   *prior
	current *evaluation
	// stiffest is the θ of the first candidate.
	stiffest []float64
}

func newFitter(p Problem) *fitter {
	b := newBasis(p.Lattice)
	return &fitter{Problem: p, basis: b, prior: newPrior(b, p.Start)}
}

// search lets the spline get rougher until the evidence has fallen far behind. It returns the candidates that count,
// with the best first.
func (f *fitter) search(ctx context.Context) (found []*candidate, err error) {
	start := point{theta: f.prior.start}
	tried := penalties
	switch {
	case f.AsRough:
		start.theta, tried = f.From.candidates[0].theta, []float64{f.From.candidates[0].rho}
	case f.prior.rank == 0:
		tried = penalties[:1]
	case f.Stiffest > 0:
		tried = penalties[:f.Stiffest]
	}
	if f.From != nil && !f.AsRough {
		start.theta = f.From.stiffest
	}
	for _, p := range f.Shared {
		start.shared = append(start.shared, p.Value)
	}
	if f.current, err = f.evaluate(ctx, start, f.Held == nil); err != nil {
		return nil, err
	}
	const firstSteps, laterSteps = 50, 20
	best, steps := math.Inf(-1), firstSteps
	for i := 0; i < len(tried); i++ {
		c, err := f.fit(ctx, tried[i], steps)
		if err != nil {
			return nil, err
		}
		if c == nil || c.logEvidence < best-farBehind {
			break
		}
		if i > 0 && c.logEvidence > best+farAhead && i+2 < len(tried) {
			i++
		}
		found, best, steps = append(found, c), max(best, c.logEvidence), laterSteps
	}
	if len(found) == 0 {
		return nil, ErrUnstable
	}
	f.stiffest = found[0].theta
	found = slices.DeleteFunc(found, func(c *candidate) bool {
		return c.logEvidence < best-farBehind || !c.converged && c.logEvidence < best
	})
	slices.SortStableFunc(found, func(a, b *candidate) int { return cmp.Compare(b.logEvidence, a.logEvidence) })
	return found, nil
}

// addHeld tells the candidates how they would move with the parameters that were held.
func (f *fitter) addHeld(ctx context.Context, candidates []*candidate) error {
	e, err := f.evaluate(ctx, candidates[0].point, true)
	if err != nil {
		return err
	}
	for _, c := range candidates {
		c.sharedCovariance, c.atBound = f.Held, make([]bool, len(f.Shared))
		for _, cross := range e.cross {
			c.byShared = append(c.byShared, c.solve(cross))
		}
	}
	return nil
}
