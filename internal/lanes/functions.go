package lanes

// This file holds the elementary functions in pure Go. They go by the methods of gen/functions.go, with Taylor's
// coefficients and with no need of fused arithmetic. They call nothing, and branch only on unusual arguments, so that
// the processor overlaps the lanes.

import "math"

const (
	// Adding wholeShift rounds to a whole number, which is left in the lowest bits.
	wholeShift   = 0x1.8p52
	mantissaBits = 52
	exponentBias = 1023
	signBit      = 1 << 63
	// log 2 and π/2 in parts. All but the last are short, so that their products with a whole number are exact.
	ln2High      = 0x1.62e42fep-1
	ln2Low       = math.Ln2 - ln2High
	halfPiHigh   = 0x1.921fb544p0
	halfPiMiddle = 0x1.0b4611a6p-34
	halfPiLow    = math.Pi/2 - halfPiHigh - halfPiMiddle
)

// nearest returns the whole number that is nearest to x: in the lowest bits, and as a float.
func nearest(x float64) (inBits uint64, n float64) {
	shifted := x + wholeShift
	return math.Float64bits(shifted), shifted - wholeShift
}

func powerOfTwo(inBits uint64) float64 {
	return math.Float64frombits((inBits + exponentBias) << mantissaBits)
}

// smallExpm1 replaces each r, with |r| ≤ ½ log 2, by eʳ − 1.
func smallExpm1(row *Row) {
	for l, r := range row {
		r2 := r * r
		r4 := r2 * r2
		low := 1./2 + r*(1./6) + r2*(1./24+r*(1./120))
		middle := 1./720 + r*(1./5040) + r2*(1./40320+r*(1./362880))
		high := 1./3628800 + r*(1./39916800) + r2*(1./479001600+r*(1./6227020800))
		row[l] = r + r2*(low+r4*(middle+r4*high))
	}
}

// reduceExp writes eˣ as scale·eʳ. The scale must be a normal float.
func reduceExp(x float64) (scale, r float64) {
	inBits, n := nearest(x * math.Log2E)
	return powerOfTwo(inBits), x - n*ln2High - n*ln2Low
}

func expRow(r, a, _, _ *Row) {
	const farthest, vanishes = 700, -746
	var scales Row
	for l, x := range a {
		switch {
		case x > -farthest && x < farthest:
			scales[l], r[l] = reduceExp(x)
		case x < vanishes:
			r[l] = 0
		default:
			r[l] = math.NaN()
		}
	}
	smallExpm1(r)
	for l, scale := range &scales {
		r[l] = scale * (1 + r[l])
	}
}

func tanhRow(r, a, _, _ *Row) {
	const saturates = 20
	var scales, q Row
	for l, x := range a {
		scales[l], q[l] = reduceExp(2 * min(math.Abs(x), saturates))
	}
	smallExpm1(&q)
	for l, scale := range &scales {
		m := scale*q[l] + (scale - 1)
		r[l] = math.Copysign(m/(m+2), a[l])
	}
}

// splitLog writes each positive, normal x as 2ᵉ·m with √½ ≤ m < √2, and gives e and log m.
func splitLog(exponents, logs, a *Row) {
	const rootHalf = 0x3fe6a09e667f3bcd
	for l, x := range a {
		shifted := math.Float64bits(x) + (exponentBias<<mantissaBits - rootHalf)
		m := math.Float64frombits(shifted&(1<<mantissaBits-1) + rootHalf)
		f := m - 1
		s := f / (m + 1)
		z := s * s
		z2 := z * z
		z4 := z2 * z2
		high := 2./11 + z*(2./13) + z2*(2./15+z*(2./17)) + z4*(2./19+z*(2./21))
		series := 2./3 + z*(2./5) + z2*(2./7+z*(2./9)) + z4*high
		exponents[l], logs[l] = float64(int64(shifted>>mantissaBits)-exponentBias), f-s*(f-z*series)
	}
}

func logRow(r, a, _, _ *Row) {
	const leastNormal = 0x1p-1022
	var exponents Row
	splitLog(&exponents, r, a)
	for l, e := range &exponents {
		r[l] = e*ln2High + (e*ln2Low + r[l])
		if !(a[l] >= leastNormal && a[l] <= math.MaxFloat64) {
			r[l] = math.NaN()
		}
	}
}

func powRow(r, a, b, _ *Row) {
	const farthestBase, highestExponent = 0x1p32, 16
	const lowBits = 1<<8 - 1 // Without these, y·e is exact.
	var exponents, scales Row
	splitLog(&exponents, r, a)
	for l, y := range b {
		e, rest := exponents[l], y*r[l]
		inBits, n := nearest(y*e + rest*math.Log2E)
		short := math.Float64frombits(math.Float64bits(y) &^ lowBits)
		scales[l], r[l] = powerOfTwo(inBits), (short*e-n+(y-short)*e)*math.Ln2+rest
		_, whole := nearest(y)
		if !(a[l] > 1/farthestBase && a[l] < farthestBase && math.Abs(y) < highestExponent) || y == whole {
			r[l] = math.NaN()
		}
	}
	smallExpm1(r)
	for l, scale := range &scales {
		r[l] = scale * (1 + r[l])
	}
}

// sineRow is sin x if quarters is 0, and cos x if it is 1.
func sineRow(row, a *Row, quarters uint64) {
	const farthest = 0x1p20
	keptSign := (1 - quarters) * signBit
	for l, x := range a {
		size := math.Abs(x)
		if !(size < farthest) {
			row[l] = math.NaN()
			continue
		}
		inBits, n := nearest(size * (2 / math.Pi))
		inBits += quarters
		r := size - n*halfPiHigh - n*halfPiMiddle - n*halfPiLow
		z := r * r
		z2 := z * z
		c := &sineSeries[inBits&1]
		series := c[0] + z*c[1] + z2*(c[2]+z*c[3]) + z2*z2*(c[4]+z*c[5]+z2*(c[6]+z*c[7]))
		first := [2]float64{r, 1}[inBits&1]
		sign := (inBits<<62)&signBit ^ math.Float64bits(x)&keptSign
		row[l] = math.Float64frombits(math.Float64bits(first+first*z*series) ^ sign)
	}
}

// sineSeries holds the coefficients of r², r⁴, … in sin(r)/r and in cos r.
var sineSeries = [2][8]float64{
	{
		-1. / 6, 1. / 120, -1. / 5040, 1. / 362880,
		-1. / 39916800, 1. / 6227020800, -1. / 1307674368000, 1. / 355687428096000,
	},
	{
		-1. / 2, 1. / 24, -1. / 720, 1. / 40320,
		-1. / 3628800, 1. / 479001600, -1. / 87178291200, 1. / 20922789888000,
	},
}
