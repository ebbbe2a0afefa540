package mixed

import "math"

// logLikelihood is the marginal likelihood of the paths, given their first observations X₀:
//
//	y ~ N((μ + c·X₀)d, s²C + ω²ddᵀ),
//
// at its maximum over μ, c and ω. The scale s is 1, or if profiled, at its maximum too.
func (p *Panel) logLikelihood(statistics []Statistics, profiled bool) (value, scale float64) {
	var squares, logVolume float64
	population := NewPopulation(statistics[0].GLS, p.Paths[0].Values[0])
	for _, c := range p.Cohorts { // In this order, equal errors are neighbours.
		for _, i := range c.Members {
			s := statistics[i]
			squares += s.Squares
			logVolume += s.LogVolume
			population.Add(s.GLS, 1/s.Information, p.Paths[i].Values[0])
		}
	}
	n := float64(p.Increments)
	if profiled {
		population.profileScale(squares, n)
	}
	best := population.fit()
	squares += best.squares
	if !profiled {
		return -(n*math.Log(2*math.Pi) + logVolume + best.logInflation + squares) / 2, 1
	}
	return -(n*math.Log(2*math.Pi*squares/n) + logVolume + best.logInflation + n) / 2, math.Sqrt(squares / n)
}
