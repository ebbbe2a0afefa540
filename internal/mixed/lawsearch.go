package mixed

// The coordinates of a population that has no closed form. They are, as far as each exists:
//
//	log σ,   the lower triangle X of the covariance's factor L = unit·X,   the shear κ,
//	the standard deviation of log τ,   and for each smooth curve, asinh of its bends' standard deviation.
//
// The likelihood is even in each of the standard deviations, so 0 is a maximum like any other.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/model"
)

// lawSearch is the part of a search that concerns the population. Its slices are replaced, and never written to.
type lawSearch struct {
	layout
	latentStart bool
	// Formulas are measured on the sample, or at every evaluation on the few probes.
	sample, probes *stepSample
	// starts holds a few of the subjects' first observations, and is nil unless the law may be sheared by them.
	starts *stepSample
	// usualDrift would move a path as far as paths do move.
	usualDrift float64

	unit latentFactor
	// start holds the coordinates to start from, and coefficients those of the regressions and curves.
	start, coefficients []float64
	// origin is that of the systems.
	origin []float64
}

func newLawSearch(data *Panel, sample *stepSample, form form) (*lawSearch, error) {
	e, b := data.equation, data.between
	curves, err := newCurves(e, sample, form.fineCurves)
	l := &lawSearch{latentStart: form.latentStart, sample: sample, probes: sample.probes()}
	l.layout = layout{latent: len(e.Random), curves: curves, regressors: b.columns, shared: -1}
	if form.latentStart {
		l.latent++
	} else if b.usesStarts() {
		l.regressors++
	}
	const paths, fewestToShear = 200, 20
	if b.usesStarts() && len(data.Paths) >= fewestToShear {
		l.starts = startsOf(data).probes()
	}
	var ranges, spans float64
	for i := 0; i < len(data.Paths); i += 1 + len(data.Paths)/paths {
		path := data.Paths[i]
		ranges += floats.Max(path.Values) - floats.Min(path.Values)
		spans += path.Times[len(path.Times)-1] - path.Times[0]
	}
	l.usualDrift = cmp.Or(ranges, 1) / spans
	return l, err
}

func (s *search) curveBasis() []*spline {
	if s.law == nil {
		return nil
	}
	return s.law.curves.basis
}

// regressionOf returns the index of the regression for one of the equation's quantities.
func (l layout) regressionOf(e Equation, quantity int) int {
	name := e.Quantities[quantity]
	if name == model.Sigma {
		return l.latent
	}
	before := l.latent - len(e.Random)
	for j, term := range e.Random {
		if term.Name == name {
			return before + j
		}
	}
	return -1
}

// sizes returns what each random term is divided by. One that holds names gets a size of 1, or else the effects of
// such a term as t^m would change by orders of magnitude as m moves.
func (l *lawSearch) sizes(free, bound Equation) []float64 {
	sizes := slices.Repeat([]float64{1}, len(free.Random))
	for j, term := range free.Random {
		if len(term.Names()) > 0 {
			sizes[j] = cmp.Or(l.probes.rootMeanSquare(bound.Random[j]), 1)
		}
	}
	return sizes
}

// stepSD is the typical noise of one step, for τ = 1.
func (l *lawSearch) stepSD(e Equation, typicalStep float64) float64 {
	meanLog := 0.0
	for _, sigma := range l.probes.at(e.Sigma()) {
		meanLog += math.Log(sigma) / float64(len(l.probes.starts))
	}
	return math.Exp(meanLog) * math.Pow(typicalStep, e.Hurst)
}

// leastScaleSD keeps the derivatives in the mean of log τ from being 0/0.
const leastScaleSD = 1e-3

// population returns that at x.
func (v *evaluator) population(x []float64, s *system, t *table) *population {
	l := v.law
	p := &population{layout: l.layout, data: v.data, system: s, table: t}
	p.unit = new(l.unit)
	own := x[v.ofStatistics():]
	next := func() (coordinate float64) {
		coordinate, own = own[0], own[1:]
		return coordinate
	}
	if v.factorsScale() || l.ownSigma {
		p.logScale = math.Log(v.roughSD / l.stepSD(s.Equation, v.typicalStep))
	}
	if v.factorsScale() {
		p.logScale += next()
	}
	for i, k := range l.factorEntries {
		entry := next()
		for row := range l.latent {
			p.factor[row][k] += l.unit[row][i] * entry
		}
	}
	if l.hasShear(v.equation) {
		p.shear = l.newShear(v.data, s, 0.5+shearReach*math.Sin(next()))
	}
	p.scaleSD = leastScaleSD
	if l.scaleVaries() {
		p.scaleSD = math.Hypot(next(), leastScaleSD)
	}
	for _, bends := range l.curves.bends {
		scale := math.Sinh(next()) * usualBend(l.usualDrift, bends)
		p.curveScales = append(p.curveScales, slices.Repeat([]float64{scale}, bends)...)
	}
	for len(p.curveScales) < len(l.curves.basis) {
		p.curveScales = append(p.curveScales, 1)
	}

	p.noise = v.equation.Noise
	if v.estimateNoise {
		p.noise = v.values(x, math.Exp(p.logScale))[NameNoise]
	}
	p.noise = max(p.noise, 1e-7*v.roughSD) // The first measurement's likelihood divides by it.
	p.logNoiseVariance = math.Log(2 * math.Pi * p.noise * p.noise)
	return p
}

func (l layout) scaleVaries() bool { return l.ownSigma && l.shared != l.latent }

// factorEntries yields the row and column of each entry of X that is a coordinate.
func (l layout) factorEntries(yield func(row, column int) bool) {
	for row := range l.latent {
		for column := range row + 1 {
			if row != l.shared && column != l.shared && !yield(row, column) {
				return
			}
		}
	}
}

// setStart makes the search start at its units, at a shear, and at a standard deviation for log τ.
func (s *search) setStart(kappa, scaleSD float64) {
	l := s.law
	l.start = nil
	if s.factorsScale() {
		l.start = append(l.start, 0)
	}
	for row, column := range l.factorEntries {
		if row == column {
			l.start = append(l.start, 1)
		} else {
			l.start = append(l.start, 0)
		}
	}
	if l.hasShear(s.equation) {
		l.start = append(l.start, math.Asin((kappa-0.5)/shearReach))
	}
	if l.scaleVaries() {
		l.start = append(l.start, scaleSD)
	}
	l.start = append(l.start, slices.Repeat([]float64{1}, len(l.curves.bends))...)
}

// startingPoint returns the parameters that a search from the known ones starts at.
func (s *search) startingPoint(known values) values { return s.values(s.coordinates(known), 1) }

// expandAbout moves the origin to the means of a solution.
func (l *lawSearch) expandAbout(s *solution) {
	l.coefficients, l.origin = s.coefficients, nil
	n := float64(len(s.data.Paths))
	means := make([]float64, l.latent+1)
	var chain []entry
	for subject := range s.data.Paths {
		for j := range l.latent {
			chain = s.chain(chain, subject, j)
			means[j] += dot(chain, s.coefficients) / n
		}
		means[l.latent] += s.meanLogScale(subject, s.coefficients) / n
	}
	l.origin = append(l.origin, means[s.system.firstColumn():l.latent]...)
	for c, scale := range s.curveScales {
		l.origin = append(l.origin, scale*s.coefficients[c])
	}
	if s.system.Ito && l.ownSigma {
		l.origin = append(l.origin, math.Exp(2*means[l.latent]))
	}
}
