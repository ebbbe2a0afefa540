package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) loadRow(address reg.Register) (row []vector) {
	for offset := 0; offset < rowBytes; offset += s.bytes {
		row = append(row, s.load(at(address, offset)))
	}
	return row
}

func (s isa) storeRow(row []vector, address reg.Register) {
	for i, v := range row {
		asm.VMOVUPD(v, at(address, i*s.bytes))
	}
}

func (s isa) recur() {
	s.begin("recur", "(rows [][16]float64, steps []struct{ Decay, Drive, Offset, Gain float64 }, effects *[16]float64)")
	rows, steps := base("rows"), base("steps")
	x, effects := s.loadRow(rows), s.loadRow(pointer("effects"))
	repeat(length("steps"), func() {
		advance(rows, rowBytes)
		decay, drive, gain := s.broadcast(at(steps, 0)), s.broadcast(at(steps, 8)), s.broadcast(at(steps, 24))
		for i := range x {
			push := s.broadcast(at(steps, 16))
			asm.VFMADD231PD(effects[i], drive, push)
			asm.VFMADD231PD(at(rows, i*s.bytes), gain, push)
			asm.VFMADD213PD(push, decay, x[i])
		}
		s.storeRow(x, rows)
		advance(steps, 32)
	})
	end()
}

func (s isa) combine() {
	s.begin("combine", "(dst, src [][16]float64, ends, index []int32, weights []float64)")
	dst, src, ends, index, weights := base("dst"), base("src"), base("ends"), base("index"), base("weights")
	entry, stop, column := asm.GP64(), asm.GP64(), asm.GP64()
	asm.XORQ(entry, entry)
	repeat(length("ends"), func() {
		var sum []vector
		for range rowBytes / s.bytes {
			sum = append(sum, s.load(bits(0)))
		}
		asm.MOVLQSX(at(ends, 0), stop)
		next := label()
		asm.MOVLQSX(operand.Mem{Base: index, Index: entry, Scale: 4}, column)
		asm.SHLQ(operand.U8(7), column)
		weight := s.broadcast(operand.Mem{Base: weights, Index: entry, Scale: 8})
		for i := range sum {
			asm.VFMADD231PD(operand.Mem{Base: src, Index: column, Scale: 1, Disp: i * s.bytes}, weight, sum[i])
		}
		asm.INCQ(entry)
		asm.CMPQ(entry, stop)
		asm.JB(next)
		s.storeRow(sum, dst)
		advance(dst, rowBytes)
		advance(ends, 4)
	})
	end()
}

func (s isa) dot() {
	s.begin("dot", "(dst *[16]float64, rows [][16]float64, weights []float64)")
	dst, rows, weights := pointer("dst"), base("rows"), base("weights")
	sum := s.loadRow(dst)
	repeat(length("rows"), func() {
		weight := s.broadcast(at(weights, 0))
		for i := range sum {
			asm.VFMADD231PD(at(rows, i*s.bytes), weight, sum[i])
		}
		advance(rows, rowBytes)
		advance(weights, 8)
	})
	s.storeRow(sum, dst)
	end()
}

func (s isa) squares() {
	s.begin("squares", "(dst *[16]float64, rows [][16]float64)")
	dst, rows := pointer("dst"), base("rows")
	sum := s.loadRow(dst)
	repeat(length("rows"), func() {
		for i, x := range s.loadRow(rows) {
			asm.VFMADD231PD(x, x, sum[i])
		}
		advance(rows, rowBytes)
	})
	s.storeRow(sum, dst)
	end()
}
