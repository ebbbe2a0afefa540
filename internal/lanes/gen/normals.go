package main

// This file writes the kernel for normal numbers: random words from xoshiro256++ (Blackman and Vigna 2021),
// turned into pairs √(−2 log u)·(cos θ, sin θ) as by Box and Muller (1958).

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The bits of the floats 1, 2⁵² and √½.
const (
	one      = 0x3ff << 52
	twoTo52  = 0x433 << 52
	rootHalf = 0x3fe6a09e667f3bcd
)

// normals makes two passes over the rows. The first leaves the two random words of each pair of
// lanes as a squared radius and an angle's word; the second turns them into normals. Two short loops
// overlap their iterations better than one long one.
func (s isa) normals() {
	s.begin("normals", "(dst [][16]float64, scale []float64, state *[4][8]uint64)")
	for offset := 0; offset < halfBytes; offset += s.bytes {
		saved, dst := pointer("state"), base("dst")
		var state [4]vector
		for word := range state {
			state[word] = s.load(at(saved, word*halfBytes+offset))
		}
		ofLog := s.logSeries()
		repeat(length("dst"), func() {
			asm.VMOVUPD(s.minusTwoLog(s.uniform(s.xoshiro(state)), ofLog), at(dst, offset))
			asm.VMOVUPD(s.xoshiro(state), at(dst, halfBytes+offset))
			advance(dst, rowBytes)
		})
		for word := range state {
			asm.VMOVUPD(state[word], at(saved, word*halfBytes+offset))
		}

		dst, scale := base("dst"), base("scale")
		ofSin, ofCos := s.angleSeries()
		repeat(length("dst"), func() {
			radius := s.vector()
			asm.VSQRTPD(at(dst, offset), radius)
			asm.VMULPD(s.broadcast(at(scale, 0)), radius, radius)
			cos, sin := s.direction(s.load(at(dst, halfBytes+offset)), ofSin, ofCos)
			asm.VMOVUPD(s.op(asm.VMULPD, cos, radius), at(dst, offset))
			asm.VMOVUPD(s.op(asm.VMULPD, sin, radius), at(dst, halfBytes+offset))
			advance(dst, rowBytes)
			advance(scale, 8)
		})
	}
	end()
}

func (s isa) rotate(v vector, by uint8) vector {
	if s.bytes == 64 {
		return s.op(asm.VPROLQ, v, operand.U8(by))
	}
	return s.op(asm.VORPD, s.op(asm.VPSLLQ, v, operand.U8(by)), s.op(asm.VPSRLQ, v, operand.U8(64-by)))
}

// xoshiro returns the next word of each lane, and advances the state.
func (s isa) xoshiro(state [4]vector) vector {
	out := s.op(asm.VPADDQ, s.rotate(s.op(asm.VPADDQ, state[0], state[3]), 23), state[0])
	shifted := s.op(asm.VPSLLQ, state[1], operand.U8(17))
	asm.VXORPD(state[0], state[2], state[2])
	mixed := s.op(asm.VXORPD, state[1], state[3])
	asm.VXORPD(state[2], state[1], state[1])
	asm.VXORPD(mixed, state[0], state[0])
	asm.VXORPD(shifted, state[2], state[2])
	asm.VMOVUPD(s.rotate(mixed, 45), state[3])
	return out
}

// uniform is (word + ½)/2⁶⁴. Each half of the word is set into the mantissa of a power of two.
func (s isa) uniform(word vector) vector {
	high := s.op(asm.VORPD, s.op(asm.VPSRLQ, word, operand.U8(32)), float(0x1p20))
	low := s.op(asm.VORPD, s.op(asm.VANDPD, word, bits(1<<32-1)), float(0x1p-12))
	return s.op(asm.VADDPD, s.op(asm.VSUBPD, high, float(0x1p20)), s.op(asm.VSUBPD, low, float(0x1p-12-0x1p-65)))
}

// series holds a polynomial's coefficients, from the constant up.
type series []operand.Op

func seriesOf(terms int, coefficient func(k float64) float64) (c series) {
	for k := range terms {
		c = append(c, float(coefficient(float64(k))))
	}
	return c
}

// resident moves the coefficients to registers where there are enough, so it belongs before a loop.
func (s isa) resident(c series) series {
	for k := range c {
		if s.bytes == 64 {
			c[k] = s.load(c[k])
		}
	}
	return c
}

func (s isa) horner(z vector, c series) vector {
	sum := s.load(c[len(c)-1])
	for k := len(c) - 2; k >= 0; k-- {
		asm.VFMADD213PD(c[k], z, sum)
	}
	return sum
}

// series is Σ coefficient(k)·z^k over k < terms, with the coefficients in memory.
func (s isa) series(z vector, terms int, coefficient func(k float64) float64) vector {
	return s.horner(z, seriesOf(terms, coefficient))
}

func (s isa) logSeries() series {
	return s.resident(seriesOf(10, func(k float64) float64 { return -4 / (2*k + 1) }))
}

// angleSeries are those in h² of sin(h)/h and of cos h.
func (s isa) angleSeries() (ofSin, ofCos series) {
	ofSin = seriesOf(8, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k+1) })
	ofCos = seriesOf(9, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k) })
	return s.resident(ofSin), s.resident(ofCos)
}

// minusTwoLog writes u as m·2^e with √½ ≤ m < √2. Then log m = 2 Σ r^(2k+1)/(2k+1), where r = (m−1)/(m+1).
func (s isa) minusTwoLog(u vector, ofLog series) vector {
	shifted := s.op(asm.VPADDQ, u, bits(one-rootHalf))
	biased := s.op(asm.VORPD, s.op(asm.VPSRLQ, shifted, operand.U8(52)), bits(twoTo52))
	exponent := s.op(asm.VSUBPD, biased, float(0x1p52+1023))
	m := s.op(asm.VPADDQ, s.op(asm.VANDPD, shifted, bits(1<<52-1)), bits(rootHalf))
	ratio := s.op(asm.VDIVPD, s.op(asm.VSUBPD, m, float(1)), s.op(asm.VADDPD, m, float(1)))
	out := s.op(asm.VMULPD, exponent, float(-2*math.Ln2))
	sum := s.horner(s.op(asm.VMULPD, ratio, ratio), ofLog)
	asm.VFMADD231PD(sum, ratio, out)
	return out
}

// direction is a uniform point on the unit circle. The word's top bits give half an angle h within ±π/4, whose
// Taylor series are short, and its lowest bit the sign of the cosine.
func (s isa) direction(word vector, ofSin, ofCos series) (cos, sin vector) {
	unit := s.op(asm.VORPD, s.op(asm.VPSRLQ, word, operand.U8(12)), bits(one))
	h := s.op(asm.VMULPD, s.op(asm.VSUBPD, unit, float(1.5)), float(math.Pi/2))
	z := s.op(asm.VMULPD, h, h)
	sinHalf, cosHalf := s.op(asm.VMULPD, h, s.horner(z, ofSin)), s.horner(z, ofCos)
	twice := s.op(asm.VADDPD, sinHalf, sinHalf)
	cos = sinHalf // The register is overwritten with 1 − 2 sin²h.
	asm.VFNMADD213PD(float(1), twice, cos)
	cos = s.op(asm.VXORPD, cos, s.op(asm.VPSLLQ, word, operand.U8(63)))
	return cos, s.op(asm.VMULPD, twice, cosHalf)
}
