package smooth

// A band is a set of densities. Curves are drawn from the averaged posterior, each with a mass of 1, and the band
// is their pointwise quantiles. The draws are the same every time.

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// draws come in opposite pairs.
const draws = 200

// band returns the bounds of each cell's mass.
func (a *average) band(level float64, d *domain) (lower, upper profile) {
	curves := a.draw(d)
	// So few draws cannot show a rarer quantile than this. A wider band is stretched from it, in √f.
	const rarest = 0.02
	share := max((1-level)/2, rarest)
	stretch := distuv.UnitNormal.Quantile((1-level)/2) / distuv.UnitNormal.Quantile(share)
	var values [draws]float64
	for j, mean := range a.mean {
		for i := range curves {
			values[i] = curves[i][j]
		}
		slices.Sort(values[:])
		root := math.Sqrt(mean)
		bound := func(share float64) float64 {
			apart := math.Sqrt(orderQuantile(values[:], share)) - root
			return numeric.Square(max(0, root+stretch*apart))
		}
		lower[j], upper[j] = min(mean, bound(share)), max(mean, bound(1-share))
	}
	return lower, upper
}

// orderQuantile returns the point below which a further draw would fall with the chance p.
func orderQuantile(sorted []float64, p float64) float64 {
	n := float64(len(sorted))
	return numeric.Quantile(sorted, (p*(n+1)-1)/(n-1))
}

// draw gives each candidate its share of the pairs. No candidate is the truth, so the evidence is too sure of itself,
// and is tempered (Grünwald and van Ommen 2017).
func (a *average) draw(d *domain) []profile {
	const tempering = 0.8
	s := newSampler(a, d)
	curves := make([]profile, 0, draws)
	reached := 0.0
	for i, weight := range a.weights(tempering) {
		reached += weight
		if pairs := int(math.Round(reached*draws/2)) - len(curves)/2; pairs > 0 {
			curves = s.appendPairs(curves, a.standIn(i), pairs)
		}
	}
	return curves
}

// standIn returns the candidate that is drawn from in the place of candidate i. The smoothing that is best overall
// flattens sharp peaks, and a band at that smoothing misses them too often. So without an edge it is rougher.
func (a *average) standIn(i int) *candidate {
	const rougherBy = 2 // Penalties, which make a decade
	own := a.candidates[i].family
	last := i + rougherBy
	for own.edgeCount() == 0 && i < last && i+1 < len(a.candidates) && a.candidates[i+1].family == own {
		i++
	}
	return a.candidates[i]
}

type sampler struct {
	*average
	domain *domain
	random *rand.Rand
	// likelihood is the data's. noisier is that with errors greater by the share noiseStep, or nil if they are known.
	likelihood, noisier *likelihood
	point               *point
}

const noiseStep = 0.02

func newSampler(a *average, d *domain) *sampler {
	s := &sampler{average: a, domain: d, random: rand.New(rand.NewPCG(1, 2)), point: new(point)}
	s.likelihood = newLikelihood(a.observations, 1)
	if len(a.shifts) > 0 {
		s.noisier = newLikelihood(a.observations, math.Exp(noiseStep))
	}
	return s
}

func (s *sampler) appendPairs(curves []profile, c *candidate, pairs int) []profile {
	byNoise := s.responseToNoise(c)
	var atMode density
	var spline, change profile
	c.family.set(&atMode, c.mode)
	evaluateSpline(&spline, &c.mode)
	for range pairs {
		var z vector
		for k := range z {
			z[k] = s.random.NormFloat64()
		}
		deviation := c.precision.colour(z)
		// A shift moves and stretches the whole density. What it does to the errors beyond that changes its shape.
		var offset, stretch float64
		for _, shift := range s.shifts {
			size := s.random.NormFloat64()
			offset += size * shift.Offset
			stretch += size * shift.Stretch
			floats.AddScaled(deviation[:], size*(shift.LogSE-shift.Stretch), byNoise[:])
		}
		evaluateSpline(&change, &deviation)
		floats.AddConst(-floats.Dot(change[:], atMode.masses[:]), change[:])
		for _, sign := range []float64{1, -1} {
			theta := c.mode
			floats.AddScaled(theta[:], sign, deviation[:])
			for j := range spline {
				s.point.masses[j] = spline[j] + restrained(sign*change[j])
			}
			c.family.finish(&s.point.density, theta)
			curves = append(curves, s.shifted(&s.point.masses, sign*offset, sign*stretch))
		}
	}
	return curves
}

// responseToNoise is the derivative of the mode in the logarithm of the errors.
func (s *sampler) responseToNoise(c *candidate) (response vector) {
	if s.noisier == nil {
		return response
	}
	gradient := func(l *likelihood) vector {
		s.point.evaluate(c.family, l, c.mode)
		s.point.addGradient(c.family, l)
		return s.point.gradient
	}
	before, after := gradient(s.likelihood), gradient(s.noisier)
	for k := range response {
		response[k] = (after[k] - before[k]) / noiseStep
	}
	return c.precision.solve(response)
}

// restrained returns the change in log f for a draw δ from its Gaussian posterior. Where subjects are few, that is as
// wide upwards as downwards, though the likelihood forbids the first. A count is nearly Gaussian in its square root,
// so a rise is taken as (1 + δ/2)², and not as exp δ.
func restrained(change float64) float64 {
	if change <= 0 {
		return change
	}
	return 2 * math.Log1p(change/2)
}

// shifted returns the masses of the effects once they are moved, and stretched about their centre.
func (s *sampler) shifted(masses *profile, offset, stretch float64) (moved profile) {
	const mostLogStretch = 2
	centre, shrink := s.domain.spread.centre, math.Exp(-numeric.Clamp(stretch, -mostLogStretch, mostLogStretch))
	for j := range moved {
		source := centre + (middle(j)-centre-offset)*shrink
		if source < 0 && !s.domain.lowIsCut || source > cells && !s.domain.highIsCut {
			continue
		}
		moved[j] = shrink * numeric.Quantile(masses[:], numeric.Clamp((source-0.5)/(cells-1), 0, 1))
	}
	return moved
}
