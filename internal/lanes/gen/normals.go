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
		repeat(length("dst"), func() {
			asm.VMOVUPD(s.minusTwoLog(s.uniform(s.xoshiro(state))), at(dst, offset))
			asm.VMOVUPD(s.xoshiro(state), at(dst, halfBytes+offset))
			advance(dst, rowBytes)
		})
		for word := range state {
			asm.VMOVUPD(state[word], at(saved, word*halfBytes+offset))
		}

		dst, scale := base("dst"), base("scale")
		repeat(length("dst"), func() {
			radius := s.vector()
			asm.VSQRTPD(at(dst, offset), radius)
			asm.VMULPD(s.broadcast(at(scale, 0)), radius, radius)
			cos, sin := s.direction(s.load(at(dst, halfBytes+offset)))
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

// series is Σ coefficient(k)·z^k over k < terms.
func (s isa) series(z vector, terms int, coefficient func(k float64) float64) vector {
	sum := s.load(float(coefficient(float64(terms - 1))))
	for k := terms - 2; k >= 0; k-- {
		asm.VFMADD213PD(float(coefficient(float64(k))), z, sum)
	}
	return sum
}

// minusTwoLog writes u as m·2^e with √½ ≤ m < √2. Then log m = 2 Σ r^(2k+1)/(2k+1), where r = (m−1)/(m+1).
func (s isa) minusTwoLog(u vector) vector {
	shifted := s.op(asm.VPADDQ, u, bits(one-rootHalf))
	biased := s.op(asm.VORPD, s.op(asm.VPSRLQ, shifted, operand.U8(52)), bits(twoTo52))
	exponent := s.op(asm.VSUBPD, biased, float(0x1p52+1023))
	m := s.op(asm.VPADDQ, s.op(asm.VANDPD, shifted, bits(1<<52-1)), bits(rootHalf))
	ratio := s.op(asm.VDIVPD, s.op(asm.VSUBPD, m, float(1)), s.op(asm.VADDPD, m, float(1)))
	out := s.op(asm.VMULPD, exponent, float(-2*math.Ln2))
	sum := s.series(s.op(asm.VMULPD, ratio, ratio), 10, func(k float64) float64 { return -4 / (2*k + 1) })
	asm.VFMADD231PD(sum, ratio, out)
	return out
}

// direction is a uniform point on the unit circle. The word's top bits give half an angle h within ±π/4, whose
// Taylor series are short, and its lowest bit the sign of the cosine.
func (s isa) direction(word vector) (cos, sin vector) {
	unit := s.op(asm.VORPD, s.op(asm.VPSRLQ, word, operand.U8(12)), bits(one))
	h := s.op(asm.VMULPD, s.op(asm.VSUBPD, unit, float(1.5)), float(math.Pi/2))
	z := s.op(asm.VMULPD, h, h)
	sinOverH := s.series(z, 8, func(k float64) float64 { return math.Pow(-1, k) / math.Gamma(2*k+2) })
	sinHalf := s.op(asm.VMULPD, h, sinOverH)
	cosHalf := s.series(z, 9, func(k float64) float64 { return math.Pow(-1, k) / math.Gamma(2*k+1) })
	twice := s.op(asm.VADDPD, sinHalf, sinHalf)
	cos = sinHalf // The register is overwritten with 1 − 2 sin²h.
	asm.VFNMADD213PD(float(1), twice, cos)
	cos = s.op(asm.VXORPD, cos, s.op(asm.VPSLLQ, word, operand.U8(63)))
	return cos, s.op(asm.VMULPD, twice, cosHalf)
}
