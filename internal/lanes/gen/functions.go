package main

// This file writes the elementary functions of a program, each to within a few units in the last place. A function
// gives NaN for an argument that its method does not cover, and package math then computes that lane.

import "math"

const (
	// Adding wholeShift rounds to a whole number, which is left in the lowest bits.
	wholeShift = 0x1.8p52
	// What is left of log 2 and of π/2 after the floats that are nearest to them.
	ln2Rest                       = math.Ln2 - 0x1.62e42fefa39efp-1
	halfPiRest, halfPiSecondRest  = 0x1.1a62633145c07p-54, math.Pi/2 - 0x1.921fb54442d18p0 - halfPiRest
	exponentBias, mantissaBits    = 1023, 52
	tanEighthPi, tanThreeEighthPi = math.Sqrt2 - 1, math.Sqrt2 + 1
	// largestRatio bounds |m − 1|/(m + 1) for √½ ≤ m < √2.
	largestRatio = (math.Sqrt2 - 1) / (math.Sqrt2 + 1)
)

// economized shortens a power series to so many terms, for use between low and high. It takes away the highest power
// again and again by a multiple of Chebyshev's polynomial, which changes the sum least (Lanczos's economization).
func economized(terms int, low, high float64, coefficient func(k float64) float64) []float64 {
	const longest = 30
	middle, radius := (low+high)/2, (high-low)/2
	// monic[n] is Chebyshev's polynomial of degree n on the interval, with a leading coefficient of 1.
	monic := [longest][longest]float64{{1}, {-middle, 1}}
	for n := 2; n < longest; n++ {
		weight := radius * radius / 4
		if n == 2 {
			weight *= 2
		}
		copy(monic[n][1:], monic[n-1][:])
		for k := range n {
			monic[n][k] = math.FMA(-weight, monic[n-2][k], math.FMA(-middle, monic[n-1][k], monic[n][k]))
		}
	}
	series := make([]float64, longest)
	for k := range series {
		series[k] = coefficient(float64(k))
	}
	for n := longest - 1; n >= terms; n-- {
		for k := range n {
			series[k] = math.FMA(-series[n], monic[n][k], series[k])
		}
	}
	return series[:terms]
}

func factorial(n float64) float64 { return math.Gamma(n + 1) }

// onlyWhere is NaN outside the mask.
func (p packer) onlyWhere(mask, value pack) pack { return p.where(mask, value, p.number(math.NaN())) }

func (p packer) isBetween(x pack, low, high float64) pack {
	return p.both(p.is(x, greater, p.number(low)), p.is(x, less, p.number(high)))
}

// nearest returns the whole number n that is nearest to a·b: in the lowest bits, and as a float.
func (p packer) nearest(a, b pack) (inBits, n pack) {
	inBits = p.mulAdd(a, b, p.number(wholeShift))
	return inBits, p.sub(inBits, p.number(wholeShift))
}

// powerOfTwo is 2^(n + more), for an n in the lowest bits.
func (p packer) powerOfTwo(inBits pack, more uint64) pack {
	return p.shiftLeft(p.addBits(inBits, exponentBias+more), mantissaBits)
}

// smallExpm1 is eʳ − 1 = r + r² Σ rᵏ/(k+2)!, for |r| ≤ ½ log 2.
func (p packer) smallExpm1(r pack) pack {
	series := economized(10, -math.Ln2/2, math.Ln2/2, func(k float64) float64 { return 1 / factorial(k+2) })
	square := p.mul(r, r)
	return p.mulAdd(p.polynomialWithSquare(r, square, series), square, r)
}

// splitExp writes eˣ as 2ⁿ(1 + q), with n in the lowest bits.
func (p packer) splitExp(x pack) (inBits, q pack) {
	inBits, n := p.nearest(x, p.number(math.Log2E))
	r := p.subMul(n, p.number(ln2Rest), p.subMul(n, p.number(math.Ln2), x))
	return inBits, p.smallExpm1(r)
}

// exponential computes its result 2^headroom times too large at first, so that it can fall gradually to 0.
func (p packer) exponential(x pack) pack {
	const headroom, vanishes, highest = 60, -746, 660
	inBits, q := p.splitExp(p.atLeast(x, vanishes))
	scale := p.powerOfTwo(inBits, headroom)
	result := p.mul(p.mulAdd(scale, q, scale), p.number(1.0/(1<<headroom)))
	return p.onlyWhere(p.is(x, less, p.number(highest)), result)
}

// moderateExpm1 is eˣ − 1 = 2ⁿq + (2ⁿ − 1), where 2ⁿ is a normal float.
func (p packer) moderateExpm1(x pack) pack {
	inBits, q := p.splitExp(x)
	scale := p.powerOfTwo(inBits, 0)
	return p.mulAdd(scale, q, p.sub(scale, p.number(1)))
}

func (p packer) expm1(x pack) pack {
	const saturates, highest = -40, 700
	result := p.or(p.moderateExpm1(p.atLeast(x, saturates)), p.signOf(x))
	return p.onlyWhere(p.is(x, less, p.number(highest)), result)
}

