package mixed

import (
	"math"

	"github.com/fracdens/fracdens/internal/optimize"
)

// Population fits the Gaussian law of the effects to estimates gᵢ with variances vᵢ, and starts xᵢ:
//
//	gᵢ ~ N(μ + c·xᵢ, s²(vᵢ + τ²)).
//
// The term in x matters: paths that start near their own equilibrium would otherwise hide the drift.
type Population struct {
	// classes pool neighbours of equal v, so that a balanced panel costs as much as one subject.
	classes []class
	total   sums
	// All sums are taken about these, so that they do not cancel.
	effectOrigin, startOrigin float64
	// If increments is set, s² is estimated, with the help of the squares within the subjects. Else s is 1.
	withinSquares, increments float64
}

// class is the subjects whose estimates have one variance.
type class struct {
	variance float64
	sums
}

// sums holds those of 1, g, x, g², gx and x², over some subjects.
type sums struct {
	count, effects, starts                float64
	effectSquares, products, startSquares float64
}

func (s *sums) add(weight float64, other sums) {
	s.count += weight * other.count
	s.effects += weight * other.effects
	s.starts += weight * other.starts
	s.effectSquares += weight * other.effectSquares
	s.products += weight * other.products
	s.startSquares += weight * other.startSquares
}

// squaresAbout returns Σ(g − a − b·x)².
func (s sums) squaresAbout(a, b float64) float64 {
	return max(0, s.effectSquares-2*a*s.effects-2*b*s.products+a*a*s.count+2*a*b*s.starts+b*b*s.startSquares)
}

// NewPopulation takes a typical estimate and a typical start.
func NewPopulation(effect, start float64) *Population {
	return &Population{effectOrigin: effect, startOrigin: start}
}

// Add takes one subject's estimate, the variance of that estimate, and its start.
func (p *Population) Add(effect, variance, start float64) {
	if len(p.classes) == 0 || p.classes[len(p.classes)-1].variance != variance {
		p.classes = append(p.classes, class{variance: variance})
	}
	g, x := effect-p.effectOrigin, start-p.startOrigin
	one := sums{count: 1, effects: g, starts: x, effectSquares: g * g, products: g * x, startSquares: x * x}
	p.classes[len(p.classes)-1].add(1, one)
	p.total.add(1, one)
}

// Regression returns the effects' mean at the typical start, and c and τ².
func (p *Population) Regression() (mean, slope, variance float64) {
	best := p.fit()
	return p.effectOrigin + best.intercept, best.slope, best.variance
}

// profileScale makes s unknown. The subjects have so many increments, which leave these squares within them.
func (p *Population) profileScale(withinSquares, increments float64) {
	p.withinSquares, p.increments = withinSquares, increments
}

// scaleSquared is the best s², given the squares between the subjects.
func (p *Population) scaleSquared(betweenSquares float64) float64 {
	if p.increments == 0 {
		return 1
	}
	return (p.withinSquares + betweenSquares) / p.increments
}

// fewestToUseStarts is how many subjects it takes to spend one of them on c.
const fewestToUseStarts = 5

func (p *Population) usesStarts() bool {
	startsDiffer := p.total.startSquares/p.total.count > 1e-24*p.startOrigin*p.startOrigin
	return startsDiffer && p.total.count >= fewestToUseStarts
}

// regression is the best μ and c at one τ².
type regression struct {
	variance, intercept, slope float64
	// squares is Σ rᵢ²/(vᵢ + τ²), and logInflation is Σ log(1 + τ²/vᵢ).
	squares, logInflation float64
	// score is positive where a greater τ² would raise the likelihood.
	score float64
}

// at is weighted least squares. It leaves logInflation out, which is dear.
func (p *Population) at(variance float64) regression {
	var weighted, twiceWeighted sums
	for _, c := range p.classes {
		weight := 1 / (c.variance + variance)
		weighted.add(weight, c.sums)
		twiceWeighted.add(weight*weight, c.sums)
	}
	r := regression{variance: variance}
	startScatter := weighted.startSquares - weighted.starts*weighted.starts/weighted.count
	if p.usesStarts() && startScatter > 0 {
		r.slope = (weighted.products - weighted.effects*weighted.starts/weighted.count) / startScatter
	}
	r.intercept = (weighted.effects - r.slope*weighted.starts) / weighted.count
	r.squares = weighted.squaresAbout(r.intercept, r.slope)
	r.score = twiceWeighted.squaresAbout(r.intercept, r.slope)/weighted.count/p.scaleSquared(r.squares) - 1
	return r
}

// fit maximises the likelihood over τ². It comes from above, since one subject with a tiny v can make 0 a
// false maximum.
func (p *Population) fit() regression {
	smallest := math.Inf(1)
	for _, c := range p.classes {
		smallest = min(smallest, c.variance)
	}
	none := p.at(0)
	high := p.at(4*p.total.effectSquares/p.scaleSquared(0) + smallest)
	low := high
	const mostTries = 200
	for tries := 0; !(low.score > 0); tries++ {
		if !(low.variance > 1e-6*smallest) || tries > mostTries {
			return none
		}
		high, low = low, p.at(low.variance/6)
	}
	score := func(logVariance float64) float64 { return p.at(math.Exp(logVariance)).score }
	best := p.at(math.Exp(optimize.FindRoot(score, math.Log(low.variance), math.Log(high.variance), 1e-9)))
	for _, c := range p.classes {
		best.logInflation += c.count * math.Log1p(best.variance/c.variance)
	}

	// loss is twice the log-likelihood by which this maximum falls short of the one at 0.
	loss := best.logInflation + best.squares - none.squares
	if p.increments > 0 {
		loss = best.logInflation + p.increments*math.Log(p.scaleSquared(best.squares)/p.scaleSquared(none.squares))
	}
	if loss > 0 {
		return none
	}
	return best
}
