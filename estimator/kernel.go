package estimator

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
)

// Kernel is the paper's estimate (Nh)⁻¹ Σ K((x − φᵢ)/h): f1 on plain effects, and f2 on corrected ones.
type Kernel struct {
	// Shape is "gaussian" (the default), or on [−1, 1] "epanechnikov", "biweight" or "triweight".
	Shape string
	// Order is 2 (the default), 4 or 6. A higher order has less bias, and goes below zero.
	Order int
	// Bandwidth is h. If it is 0, Rule chooses h: "sj" (the default), "nrd0" or "ucv".
	Bandwidth float64
	Rule      string
}

// Validate checks the settings.
func (k Kernel) Validate() error {
	switch _, known := shapePowers[cmp.Or(k.Shape, "gaussian")]; {
	case !known:
		return fault.Invalid("/kernel", "%s is not a kernel; use gaussian, epanechnikov, biweight or triweight", fault.Quote(k.Shape))
	case !slices.Contains([]int{0, 2, 4, 6}, k.Order):
		return fault.Invalid("/order", "order is %d; use 2, 4 or 6", k.Order)
	case !(k.Bandwidth >= 0 && k.Bandwidth < largestEffect):
		return fault.Invalid("/bandwidth", "bandwidth is %g; it must be above 0 and of moderate size", k.Bandwidth)
	case bandwidthRules[cmp.Or(k.Rule, "sj")] == nil:
		return fault.Invalid("/bandwidth", "%s is not a bandwidth rule; use sj, nrd0, ucv, a number, or alpha and beta", fault.Quote(k.Rule))
	}
	return nil
}

// mostKnots bounds the curve of a kernel estimate.
const mostKnots = 1 << 20

// Estimate smooths the sample. It reflects at the ends of the support, so no mass leaves it.
func (k Kernel) Estimate(sample Sample, support Support) (*Density, error) {
	if err := cmp.Or(k.Validate(), support.check(sample)); err != nil {
		return nil, err
	}
	o := order(sample.Values)
	s := &smoother{shape: shapes()[shapeKey{cmp.Or(k.Shape, "gaussian"), cmp.Or(k.Order, 2)}], h: k.Bandwidth}
	s.low, s.high = support.ends()
	d := &Density{Warnings: o.warnings, exact: s.on}
	if k.Bandwidth == 0 {
		rule := cmp.Or(k.Rule, "sj")
		if s.h = bandwidthRules[rule](o); !(s.h > 0) {
			s.h = nrd0(o)
			d.Warnings = append(d.Warnings, fault.Warn("bandwidth_fallback", "The rule %s finds no bandwidth for so few or so tied effects, so nrd0 was used.", rule))
		}
		s.h *= s.shape.relativeBandwidth(o.n())
	}
	for widened := false; !s.place(o.values) || !s.trace(&d.curve); widened = true {
		if k.Bandwidth > 0 {
			return nil, fault.Invalid("/bandwidth", "a bandwidth of %g is far too narrow for effects from %g to %g; leave it out to have one chosen",
				s.h, o.values[0], o.values[len(o.values)-1])
		}
		if s.h *= 4; !widened {
			d.Warnings = append(d.Warnings, fault.Warn("bandwidth_fallback", "The effects span so many orders of magnitude that the bandwidth was widened. Look for outliers among the subjects."))
		}
	}
	if k.Order > 2 {
		d.Warnings = append(d.Warnings, fault.Warn("negative_density", "A kernel of order %d goes below zero, and the estimate is returned as it is. Use order 2 for a true density.", k.Order))
	}
	d.Bandwidth, d.detail = s.h, s.h*s.shape.reach/14
	d.variance = func(x, f float64) float64 {
		if x < s.low || x > s.high {
			return 0
		}
		roughness := s.shape.roughness + s.shape.overlap(2*(x-s.low)/s.h) + s.shape.overlap(2*(s.high-x)/s.h)
		variance := max(roughness/s.h-f, 0.1*roughness/s.h) / o.n()
		for _, shift := range sample.shifts {
			moved := d.curve.at(min(s.high, max(s.low, x-shift.at(x)))) * math.Exp(min(-shift.stretch, 5))
			variance += 4 * square(math.Sqrt(max(moved, 0))-math.Sqrt(max(d.curve.at(x), 0)))
		}
		return variance
	}
	return d, nil
}

