package joint

// The matrices are laid out for lanes.Dot, since the search spends most of its time on them.

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
)

// strips is the number of lanes.Rows that the coefficients fill.
const strips = (coefficients + lanes.Width - 1) / lanes.Width

// vector holds a number for each coefficient, and then zeros.
type vector [strips * lanes.Width]float64

func (v *vector) strip(s int) *lanes.Row { return (*lanes.Row)(v[s*lanes.Width:]) }

// dot adds in order, so that no digit depends on an address.
func (v *vector) dot(w *vector) (sum float64) {
	for k := range coefficients {
		sum += v[k] * w[k]
	}
	return sum
}

func (v *vector) addScaled(scale float64, w *vector) {
	for k := range coefficients {
		v[k] += scale * w[k]
	}
}

// matrix is symmetric or upper triangular, and is cut into strips of columns. Only its upper triangle has meaning.
type matrix [strips][coefficients]lanes.Row

// heightOf is the number of rows in which a strip meets the upper triangle.
func heightOf(strip int) int { return min(coefficients, (strip+1)*lanes.Width) }

// at needs row ≤ column.
func (m *matrix) at(row, column int) *float64 {
	return &m[uint(column)/lanes.Width][row][uint(column)%lanes.Width]
}

// addSymmetric adds uvᵀ + vuᵀ.
func (m *matrix) addSymmetric(u, v *vector) {
	for s := range m {
		uStrip, vStrip := u.strip(s), v.strip(s)
		for k := range heightOf(s) {
			row, uk, vk := &m[s][k], u[k], v[k]
			for l := range row {
				row[l] += uk*vStrip[l] + vk*uStrip[l]
			}
		}
	}
}

// factorize overwrites a symmetric matrix with Cholesky's factor: the upper triangular U for which UᵀU is the
// matrix. It reports whether the matrix was positive definite.
func (m *matrix) factorize() bool {
	var column vector
	var known lanes.Row
	for k := range coefficients {
		pivot := *m.at(k, k)
		for j := range k {
			column[j] = *m.at(j, k)
			pivot -= column[j] * column[j]
		}
		if !(pivot > 0) {
			return false
		}
		scale := 1 / math.Sqrt(pivot)
		for s := k / lanes.Width; s < strips; s++ {
			lanes.Dot(&known, m[s][:], column[:k])
			row := &m[s][k]
			for l := range row {
				row[l] = (row[l] - known[l]) * scale
			}
		}
		clear(m[k/lanes.Width][k][:k%lanes.Width])
	}
	return true
}

// solve returns (UᵀU)⁻¹v, for a factor U.
func (m *matrix) solve(v vector) vector {
	for k := range coefficients {
		rest := v[k]
		for j := range k {
			rest -= *m.at(j, k) * v[j]
		}
		v[k] = rest / *m.at(k, k)
	}
	for k := coefficients - 1; k >= 0; k-- {
		own := v[k] / *m.at(k, k)
		for j := range k {
			v[j] -= *m.at(j, k) * own
		}
		v[k] = own
	}
	return v
}

// logDet returns log det UᵀU, for a factor U.
func (m *matrix) logDet() (sum float64) {
	for k := range coefficients {
		sum += 2 * math.Log(*m.at(k, k))
	}
	return sum
}
