package lanes

// This file holds Exp and Log in pure Go. Each looks up the nearest point of a table, from which a few terms of
// Taylor's series reach full precision. Vectors cannot look up cheaply, so their kernels take longer series instead.

import "math"

// fractionBits is how many bits of a float64 follow its exponent.
const fractionBits = 52

const (
	expBits   = 8
	expPoints = 1 << expBits
)

// powersOfTwo[j] is 2^(j/expPoints).
var powersOfTwo = func() (table [expPoints]float64) {
	for j := range table {
		table[j] = math.Exp2(float64(j) / expPoints)
	}
	return table
}()

// expGo writes x as n·step + r with |r| ≤ step/2, where step = log 2/expPoints. Then eˣ = 2^(n/expPoints)·eʳ.
func expGo(rows []Row, shift float64) {
	const (
		step = math.Ln2 / expPoints
		// stepHigh is so short that its multiples are exact.
		stepHigh = 0x1.62e42feep-1 / expPoints
		// Adding this rounds to a whole number, which is left in the lowest bits.
		rounder = 0x1.8p52
	)
	values := Flat(rows)
	for i, x := range values {
		x -= shift
		if !(x > -ExpReach) {
			x = -ExpReach
		} else if x > ExpReach {
			x = ExpReach
		}
		rounded := x*(1/step) + rounder
		n, whole := rounded-rounder, math.Float64bits(rounded)
		r := x - n*stepHigh - n*(step-stepHigh)
		power := math.Float64frombits(math.Float64bits(powersOfTwo[whole%expPoints]) + whole>>expBits<<fractionBits)
		values[i] = power + power*(r+r*r*(1./2+r*(1./6)+r*r*(1./24)))
	}
}

const (
	// The table of logarithms holds the numbers from logStart up to twice that whose mantissas have logBits bits.
	// It has 1 near its middle, so that logarithms near 0 keep their relative precision.
	logBits   = 9
	logPoints = 1 << logBits
	logStart  = 0x3fe6a00000000000 // The bits of 0.707…
	// logSpacing is the difference between the bits of neighbours in the table.
	logSpacing = 1 << (fractionBits - logBits)
)

var logarithms = func() (table [logPoints]struct{ point, inverse, log float64 }) {
	for j := range table {
		point := math.Float64frombits(logStart + uint64(j)*logSpacing)
		table[j].point, table[j].inverse, table[j].log = point, 1/point, math.Log(point)
	}
	return table
}()

// logGo writes x as 2^exponent·point·(1 + r), with |r| ≤ 2⁻¹⁰.
func logGo(rows []Row) {
	values := Flat(rows)
	for i, x := range values {
		offset := math.Float64bits(x) - (logStart - logSpacing/2)
		exponent, near := int64(offset)>>fractionBits, &logarithms[offset/logSpacing%logPoints]
		r := (math.Float64frombits(math.Float64bits(x)-uint64(exponent)<<fractionBits) - near.point) * near.inverse
		z := r * r
		values[i] = float64(exponent)*math.Ln2 + near.log + (r + z*(r*(1./3)-1./2+z*(r*(1./5)-1./4)))
	}
}
