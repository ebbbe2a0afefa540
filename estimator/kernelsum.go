package estimator

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
)

// kernelSum evaluates Σ weight·K((x − point)/h)/h between low and high, the ends of the support.
type kernelSum struct {
	shape        *kernelShape
	h, low, high float64
	// points rise, and include the mirror images in the support's ends.
	points []weighted
}

type weighted struct{ x, weight float64 }

const (
	// From binnedFrom subjects on, points are binned at h/binsPerBandwidth. That changes the estimate by under
	// 10⁻⁴ of its peak.
	binnedFrom       = 4096
	binsPerBandwidth = 64
	// The curve has knotsPerReach points over the reach of one kernel, and mostKnots in all.
	knotsPerReach = 56
	mostKnots     = 1 << 20
)

// reach is the distance beyond which a point adds nothing.
func (s *kernelSum) reach() float64 { return s.h * s.shape.reach }

// setPoints reports false if floating point cannot resolve the bandwidth.
func (s *kernelSum) setPoints(sorted []float64) bool {
	size := max(-sorted[0], sorted[len(sorted)-1])
	if s.h < max(1e-13*size, 1/largestEffect) {
		return false
	}
	s.h = min(s.h, 5*s.period()) // By then the estimate is flat.
	sorted = s.foldInside(sorted)
	s.points = make([]weighted, 0, min(len(sorted), binnedFrom))
	share := 1 / float64(len(sorted))
	if len(sorted) >= binnedFrom {
		width := s.h / binsPerBandwidth
		for _, b := range binLinearly(sorted, width).bins {
			s.points = append(s.points, weighted{sorted[0] + b.x*width, b.weight * share})
		}
	} else {
		for _, x := range sorted {
			s.points = append(s.points, weighted{x, share})
		}
	}
	s.addImages()
	return true
}

// period is that of the images between two mirrors.
func (s *kernelSum) period() float64 { return 2 * (s.high - s.low) }

// foldInside reflects the values that lie outside the support into it.
func (s *kernelSum) foldInside(sorted []float64) []float64 {
	if s.low <= sorted[0] && sorted[len(sorted)-1] <= s.high {
		return sorted
	}
	folded := make([]float64, len(sorted))
	for i, x := range sorted {
		if numeric.Finite(s.period()) {
			folded[i] = s.low + math.Abs(math.Remainder(x-s.low, s.period()))
		} else {
			folded[i] = min(max(x, 2*s.low-x), 2*s.high-x)
		}
	}
	slices.Sort(folded)
	return folded
}

// addImages adds those that reach into the support. Two mirrors make images of images, ever further out.
func (s *kernelSum) addImages() {
	inside := s.points
	mirror := func(p weighted, near, far float64) {
		outward := 2 * (near - far)
		image, next := 2*near-p.x, p.x+outward
		for math.Abs(image-near) < s.reach() {
			s.points = append(s.points, weighted{image, p.weight})
			image, next = next, image+outward
		}
	}
	for _, p := range inside {
		mirror(p, s.low, s.high)
		mirror(p, s.high, s.low)
	}
	if len(s.points) > len(inside) {
		slices.SortFunc(s.points, func(a, b weighted) int { return cmp.Compare(a.x, b.x) })
	}
}

func (s *kernelSum) on(g Grid) []float64 { return s.sum(g, s.points) }

func (s *kernelSum) sum(g Grid, points []weighted) []float64 {
	values := make([]float64, g.Points)
	step, reach := g.step(), s.reach()
	for _, p := range points {
		from := max(0, math.Ceil((p.x-reach-g.Min)/step))
		to := min(float64(g.Points), math.Floor((p.x+reach-g.Min)/step)+1)
		if from < to {
			s.shape.addTo(values[int(from):int(to)], p.weight/s.h, (g.Min-p.x+from*step)/s.h, step/s.h)
		}
	}
	for j, x := range g.Values() {
		if x < s.low || x > s.high {
			values[j] = 0
		}
	}
	return values
}

// tabulate sets c to the estimate over each cluster of points. It reports false if that takes too many knots.
func (s *kernelSum) tabulate(c *smooth.Curve) bool {
	*c = smooth.Curve{}
	reach := s.reach()
	for rest := s.points; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].x-rest[n-1].x <= 2.01*reach {
			n++
		}
		cluster := rest[:n]
		rest = rest[n:]
		from, to := max(s.low, cluster[0].x-reach), min(s.high, cluster[n-1].x+reach)
		if !(from < to) {
			continue
		}
		knots := math.Ceil((to-from)/reach*knotsPerReach) + 2
		if float64(len(c.X))+knots > mostKnots {
			return false
		}
		g := Grid{from, to, int(knots)}
		heights := s.sum(g, cluster)
		// The Gaussian is not quite 0 at its reach, and a long gap would make that a mass.
		if from > s.low {
			heights[0] = 0
		}
		if to < s.high {
			heights[len(heights)-1] = 0
		}
		c.X = append(c.X, g.Values()...)
		c.Y = append(c.Y, heights...)
	}
	return true
}
