package mixed

import "math"

// packed is the lower triangle of a symmetric matrix, row after row. The matrices here are too small and too many
// for gonum, and may be singular.
type packed []float64

func packedSize(n int) int { return n * (n + 1) / 2 }

// row returns the entries of row i up to the diagonal.
func (a packed) row(i int) []float64 { return a[packedSize(i):][:i+1] }

// add takes an entry on either side of the diagonal.
func (a packed) add(i, j int, value float64) { a[packedSize(max(i, j))+min(i, j)] += value }

func (a packed) at(i, j int) float64 { return a[packedSize(max(i, j))+min(i, j)] }

// leastPivot is the share of a diagonal entry that the columns before it must leave unexplained.
const leastPivot = 1e-13

// eliminate is Cholesky's method on the first pivots of n columns, in place. Those columns become the factor L, and
// the rest their Schur complement. A column that the ones before it explain becomes 0.
func (a packed) eliminate(n, pivots int) {
	for i := range n {
		row := a.row(i)
		for j, entry := range row {
			other := a.row(j)
			rest := entry
			for k, own := range row[:min(j, pivots)] {
				rest -= own * other[k]
			}
			switch {
			case j >= pivots:
				row[j] = rest
			case j == i && rest > leastPivot*entry:
				row[j] = math.Sqrt(rest)
			case j < i && other[j] > 0:
				row[j] = rest / other[j]
			default:
				row[j] = 0
			}
		}
	}
}

// forward overwrites v with L⁻¹v, which is 0 where L has no pivot.
func (a packed) forward(v []float64) {
	for i := range v {
		row := a.row(i)
		if row[i] == 0 {
			v[i] = 0
			continue
		}
		for k, entry := range row[:i] {
			v[i] -= entry * v[k]
		}
		v[i] /= row[i]
	}
}

// backward overwrites v with L⁻ᵀv.
func (a packed) backward(v []float64) {
	for i := len(v) - 1; i >= 0; i-- {
		row := a.row(i)
		if row[i] == 0 {
			v[i] = 0
			continue
		}
		v[i] /= row[i]
		for k, entry := range row[:i] {
			v[k] -= entry * v[i]
		}
	}
}

// solve overwrites v with (LLᵀ)⁻¹v.
func (a packed) solve(v []float64) {
	a.forward(v)
	a.backward(v)
}

// inverseColumn returns column j of (LLᵀ)⁻¹, which has n rows.
func (a packed) inverseColumn(n, j int) []float64 {
	column := make([]float64, n)
	column[j] = 1
	a.solve(column)
	return column
}

// logDet is that of the first n rows and columns of LLᵀ.
func (a packed) logDet(n int) (sum float64) {
	for i := range n {
		sum += 2 * math.Log(a.row(i)[i])
	}
	return sum
}
