package mixture

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Axis is an interval cut into equal cells, over which lie at least four splines. A quantity that does not vary has
// one spline, and Low equal to High.
type Axis struct {
	Low, High      float64
	Cells, Splines int
}

// Varies is false for an axis that is one point.
func (a Axis) Varies() bool { return a.Splines > 1 }

// Width is that of a cell.
func (a Axis) Width() float64 { return (a.High - a.Low) / float64(a.Cells) }

// At returns the middle of a cell.
func (a Axis) At(cell int) float64 { return a.Low + (float64(cell)+0.5)*a.Width() }

// Lattice is the cells of two axes. The inner one lies along the lanes, so its cells are a multiple of their width.
type Lattice struct{ Inner, Outer Axis }

func (l Lattice) newMatrix() lanes.Matrix { return lanes.NewMatrix(l.Outer.Cells, l.Inner.Cells) }

// splineValues are those of the splines that are not 0 at a point, from the first on.
type splineValues struct {
	first  int
	values []float64
}

func (a Axis) splinesAt(x float64) splineValues {
	if !a.Varies() {
		return splineValues{0, []float64{1}}
	}
	intervals := float64(a.Splines - 3)
	place := numeric.Clamp((x-a.Low)/(a.High-a.Low), 0, 1) * intervals
	first := min(math.Floor(place), intervals-1)
	t, s := place-first, 1-(place-first)
	return splineValues{int(first), []float64{s * s * s / 6, (4 - t*t*(6-3*t)) / 6, (4 - s*s*(6-3*s)) / 6, t * t * t / 6}}
}

// peakOf returns where a spline is highest.
func (a Axis) peakOf(spline int) float64 {
	if !a.Varies() {
		return a.Low
	}
	return a.Low + float64(spline-1)/float64(a.Splines-3)*(a.High-a.Low)
}

// basis is the products B of the axes' splines. That of outer spline p and inner spline q has the index
// p·Inner.Splines + q.
type basis struct {
	Lattice
	// size counts them, and padded is that rounded up to whole lanes.
	size, padded int
	// inner and outer have each cell's splines. denseInner and denseOuter hold the same, a cell in each line.
	inner, outer           []splineValues
	denseInner, denseOuter lanes.Matrix
}

func newBasis(l Lattice) *basis {
	b := &basis{Lattice: l, size: l.Inner.Splines * l.Outer.Splines}
	b.padded = inLanes(b.size)
	b.inner, b.denseInner = tabulateSplines(l.Inner, inLanes(l.Inner.Splines))
	b.outer, b.denseOuter = tabulateSplines(l.Outer, l.Outer.Splines)
	return b
}

func inLanes(n int) int { return (n + lanes.Width - 1) / lanes.Width * lanes.Width }

func tabulateSplines(a Axis, width int) (sparse []splineValues, dense lanes.Matrix) {
	dense = lanes.NewMatrix(a.Cells, width)
	for c := range a.Cells {
		sparse = append(sparse, a.splinesAt(a.At(c)))
		copy(dense.Line(c)[sparse[c].first:], sparse[c].values)
	}
	return sparse, dense
}

// valueAt returns θ·B at a point.
func (b *basis) valueAt(theta []float64, inner, outer splineValues) (sum float64) {
	for p, byOuter := range outer.values {
		own := theta[(outer.first+p)*b.Inner.Splines+inner.first:]
		for q, byInner := range inner.values {
			sum += byOuter * byInner * own[q]
		}
	}
	return sum
}

// addAt adds weight·B at a point.
func (b *basis) addAt(dst []float64, weight float64, inner, outer splineValues) {
	for p, byOuter := range outer.values {
		own := dst[(outer.first+p)*b.Inner.Splines+inner.first:]
		for q, byInner := range inner.values {
			own[q] += weight * byOuter * byInner
		}
	}
}

// surface returns θ·B in every cell.
func (b *basis) surface(theta []float64) lanes.Matrix {
	values := b.newMatrix()
	for k, outer := range b.outer {
		for j, inner := range b.inner {
			values.Line(k)[j] = b.valueAt(theta, inner, outer)
		}
	}
	return values
}

// masses returns exp(θ·B) scaled to a sum of 1, and the logarithm of what it was divided by.
func (b *basis) masses(theta []float64) (masses lanes.Matrix, logTotal float64) {
	masses = b.surface(theta)
	greatest := lanes.Greatest(masses.Rows())
	lanes.Exp(masses.Rows(), greatest)
	total := numeric.Sum(masses.Data)
	for c := range masses.Data {
		masses.Data[c] /= total
	}
	return masses, greatest + math.Log(total)
}

// projector computes Σ_c weight(c)·B(c), and keeps its memory between calls.
type projector struct {
	*basis
	byCell, bySpline lanes.Matrix
}

// project sets dst to scale times that sum, less an offset. The weights are some lines of the lattice.
func (p *projector) project(dst []float64, weights lanes.Matrix, first int, scale float64, offset []float64) {
	p.byCell.SetProduct(weights, p.denseInner)
	p.bySpline.SetProduct(p.denseOuter.Lines(first, first+weights.Height).T(), p.byCell)
	width := p.Inner.Splines
	for outer := range p.Outer.Splines {
		own, less := dst[outer*width:][:width], offset[outer*width:][:width]
		for q, sum := range p.bySpline.Line(outer)[:width] {
			own[q] = scale*sum - less[q]
		}
	}
}

// sum returns Σ_c weight(c)·B(c) over the whole lattice.
func (b *basis) sum(weights lanes.Matrix) []float64 {
	sums := make([]float64, b.size)
	(&projector{basis: b}).project(sums, weights, 0, 1, sums)
	return sums
}

// addScatter adds Σ_c weight(c)·(B(c) − m)(B(c) − m)ᵀ to the upper triangle of dst.
func (b *basis) addScatter(dst, weights lanes.Matrix, m []float64) {
	width := b.Inner.Splines
	line := lanes.NewMatrix(width, width)
	for k, outer := range b.outer {
		clear(line.Data)
		for j, inner := range b.inner {
			for q, first := range inner.values {
				own := line.Line(inner.first + q)[inner.first:]
				for r, second := range inner.values {
					own[r] += weights.Line(k)[j] * first * second
				}
			}
		}
		for p, first := range outer.values {
			for r := p; r < len(outer.values); r++ {
				for q := range width {
					own := dst.Line((outer.first+p)*width + q)[(outer.first+r)*width:]
					for s, sum := range line.Line(q) {
						own[s] += first * outer.values[r] * sum
					}
				}
			}
		}
	}
	sums, total := b.sum(weights), numeric.Sum(weights.Data)
	for i := range b.size {
		own := dst.Line(i)
		for j := i; j < b.size; j++ {
			own[j] += (total*m[i]-sums[i])*m[j] - m[i]*sums[j]
		}
	}
}