// tanh is m/(m + 2), where m = e^(2|x|) − 1.
func (p packer) tanh(x pack) pack {
	const saturates = 20
	size := p.atMost(p.abs(x), saturates)
	m := p.moderateExpm1(p.add(size, size))
	return p.or(p.div(m, p.add(m, p.number(2))), p.signOf(x))
}

// splitLog writes a positive, normal x as 2ᵉ(1 + f) with √½ ≤ 1 + f < √2. With s = f/(2 + f),
//
//	log(1 + f) = 2 atanh s = f − s·(f − s² Σ 2s²ᵏ/(2k+3)).
func (p packer) splitLog(x pack) (e, logOfRest pack) {
	shifted := p.addBits(x, one-rootHalf)
	e = p.sub(p.or(p.shiftRight(shifted, mantissaBits), p.pattern(twoTo52)), p.number(0x1p52+exponentBias))
	rest := p.addBits(p.and(shifted, p.pattern(1<<mantissaBits-1)), rootHalf)
	f := p.sub(rest, p.number(1))
	s := p.div(f, p.add(rest, p.number(1)))
	z := p.mul(s, s)
	series := economized(7, 0, largestRatio*largestRatio, func(k float64) float64 { return 2 / (2*k + 3) })
	return e, p.subMul(s, p.subMul(z, p.polynomial(z, series), f), f)
}

func (p packer) logarithm(x pack) pack {
	const leastNormal = 0x1p-1022
	e, logOfRest := p.splitLog(x)
	result := p.mulAdd(e, p.number(math.Ln2), p.mulAdd(e, p.number(ln2Rest), logOfRest))
	return p.onlyWhere(p.isBetween(x, leastNormal, math.Inf(1)), result)
}

// pow is xʸ = 2ⁿ·exp((y·e − n) log 2 + y·log(1 + f)), with e and f as in splitLog. Since y·e − n is rounded once, the
// error does not grow with log x. Whole exponents are left to package math, which is exact where it can be.
func (p packer) pow(x, y pack) pack {
	const farthestBase, highestExponent = 0x1p32, 16
	e, logOfRest := p.splitLog(x)
	inBits, n := p.nearest(y, p.mulAdd(logOfRest, p.number(math.Log2E), e))
	q := p.smallExpm1(p.mulAdd(p.mulSub(y, e, n), p.number(math.Ln2), p.mul(y, logOfRest)))
	scale := p.powerOfTwo(inBits, 0)
	result := p.mulAdd(scale, q, scale)
	usualExponent := p.both(p.is(p.abs(y), less, p.number(highestExponent)), p.is(y, notEqual, p.round(y, downwards)))
	return p.onlyWhere(p.both(usualExponent, p.isBetween(x, 1/farthestBase, farthestBase)), result)
}

// sine is sin(x + quarters·π/2) for x ≥ 0. It writes x as n·π/2 + r with |r| ≤ π/4, and takes ±sin r or ±cos r.
func (p packer) sine(x pack, quarters uint64) pack {
	const farthest, largestZ = 0x1p28, math.Pi * math.Pi / 16
	inBits, n := p.nearest(x, p.number(2/math.Pi))
	r := x
	for _, part := range []float64{math.Pi / 2, halfPiRest, halfPiSecondRest} {
		r = p.subMul(n, p.number(part), r)
	}
	z := p.mul(r, r)
	ofSin := economized(6, 0, largestZ, func(k float64) float64 { return -math.Pow(-1, k) / factorial(2*k+3) })
	ofCos := economized(6, 0, largestZ, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k+4) })
	sin := p.mulAdd(p.polynomial(z, ofSin), p.mul(r, z), r)
	cos := p.mulAdd(p.mulAdd(p.polynomial(z, ofCos), z, p.number(-0.5)), z, p.number(1))
	if quarters > 0 {
		inBits = p.addBits(inBits, quarters)
	}
	result := p.xor(p.where(p.isOdd(inBits), cos, sin), p.signOf(p.shiftLeft(inBits, 62)))
	return p.onlyWhere(p.is(x, less, p.number(farthest)), result)
}

func (p packer) sin(x pack) pack { return p.xor(p.sine(p.abs(x), 0), p.signOf(x)) }
func (p packer) cos(x pack) pack { return p.sine(p.abs(x), 1) }

// atan writes atan|x| as 0, π/4 or π/2 plus atan t, with |t| ≤ tan(π/8).
func (p packer) atan(x pack) pack {
	size := p.abs(x)
	isMiddle, isFar := p.is(size, greater, p.number(tanEighthPi)), p.is(size, greater, p.number(tanThreeEighthPi))
	pick := func(near, middle, far pack) pack { return p.where(isFar, far, p.where(isMiddle, middle, near)) }
	t := p.div(
		pick(size, p.sub(size, p.number(1)), p.number(-1)),
		pick(p.number(1), p.add(size, p.number(1)), size))
	angle := pick(p.number(0), p.number(math.Pi/4), p.number(math.Pi/2))
	z := p.mul(t, t)
	taylor := func(k float64) float64 { return -math.Pow(-1, k) / (2*k + 3) }
	series := economized(11, 0, tanEighthPi*tanEighthPi, taylor)
	return p.or(p.add(angle, p.mulAdd(p.polynomial(z, series), p.mul(t, z), t)), p.signOf(x))
}
