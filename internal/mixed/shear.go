package mixed

// A subject that starts near its own equilibrium has a drift near 0 there. In φ − kx that makes φ ≈ k·X₀: given the
// start, the coefficients lie near a line whose slope is the subject's own. No one covariance describes that, and
// fitting one shrinks k's variance to a fraction. So the constant term's coefficient is sheared:
//
//	φ = u₀ − κ·Σⱼ (fⱼ(X₀) − f̄ⱼ)·uⱼ,
//
// where the u have one covariance, and the uⱼ are the other coefficients less what groups and covariates expect.
// κ is fitted. It is 1 for paths that start at rest, and 0 for starts that have nothing to do with the effects.

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/formula"
)

// shearReach is how far from ½ the search for κ goes. Further out, κ would only let the start set φ's variance.
const shearReach = 0.55

// shear holds −κ·(fⱼ(X₀) − f̄ⱼ) for each latent coefficient j, by subject. Its zero value is no shear.
type shear struct {
	// constant indexes the latent coefficient of the constant term.
	constant int
	weights  [mostLatent][]float64
	exists   bool
}

// shearedTerms returns the random terms that take part, as indices of latent coefficients. others is nil if there is
// no shear.
func (l *lawSearch) shearedTerms(e Equation) (constant int, others []int) {
	first := l.latent - len(e.Random)
	constant = -1
	for j, term := range e.Random {
		switch {
		case first+j == l.shared:
		case term.Uses(formula.X):
			others = append(others, first+j)
		case !term.Uses(formula.T):
			constant = first + j
		}
	}
	if constant < 0 || l.starts == nil {
		return constant, nil
	}
	return constant, others
}

func (l *lawSearch) hasShear(e Equation) bool {
	_, others := l.shearedTerms(e)
	return others != nil
}

// startsOf lists the subjects' first values and times as a sample.
func startsOf(data *Panel) *stepSample {
	s := &stepSample{starts: make([]float64, len(data.Paths)), midpoints: make([]float64, len(data.Paths))}
	for i, path := range data.Paths {
		s.starts[i], s.midpoints[i] = path.Values[0], (path.Times[0]+path.Times[1])/2
	}
	return s
}

func (l *lawSearch) newShear(data *Panel, s *system, kappa float64) shear {
	constant, others := l.shearedTerms(s.Equation)
	own, starts := shear{constant: constant, exists: true}, startsOf(data)
	column := func(j int) function { return s.columns[j-s.firstColumn()].value }
	unit := l.starts.at(column(constant))[0]
	for _, j := range others {
		mean := stat.Mean(l.starts.at(column(j)), nil)
		own.weights[j] = starts.at(column(j))
		for i, value := range own.weights[j] {
			own.weights[j][i] = -kappa * (value - mean) / unit
		}
	}
	return own
}

// of returns a subject's weights.
func (s *shear) of(subject int) (weights latentVector) {
	for j, own := range s.weights {
		if own != nil {
			weights[j] = own[subject]
		}
	}
	return weights
}

// apply returns a subject's factor of the covariance.
func (s *shear) apply(factor latentFactor, subject int) latentFactor {
	for j, weight := range s.of(subject) {
		for k := 0; k < mostLatent && weight != 0; k++ {
			factor[s.constant][k] += weight * factor[j][k]
		}
	}
	return factor
}

// applyToCovariance is apply for the covariance itself, which has n rows.
func (s *shear) applyToCovariance(covariance packed, n, subject int) packed {
	sheared, weights := slices.Clone(covariance), s.of(subject)
	weights[s.constant] = 1
	variance := 0.0
	for i := range n {
		withConstant := 0.0
		for j := range n {
			withConstant += weights[j] * covariance.at(i, j)
		}
		sheared.add(i, s.constant, withConstant-covariance.at(i, s.constant))
		variance += weights[i] * withConstant
	}
	sheared.row(s.constant)[s.constant] = variance
	return sheared
}

// chain lists the derivatives of the mean of latent coefficient j, for a subject, in the population's coefficients.
// The constant's has its share of what the start tells of the others.
func (p *population) chain(room []entry, subject, j int) []entry {
	row := p.row(subject)
	room = room[:0]
	for _, e := range row {
		room = append(room, entry{p.first(j) + e.column, e.value})
	}
	if !p.shear.exists || j != p.shear.constant || p.system.latentStart {
		return room
	}
	start := row[len(row)-1]
	for other, weights := range p.shear.weights {
		if weights != nil {
			room = append(room, entry{p.first(other) + start.column, weights[subject] * start.value})
		}
	}
	return room
}

// factorOf returns the factor of a subject's covariance.
func (p *population) factorOf(subject int) latentFactor {
	if p.shear.exists {
		return p.shear.apply(p.factor, subject)
	}
	return p.factor
}
