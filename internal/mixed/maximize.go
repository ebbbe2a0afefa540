package mixed

// The way to the maximum: from each starting point on a part of the panel, and from the best of those on all of it.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
)

// pilotBudget is the cost of the part of a large panel on which the search takes most of its steps.
const pilotBudget = 40_000

func (f *Fit) maximize(ctx context.Context, sample *stepSample) (optimize.Result, error) {
	e := f.search.equation
	if f.search.law == nil && len(f.search.ofNoise())+len(e.FreeNames()) == 0 {
		return optimize.Result{Converged: true}, nil
	}
	starts, err := f.startingValues(ctx, sample)
	if err != nil {
		return optimize.Result{}, err
	}
	if f.search.law != nil && !e.IsPapers() { // The paper's b has been checked on every step.
		if err := sample.checkDistinct(f.search.bind(f.search.startingPoint(starts[0]))); err != nil {
			return optimize.Result{}, err
		}
	}
	return f.maximizeFromBest(ctx, starts)
}

// maximizeFromBest tries each starting point on a part of the panel, and takes the best on to all of it.
func (f *Fit) maximizeFromBest(ctx context.Context, starts []values) (best optimize.Result, err error) {
	data, unstarted := f.data, f.search
	pilot, err := data.thin(ctx, pilotBudget, keepStart)
	if err != nil {
		return best, err
	}
	for i, start := range starts {
		s := unstarted.clone()
		reached, err := s.maximizeAfresh(ctx, pilot, start)
		if err != nil {
			return best, err
		}
		const clearGain = 0.1 // Less may be the same maximum again.
		if i == 0 || reached.Value > best.Value+clearGain {
			best, f.search = reached, s
		}
	}
	s := f.search
	// The likelihood is far from quadratic in a law's variances, so its curvature is then taken again at the maximum.
	if !numeric.Finite(best.Value) || pilot == data && (s.law == nil || !best.Converged) {
		return best, nil
	}
	if best, err = s.approach(ctx, pilot, data, best); err != nil {
		return best, err
	}
	v, finish := s.on(data), optimize.Maximize
	if s.law == nil { // A law's search needs the start alone, for the coefficients from which it solves the next points.
		finish = optimize.Finish
	}
	best, err = finish(v.objective(ctx), best)
	f.reached = v.latest
	if err != nil || numeric.Finite(best.Value) {
		return best, err
	}
	f.search = unstarted.clone() // The pilot's answer does not suit all the data.
	return f.search.maximizeAfresh(ctx, data, starts[0])
}

// approach carries the pilot's maximum over to all the data, with its curvature. Where most subjects have filters of
// their own, a pass costs the square of the filters' terms. So the search first nears the maximum on a larger part of
// the data, and then on all of it with fewer terms.
func (s *search) approach(ctx context.Context, pilot, data *Panel, best optimize.Result) (optimize.Result, error) {
	const (
		partsOfData = 12
		// This leaves two thirds of the terms, and moves the maximum by well under a standard error.
		accuracyGivenUp = 3
	)
	carry := func(from, to *Panel) {
		floats.Scale(float64(to.Increments)/float64(from.Increments), best.Curvatures)
	}
	filtersAreDear := 2*data.schedule.bundledSteps > data.Increments
	if !filtersAreDear || !best.Converged || data.cost() < partsOfData*pilot.cost() {
		carry(pilot, data)
		return best, nil
	}
	part, err := data.thin(ctx, data.cost()/partsOfData, keepStart)
	if err != nil {
		return best, err
	}
	carry(pilot, part)
	nearer, err := optimize.Maximize(s.on(part).objective(ctx), best)
	if err != nil || !nearer.Converged {
		carry(part, data)
		return best, err
	}
	best = nearer
	carry(part, data)
	fewerTerms := s.on(data)
	fewerTerms.accuracy -= accuracyGivenUp
	return optimize.Approach(fewerTerms.objective(ctx), best)
}

// maximizeAfresh starts from the known values, and from the law that suits them.
func (s *search) maximizeAfresh(ctx context.Context, data *Panel, known values) (optimize.Result, error) {
	if s.law != nil {
		if err := s.startLaw(ctx, data, known); err != nil {
			return optimize.Result{}, err
		}
	}
	best, err := s.on(data).maximizeFrom(ctx, s.coordinates(known))
	if err != nil || s.law == nil {
		return best, err
	}
	return s.moveOrigin(ctx, data, best)
}

// moveOrigin puts the origin at the maximum, and searches on for as long as that changes the likelihood. The
// Jacobian's expansion is true only near the origin.
func (s *search) moveOrigin(ctx context.Context, data *Panel, best optimize.Result) (optimize.Result, error) {
	const mostMoves, negligible = 5, 0.005
	for range mostMoves {
		reached, err := s.on(data).at(ctx, best.X)
		if err != nil || !reached.exists() {
			return best, err
		}
		before := *s.law
		s.law.expandAbout(reached.solution)
		if !reached.system.expandsJacobian() {
			break
		}
		again, err := s.on(data).at(ctx, best.X)
		if err != nil || !again.exists() {
			*s.law = before
			return best, err
		}
		if math.Abs(again.logLikelihood-best.Value) < negligible || !best.Converged {
			break
		}
		if best, err = optimize.Maximize(s.on(data).objective(ctx), best); err != nil {
			return best, err
		}
	}
	return best, nil
}
