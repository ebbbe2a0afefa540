package simulator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
)

// Law is a distribution of a random effect, of a subject's own σ or H, or of a covariate.
type Law struct {
	draw         func(src rand.Source, subject int) float64
	density, cdf func(x float64) float64
	// quickQuantile may be nil, and is not to be trusted at extreme parameters.
	quickQuantile func(p float64) float64
	// cells is nil for a law that has a density.
	cells func() []cell
}

type distribution interface {
	Rand() float64
	Prob(x float64) float64
	CDF(x float64) float64
	Quantile(p float64) float64
}

// scaled is the law of shift + scale·Z, where Z follows a standard distribution from gonum.
func scaled[D distribution](shift, scale float64, standard func(rand.Source) D) *Law {
	z := standard(nil)
	return &Law{
		draw: func(src rand.Source, _ int) float64 { return shift + scale*standard(src).Rand() },
		density: func(x float64) float64 {
			if p := z.Prob((x - shift) / scale); p > 0 {
				return p / scale
			}
			return 0 // Some of gonum's densities are NaN outside their support.
		},
		cdf:           func(x float64) float64 { return z.CDF((x - shift) / scale) },
		quickQuantile: func(p float64) float64 { return shift + scale*z.Quantile(p) },
	}
}

// parameter is a value to check, which must be finite and lie strictly above a bound.
type parameter struct {
	name         string
	value, above float64
}

var unbounded = math.Inf(-1)

func checked(law *Law, parameters ...parameter) (*Law, error) {
	for _, p := range parameters {
		if !numeric.Finite(p.value) {
			return nil, reject.Invalid(p.name, "%s is %g; it must be a finite number", p.name, p.value)
		}
		if p.value <= p.above {
			return nil, reject.Invalid(p.name, "%s is %g; it must be above %g", p.name, p.value, p.above)
		}
	}
	return law, nil
}

// Normal is the Gaussian law.
func Normal(mean, sd float64) (*Law, error) {
	law := scaled(mean, sd, func(src rand.Source) distuv.Normal { return distuv.Normal{Sigma: 1, Src: src} })
	return checked(law, parameter{"mean", mean, unbounded}, parameter{"sd", sd, 0})
}

// Gamma is the gamma law, whose mean is shape·scale.
func Gamma(shape, scale float64) (*Law, error) {
	law := scaled(0, scale, func(src rand.Source) distuv.Gamma {
		return distuv.Gamma{Alpha: shape, Beta: 1, Src: src}
	})
	return checked(law, parameter{"shape", shape, 0}, parameter{"scale", scale, 0})
}

// Beta is the beta law, stretched over [low, high].
func Beta(alpha, beta, low, high float64) (*Law, error) {
	law := scaled(low, high-low, func(src rand.Source) distuv.Beta {
		return distuv.Beta{Alpha: alpha, Beta: beta, Src: src}
	})
	return checked(law, parameter{"alpha", alpha, 0}, parameter{"beta", beta, 0},
		parameter{"min", low, unbounded}, parameter{"max", high, low})
}

// Uniform is the flat law on [low, high].
func Uniform(low, high float64) (*Law, error) {
	law := scaled(low, high-low, func(src rand.Source) distuv.Uniform { return distuv.Uniform{Max: 1, Src: src} })
	return checked(law, parameter{"min", low, unbounded}, parameter{"max", high, low})
}

// LogNormal is the law whose logarithm is Normal(meanlog, sdlog).
func LogNormal(meanlog, sdlog float64) (*Law, error) {
	law := scaled(0, 1, func(src rand.Source) distuv.LogNormal {
		return distuv.LogNormal{Mu: meanlog, Sigma: sdlog, Src: src}
	})
	cdf := law.cdf
	law.cdf = func(x float64) float64 { return cdf(max(x, 0)) }
	return checked(law, parameter{"meanlog", meanlog, unbounded}, parameter{"sdlog", sdlog, 0})
}

// StudentT is the law of location + scale·T, where T has df degrees of freedom.
func StudentT(df, location, scale float64) (*Law, error) {
	law := scaled(location, scale, func(src rand.Source) distuv.StudentsT {
		return distuv.StudentsT{Sigma: 1, Nu: df, Src: src}
	})
	return checked(law, parameter{"df", df, 0},
		parameter{"location", location, unbounded}, parameter{"scale", scale, 0})
}