// smoother sums kernels over weighted points.
type smoother struct {
	shape        *kernelShape
	h, low, high float64
	// points rise, and include the mirror images in the support's ends.
	points []weighted
}

type weighted struct{ x, weight float64 }

// binnedFrom is the sample size from which points are binned at h/64, which changes the estimate by under 10⁻⁴ of its peak.
const binnedFrom = 4096

// place sets the points, unless floating point cannot resolve the bandwidth.
func (s *smoother) place(sorted []float64) bool {
	if s.h < max(1e-13*max(-sorted[0], sorted[len(sorted)-1]), 1/largestEffect) {
		return false
	}
	period := 2 * (s.high - s.low)
	s.h = min(s.h, 5*period) // By then the estimate is flat.
	if sorted[0] < s.low || sorted[len(sorted)-1] > s.high {
		sorted = slices.Clone(sorted)
		for i, x := range sorted {
			if finite(period) {
				sorted[i] = s.low + math.Abs(math.Remainder(x-s.low, period))
			} else {
				sorted[i] = min(max(x, 2*s.low-x), 2*s.high-x)
			}
		}
		slices.Sort(sorted)
	}
	s.points = make([]weighted, 0, min(len(sorted), binnedFrom))
	share, width := 1/float64(len(sorted)), s.h/64
	if len(sorted) >= binnedFrom {
		for _, b := range binLinearly(sorted, width).bins {
			s.points = append(s.points, weighted{sorted[0] + b.x*width, b.weight * share})
		}
	} else {
		for _, x := range sorted {
			s.points = append(s.points, weighted{x, share})
		}
	}
	reach, inside := s.h*s.shape.reach, s.points
	for _, p := range inside {
		for _, ends := range [][2]float64{{s.low, s.high}, {s.high, s.low}} {
			// Two mirrors make images of images, ever further out.
			for image, next := 2*ends[0]-p.x, p.x+2*(ends[0]-ends[1]); math.Abs(image-ends[0]) < reach; image, next = next, image+2*(ends[0]-ends[1]) {
				s.points = append(s.points, weighted{image, p.weight})
			}
		}
	}
	if len(s.points) > len(inside) {
		slices.SortFunc(s.points, func(a, b weighted) int { return cmp.Compare(a.x, b.x) })
	}
	return true
}

func (s *smoother) on(g Grid) []float64 { return s.sum(g, s.points) }

func (s *smoother) sum(g Grid, points []weighted) []float64 {
	values, step := make([]float64, g.Points), g.step()
	reach := s.h * s.shape.reach
	for _, p := range points {
		from, to := max(0, math.Ceil((p.x-reach-g.Min)/step)), min(float64(g.Points), math.Floor((p.x+reach-g.Min)/step)+1)
		if from < to {
			s.shape.addTo(values[int(from):int(to)], p.weight/s.h, (g.Min-p.x+from*step)/s.h, step/s.h)
		}
	}
	for j := range values {
		if x := g.at(j); x < s.low || x > s.high {
			values[j] = 0
		}
	}
	return values
}

// trace follows the estimate over each cluster of points, unless that takes too many knots.
func (s *smoother) trace(c *curve) bool {
	*c = curve{}
	reach := s.h * s.shape.reach
	for rest := s.points; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].x-rest[n-1].x <= 2.01*reach {
			n++
		}
		g := Grid{Min: max(s.low, rest[0].x-reach), Max: min(s.high, rest[n-1].x+reach)}
		if g.Min < g.Max {
			knots := math.Ceil((g.Max-g.Min)/reach*56) + 2
			if float64(len(c.x))+knots > mostKnots {
				return false
			}
			g.Points = int(knots)
			c.x, c.y = append(c.x, g.Values()...), append(c.y, s.sum(g, rest[:n])...)
			// The Gaussian is not quite 0 at its reach, and a long gap would make that a mass.
			if g.Min > s.low {
				c.y[len(c.y)-g.Points] = 0
			}
			if g.Max < s.high {
				c.y[len(c.y)-1] = 0
			}
		}
		rest = rest[n:]
	}
	return true
}
