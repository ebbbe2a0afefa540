package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The layout of an Exponential.
const (
	exponentialType  = "[]struct{ Rate, Weight [16]float64 }"
	weightAt         = rowBytes
	exponentialBytes = 2 * rowBytes
)

// decays follows decaysGo, which has the formulas.
func (s isa) decays() {
	const (
		vanishing   = 40
		rounder     = 0x1.8p52 + 1023
		seriesTerms = 11
	)
	s.begin("decays", "(terms "+termType+", exponentials "+exponentialType+", span, variance *[16]float64)")
	term, exponential, span := base("terms"), base("exponentials"), pointer("span")
	variance := s.loadRow(pointer("variance"))
	repeat(length("terms"), func() {
		for v := range variance {
			offset := v * s.bytes
			x := s.op(asm.VMULPD, s.load(at(exponential, offset)), at(span, offset))
			r := s.op(asm.VMAXPD, s.op(asm.VSUBPD, s.load(float(0)), x), float(-vanishing))
			rounded := s.load(float(rounder))
			asm.VFMADD231PD(float(math.Log2E), r, rounded)
			asm.VFNMADD231PD(float(math.Ln2), s.op(asm.VSUBPD, rounded, float(rounder)), r)
			power := s.op(asm.VPSLLQ, rounded, operand.U8(52))
			series := s.series(r, seriesTerms, func(k float64) float64 { return 1 / math.Gamma(k+3) })
			q := s.op(asm.VMULPD, s.op(asm.VMULPD, r, r), series)

			loss := s.op(asm.VSUBPD, s.load(float(1)), power)
			remainder := s.op(asm.VSUBPD, x, loss)
			asm.VFNMADD231PD(s.op(asm.VADDPD, r, q), power, loss)
			asm.VFMADD231PD(r, power, remainder)
			asm.VFMADD231PD(q, power, remainder)

			weight := s.load(at(exponential, weightAt+offset))
			asm.VFMADD231PD(remainder, weight, variance[v])
			asm.VMOVUPD(s.op(asm.VMULPD, s.op(asm.VMULPD, weight, float(0.5)), loss), at(term, offset))
			asm.VMOVUPD(s.op(asm.VSUBPD, s.load(float(1)), loss), at(term, decayAt+offset))
			asm.VMOVUPD(loss, at(term, lossAt+offset))
		}
		advance(term, termBytes)
		advance(exponential, exponentialBytes)
	})
	s.storeRow(variance, pointer("variance"))
	end()
}
