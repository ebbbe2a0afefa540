package smooth

import (
	"math"
	"unsafe"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// matrix has a row and a column for each parameter. It goes to LAPACK directly, since mat.Cholesky also estimates
// the condition number, which at this size takes longer than the factoring.
type matrix [parameters]vector

func (m *matrix) flat() []float64 { return unsafe.Slice(&m[0][0], parameters*parameters) }

// addOuter adds weight·vvᵀ.
func (m *matrix) addOuter(weight float64, v *vector) {
	for k, own := range v {
		if own != 0 {
			floats.AddScaled(m[k][:], weight*own, v[:])
		}
	}
}

// cholesky is the lower triangular L with LLᵀ = a symmetric matrix.
type cholesky struct{ lower matrix }

// factorize takes the sum of two matrices, of which it reads the lower triangles. It reports whether that is
// positive definite.
func (c *cholesky) factorize(a, b *matrix) bool {
	floats.AddTo(c.lower.flat(), a.flat(), b.flat())
	_, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: parameters, Stride: parameters, Data: c.lower.flat()})
	return ok
}

func (c *cholesky) divide(transpose blas.Transpose, v *vector) {
	triangle := blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: parameters, Stride: parameters}
	triangle.Data = c.lower.flat()
	blas64.Trsv(transpose, triangle, blas64.Vector{N: parameters, Inc: 1, Data: v[:]})
}

// solve returns (LLᵀ)⁻¹v.
func (c *cholesky) solve(v vector) vector {
	c.divide(blas.NoTrans, &v)
	c.divide(blas.Trans, &v)
	return v
}

// colour returns L⁻ᵀz, which for standard normal z has the covariance (LLᵀ)⁻¹. If only the last entries of z are
// not 0, the last parameters get their own law, and the others their means given those.
func (c *cholesky) colour(z vector) vector {
	c.divide(blas.Trans, &z)
	return z
}

func (c *cholesky) logDet() (sum float64) {
	for k := range c.lower {
		sum += 2 * math.Log(c.lower[k][k])
	}
	return sum
}

// boundEdges keeps the edges' places from being less certain than under their prior. The likelihood can bend the
// wrong way at the mode, but not for long.
func (c *cholesky) boundEdges() {
	for k := splines; k < parameters; k++ {
		c.lower[k][k] = max(c.lower[k][k], 1)
	}
}
