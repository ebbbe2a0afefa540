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

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// The names of the parameters that are not a formula's.
const (
	NameHurst = "hurst"
	NameSigma = "sigma"
	NameNoise = "noise"
)

// hurstReach is how far from ½ the search for H goes.
const hurstReach = 0.49

// FreeNames lists those of a model's formulas: σ's, then the drift's.
func FreeNames(m model.Model) []string {
	names := m.Sigma.Parameters()
	for _, name := range m.A.Parameters() {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// values holds parameters by name.
type values = map[string]float64

// search maps coordinates to models.
type search struct {
	// model holds what is known.
	model         model.Model
	estimateNoise bool
	// names have a coordinate each, σ's before the drift's. The model's other names keep their value in held.
	names []freeName
	held  values
	// typicalStep and roughSD are the panel's, and set the units.
	typicalStep, roughSD float64
}

// freeName is a name in a formula, with a first guess at its value and its size.
type freeName struct {
	name        string
	start, size float64
}

// profilesScale reports whether σ is a constant that has a closed form, given the rest. It then has no coordinate.
func (s *search) profilesScale() bool {
	return s.model.Sigma == nil && (s.model.Noise == 0 || s.estimateNoise)
}

// ofNoise names the coordinates that come before the free names.
func (s *search) ofNoise() (labels []string) {
	if s.model.Hurst == 0 {
		labels = append(labels, NameHurst)
	}
	if s.model.Sigma == nil && !s.profilesScale() {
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
	for _, free := range s.names {
		value, ok := known[free.name]
		if !ok {
			value = free.start
		}
		x = append(x, value/free.size)
	}
	return x
}

func (s *search) noiseCoordinate(label string, known values) float64 {
	value, ok := known[label]
	stepSD := func(sigma float64) float64 {
		return sigma * math.Pow(s.typicalStep, cmp.Or(s.model.Hurst, known[NameHurst]))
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
	if sigma, ok := known[NameSigma]; ok && s.profilesScale() {
		return math.Asinh(value / stepSD(sigma))
	}
	return math.Asinh(value / s.roughSD)
}

// values returns the parameters at x. scale is the profiled σ, or 1.
func (s *search) values(x []float64, scale float64) values {
	v := values{}
	next := func() (coordinate float64) {
		coordinate, x = x[0], x[1:]
		return coordinate
	}
	hurst := s.model.Hurst
	if hurst == 0 {
		hurst = 0.5 + hurstReach*math.Sin(next())
		v[NameHurst] = hurst
	}
	noiseUnit := s.roughSD
	if s.profilesScale() {
		v[NameSigma] = scale
		noiseUnit = scale * math.Pow(s.typicalStep, hurst)
	} else if s.model.Sigma == nil {
		v[NameSigma] = math.Exp(next()) * s.roughSD / math.Pow(s.typicalStep, hurst)
	}
	if s.estimateNoise {
		v[NameNoise] = math.Abs(math.Sinh(next())) * noiseUnit
	}
	for _, free := range s.names {
		v[free.name] = next() * free.size
	}
	maps.Copy(v, s.held)
	return v
}

// bind returns the model with nothing left unknown.
func (s *search) bind(v values) model.Model {
	m := s.model
	if m.Hurst == 0 {
		m.Hurst = v[NameHurst]
	}
	if m.Sigma == nil {
		m.Sigma = model.Constant(v[NameSigma])
	}
	if s.estimateNoise {
		m.Noise = v[NameNoise]
	}
	m = m.WithDefaults()
	m.A, m.Sigma = m.A.Bind(v), m.Sigma.Bind(v)
	return m
}