// Values hands out the given effects in order, and starts over when they run out. It has no density.
func Values(values ...float64) (*Law, error) {
	if len(values) == 0 {
		return nil, reject.Invalid("values", "values is empty; give at least one effect")
	}
	values = slices.Clone(values)
	for i, v := range values {
		if !numeric.Finite(v) {
			return nil, reject.Invalid(fmt.Sprintf("values[%d]", i), "the effect is %g; it must be a finite number", v)
		}
	}
	return &Law{
		draw: func(_ rand.Source, subject int) float64 { return values[subject%len(values)] },
		cdf: func(x float64) float64 {
			return float64(floats.Count(func(v float64) bool { return v <= x }, values)) / float64(len(values))
		},
		cells: func() (cells []cell) {
			for _, v := range values {
				cells = append(cells, cell{v, v, 1 / float64(len(values))})
			}
			return cells
		},
	}, nil
}

// Mixture draws from each component with a chance in proportion to its weight.
func Mixture(weights []float64, components []*Law) (*Law, error) {
	if len(components) == 0 || len(weights) != len(components) {
		return nil, reject.Invalid("components", "a mixture needs at least one component, and a weight for each")
	}
	for i, w := range weights {
		if _, err := checked(nil, parameter{"weight", w, 0}); err != nil {
			return nil, reject.Within(fmt.Sprintf("components[%d]", i), err)
		}
	}
	components = slices.Clone(components)
	weights = floats.ScaleTo(make([]float64, len(weights)), 1/floats.Norm(weights, 1), weights)
	blend := func(f func(*Law, float64) float64) func(float64) float64 {
		return func(x float64) (sum float64) {
			for i, component := range components {
				sum += weights[i] * f(component, x)
			}
			return sum
		}
	}
	law := &Law{
		draw: func(src rand.Source, subject int) float64 {
			i, u := 0, rand.New(src).Float64()
			for ; i < len(weights)-1 && u >= weights[i]; i++ {
				u -= weights[i]
			}
			return components[i].draw(src, subject)
		},
		cdf: blend(func(l *Law, x float64) float64 { return l.cdf(x) }),
	}
	if !slices.ContainsFunc(components, func(l *Law) bool { return !l.HasDensity() }) {
		law.density = blend((*Law).Density)
		return law, nil
	}
	law.cells = func() (cells []cell) {
		for i, component := range components {
			for _, c := range component.inCells() {
				cells = append(cells, cell{c.low, c.high, weights[i] * c.mass})
			}
		}
		return cells
	}
	return law, nil
}

// HasDensity reports whether the law is continuous.
func (l *Law) HasDensity() bool { return l.density != nil }

// Density is the true density at x, or 0 if the law has none.
func (l *Law) Density(x float64) float64 {
	if l.density == nil {
		return 0
	}
	return l.density(x)
}

// Quantile is the least x with P(φ ≤ x) ≥ p. It bisects on asinh, which spans all magnitudes.
func (l *Law) Quantile(p float64) float64 {
	const unit = 1e-150
	low, high := -690.0, 690.0
	for range 62 {
		if middle := (low + high) / 2; l.cdf(unit*math.Sinh(middle)) >= p {
			high = middle
		} else {
			low = middle
		}
	}
	return unit * math.Sinh(high)
}

// atScore is the quantile that a standard normal z stands at.
func (l *Law) atScore(z float64) float64 {
	return l.quantileNear(distuv.UnitNormal.CDF(z))
}

// quantileNear is Quantile, by a quicker way where that comes near enough.
func (l *Law) quantileNear(p float64) float64 {
	const leastTail, tolerance = 1e-15, 1e-6
	p = numeric.Clamp(p, leastTail, 1-leastTail)
	if l.quickQuantile != nil {
		x := l.quickQuantile(p)
		if numeric.Finite(x) && math.Abs(l.cdf(x)-p) <= tolerance*min(p, 1-p)+leastTail {
			return x
		}
	}
	return l.Quantile(p)
}
