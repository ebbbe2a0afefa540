package smooth

// The likelihood's derivatives. Let Tⱼ be the gradient of the unnormalised log density in cell j, and T̄ its mean
// under the density. An observation's score sᵢ is its posterior mean of T − T̄, and by Louis's (1982) identity
//
//	∇ℓ = Σⱼ surplusⱼ·Tⱼ,
//	−∇²ℓ = Σ countᵢ·sᵢsᵢᵀ − Σⱼ surplusⱼ·((Tⱼ − T̄)(Tⱼ − T̄)ᵀ + ∇Tⱼ).

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// point is a density, with its likelihood and if asked for, the derivatives of that.
type point struct {
	density
	logLikelihood float64
	totals        []float64

	gradient vector
	// observed is −∇²ℓ. outer is its first sum alone, which is never indefinite. Both hold lower triangles.
	observed, outer matrix

	// edgeFirst and edgeSecond are the derivatives of the edges' log factors.
	edgeFirst, edgeSecond [2]profile
	// scores holds each √countᵢ·sᵢ twice: by parameter, and by observation in two halves.
	scores       []float64
	scoresByHalf [2][]lanes.Row
}

func (p *point) evaluate(f *family, l *likelihood, theta vector) {
	f.set(&p.density, theta)
	p.logLikelihood, p.totals = l.at(&p.masses, p.totals[:0])
}

// addGradient follows evaluate. It returns the surplus.
func (p *point) addGradient(f *family, l *likelihood) profile {
	for side, e := range f.edges {
		p.edgeFirst[side], p.edgeSecond[side] = profile{}, profile{}
		if e.shape != noEdge {
			p.edgeFirst[side], p.edgeSecond[side] = e.derivatives(&p.logFactors[side], p.theta[splines+side])
		}
	}
	surplus := l.surplus(&p.masses, p.totals)
	p.gradient = p.sumT(&surplus)
	return surplus
}

// sumT returns Σⱼ weights[j]·Tⱼ.
func (p *point) sumT(weights *profile) vector {
	sums := sumOverCells(weights)
	for side := range p.edgeFirst {
		sums[splines+side] = floats.Dot(weights[:], p.edgeFirst[side][:])
	}
	return sums
}

// differentiate follows evaluate.
func (p *point) differentiate(f *family, l *likelihood) {
	surplus := p.addGradient(f, l)
	mean := p.sumT(&p.masses)
	p.setScores(f, l, &mean)
	n := len(l.rows)
	for k := range parameters {
		for half := range k/lanes.Width + 1 {
			lanes.Dot((*lanes.Row)(p.outer[k][half*lanes.Width:]), p.scoresByHalf[half], p.scores[k*n:][:n])
		}
	}

	// The surplus sums to 0, so centring T adds only the terms in the gradient.
	p.observed = p.outer
	for k := range parameters {
		floats.AddScaled(p.observed[k][:k+1], mean[k], p.gradient[:k+1])
		floats.AddScaled(p.observed[k][:k+1], p.gradient[k], mean[:k+1])
	}
	p.subtractSplineProducts(&surplus)
	for side, e := range f.edges {
		if e.shape == noEdge {
			continue
		}
		var weighted profile
		floats.MulTo(weighted[:], surplus[:], p.edgeFirst[side][:])
		products := p.sumT(&weighted)
		products[splines+side] += floats.Dot(surplus[:], p.edgeSecond[side][:])
		floats.Sub(p.observed[splines+side][:], products[:])
	}
}

// subtractSplineProducts takes Σⱼ surplusⱼ·Bₐ(j)·B_b(j) from the observed information.
func (p *point) subtractSplineProducts(surplus *profile) {
	for k := range intervals {
		own := (*[cellsPerInterval]float64)(surplus[k*cellsPerInterval:])
		for a := range 4 {
			for b := range a + 1 {
				sum := 0.0
				for j, product := range &basisProducts[a][b] {
					sum += own[j] * product
				}
				p.observed[k+a][k+b] -= sum
			}
		}
	}
}

// basisProducts holds those of each two splines, in the cells of an interval.
var basisProducts = func() (products [4][4][cellsPerInterval]float64) {
	for a := range 4 {
		for b := range 4 {
			for j, basis := range cellBasis {
				products[a][b][j] = basis[a] * basis[b]
			}
		}
	}
	return products
}()

func (p *point) setScores(f *family, l *likelihood, mean *vector) {
	n := len(l.rows)
	p.scores = numeric.Resize(p.scores, parameters*n)
	// A score is own·Σⱼ Lᵢⱼmⱼ·Tⱼ − shared·T̄.
	own, shared := make([]float64, n), make([]float64, n)
	for i := range l.rows {
		root := math.Sqrt(l.rows[i].count)
		own[i], shared[i] = root/p.totals[i], root*l.rows[i].bulkShare(p.totals[i])
	}
	for half := range p.scoresByHalf {
		p.scoresByHalf[half] = numeric.Resize(p.scoresByHalf[half], n)
	}
	var weights profile
	for k := range parameters {
		from, to := p.massTimesT(&weights, f, k)
		scores, byHalf := p.scores[k*n:][:n], p.scoresByHalf[k/lanes.Width]
		for b := range l.blocks {
			sums := l.blocks[b].weigh(weights[from:to], from)
			for lane := range l.blocks[b].observations {
				i := b*lanes.Width + lane
				scores[i] = own[i]*sums[lane] - shared[i]*mean[k]
				byHalf[i][k%lanes.Width] = scores[i]
			}
		}
	}
}

// massTimesT sets dst to mⱼ·Tⱼ for parameter k, in the cells from ≤ j < to where that is not 0.
func (p *point) massTimesT(dst *profile, f *family, k int) (from, to int) {
	if k >= splines {
		if f.edges[k-splines].shape == noEdge {
			return 0, 0
		}
		floats.MulTo(dst[:], p.masses[:], p.edgeFirst[k-splines][:])
		return 0, cells
	}
	from, to = splineCells(k)
	offset := (k - 3) * cellsPerInterval
	floats.MulTo(dst[from:to], p.masses[from:to], wholeSpline[from-offset:to-offset])
	return from, to
}

// wholeSpline holds one B-spline over its four intervals.
var wholeSpline = func() (values [4 * cellsPerInterval]float64) {
	for j := range values {
		values[j] = cellBasis[j%cellsPerInterval][3-j/cellsPerInterval]
	}
	return values
}()
