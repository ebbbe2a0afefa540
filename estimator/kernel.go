package estimator

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/smooth"
)

// Kernel is the paper's estimate
//
//	f̂(x) = (Nh)⁻¹ Σ K((x − φᵢ)/h).
//
// It is f1 on plain effects, and f2 on corrected ones.
type Kernel struct {
	// Shape is "gaussian" (the default), or on [−1, 1] "epanechnikov", "biweight" or "triweight".
	Shape string
	// Order is 2 (the default), 4 or 6. A higher order has less bias, and goes below zero.
	Order int
	// Bandwidth is h. If it is 0, Rule chooses h: "sj" (the default), "nrd0" or "ucv".
	Bandwidth float64
	Rule      string
}

func (k Kernel) withDefaults() Kernel {
	k.Shape = cmp.Or(k.Shape, "gaussian")
	k.Order = cmp.Or(k.Order, 2)
	k.Rule = cmp.Or(k.Rule, "sj")
	return k
}

// Validate checks the settings.
func (k Kernel) Validate() error {
	k = k.withDefaults()
	_, knownShape := shapePowers[k.Shape]
	switch {
	case !knownShape:
		return reject.Invalid("Kernel.Shape",
			"%s is not a kernel; use gaussian, epanechnikov, biweight or triweight", quote.Text(k.Shape))
	case !slices.Contains([]int{2, 4, 6}, k.Order):
		return reject.Invalid("Kernel.Order", "order is %d; use 2, 4 or 6", k.Order)
	case !(k.Bandwidth >= 0 && k.Bandwidth < largestEffect):
		return reject.Invalid("Kernel.Bandwidth", "bandwidth is %g; it must be above 0 and of moderate size", k.Bandwidth)
	case bandwidthRules[k.Rule] == nil:
		return reject.Invalid("Kernel.Rule",
			"%s is not a bandwidth rule; use sj, nrd0, ucv, a number, or alpha and beta", quote.Text(k.Rule))
	}
	return nil
}

// Estimate smooths the sample. It reflects at the ends of the support (Schuster 1985), so no mass leaves it.
func (k Kernel) Estimate(sample Sample, support Support) (*Density, error) {
	if err := cmp.Or(k.Validate(), support.check(sample)); err != nil {
		return nil, err
	}
	k = k.withDefaults()
	o := order(sample.Values)
	s := &kernelSum{shape: shapes()[shapeKey{k.Shape, k.Order}], h: k.Bandwidth}
	s.low, s.high = support.ends()
	d := &Density{Warnings: o.warnings, exact: s.on}
	warn := func(code, format string, args ...any) {
		d.Warnings = append(d.Warnings, fault.Warn(code, format, args...))
	}

	if k.Bandwidth == 0 {
		s.h = bandwidthRules[k.Rule](o)
		if !(s.h > 0) {
			s.h = nrd0(o)
			warn("bandwidth_fallback",
				"The rule %s finds no bandwidth for so few or so tied effects, so nrd0 was used.", k.Rule)
		}
		s.h *= s.shape.relativeBandwidth(o.n())
	}
	for tries := 0; !s.setPoints(o.values) || !s.tabulate(&d.curve); tries++ {
		if k.Bandwidth > 0 {
			return nil, reject.Invalid("Kernel.Bandwidth", "a bandwidth of %g is far too narrow for effects "+
				"from %g to %g; leave it out to have one chosen", s.h, o.least(), o.most())
		}
		if tries == 0 {
			warn("bandwidth_fallback", "The effects span so many orders of magnitude that the bandwidth was widened. "+
				"Look for outliers among the subjects.")
		}
		s.h *= 4
	}
	if k.Order > 2 {
		warn("negative_density", "A kernel of order %d goes below zero, and the estimate is returned as it is. "+
			"Use order 2 for a true density.", k.Order)
	}
	d.Bandwidth = s.h
	d.detail = s.h * s.shape.reach / 14
	d.band = kernelBand(s, d.curve, sample)
	return d, nil
}

// kernelBand takes Var f̂ = f·(∫K²/h − f)/N, with the mirror images counted in ∫K², and adds what each shift of
// the fitted parameters does to the curve.
func kernelBand(s *kernelSum, curve smooth.Curve, sample Sample) band {
	root := func(f float64) float64 { return math.Sqrt(max(f, 0)) }
	return rootBand(func(x, f float64) float64 {
		if x < s.low || x > s.high {
			return 0
		}
		roughness := s.shape.roughness + s.shape.overlap(2*(x-s.low)/s.h) + s.shape.overlap(2*(s.high-x)/s.h)
		dispersion := max(roughness/s.h-f, 0.1*roughness/s.h) / float64(len(sample.Values))
		for _, shift := range sample.shifts {
			source := numeric.Clamp(x-shift.At(x), s.low, s.high)
			moved := curve.At(source) * math.Exp(min(-shift.Stretch, 5))
			dispersion += 4 * numeric.Square(root(moved)-root(curve.At(x)))
		}
		return dispersion
	})
}
