package lanes

import (
	"math"
	"unsafe"
)

// Matrix is a view of numbers. Its entry (i, j) is Data[i·Stride + j], or if it is transposed, Data[j·Stride + i].
type Matrix struct {
	Data                  []float64
	Height, Width, Stride int
	transposed            bool
}

// NewMatrix returns zeros.
func NewMatrix(height, width int) Matrix {
	var m Matrix
	m.Reset(height, width)
	return m
}

// Reset gives the matrix another shape, and fills it with zeros.
func (m *Matrix) Reset(height, width int) {
	m.Resize(height, width)
	clear(m.Data)
}

// Resize gives the matrix another shape, with arbitrary contents. It reuses the memory if it can.
func (m *Matrix) Resize(height, width int) {
	size := height * width
	if size > cap(m.Data) {
		m.Data = Flat(make([]Row, (size+Width-1)/Width))
	}
	*m = Matrix{Data: m.Data[:size], Height: height, Width: width, Stride: width}
}

// T returns the transpose, which can only be the left factor of a product.
func (m Matrix) T() Matrix {
	m.Height, m.Width, m.transposed = m.Width, m.Height, !m.transposed
	return m
}

// Line returns row i. It is not called Row, which is sixteen numbers.
func (m Matrix) Line(i int) []float64 { return m.Data[i*m.Stride:][:m.Width] }

// Lines returns the rows from ≤ i < to.
func (m Matrix) Lines(from, to int) Matrix {
	m.Data, m.Height = m.Data[from*m.Stride:min(len(m.Data), to*m.Stride)], to-from
	return m
}

// Columns returns the columns from ≤ j < to.
func (m Matrix) Columns(from, to int) Matrix {
	m.Data, m.Width = m.Data[from:], to-from
	return m
}

// Rows views all the numbers of a matrix that has all its columns, sixteen at a time.
func (m Matrix) Rows() []Row { return AsRows(m.Data) }

// AsRows undoes Flat.
func AsRows(values []float64) []Row {
	if len(values) < Width {
		return nil
	}
	return unsafe.Slice((*Row)(values), len(values)/Width)
}

// blockHeight is how many rows of a product the kernels compute together.
const blockHeight = 4

// AddProduct adds left·right. The width of right is a multiple of Width.
func (m Matrix) AddProduct(left, right Matrix) { m.multiply(&left, &right, math.MaxUint64) }

func (m *Matrix) multiply(left, right *Matrix, keep uint64) {
	if left.Height == 0 || left.Width == 0 {
		return
	}
	leftRow, leftColumn := left.Stride, 1
	if left.transposed {
		leftRow, leftColumn = 1, left.Stride
	}
	// The kernels check no bounds.
	_ = left.Data[(left.Height-1)*leftRow+(left.Width-1)*leftColumn]
	_ = right.Data[(left.Width-1)*right.Stride+right.Width-1]
	_ = m.Data[(left.Height-1)*m.Stride+right.Width-1]

	blocks, rest := left.Height/blockHeight, left.Height%blockHeight
	done := blocks * blockHeight
	for j := 0; j+Width <= right.Width; j += Width {
		if blocks > 0 {
			active.multiply4(m.Data[j:], left.Data, right.Data[j:],
				blocks, left.Width, m.Stride, leftRow, leftColumn, right.Stride, keep)
		}
		if rest > 0 {
			active.multiply1(m.Data[done*m.Stride+j:], left.Data[done*leftRow:], right.Data[j:],
				rest, left.Width, m.Stride, leftRow, leftColumn, right.Stride, keep)
		}
	}
}

// SetProduct makes the matrix left·right, in that product's shape. left has at least one column.
func (m *Matrix) SetProduct(left, right Matrix) {
	m.Resize(left.Height, right.Width)
	m.multiply(&left, &right, 0)
}

// multiplyKernel adds to sixteen columns of dst, in so many blocks of rows, or if keep is 0 overwrites them. The four
// numbers before keep are strides.
type multiplyKernel func(dst, left, right []float64, blocks, inner, dstRow, leftRow, leftColumn, rightRow int, keep uint64)

func multiply4Go(dst, left, right []float64, blocks, inner, dstRow, leftRow, leftColumn, rightRow int, keep uint64) {
	multiply1Go(dst, left, right, blocks*blockHeight, inner, dstRow, leftRow, leftColumn, rightRow, keep)
}

func multiply1Go(dst, left, right []float64, blocks, inner, dstRow, leftRow, leftColumn, rightRow int, keep uint64) {
	for i := range blocks {
		for l := 0; l < Width; l += half {
			sums := (*[half]float64)(dst[i*dstRow+l:])
			if keep == 0 {
				*sums = [half]float64{}
			}
			a, b, c, d, e, f, g, h := sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]
			for k := range inner {
				w, x := left[i*leftRow+k*leftColumn], (*[half]float64)(right[k*rightRow+l:])
				a, b, c, d = a+w*x[0], b+w*x[1], c+w*x[2], d+w*x[3]
				e, f, g, h = e+w*x[4], f+w*x[5], g+w*x[6], h+w*x[7]
			}
			*sums = [half]float64{a, b, c, d, e, f, g, h}
		}
	}
}
