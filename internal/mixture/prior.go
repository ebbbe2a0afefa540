package mixture

// The roughness of the coefficients θ sums the squares of all their third differences, mixed ones too (Eilers and
// Marx 1996). It is 0 for a quadratic, so it leaves a Gaussian free. That in turn is held by a fraction of a subject,
// spread over the starting law g, which adds κ·Σ g(c)·log f(c). So no variance reaches 0.

import (
	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// priorSubjects is κ.
const priorSubjects = 0.2

type prior struct {
	// roughness is P in θᵀPθ, and rank is its rank.
	roughness lanes.Matrix
	rank      int
	// start is the θ of g, and mean is Σ g(c)·B(c).
	start, mean []float64
}

func newPrior(b *basis, g Gaussian) *prior {
	p := &prior{roughness: lanes.NewMatrix(b.size, b.size), start: make([]float64, b.size)}
	inner, outer := differenceProducts(b.Inner.Splines), differenceProducts(b.Outer.Splines)
	width := b.Inner.Splines
	for i := range b.size {
		for j := range b.size {
			for order, weight := range [4]float64{1, 3, 3, 1} { // These favour no direction.
				p.roughness.Line(i)[j] += weight * inner[order].Line(i % width)[j%width] *
					outer[3-order].Line(i / width)[j/width]
			}
		}
	}
	varying := 0
	for k, a := range [2]Axis{b.Inner, b.Outer} {
		if !a.Varies() {
			continue
		}
		varying++
		sd := max(g.SD[k], 1.5*a.Width())
		for i := range p.start {
			spline := [2]int{i % width, i / width}[k]
			p.start[i] -= numeric.Square((a.peakOf(spline)-g.Mean[k])/sd) / 2
		}
	}
	quadratics := (varying + 1) * (varying + 2) / 2
	p.rank = b.size - quadratics
	masses, _ := b.masses(p.start)
	p.mean = b.sum(masses)
	return p
}

// differenceProducts returns DᵀD for the differences D of order 0 to 3.
func differenceProducts(splines int) (products [4]lanes.Matrix) {
	for order, weights := range [][]float64{{1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}} {
		products[order] = lanes.NewMatrix(splines, splines)
		for first := range splines - order {
			for i, weight := range weights {
				floats.AddScaled(products[order].Line(first + i)[first:first+len(weights)], weight, weights)
			}
		}
	}
	return products
}

// at returns the log density at a point, and its gradient, but for a constant that depends on ρ.
func (p *prior) at(e *evaluation, rho float64) (logDensity float64, gradient []float64) {
	gradient = make([]float64, len(e.theta))
	for i := range gradient {
		pull := rho * dot(p.roughness.Line(i), e.theta)
		logDensity -= pull * e.theta[i] / 2
		gradient[i] = priorSubjects*(p.mean[i]-e.mean[i]) - pull
	}
	return logDensity + priorSubjects*(dot(p.mean, e.theta)-e.logTotal), gradient
}

// dot adds in order, so that no digit depends on where the numbers lie in memory.
func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
