package main

// This file writes arithmetic on packs: several vectors that go through the same instructions in turns. The processor
// then has independent work at hand while each result is on its way.

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// pack holds vectors in registers or in memory, or else the masks that come of comparing them.
type pack []operand.Op

// packer writes instructions for packs of one size.
type packer struct {
	isa
	size int
	// out, if it is set, takes the result of a binary instruction or a root. All others go to new registers.
	out pack
}

// fresh puts every result in new registers.
func (p packer) fresh() packer { return packer{isa: p.isa, size: p.size} }

func (p packer) result(i int) operand.Op {
	if p.out != nil {
		return p.out[i]
	}
	return p.vector()
}

const signBit = 1 << 63

// The predicates of VCMPPD. All but unordered are false for NaN.
const (
	equal       = operand.U8(0x00)
	unordered   = operand.U8(0x03)
	notEqual    = operand.U8(0x0c)
	less        = operand.U8(0x11)
	lessOrEqual = operand.U8(0x12)
	greater     = operand.U8(0x1e)
)

// The directions of rounding.
const (
	downwards = operand.U8(9)
	upwards   = operand.U8(10)
)

func (p packer) hasMasks() bool { return p.bytes == 64 }

func (p packer) each(f func(i int) operand.Op) pack {
	out := make(pack, p.size)
	for i := range out {
		out[i] = f(i)
	}
	return out
}

func (p packer) same(o operand.Op) pack    { return p.each(func(int) operand.Op { return o }) }
func (p packer) number(value float64) pack { return p.pattern(math.Float64bits(value)) }

// pattern is loaded once for a pack of several vectors.
func (p packer) pattern(pattern uint64) pack {
	if p.size > 1 {
		return p.same(p.broadcast(bits(pattern)))
	}
	return p.same(bits(pattern))
}

// held returns a register that holds o.
func (p packer) held(o operand.Op) operand.Op {
	if operand.IsMem(o) {
		return p.load(o)
	}
	return o
}

func (p packer) hold(a pack) pack { return p.each(func(i int) operand.Op { return p.held(a[i]) }) }

// binary is a ∘ b, for an instruction ∘.
func (p packer) binary(instruction func(...operand.Op), a, b pack) pack {
	return p.each(func(i int) operand.Op {
		first, out := p.held(a[i]), p.result(i)
		instruction(b[i], first, out)
		return out
	})
}

// commuting puts second whichever is in memory, which saves a load.
func (p packer) commuting(instruction func(...operand.Op), a, b pack) pack {
	if operand.IsMem(a[0]) {
		a, b = b, a
	}
	return p.binary(instruction, a, b)
}

func (p packer) add(a, b pack) pack { return p.commuting(asm.VADDPD, a, b) }
func (p packer) sub(a, b pack) pack { return p.binary(asm.VSUBPD, a, b) }
func (p packer) mul(a, b pack) pack { return p.commuting(asm.VMULPD, a, b) }
func (p packer) div(a, b pack) pack { return p.binary(asm.VDIVPD, a, b) }
func (p packer) and(a, b pack) pack { return p.binary(asm.VANDPD, a, b) }
func (p packer) or(a, b pack) pack  { return p.binary(asm.VORPD, a, b) }
func (p packer) xor(a, b pack) pack { return p.binary(asm.VXORPD, a, b) }

func (p packer) abs(a pack) pack    { return p.and(a, p.pattern(signBit-1)) }
func (p packer) signOf(a pack) pack { return p.and(a, p.pattern(signBit)) }
func (p packer) negate(a pack) pack { return p.xor(a, p.pattern(signBit)) }

// atMost and atLeast keep NaN, since the instructions then return their second operand.
func (p packer) atMost(a pack, bound float64) pack  { return p.binary(asm.VMINPD, p.number(bound), a) }
func (p packer) atLeast(a pack, bound float64) pack { return p.binary(asm.VMAXPD, p.number(bound), a) }

