// Package smooth turns the subjects' likelihoods into a density.
//
// An estimate gᵢ is the subject's true effect plus Gaussian noise of known size, so the effects' density f has
// the log-likelihood
//
//	Σ log ∫ f(u)·N(gᵢ; u, seᵢ²) du.
//
// It is written as f(x) ∝ edges(x)·exp(spline(x)). Each family of edges, at each penalty on the spline's
// roughness, is one candidate, and the answer is the average of the candidates by their evidence. The few
// estimates that lie far from all the others get low, wide peaks of their own.
package smooth

import (
	"context"
	"slices"

	"github.com/fracdens/fracdens/internal/mixed"
)

// Problem is estimates of the effects, with known Gaussian errors.
type Problem struct {
	// SE may hold 0, for an exact value.
	Values, SE []float64
	// Likelihood may give a subject's own log-likelihood, of which Values and SE are then only the peak and the width.
	Likelihood func(subject int) func(effect float64) float64
	// Shifts are the errors that all the values share.
	Shifts []mixed.Shift
	// SD is a first estimate of the true effects' standard deviation.
	SD float64
	// Low and High are the ends of the support, and may be infinite.
	Low, High float64
}

// Density is the answer to a Problem. It is safe for concurrent use.
type Density struct {
	Curve Curve

	domain *domain
	// below and above are the far outliers on each side. The bulk holds the rest of the mass.
	below, above tail
	bulk         *average
}

// Deconvolve returns nil if it finds no stable answer.
func Deconvolve(ctx context.Context, p Problem) (*Density, error) {
	d := &Density{domain: newDomain(p)}
	if d.domain == nil {
		return nil, nil
	}
	d.below, d.above = newTails(p, d.domain)
	observations := observe(p, d.domain, d.below, d.above)
	candidates, err := search(ctx, newLikelihood(observations, 1), d.domain.spread)
	if err != nil || len(candidates) == 0 {
		return nil, err
	}
	d.bulk = newAverage(candidates, observations, d.domain.inCells(p.Shifts))
	d.Curve = d.join(d.below.curve, &d.bulk.mean, d.above.curve)
	return d, nil
}

// Band returns a pointwise band at a level such as 0.95. Its curves have the points of d.Curve.
func (d *Density) Band(level float64) (lower, upper Curve) {
	belowLower, belowUpper := d.below.band(level)
	aboveLower, aboveUpper := d.above.band(level)
	bulkLower, bulkUpper := d.bulk.band(level, d.domain)
	return d.join(belowLower, &bulkLower, aboveLower), d.join(belowUpper, &bulkUpper, aboveUpper)
}

// join lays the bulk's masses, as heights at the middles of their cells, between the tails.
func (d *Density) join(below Curve, masses *profile, above Curve) Curve {
	height := (1 - d.below.mass - d.above.mass) / d.domain.cellWidth()
	c := Curve{slices.Clone(below.X), slices.Clone(below.Y)}
	c.Add(d.domain.low, height*masses[0])
	for j, mass := range masses {
		c.Add(d.domain.fromCells(middle(j)), height*mass)
	}
	c.Add(d.domain.high, height*masses[cells-1])
	return Curve{append(c.X, above.X...), append(c.Y, above.Y...)}
}
