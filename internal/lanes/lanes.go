// Package lanes holds the tuned inner loops. They work on sixteen paths at once, laid out so that
// vector lanes run across the paths and no loop needs a shuffle.
//
// Each kernel exists in pure Go, on amd64 for AVX2 and AVX-512, and with few exceptions on arm64 for NEON. All agree
// to within rounding. The build tag purego leaves the assembly out.
package lanes

import "unsafe"

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg lanes
//go:generate go run -C gen ./neon -out ../kernels_arm64.s -stubs ../kernels_arm64.go

// Width is the number of paths in a block.
const Width = 16

// half is the number of complex lanes: a Fourier transform reads a row as 8 real and 8 imaginary parts.
const half = Width / 2

// Row holds one value for each path of a block.
type Row = [Width]float64

// kernels is one implementation of the inner loops. Its callers have checked the lengths.
type kernels struct {
	name     string
	normals  func(dst []Row, scale []float64, state *[4][half]uint64)
	radix2   func(rows []Row)
	radix4   func(rows []Row, twiddles [][6]float64)
	recur    func(rows []Row, steps []Step, effects *Row)
	filter   func(rows, state []Row, taps []Tap, scales []float64)
	color    func(rows, state []Row, taps []Tap, scales []float64)
	dot      func(dst *Row, rows []Row, weights []float64)
	products func(dst *Row, rows, others []Row)

	exp         func(rows []Row, shift float64)
	log         func(rows []Row)
	greatest    func(rows []Row) float64
	inner       func(rows, others []Row) float64
	addScaled   func(dst, rows []Row, scale float64)
	addProducts func(dst, rows, others []Row)

	multiply4, multiply1 multiplyKernel

	predict func(work, covariance []Row, terms []Term)
	update  func(work, gains, covariance []Row, terms []Term, variance, scale *Row)
	whiten  func(dst, states, gains []Row, inputs []float64, terms []Term, scale *Row)

	decays    func(terms []Term, exponentials []Exponential, span, variance *Row)
	whitenRow func(row *Row, states, gains []Row, terms []Term, scale *Row)

	// residuals takes an even number of rows.
	residuals func(rows []Row, paths *[Width][]float64, drift *AffineDrift, column, scales []float64)

	run runner
}

// available lists what this processor can run, the fastest first.
var available = append(vectorKernels(), portable)

var active = available[0]

// Instructions names the kernels in use.
func Instructions() string { return active.name }

// Step holds the coefficients of one step of an affine recurrence.
type Step = struct{ Decay, Drive, Offset, Gain float64 }

// Recur turns noise into paths, in place. rows[0] is the start and rows[k+1] the noise of step k:
//
//	rows[k+1] = Decay·rows[k] + Drive·effects + Offset + Gain·rows[k+1]
func Recur(rows []Row, steps []Step, effects *Row) {
	if len(steps) > 0 {
		active.recur(rows[:len(steps)+1], steps, effects)
	}
}

// Dot sets dst = Σ weights[k]·rows[k].
func Dot(dst *Row, rows []Row, weights []float64) {
	*dst = Row{}
	AddDot(dst, rows, weights)
}

// AddDot adds that sum to dst.
func AddDot(dst *Row, rows []Row, weights []float64) {
	if len(weights) > 0 {
		active.dot(dst, rows[:len(weights)], weights)
	}
}

// Products sets dst = Σ rows[k]·others[k].
func Products(dst *Row, rows, others []Row) {
	*dst = Row{}
	if len(rows) > 0 {
		active.products(dst, rows, others[:len(rows)])
	}
}

// Flat views rows as one slice of numbers.
func Flat(rows []Row) []float64 {
	if len(rows) == 0 {
		return nil
	}
	return unsafe.Slice(&rows[0][0], len(rows)*Width)
}
