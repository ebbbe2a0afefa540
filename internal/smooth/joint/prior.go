package joint

// The roughness of the coefficients θ sums the squares of all their third differences,
//
//	θᵀPθ = Σ (Δx³θ)² + 3(Δx²Δyθ)² + 3(ΔxΔy²θ)² + (Δy³θ)²,
//
// with weights that favour no direction. It is 0 for a quadratic, so it leaves a Gaussian density free. The prior
// has the precision ρP + λQ, where Q projects on the quadratics, and is centred on a Gaussian density.

import (
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
)

// quadratics counts 1, x, y, x², xy and y².
const quadratics = 6

type prior struct {
	centre vector
	// start is where the search for a mode begins.
	start vector
	// lambda is λ. It lets each quadratic term stray by as much as the whole centre measures, so it only holds
	// what the data cannot tell.
	lambda float64
}

// newPrior is centred on the Gaussian with the marginals' bulk moments, which outliers have not swayed.
func newPrior(x, y *axis, correlation float64) *prior {
	const (
		// A thinner law would fall between the cells.
		strongest = 0.98
		// Outliers can make the correlation wrong, and Newton's method is slow to widen a law that is too thin.
		strongestAtStart = 0.7
	)
	p := &prior{
		centre: logGaussian(x, y, limitCorrelation(correlation, strongest)),
		start:  logGaussian(x, y, limitCorrelation(correlation, strongestAtStart)),
	}
	p.lambda = 1 / p.centre.dot(&p.centre)
	return p
}

// logGaussian returns the coefficients of a Gaussian with the axes' moments and the correlation r.
func logGaussian(x, y *axis, r float64) (theta vector) {
	xMean, xSD := x.moments()
	yMean, ySD := y.moments()
	for k := range coefficients {
		z, w := (peakOf(k/splines)-xMean)/xSD, (peakOf(k%splines)-yMean)/ySD
		theta[k] = -(z*z - 2*r*z*w + w*w) / (2 * (1 - r*r))
	}
	return theta
}

// at returns the log density and its gradient, but for a constant that is the same for every ρ.
func (p *prior) at(theta *vector, rho float64) (logDensity float64, gradient vector) {
	offset := *theta
	offset.addScaled(-1, &p.centre)
	for _, e := range roughness() {
		gradient[e.row] -= rho * e.value * offset[e.column]
		if e.row != e.column {
			gradient[e.column] -= rho * e.value * offset[e.row]
		}
	}
	basis := quadraticBasis()
	for k := range basis {
		gradient.addScaled(-p.lambda*basis[k].dot(&offset), &basis[k])
	}
	return (gradient.dot(&offset) + (coefficients-quadratics)*math.Log(rho)) / 2, gradient
}

// addPrecision adds ρP + λQ.
func (p *prior) addPrecision(dst *matrix, rho float64) {
	for _, e := range roughness() {
		*dst.at(e.row, e.column) += rho * e.value
	}
	q := projection()
	for s := range dst {
		to := lanes.Flat(dst[s][:heightOf(s)])
		for i, v := range lanes.Flat(q[s][:heightOf(s)]) {
			to[i] += p.lambda * v
		}
	}
}

// entry is one of a matrix's upper triangle.
type entry struct {
	row, column int
	value       float64
}

// roughness returns the entries of P that are not 0.
var roughness = sync.OnceValue(func() (entries []entry) {
	differences := [][]float64{{1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}}
	var sums [4][splines][splines]float64 // DᵀD along one axis, for the differences D of each order
	for order, weights := range differences {
		for first := range splines - order {
			for i, a := range weights {
				for j, b := range weights {
					sums[order][first+i][first+j] += a * b
				}
			}
		}
	}
	for column := range coefficients {
		for row := range column + 1 {
			value := 0.0
			for order, weight := range [4]float64{1, 3, 3, 1} {
				value += weight * sums[order][row/splines][column/splines] * sums[3-order][row%splines][column%splines]
			}
			if value != 0 {
				entries = append(entries, entry{row, column, value})
			}
		}
	}
	return entries
})

// quadraticBasis returns an orthonormal basis of the quadratics.
var quadraticBasis = sync.OnceValue(func() *[quadratics]vector {
	const meanSquare = (splines*splines - 1) / 12.0
	var basis [quadratics]vector
	for k := range coefficients {
		x, y := float64(k/splines)-(splines-1)/2.0, float64(k%splines)-(splines-1)/2.0
		for i, value := range [quadratics]float64{1, x, y, x*x - meanSquare, x * y, y*y - meanSquare} {
			basis[i][k] = value
		}
	}
	for i, v := range basis {
		basis[i] = vector{}
		basis[i].addScaled(1/math.Sqrt(v.dot(&v)), &v)
	}
	return &basis
})

// projection returns Q.
var projection = sync.OnceValue(func() *matrix {
	q := new(matrix)
	for _, v := range quadraticBasis() {
		var half vector
		half.addScaled(0.5, &v)
		q.addSymmetric(&half, &v)
	}
	return q
})
