package main

// This file writes the kernels that work lane by lane, and the product of matrices.

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachVector replaces every vector of rows by what f makes of it.
func (s isa) eachVector(f func(vector) vector) {
	rows := base("rows")
	repeat(length("rows"), func() {
		for offset := 0; offset < rowBytes; offset += s.bytes {
			asm.VMOVUPD(f(s.load(at(rows, offset))), at(rows, offset))
		}
		advance(rows, rowBytes)
	})
}

// exp writes x as n·log 2 + r with |r| ≤ ½ log 2. Then eˣ = 2ⁿ·Σ rᵏ/k!.
func (s isa) exp() {
	const (
		reach = 300
		// Adding this rounds to a whole number, which is left in the lowest bits.
		rounder = 0x1.8p52
	)
	s.begin("exp", "(rows [][16]float64, shift float64)")
	shift := s.everywhere("shift")
	s.eachVector(func(x vector) vector {
		x = s.op(asm.VMINPD, s.op(asm.VMAXPD, s.op(asm.VSUBPD, x, shift), float(-reach)), float(reach))
		rounded := s.load(float(rounder))
		asm.VFMADD231PD(float(math.Log2E), x, rounded)
		asm.VFNMADD231PD(float(math.Ln2), s.op(asm.VSUBPD, rounded, float(rounder)), x)
		sum := s.series(x, 10, func(k float64) float64 { return 1 / math.Gamma(k+1) })
		return s.op(asm.VPADDQ, sum, s.op(asm.VPSLLQ, rounded, operand.U8(52)))
	})
	end()
}

func (s isa) log() {
	s.begin("log", "(rows [][16]float64)")
	ofLog := s.logSeries()
	s.eachVector(func(x vector) vector { return s.op(asm.VMULPD, s.minusTwoLog(x, ofLog), float(-0.5)) })
	end()
}

// everywhere loads a word from the kernel's arguments into every lane.
func (s isa) everywhere(name string) vector {
	argument, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.broadcast(argument.Addr)
}

// endWith returns what an instruction makes of all the lanes of a row.
func (s isa) endWith(instruction func(...operand.Op), row []vector) {
	all := row[0]
	for _, v := range row[1:] {
		instruction(v, all, all)
	}
	upper := s.vector()
	if s.bytes == 64 {
		asm.VEXTRACTF64X4(operand.U8(1), all, upper.AsY())
		instruction(upper.AsY(), all.AsY(), all.AsY())
	}
	asm.VEXTRACTF128(operand.U8(1), all.AsY(), upper.AsX())
	instruction(upper.AsX(), all.AsX(), all.AsX())
	asm.VUNPCKHPD(all.AsX(), all.AsX(), upper.AsX())
	instruction(upper.AsX(), all.AsX(), all.AsX())
	asm.VZEROUPPER()
	asm.Store(all.AsX(), asm.ReturnIndex(0))
	asm.RET()
}

func (s isa) greatest() {
	s.begin("greatest", "(rows [][16]float64) float64")
	rows := base("rows")
	best := s.loadRow(rows)
	repeat(length("rows"), func() {
		for i := range best {
			asm.VMAXPD(at(rows, i*s.bytes), best[i], best[i])
		}
		advance(rows, rowBytes)
	})
	s.endWith(asm.VMAXPD, best)
}

func (s isa) inner() {
	s.begin("inner", "(rows, others [][16]float64) float64")
	rows, others, sum := base("rows"), base("others"), s.zeroRow()
	repeat(length("rows"), func() {
		for i, x := range s.loadRow(rows) {
			asm.VFMADD231PD(at(others, i*s.bytes), x, sum[i])
		}
		advance(rows, rowBytes)
		advance(others, rowBytes)
	})
	s.endWith(asm.VADDPD, sum)
}

func (s isa) addScaled() {
	s.begin("addScaled", "(dst, rows [][16]float64, scale float64)")
	dst, rows, scale := base("dst"), base("rows"), s.everywhere("scale")
	repeat(length("rows"), func() {
		sum := s.loadRow(dst)
		for i := range sum {
			asm.VFMADD231PD(at(rows, i*s.bytes), scale, sum[i])
		}
		s.storeRow(sum, dst)
		advance(dst, rowBytes)
		advance(rows, rowBytes)
	})
	end()
}

func (s isa) addProducts() {
	s.begin("addProducts", "(dst, rows, others [][16]float64)")
	dst, rows, others := base("dst"), base("rows"), base("others")
	repeat(length("rows"), func() {
		sum := s.loadRow(dst)
		for i, x := range s.loadRow(rows) {
			asm.VFMADD231PD(at(others, i*s.bytes), x, sum[i])
		}
		s.storeRow(sum, dst)
		advance(dst, rowBytes)
		advance(rows, rowBytes)
		advance(others, rowBytes)
	})
	end()
}

// multiply holds a block of the product in registers: so many rows high, and two vectors wide. It starts from the bits
// of dst that are set in keep.
func (s isa) multiply(height int) {
	s.begin(fmt.Sprint("multiply", height),
		"(dst, left, right []float64, blocks, inner, dstRow, leftRow, leftColumn, rightRow int, keep uint64)")
	number := func(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }
	stride := func(name string) reg.Register {
		bytes := number(name)
		asm.SHLQ(floatShift, bytes)
		return bytes
	}
	dstRow, leftRow := stride("dstRow"), stride("leftRow")
	leftColumn, rightRow := stride("leftColumn"), stride("rightRow")
	keep := s.everywhere("keep")
	for offset := 0; offset < rowBytes; offset += 2 * s.bytes {
		dst, left := base("dst"), base("left")
		repeat(number("blocks"), func() {
			sums, row := make([][2]vector, height), copyOf(dst)
			for i := range sums {
				sums[i] = [2]vector{s.op(asm.VANDPD, keep, at(row, offset)), s.op(asm.VANDPD, keep, at(row, offset+s.bytes))}
				asm.ADDQ(dstRow, row)
			}
			column, right := copyOf(left), base("right")
			repeat(number("inner"), func() {
				first, second := s.load(at(right, offset)), s.load(at(right, offset+s.bytes))
				entry := copyOf(column)
				for i := range sums {
					weight := s.broadcast(at(entry, 0))
					asm.VFMADD231PD(first, weight, sums[i][0])
					asm.VFMADD231PD(second, weight, sums[i][1])
					if i < height-1 {
						asm.ADDQ(leftRow, entry)
					}
				}
				asm.ADDQ(leftColumn, column)
				asm.ADDQ(rightRow, right)
			})
			for i := range sums {
				asm.VMOVUPD(sums[i][0], at(dst, offset))
				asm.VMOVUPD(sums[i][1], at(dst, offset+s.bytes))
				asm.ADDQ(dstRow, dst)
				asm.ADDQ(leftRow, left)
			}
		})
	}
	end()
}
