package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/model"
)

const (
	nameHurst = "hurst"
	nameSigma = "sigma"
	nameNoise = "noise"
	// hurstReach is how far from ½ the search for H goes.
	hurstReach = 0.49
)

// parameterNames lists the free names: σ's, then the drift's.
func parameterNames(m model.Model) []string {
	names := m.Sigma.Parameters()
	for _, name := range m.A.Parameters() {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// search maps unbounded coordinates to models. H and the measurement error are even functions of theirs
// at the bounds, so that a bound is a maximum like any other.
type search struct {
	// model holds what is known.
	model         model.Model
	estimateNoise bool
	// names have coordinates of value/size. The others among the model's keep their value in held.
	names []freeName
	held  map[string]float64
	// step and jitter are the panel's, and set the units.
	step, jitter float64
}

type freeName struct {
	name        string
	start, size float64
}

// profilesScale reports whether σ is a constant that has a closed form, given the rest.
func (s *search) profilesScale() bool {
	return s.model.Sigma == nil && (s.model.Noise == 0 || s.estimateNoise)
}

// labels names the coordinates.
func (s *search) labels() (labels []string) {
	if s.model.Hurst == 0 {
		labels = append(labels, nameHurst)
	}
	if s.model.Sigma == nil && !s.profilesScale() {
		labels = append(labels, nameSigma)
	}
	if s.estimateNoise {
		labels = append(labels, nameNoise)
	}
	for _, free := range s.names {
		labels = append(labels, free.name)
	}
	return labels
}

// start returns the coordinates to start from: those that values has, and a default for the rest.
func (s *search) start(values map[string]float64) []float64 {
	labels := s.labels()
	x := make([]float64, len(labels))
	named := len(x) - len(s.names)
	for j, label := range labels {
		value, known := values[label]
		switch {
		case j >= named:
			if free := s.names[j-named]; known {
				x[j] = value / free.size
			} else {
				x[j] = free.start / free.size
			}
		case label == nameHurst && known:
			x[j] = math.Asin(min(1, max(-1, (value-0.5)/hurstReach)))
		case label == nameSigma && known:
			x[j] = math.Log(value * math.Pow(s.step, cmp.Or(s.model.Hurst, values[nameHurst])) / s.jitter)
		case label == nameNoise && known:
			unit := s.jitter
			if sigma, ok := values[nameSigma]; ok && s.profilesScale() {
				unit = sigma * math.Pow(s.step, cmp.Or(s.model.Hurst, values[nameHurst]))
			}
			x[j] = math.Asinh(value / unit)
		case label == nameNoise:
			x[j] = 0.3
		}
	}
	return x
}

// values returns the parameters at x, by name. scale is the profiled σ, or 1.
func (s *search) values(x []float64, scale float64) map[string]float64 {
	values := map[string]float64{}
	next := func() (coordinate float64) {
		coordinate, x = x[0], x[1:]
		return coordinate
	}
	hurst, noiseUnit := s.model.Hurst, s.jitter
	if hurst == 0 {
		hurst = 0.5 + hurstReach*math.Sin(next())
		values[nameHurst] = hurst
	}
	if s.profilesScale() {
		values[nameSigma], noiseUnit = scale, scale*math.Pow(s.step, hurst)
	} else if s.model.Sigma == nil {
		values[nameSigma] = math.Exp(next()) * s.jitter / math.Pow(s.step, hurst)
	}
	if s.estimateNoise {
		values[nameNoise] = math.Abs(math.Sinh(next())) * noiseUnit
	}
	for _, free := range s.names {
		values[free.name] = next() * free.size
	}
	for name, value := range s.held {
		values[name] = value
	}
	return values
}

// bind returns the model with nothing left unknown.
func (s *search) bind(values map[string]float64) model.Model {
	m := s.model
	if m.Hurst == 0 {
		m.Hurst = values[nameHurst]
	}
	if m.Sigma == nil {
		m.Sigma = model.Constant(values[nameSigma])
	}
	if s.estimateNoise {
		m.Noise = values[nameNoise]
	}
	m = m.WithDefaults()
	m.A, m.Sigma = m.A.Bind(values), m.Sigma.Bind(values)
	return m
}

// evaluation is the likelihood at one point, with the parameters and effects that go with it.
type evaluation struct {
	logLikelihood float64
	values        map[string]float64
	summaries     []summary
	scale         float64
}

// evaluate whitens once for all the points that share a covariance.
func (s *search) evaluate(ctx context.Context, data *panel, points [][]float64, visit func(i int, e evaluation)) error {
	shaping := len(s.labels())
	for _, free := range slices.Backward(s.names) {
		if !slices.Contains(s.model.Sigma.Parameters(), free.name) {
			shaping--
		}
	}
	models, done := make([]model.Model, len(points)), make([]bool, len(points))
	for i, x := range points {
		models[i] = s.bind(s.values(x, 1))
	}
	for first := range points {
		if done[first] {
			continue
		}
		var indices []int
		var batch []model.Model
		for i := first; i < len(points) && len(batch) < 4; i++ {
			if !done[i] && slices.Equal(points[i][:shaping], points[first][:shaping]) && noiseSlope(models[i]) == noiseSlope(models[first]) {
				indices, batch, done[i] = append(indices, i), append(batch, models[i]), true
			}
		}
		summaries, err := data.summarize(ctx, accuracyFor(data.increments), batch...)
		if err != nil && !outsideDomain(err) {
			return err
		}
		for j, i := range indices {
			e := evaluation{logLikelihood: math.Inf(-1)}
			if err == nil {
				if value, scale := data.logLikelihood(summaries[j], s.profilesScale()); finite(value) {
					e = evaluation{value, s.values(points[i], scale), summaries[j], scale}
				}
			}
			visit(i, e)
		}
	}
	return nil
}

func (s *search) objective(ctx context.Context, data *panel) objective {
	return func(points [][]float64) ([]float64, error) {
		values := make([]float64, len(points))
		return values, s.evaluate(ctx, data, points, func(i int, e evaluation) { values[i] = e.logLikelihood })
	}
}

func (s *search) at(ctx context.Context, data *panel, x []float64) (result evaluation, err error) {
	err = s.evaluate(ctx, data, [][]float64{x}, func(_ int, e evaluation) { result = e })
	return result, err
}

// climbFrom maximises the likelihood, starting at the given values.
func (s *search) climbFrom(ctx context.Context, data *panel, values map[string]float64) (summit, error) {
	return climb(s.objective(ctx, data), guess(s.start(values), float64(data.increments)))
}
