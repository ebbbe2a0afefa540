package main

// This file writes the passes of the fast Fourier transform, whose lanes are separate transforms.

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) radix2() {
	s.begin("radix2", "(rows [][16]float64)")
	rows, pairs := base("rows"), length("rows")
	asm.SHRQ(operand.U8(1), pairs)
	repeat(pairs, func() {
		for offset := 0; offset < rowBytes; offset += s.bytes {
			a, b := s.load(at(rows, offset)), s.load(at(rows, rowBytes+offset))
			s.butterfly(a, b, at(rows, offset), at(rows, rowBytes+offset))
		}
		advance(rows, 2*rowBytes)
	})
	end()
}

// butterfly stores a + b and a − b.
func (s isa) butterfly(a, b vector, sum, difference operand.Mem) {
	asm.VMOVUPD(s.op(asm.VADDPD, a, b), sum)
	asm.VMOVUPD(s.op(asm.VSUBPD, a, b), difference)
}

// twiddled multiplies the complex numbers at x by the one at w.
func (s isa) twiddled(x, w operand.Mem) (re, im vector) {
	xr, xi := s.load(x), s.load(x.Offset(halfBytes))
	wr, wi := s.broadcast(w), s.broadcast(w.Offset(8))
	re, im = s.op(asm.VMULPD, xr, wr), s.op(asm.VMULPD, xr, wi)
	asm.VFNMADD231PD(xi, wi, re)
	asm.VFMADD231PD(xi, wr, im)
	return re, im
}

func (s isa) radix4() {
	s.begin("radix4", "(rows [][16]float64, twiddles [][6]float64)")
	rows, last := base("rows"), length("rows")
	quarter, threeQuarters := length("twiddles"), asm.GP64() // Of a group of rows, and soon in bytes
	asm.SHLQ(operand.U8(rowShift), last)
	asm.ADDQ(rows, last)
	asm.SHLQ(operand.U8(rowShift), quarter)
	asm.LEAQ(operand.Mem{Base: quarter, Index: quarter, Scale: 2}, threeQuarters)
	group := label()
	w := base("twiddles")
	repeat(length("twiddles"), func() {
		for offset := 0; offset < halfBytes; offset += s.bytes {
			part := func(index reg.Register, scale uint8) operand.Mem {
				return operand.Mem{Base: rows, Index: index, Scale: scale, Disp: offset}
			}
			a, b, c, d := at(rows, offset), part(quarter, 1), part(quarter, 2), part(threeQuarters, 1)
			cr, ci := s.twiddled(c, at(w, 0))
			dr, di := s.twiddled(d, at(w, 32))
			sr, si := s.op(asm.VADDPD, cr, dr), s.op(asm.VADDPD, ci, di)
			tr, ti := s.op(asm.VSUBPD, cr, dr), s.op(asm.VSUBPD, ci, di)
			br, bi := s.twiddled(b, at(w, 16))
			ar, ai := s.load(a), s.load(a.Offset(halfBytes))
			s.butterfly(s.op(asm.VADDPD, ar, br), sr, a, c)
			s.butterfly(s.op(asm.VADDPD, ai, bi), si, a.Offset(halfBytes), c.Offset(halfBytes))
			s.butterfly(s.op(asm.VSUBPD, ar, br), ti, b, d)
			s.butterfly(s.op(asm.VSUBPD, ai, bi), tr, d.Offset(halfBytes), b.Offset(halfBytes))
		}
		advance(rows, rowBytes)
		advance(w, 48)
	})
	asm.ADDQ(threeQuarters, rows)
	asm.CMPQ(rows, last)
	asm.JB(group)
	end()
}