// addBits, shiftLeft and shiftRight take the lanes as whole numbers.
func (p packer) addBits(a pack, n uint64) pack { return p.binary(asm.VPADDQ, a, p.pattern(n)) }
func (p packer) shiftLeft(a pack, by uint8) pack {
	return p.binary(asm.VPSLLQ, a, p.same(operand.U8(by)))
}
func (p packer) shiftRight(a pack, by uint8) pack {
	return p.binary(asm.VPSRLQ, a, p.same(operand.U8(by)))
}

// fused is an instruction of the form 231 on a·b and c, which rounds once.
func (p packer) fused(instruction func(...operand.Op), a, b, c pack) pack {
	return p.each(func(i int) operand.Op {
		out := p.load(c[i])
		instruction(b[i], p.held(a[i]), out)
		return out
	})
}

// mulAdd is a·b + c, mulSub is a·b − c, and subMul is c − a·b.
func (p packer) mulAdd(a, b, c pack) pack { return p.fused(asm.VFMADD231PD, a, b, c) }
func (p packer) mulSub(a, b, c pack) pack { return p.fused(asm.VFMSUB231PD, a, b, c) }
func (p packer) subMul(a, b, c pack) pack { return p.fused(asm.VFNMADD231PD, a, b, c) }

func (p packer) sqrt(a pack) pack {
	return p.each(func(i int) operand.Op {
		out := p.result(i)
		asm.VSQRTPD(a[i], out)
		return out
	})
}

func (p packer) round(a pack, direction operand.U8) pack {
	return p.each(func(i int) operand.Op {
		out := p.vector()
		if p.hasMasks() {
			asm.VRNDSCALEPD(direction, a[i], out)
		} else {
			asm.VROUNDPD(direction, a[i], out)
		}
		return out
	})
}

// is returns the mask of the lanes in which the predicate holds.
func (p packer) is(a pack, predicate operand.U8, b pack) pack {
	return p.each(func(i int) operand.Op {
		var mask operand.Op = p.vector()
		if p.hasMasks() {
			mask = asm.K()
		}
		asm.VCMPPD(predicate, b[i], p.held(a[i]), mask)
		return mask
	})
}

// isOdd returns the mask of the lanes whose lowest bit is set. It serves only for where.
func (p packer) isOdd(a pack) pack {
	signs := p.shiftLeft(a, 63)
	if !p.hasMasks() {
		return signs
	}
	return p.each(func(i int) operand.Op {
		mask := asm.K()
		asm.VPMOVQ2M(signs[i], mask)
		return mask
	})
}

// both returns the mask of the lanes that are in two masks.
func (p packer) both(a, b pack) pack {
	if !p.hasMasks() {
		return p.and(a, b)
	}
	return p.each(func(i int) operand.Op {
		mask := asm.K()
		asm.KANDB(a[i], b[i], mask)
		return mask
	})
}

// where is yes in the lanes of the mask, and no in the others.
func (p packer) where(mask, yes, no pack) pack {
	return p.each(func(i int) operand.Op {
		out := p.load(no[i])
		if p.hasMasks() {
			asm.VMOVUPD(yes[i], mask[i], out)
		} else {
			asm.VBLENDVPD(mask[i], yes[i], out, out)
		}
		return out
	})
}

// polynomial is Σ coefficients[k]·zᵏ. The even and the odd powers each go by Horner's rule, which halves the wait.
func (p packer) polynomial(z pack, coefficients []float64) pack {
	return p.polynomialWithSquare(z, p.mul(z, z), coefficients)
}

func (p packer) polynomialWithSquare(z, square pack, coefficients []float64) pack {
	var sums [2]pack
	for k := len(coefficients) - 1; k >= 0; k-- {
		coefficient := p.number(coefficients[k])
		if sums[k%2] == nil {
			sums[k%2] = p.each(func(i int) operand.Op { return p.load(coefficient[i]) })
			continue
		}
		for i, sum := range sums[k%2] {
			asm.VFMADD213PD(coefficient[i], square[i], sum)
		}
	}
	return p.mulAdd(sums[1], z, sums[0])
}
