package main

// This file writes the series, the exponential and the logarithm.

import "math"

const (
	fractionBits = 52
	exponentBias = 1023
	// The bits of the floats 1 and √½.
	one      = exponentBias << fractionBits
	rootHalf = 0x3fe6a09e667f3bcd
)

// series sets dst = Σ coefficient(j)·z^j over j < terms, by Horner's rule. A product can only be added to its
// destination, so two vectors take turns to be loaded with a coefficient.
func (k *kernel) series(dst, z vector, terms int, coefficient func(j float64) float64) {
	k.scope(func() {
		turns := [2]vector{dst, k.vector(len(dst))}
		for j := terms - 1; j >= 0; j-- {
			k.fill(turns[j%2], math.Float64bits(coefficient(float64(j))))
			if j < terms-1 {
				k.addProduct(turns[j%2], z, turns[(j+1)%2])
			}
		}
	})
}

// logTimes replaces x by factor·log(x/2^power). It writes x as m·2^e with √½ ≤ m < √2. Then
// log m = 2 Σ r^(2j+1)/(2j+1), where r = (m − 1)/(m + 1).
func (k *kernel) logTimes(x vector, factor float64, power int) {
	k.scope(func() {
		n := len(x)
		ratio := k.vector(n)
		k.scope(func() {
			k.addWords(x, x, k.bits(one-rootHalf))
			k.and(ratio, x, k.bits(1<<fractionBits-1))
			k.addWords(ratio, ratio, k.bits(rootHalf))
			k.shiftRight(x, x, fractionBits)
			k.subtractWords(x, x, k.bits(uint64(exponentBias+power)))
			k.fromSigned(x, x)
			k.multiply(x, x, k.float(factor*math.Ln2))
		})
		z, sum, unit := k.vector(n), k.vector(n), k.float(1)
		k.add(sum, ratio, unit)
		k.subtract(ratio, ratio, unit)
		k.divide(ratio, ratio, sum)
		k.multiply(z, ratio, ratio)
		k.series(sum, z, 10, func(j float64) float64 { return 2 * factor / (2*j + 1) })
		k.addProduct(x, sum, ratio)
	})
}

// reduce writes x as n·log 2 + r with |r| ≤ ½ log 2. It leaves r in x, and returns the float 2ⁿ.
func (k *kernel) reduce(x vector) (power vector) {
	// Adding this rounds to a whole number n, and leaves the exponent of 2ⁿ in the lowest bits.
	const rounder = 0x1.8p52 + exponentBias
	power = k.vector(len(x))
	k.scope(func() {
		n := k.vector(len(x))
		k.fill(power, math.Float64bits(rounder))
		k.addProduct(power, x, k.float(math.Log2E))
		k.subtract(n, power, k.float(rounder))
		k.subtractProduct(x, n, k.float(math.Ln2))
		k.shiftLeft(power, power, fractionBits)
	})
	return power
}

// eachHalf has change work on every half of a row, in place.
func (k *kernel) eachHalf(change func(x vector)) {
	rows := k.base("rows")
	k.repeat(k.length("rows"), func() {
		k.inParts(rowBytes, halfRow, func(offset int) {
			x := k.load(halfRow, rows, offset)
			change(x)
			k.store(x, rows, offset)
		})
		k.advance(rows, rowBytes)
	})
}

func exp() *kernel {
	const reach = 300
	k := begin("exp", "(rows []Row, shift float64)")
	shift, lowest, highest := k.everywhere("shift"), k.float(-reach), k.float(reach)
	k.eachHalf(func(x vector) {
		k.subtract(x, x, shift)
		k.greater(x, x, lowest)
		k.lesser(x, x, highest)
		power, sum := k.reduce(x), k.vector(len(x))
		k.series(sum, x, 10, func(j float64) float64 { return 1 / math.Gamma(j+1) })
		k.multiply(x, sum, power)
	})
	return k
}

func logarithm() *kernel {
	k := begin("log", "(rows []Row)")
	k.eachHalf(func(x vector) { k.logTimes(x, 1, 0) })
	return k
}
