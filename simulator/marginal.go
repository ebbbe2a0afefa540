package simulator

// The law of a quantity over groups and covariates: a mixture, convolved with the covariates' shifts.

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// Marginal returns the law of a random quantity in one group, or in all if group is empty, with the covariates'
// shifts. Those are added numerically, to about 0.1% of the density's height. It also knows each coordinate's φ,
// model.Alpha, and for a constant Model.Sigma model.Diffusion, whose frame is the median step of the Times. It
// returns nil if the spec is not valid, or has no such quantity or group.
func (spec Spec) Marginal(name, group string) *Law {
	p, err := newPopulation(spec)
	if err != nil {
		return nil
	}
	for c := 1; c <= p.others; c++ {
		if name == model.PhiOf(c) {
			name = model.Phi
		}
	}
	if j := slices.Index(p.names, name); j >= 0 {
		return p.marginal(j, group)
	}
	if name == model.Diffusion {
		return p.diffusion(spec, group)
	}
	if j := slices.Index(p.names, model.Hurst); j >= 0 && name == model.Alpha {
		if law := p.marginal(j, group); law != nil {
			return law.times(2)
		}
	}
	return nil
}

// marginal is the law of the j-th quantity, or nil if there is no such group.
func (p *population) marginal(j int, group string) *Law {
	law := p.mixedOver(group, func(g *groupLaws) *Law { return g.law(j) })
	slope := func(c covariate) float64 { return c.slope(j) }
	isShifted := slices.ContainsFunc(p.covariates, func(c covariate) bool { return slope(c) != 0 })
	if law != nil && isShifted && p.names[j] == model.Sigma {
		return p.shifted(law.logarithm(), slope).exponential()
	}
	return p.shifted(law, slope)
}

// shifted adds each covariate times its slope. It returns nil for nil.
func (p *population) shifted(law *Law, slope func(covariate) float64) *Law {
	var shifts []*Law
	for _, c := range p.covariates {
		if slope(c) != 0 {
			shifts = append(shifts, c.law.times(slope(c)))
		}
	}
	if law == nil || shifts == nil {
		return law
	}
	return sumOf(append(shifts, law))
}

// mixedOver returns the law in one group or in all, or nil if there is no such group.
func (p *population) mixedOver(group string, lawIn func(*groupLaws) *Law) *Law {
	var laws []*Law
	var weights []float64
	for _, g := range p.groups {
		if group != "" && group != g.name {
			continue
		}
		law := lawIn(&g)
		if i := slices.Index(laws, law); i >= 0 {
			weights[i]++
		} else {
			laws, weights = append(laws, law), append(weights, 1)
		}
	}
	if len(laws) == 1 {
		return laws[0]
	}
	mixture, _ := Mixture(weights, laws) // It is nil for no laws.
	return mixture
}

func (l *Law) times(factor float64) *Law {
	return l.mapped(
		func(x float64) float64 { return x * factor },
		func(y float64) (x, slope float64) { return y / factor, 1 / factor })
}

func (l *Law) logarithm() *Law {
	return l.mapped(
		func(x float64) float64 { return math.Log(max(x, math.SmallestNonzeroFloat64)) },
		func(y float64) (x, slope float64) {
			const largest = 700 // Its exponential is still finite.
			x = math.Exp(min(y, largest))
			return x, x
		})
}

func (l *Law) exponential() *Law {
	return l.mapped(math.Exp, func(y float64) (x, slope float64) { return math.Log(max(y, 0)), 1 / max(y, 0) })
}

// mapped is the law of a monotone function of the quantity. inverse also returns its own slope.
func (l *Law) mapped(forward func(x float64) float64, inverse func(y float64) (x, slope float64)) *Law {
	law := &Law{
		draw: func(src rand.Source, subject int) float64 { return forward(l.draw(src, subject)) },
		cdf: func(y float64) float64 {
			x, slope := inverse(y)
			below := 0.0
			if numeric.Finite(x) {
				below = l.cdf(x)
			} else if x > 0 {
				below = 1
			}
			if slope < 0 {
				return 1 - below
			}
			return below
		},
	}
	if l.HasDensity() {
		law.density = func(y float64) float64 {
			if x, slope := inverse(y); numeric.Finite(x) && slope != 0 {
				return l.density(x) * math.Abs(slope)
			}
			return 0
		}
		return law
	}
	law.cells = func() []cell {
		cells := l.cells()
		for i, c := range cells {
			a, b := forward(c.low), forward(c.high)
			cells[i] = cell{min(a, b), max(a, b), c.mass}
		}
		return cells
	}
	return law
}

// sumOf is the law of a sum of two or more independent terms. It keeps the widest continuous one exact, and cuts
// the rest into cells, when they are first needed.
func sumOf(terms []*Law) *Law {
	split := sync.OnceValues(func() (*Law, []cell) {
		exact := slices.MaxFunc(terms, func(a, b *Law) int { return cmp.Compare(a.width(), b.width()) })
		rest := []cell{{mass: 1}}
		for _, term := range terms {
			if term != exact {
				rest = addCells(rest, term.inCells())
			}
		}
		return exact, rest
	})
	law := &Law{
		draw: func(src rand.Source, subject int) (sum float64) {
			for _, term := range terms {
				sum += term.draw(src, subject)
			}
			return sum
		},
		cdf: func(x float64) (sum float64) {
			exact, rest := split()
			for _, c := range rest {
				sum += c.mass * exact.cdf(x-c.middle())
			}
			return sum
		},
	}
	if !slices.ContainsFunc(terms, (*Law).HasDensity) {
		law.cells = func() []cell {
			exact, rest := split()
			return addCells(rest, exact.cells())
		}
		return law
	}
	law.density = func(x float64) (sum float64) {
		exact, rest := split()
		for _, c := range rest {
			sum += c.mass * exact.meanDensity(x-c.high, x-c.low)
		}
		return sum
	}
	return law
}

// width is the interquartile range, or −1 for a law with no density.
func (l *Law) width() float64 {
	if !l.HasDensity() {
		return -1
	}
	return l.Quantile(0.75) - l.Quantile(0.25)
}

func (l *Law) meanDensity(from, to float64) float64 {
	const leastMass = 1e-9 // A difference of cdfs below this is mostly rounding.
	if mass := l.cdf(to) - l.cdf(from); mass > leastMass {
		return mass / (to - from)
	}
	return l.density((from + to) / 2)
}
