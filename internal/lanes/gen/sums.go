package main

// This file writes the kernels that run down the rows: recursions, filters and sums.

import (
	asm "github.com/mmcloughlin/avo/build"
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
	s.begin("recur",
		"(rows [][16]float64, steps []struct{ Decay, Drive, Offset, Gain float64 }, effects *[16]float64)")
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

func (s isa) filter() {
	s.begin("filter", "(rows, state [][16]float64, taps []struct{ Predict, Decay, Gain float64 }, scales []float64)")
	rows, taps, scales := base("rows"), base("taps"), base("scales")
	repeat(length("rows"), func() {
		miss, state, tap := s.loadRow(rows), base("state"), asm.GP64()
		asm.MOVQ(taps, tap)
		repeat(length("state"), func() {
			predict := s.broadcast(at(tap, 0))
			for i := range miss {
				asm.VFNMADD231PD(at(state, i*s.bytes), predict, miss[i])
			}
			advance(state, rowBytes)
			advance(tap, 24)
		})
		state = base("state")
		repeat(length("state"), func() {
			decay, gain := s.broadcast(at(taps, 8)), s.broadcast(at(taps, 16))
			for i := range miss {
				next := s.op(asm.VMULPD, decay, at(state, i*s.bytes))
				asm.VFMADD231PD(gain, miss[i], next)
				asm.VMOVUPD(next, at(state, i*s.bytes))
			}
			advance(state, rowBytes)
			advance(taps, 24)
		})
		scale := s.broadcast(at(scales, 0))
		for i := range miss {
			asm.VMOVUPD(s.op(asm.VMULPD, scale, miss[i]), at(rows, i*s.bytes))
		}
		advance(rows, rowBytes)
		advance(scales, 8)
	})
	end()
}

func (s isa) color() {
	s.begin("color", "(rows, state [][16]float64, taps []struct{ Predict, Decay, Gain float64 }, scales []float64)")
	rows, taps, scales := base("rows"), base("taps"), base("scales")
	repeat(length("rows"), func() {
		sd := s.op(asm.VDIVPD, s.load(float(1)), s.broadcast(at(scales, 0)))
		miss, state := s.loadRow(rows), base("state")
		var sum []vector
		for i := range miss {
			asm.VMULPD(sd, miss[i], miss[i])
			sum = append(sum, s.load(miss[i]))
		}
		repeat(length("state"), func() {
			predict, decay, gain := s.broadcast(at(taps, 0)), s.broadcast(at(taps, 8)), s.broadcast(at(taps, 16))
			for i := range miss {
				own := s.load(at(state, i*s.bytes))
				asm.VFMADD231PD(predict, own, sum[i])
				asm.VMULPD(decay, own, own)
				asm.VFMADD231PD(gain, miss[i], own)
				asm.VMOVUPD(own, at(state, i*s.bytes))
			}
			advance(state, rowBytes)
			advance(taps, 24)
		})
		s.storeRow(sum, rows)
		advance(rows, rowBytes)
		advance(scales, 8)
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

func (s isa) products() {
	s.begin("products", "(dst *[16]float64, rows, others [][16]float64)")
	dst, rows, others := pointer("dst"), base("rows"), base("others")
	sum := s.loadRow(dst)
	repeat(length("rows"), func() {
		for i, x := range s.loadRow(rows) {
			asm.VFMADD231PD(at(others, i*s.bytes), x, sum[i])
		}
		advance(rows, rowBytes)
		advance(others, rowBytes)
	})
	s.storeRow(sum, dst)
	end()
}
