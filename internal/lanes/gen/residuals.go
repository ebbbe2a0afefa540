package main

// This file writes the kernel that reads a path for each lane, and so transposes as it goes.

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// residuals takes an even number of rows. It fills one vector's lanes in all rows, and then the next's. It fuses
// nothing, so that it gives the digits of its namesake.
func (s isa) residuals() {
	const sliceBytes = 24
	s.begin("residuals", "(rows [][16]float64, paths *[16][]float64, "+
		"drift *struct{ Offset, HalfRate, Effect [16]float64 }, column, scales []float64)")
	width := s.bytes / 8
	for first := 0; first < 16; first += width {
		list, drift := pointer("paths"), pointer("drift")
		var terms [3]vector
		for i := range terms {
			terms[i] = s.load(at(drift, i*rowBytes+8*first))
		}
		offset, halfRate, effect := terms[0], terms[1], terms[2]
		paths := make([]reg.Register, width)
		for l := range paths {
			paths[l] = asm.GP64()
			asm.MOVQ(at(list, (first+l)*sliceBytes), paths[l])
		}
		rows, column, scales, k := base("rows"), base("column"), base("scales"), asm.GP64()
		asm.XORQ(k, k)
		before, _ := s.twoPoints(paths, k, 0)

		next := label()
		early, late := s.twoPoints(paths, k, 8)
		for i, step := range [2][2]vector{{before, early}, {early, late}} {
			y := s.op(asm.VSUBPD, s.op(asm.VSUBPD, step[1], step[0]), offset)
			asm.VSUBPD(s.op(asm.VMULPD, halfRate, s.op(asm.VADDPD, step[0], step[1])), y, y)
			asm.VSUBPD(s.op(asm.VMULPD, effect, s.broadcast(indexed(column, k, 8, 8*i))), y, y)
			asm.VMOVUPD(s.op(asm.VMULPD, y, s.broadcast(indexed(scales, k, 8, 8*i))), at(rows, i*rowBytes+8*first))
		}
		asm.VMOVUPD(late, before)
		advance(rows, 2*rowBytes)
		asm.ADDQ(operand.U8(2), k)
		asm.CMPQ(k, lengthInPlace("rows"))
		asm.JL(next)
	}
	end()
}

// twoPoints returns the point that lies so many bytes after point k of each path, and the next.
func (s isa) twoPoints(paths []reg.Register, k reg.Register, offset int) (early, late vector) {
	var pairs [2]vector // Of the even lanes, and of the odd
	for l, path := range paths {
		pair, place := indexed(path, k, 8, offset), operand.U8(l/2)
		if l < len(pairs) {
			pairs[l] = s.vector()
		}
		switch v := pairs[l%2]; {
		case s.bytes == 64 && place == 0:
			asm.VBROADCASTF64X2(pair, v)
		case s.bytes == 64:
			asm.VINSERTF64X2(place, pair, v, v)
		case place == 0:
			asm.VBROADCASTF128(pair, v)
		default:
			asm.VINSERTF128(place, pair, v, v)
		}
	}
	return s.op(asm.VUNPCKLPD, pairs[0], pairs[1]), s.op(asm.VUNPCKHPD, pairs[0], pairs[1])
}

// lengthInPlace is a slice's length among the arguments, for a kernel that has no register to spare.
func lengthInPlace(name string) operand.Mem {
	place, err := asm.Param(name).Len().Resolve()
	if err != nil {
		panic(err)
	}
	return place.Addr
}
