package estimator

import "math"

// population fits gᵢ ~ N(μ + c·xᵢ, s²(vᵢ + spread)) to effects g with variances v and starting values x.
// The term in x matters: paths that start near their own equilibrium would otherwise hide the drift.
type population struct {
	// classes pool neighbours of equal v. Their sums are about the origin (g0, x0).
	classes []class
	g0, x0  float64
	total   class
	// If increments is set, s² is estimated, with the help of the squares within the subjects. Else s is 1.
	squares, increments float64
}

type class struct{ v, n, g, x, gg, gx, xx float64 }

func (c *class) add(weight float64, o class) {
	c.n, c.g, c.x = c.n+weight*o.n, c.g+weight*o.g, c.x+weight*o.x
	c.gg, c.gx, c.xx = c.gg+weight*o.gg, c.gx+weight*o.gx, c.xx+weight*o.xx
}

func newPopulation(g0, x0 float64) *population { return &population{g0: g0, x0: x0} }

func (p *population) add(g, v, x float64) {
	if len(p.classes) == 0 || p.classes[len(p.classes)-1].v != v {
		p.classes = append(p.classes, class{v: v})
	}
	g, x = g-p.g0, x-p.x0
	one := class{n: 1, g: g, x: x, gg: g * g, gx: g * x, xx: x * x}
	p.classes[len(p.classes)-1].add(1, one)
	p.total.add(1, one)
}

// usesStarts is false where the starting values agree, or the subjects are too few to spend one on them.
func (p *population) usesStarts() bool {
	return p.total.n >= 5 && p.total.xx/p.total.n > 1e-24*p.x0*p.x0
}

// populationFit is the best μ and c at one spread.
type populationFit struct {
	spread, intercept, slope float64
	// squares is Σ rᵢ²/(vᵢ + spread), and logInflation is Σ log(1 + spread/vᵢ).
	squares, logInflation float64
	// excess is positive where a greater spread would raise the likelihood.
	excess float64
}

func (p *population) at(spread float64) populationFit {
	var once, twice class
	for _, c := range p.classes {
		weight := 1 / (c.v + spread)
		once.add(weight, c)
		twice.add(weight*weight, c)
	}
	f := populationFit{spread: spread}
	if xx := once.xx - once.x*once.x/once.n; p.usesStarts() && xx > 0 {
		f.slope = (once.gx - once.g*once.x/once.n) / xx
	}
	f.intercept = (once.g - f.slope*once.x) / once.n
	squares := func(c class) float64 {
		a, b := f.intercept, f.slope
		return max(0, c.gg-2*a*c.g-2*b*c.gx+a*a*c.n+2*a*b*c.x+b*b*c.xx)
	}
	f.squares = squares(once)
	f.excess = squares(twice)/once.n/p.scaleSquared(f) - 1
	return f
}

func (p *population) scaleSquared(f populationFit) float64 {
	if p.increments == 0 {
		return 1
	}
	return (p.squares + f.squares) / p.increments
}

// fit maximises the likelihood over the spread. It comes from above, since one subject with a tiny v can
// make 0 a false maximum.
func (p *population) fit() populationFit {
	smallest := math.Inf(1)
	for _, c := range p.classes {
		smallest = min(smallest, c.v)
	}
	none := p.at(0)
	high := p.at(4*p.total.gg/p.scaleSquared(populationFit{}) + smallest)
	low := high
	for tries := 0; !(low.excess > 0); tries++ {
		if !(low.spread > 1e-6*smallest) || tries > 200 {
			return none
		}
		high, low = low, p.at(low.spread/6)
	}
	best := p.at(math.Exp(root(func(u float64) float64 { return p.at(math.Exp(u)).excess }, math.Log(low.spread), math.Log(high.spread), 1e-9)))
	for _, c := range p.classes {
		best.logInflation += c.n * math.Log1p(best.spread/c.v)
	}
	loss := best.logInflation + best.squares - none.squares
	if p.increments > 0 {
		loss = best.logInflation + p.increments*math.Log(p.scaleSquared(best)/p.scaleSquared(none))
	}
	if loss > 0 {
		return none
	}
	return best
}

// root finds where f changes sign between a and b, by the Illinois method.
func root(f func(float64) float64, a, b, tolerance float64) float64 {
	fa, fb := f(a), f(b)
	for range 100 {
		if fa == fb || fb == 0 || math.Abs(b-a) <= tolerance {
			break
		}
		c := (a*fb - b*fa) / (fb - fa)
		fc := f(c)
		if fc*fb < 0 {
			a, fa = b, fb
		} else {
			fa /= 2
		}
		b, fb = c, fc
	}
	return b
}
