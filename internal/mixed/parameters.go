package mixed

// The search runs over unbounded coordinates u of natural size 1:
//
//	H = ½ + 0.49·sin u,   σ = eᵘ·unit,   noise = |sinh u|·unit,   a free name = u·size.
//
// H and the noise are even functions of u at their bounds, so that a bound is a maximum like any other.

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
)

// The names of the parameters that are not a formula's.
const (
	NameHurst = "hurst"
	NameSigma = "sigma"
	NameNoise = "noise"
)

// hurstReach is how far from ½ the search for H goes.
const hurstReach = 0.49

// values holds parameters by name.
type values = map[string]float64

// search maps coordinates to models. They are those of the noise, the free names, and then the population's.
type search struct {
	// equation holds what is known.
	equation      Equation
	estimateNoise bool
	// names have a coordinate each, σ's before the drift's. The model's other names keep their value in held.
	names []freeName
	held  values
	// typicalStep and roughSD are the panel's, and set the units.
	typicalStep, roughSD float64
	// law is nil if the population has a closed form.
	law *lawSearch
}

// freeName is a name in a formula, with a first guess at its value and its size.
type freeName struct {
	name        string
	start, size float64
	// isScale is set for a factor of a σ that has x. Its coordinate is the logarithm of a step's noise, which unlike
	// the name itself hardly changes with H or with a power of x.
	isScale bool
}

// factorsScale reports whether σ is an unknown constant that scales the whole covariance. The statistics then need
// not know it.
func (s *search) factorsScale() bool {
	return s.equation.OfTime == nil && !s.equation.OwnSigma && (s.equation.Noise == 0 || s.estimateNoise)
}

// profilesScale reports whether that σ has a closed form, given the rest. It then has no coordinate.
func (s *search) profilesScale() bool { return s.factorsScale() && s.law == nil }

// searchesSigma reports whether σ is an unknown constant that the statistics depend on.
func (s *search) searchesSigma() bool {
	return s.equation.OfTime == nil && !s.equation.OwnSigma && !s.factorsScale()
}

// ofStatistics counts the coordinates before the population's.
func (s *search) ofStatistics() int { return len(s.ofNoise()) + len(s.names) }

// ofNoise names the coordinates that come before the free names.
func (s *search) ofNoise() (labels []string) {
	if s.equation.Hurst == 0 {
		labels = append(labels, NameHurst)
	}
	if s.searchesSigma() {
		labels = append(labels, NameSigma)
	}
	if s.estimateNoise {
		labels = append(labels, NameNoise)
	}
	return labels
}

// coordinates returns a point to start from. It has the known values, and a default for the rest.
func (s *search) coordinates(known values) (x []float64) {
	for _, label := range s.ofNoise() {
		x = append(x, s.noiseCoordinate(label, known))
	}
	scale, wanted := -1, 0.0
	for _, free := range s.names {
		value, ok := known[free.name]
		if !ok {
			value = free.start
		}
		x = append(x, value/free.size)
		if free.isScale {
			scale, wanted = len(x)-1, value
			x[scale] = 0
		}
	}
	if scale >= 0 {
		x[scale] = math.Log(wanted / s.values(x, 1)[s.names[scale-len(s.ofNoise())].name])
	}
	if s.law != nil {
		x = append(x, s.law.start...)
	}
	return x
}

func (s *search) noiseCoordinate(label string, known values) float64 {
	value, ok := known[label]
	stepSD := func(sigma float64) float64 {
		return sigma * math.Pow(s.typicalStep, cmp.Or(s.equation.Hurst, known[NameHurst]))
	}
	switch {
	case !ok && label == NameNoise:
		return 0.3 // At 0 the likelihood has no slope to follow.
	case !ok:
		return 0
	case label == NameHurst:
		return math.Asin(numeric.Clamp((value-0.5)/hurstReach, -1, 1))
	case label == NameSigma:
		return math.Log(stepSD(value) / s.roughSD)
	}
	if sigma, ok := known[NameSigma]; ok && s.factorsScale() {
		return math.Asinh(value / stepSD(sigma))
	}
	return math.Asinh(value / s.roughSD)
}

// values returns the parameters at x. scale is the σ that was factored out, or 1.
func (s *search) values(x []float64, scale float64) values {
	v := values{}
	next := func() (coordinate float64) {
		coordinate, x = x[0], x[1:]
		return coordinate
	}
	hurst := s.equation.Hurst
	if hurst == 0 {
		hurst = 0.5 + hurstReach*math.Sin(next())
		v[NameHurst] = hurst
	}
	noiseUnit := s.roughSD
	if s.factorsScale() {
		v[NameSigma] = scale
		noiseUnit = scale * math.Pow(s.typicalStep, hurst)
	} else if s.searchesSigma() {
		v[NameSigma] = math.Exp(next()) * s.roughSD / math.Pow(s.typicalStep, hurst)
	}
	if s.estimateNoise {
		v[NameNoise] = math.Abs(math.Sinh(next())) * noiseUnit
	}
	scaleName, logStepSD := "", 0.0
	for _, free := range s.names {
		if free.isScale {
			scaleName, logStepSD = free.name, next()
			v[free.name] = math.Copysign(1, free.start)
		} else {
			v[free.name] = next() * free.size
		}
	}
	maps.Copy(v, s.held)
	if scaleName != "" {
		v[scaleName] *= math.Exp(logStepSD) * s.roughSD / s.law.stepSD(s.bind(v), s.typicalStep)
	}
	return v
}

// bind returns the equation with nothing left unknown.
func (s *search) bind(v values) Equation {
	e := s.equation
	e.Terms = e.Bind(v)
	if e.Hurst == 0 {
		e.Hurst = v[NameHurst]
	}
	if s.factorsScale() || s.searchesSigma() {
		e.OfTime = formula.Number(v[NameSigma])
	}
	if s.estimateNoise {
		e.Noise = v[NameNoise]
	}
	return e
}

// system returns that of the statistics at x.
func (s *search) system(x []float64) *system {
	e := s.bind(s.values(x, 1))
	if s.law == nil {
		return newSystem(e, nil, nil, []float64{1})
	}
	own := newSystem(e, s.law.curves.terms(), s.law.origin, s.law.sizes(s.equation, e))
	own.latentStart = s.law.latentStart
	if s.equation.averagesTerms() {
		own.averageTerms()
	}
	return own
}

// clone returns a search that can be changed without changing this one.
func (s *search) clone() *search {
	own := *s
	own.names = slices.Clone(s.names)
	if s.law != nil {
		own.law = new(*s.law)
	}
	return &own
}
