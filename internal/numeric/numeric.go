// Package numeric holds the small steps of arithmetic that several packages take.
package numeric

import (
	"math"
	"slices"
	"unsafe"
)

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return x-x == 0 }

// Square returns x².
func Square(x float64) float64 { return x * x }

// Sum adds in order. floats.Sum groups its terms by their address, which would let a digit vary between runs.
func Sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// LogProduct returns the logarithm of the product of every stride-th factor, which is not finite unless they all are
// positive. A logarithm is dear, so it takes one only when the product nears the ends of floating point.
func LogProduct(factors []float64, stride int) float64 {
	sum, product := 0.0, 1.0
	isModerate := func(x float64) bool { return x > 1e-100 && x < 1e100 }
	for k := 0; k < len(factors); k += stride {
		factor := factors[k]
		if k+3*stride < len(factors) { // Four together wait for the product only once.
			b, c, d := factors[k+stride], factors[k+2*stride], factors[k+3*stride]
			if four := (factor * b) * (c * d); b > 0 && c > 0 && d > 0 && isModerate(four) {
				factor, k = four, k+3*stride
			}
		}
		product *= factor
		if !isModerate(product) {
			sum += math.Log(product)
			product = 1
		}
	}
	return sum + math.Log(product)
}

// RunningSums returns 0 and then the sum of the increments so far, after each.
func RunningSums(increments []float64) []float64 {
	sums := make([]float64, len(increments)+1)
	for k, v := range increments {
		sums[k+1] = sums[k] + v
	}
	return sums
}

// Midpoints returns the middle of each step between points.
func Midpoints(points []float64) []float64 {
	middle := make([]float64, len(points)-1)
	for k := range middle {
		middle[k] = (points[k] + points[k+1]) / 2
	}
	return middle
}

// Span returns n evenly spaced points. The first is exactly from, and the last exactly to.
func Span(from, to float64, n int) []float64 {
	points, step := make([]float64, n), (to-from)/float64(n-1)
	for j := range points {
		points[j] = from + float64(j)*step
	}
	if n > 0 {
		points[n-1] = to
	}
	return points
}

// Clamp returns the point of [low, high] that is nearest to x.
func Clamp(x, low, high float64) float64 { return min(high, max(low, x)) }

// Quantile interpolates between sorted values as R does by default (type 7), which gonum cannot.
func Quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	below := int(whole)
	above := min(below+1, len(sorted)-1)
	return sorted[below] + part*(sorted[above]-sorted[below])
}

// Resize returns a slice of length n with arbitrary contents, reusing s if it can.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Same reports whether two lists that are not empty are equal. It is quick if they share their memory.
func Same(a, b []float64) bool {
	return len(a) == len(b) && (&a[0] == &b[0] || slices.Equal(a, b))
}

// SameBits is several times as fast as slices.Equal. Unlike it, it tells 0 from −0, and may find NaN equal to NaN.
func SameBits(a, b []float64) bool { return asText(a) == asText(b) }

func asText(values []float64) string {
	const floatBytes = 8
	first := (*byte)(unsafe.Pointer(unsafe.SliceData(values))) //nolint:gosec // The bytes are only compared.
	return unsafe.String(first, floatBytes*len(values))        //nolint:gosec // As above
}
