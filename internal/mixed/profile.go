package mixed

// The paper's model has one effect, so all of its population has a closed form or is the root of one equation.

import "math"

// summary is a subject's statistics in that model. Given φ, twice its negative log-likelihood is
//
//	n·log 2π + logVolume + squares + information·(φ − gls)².
type summary struct {
	// gls is the generalised least-squares estimate dᵀC⁻¹y / dᵀC⁻¹d, and information is dᵀC⁻¹d.
	gls, information float64
	// squares is rᵀC⁻¹r for r = y − gls·d.
	squares, logVolume float64
}

func (p *Panel) summary(s statistics, subject int) summary {
	own := s.of(subject)
	gram := own.gram(2)
	dd, dy, yy := gram[0], gram[1], gram[2]
	return summary{
		gls:         p.roughEffects[subject] + dy/dd,
		information: dd,
		squares:     max(0, yy-dy*dy/dd),
		logVolume:   *own.logVolume(),
	}
}

// profile is the marginal likelihood of the paths, given their first observations X₀:
//
//	y ~ N((μ + c·X₀)d, s²C + ω²ddᵀ),
//
// at its maximum over μ, c and ω. The scale s is 1, or if so asked, at its maximum too.
func (p *Panel) profile(statistics statistics, overScale bool) (value, scale float64) {
	var squares, logVolume float64
	population := NewPopulation(p.summary(statistics, 0).gls, p.Paths[0].Values[0])
	for _, c := range p.Cohorts { // In this order, equal errors are neighbours.
		for _, i := range c.Members {
			s := p.summary(statistics, i)
			squares += s.squares
			logVolume += s.logVolume
			population.Add(s.gls, 1/s.information, p.Paths[i].Values[0])
		}
	}
	n := float64(p.Increments)
	if overScale {
		population.profileScale(squares, n)
	}
	best := population.fit()
	squares += best.squares
	if !overScale {
		return -(n*math.Log(2*math.Pi) + logVolume + best.logInflation + squares) / 2, 1
	}
	return -(n*math.Log(2*math.Pi*squares/n) + logVolume + best.logInflation + n) / 2, math.Sqrt(squares / n)
}
