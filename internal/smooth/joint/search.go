package joint

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
)

// penalties are the values of ρ, which have equal prior weights. At the first the spline is all but a quadratic.
var penalties = []float64{1e4, 100, 10, 3, 1, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4}

// Two gaps in log evidence, from the best so far.
const (
	// farBehind ends the search.
	farBehind = 4
	// farAhead shows that the peak is still some way off, so the next penalty is skipped.
	farAhead = 20
)

// search lets the spline get rougher until the evidence has fallen far behind the best, and returns the cells'
// masses averaged by evidence. It returns nil if it finds no candidate, or has too few subjects to fit a Gaussian.
func search(ctx context.Context, subjects []subject, p *prior) (*tiling, error) {
	if len(subjects) < quadratics {
		return nil, nil
	}
	l, err := newLikelihood(ctx, subjects)
	if err != nil {
		return nil, err
	}
	defer l.release()
	f, err := newFitter(ctx, l, p)
	if err != nil {
		return nil, err
	}
	var found []*candidate
	best := math.Inf(-1)
	for i := 0; i < len(penalties); i++ {
		c, err := f.fit(ctx, penalties[i])
		if err != nil {
			return nil, err
		}
		if c == nil || c.logEvidence < best-farBehind {
			break
		}
		if i > 0 && c.logEvidence > best+farAhead && i+2 < len(penalties) {
			i++
		}
		found = append(found, c)
		best = max(best, c.logEvidence)
	}
	if len(found) == 0 {
		return nil, nil
	}
	return average(found, best), nil
}

// average weighs the candidates' masses by their evidence, of which best is the greatest log.
func average(candidates []*candidate, best float64) *tiling {
	total := 0.0
	for _, c := range candidates {
		total += math.Exp(c.logEvidence - best)
	}
	var mean tiling
	sums := lanes.Flat(mean[:])
	for _, c := range candidates {
		weight := math.Exp(c.logEvidence-best) / total
		for i, mass := range lanes.Flat(c.masses[:]) {
			sums[i] += weight * mass
		}
	}
	return &mean
}
