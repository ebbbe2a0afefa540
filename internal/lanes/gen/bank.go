package main

// This file writes the kernels of a Bank, in which each lane has a Kalman filter of its own.

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of a Term.
const (
	termType  = "[]struct{ Predict, Decay, Loss [16]float64 }"
	decayAt   = rowBytes
	lossAt    = 2 * rowBytes
	termBytes = 3 * rowBytes
)

func (s isa) zeroRow() (row []vector) {
	for range rowBytes / s.bytes {
		row = append(row, s.load(float(0)))
	}
	return row
}

// triangle calls outer for each state i, which may run over the states j ≤ i by repeating count times.
func triangle(outer func(count reg.Register)) {
	width := asm.GP64()
	asm.MOVQ(operand.U32(1), width)
	repeat(length("terms"), func() {
		outer(copyOf(width))
		asm.INCQ(width)
	})
}

// predict sets work to P·predict.
func (s isa) predict() {
	s.begin("predict", "(work, covariance [][16]float64, terms "+termType+")")
	covariance, own, ownWork := base("covariance"), base("terms"), base("work")
	triangle(func(count reg.Register) {
		predict, sum := s.loadRow(own), s.zeroRow()
		s.storeRow(sum, ownWork)
		term, work := base("terms"), base("work")
		repeat(count, func() {
			for v := range sum {
				entry, total := s.load(at(covariance, v*s.bytes)), s.load(at(work, v*s.bytes))
				asm.VFMADD231PD(at(term, v*s.bytes), entry, sum[v])
				asm.VFMADD231PD(predict[v], entry, total)
				asm.VMOVUPD(total, at(work, v*s.bytes))
			}
			advance(covariance, rowBytes)
			advance(work, rowBytes)
			advance(term, termBytes)
		})
		s.storeRow(sum, ownWork)
		advance(own, termBytes)
		advance(ownWork, rowBytes)
	})
	end()
}

func (s isa) update() {
	s.begin("update", "(work, gains, covariance [][16]float64, terms "+termType+", variance, scale *[16]float64)")
	precision, term, work := s.loadRow(pointer("variance")), base("terms"), base("work")
	repeat(length("terms"), func() {
		for v := range precision {
			asm.VFNMADD231PD(at(term, v*s.bytes), s.load(at(work, v*s.bytes)), precision[v])
		}
		advance(work, rowBytes)
		advance(term, termBytes)
	})
	s.storeRow(precision, pointer("variance"))
	scale := pointer("scale")
	for v := range precision {
		precision[v] = s.op(asm.VDIVPD, s.load(float(1)), precision[v])
		root := s.vector()
		asm.VSQRTPD(precision[v], root)
		asm.VMOVUPD(root, at(scale, v*s.bytes))
	}

	covariance, own, ownWork, gains := base("covariance"), base("terms"), base("work"), base("gains")
	triangle(func(count reg.Register) {
		var decay, gain []vector
		for v := range precision {
			decay = append(decay, s.load(at(own, decayAt+v*s.bytes)))
			change := s.load(at(own, lossAt+v*s.bytes))
			asm.VFNMADD231PD(at(ownWork, v*s.bytes), decay[v], change)
			asm.VMOVUPD(change, at(ownWork, v*s.bytes))
			gain = append(gain, s.op(asm.VMULPD, change, precision[v]))
		}
		s.storeRow(gain, gains)
		term, work := base("terms"), base("work")
		repeat(count, func() {
			for v := range gain {
				entry := s.op(asm.VMULPD, decay[v], at(covariance, v*s.bytes))
				asm.VMULPD(at(term, decayAt+v*s.bytes), entry, entry)
				asm.VFMADD231PD(at(work, v*s.bytes), gain[v], entry)
				asm.VMOVUPD(entry, at(covariance, v*s.bytes))
			}
			advance(covariance, rowBytes)
			advance(work, rowBytes)
			advance(term, termBytes)
		})
		advance(own, termBytes)
		advance(ownWork, rowBytes)
		advance(gains, rowBytes)
	})
	end()
}

func (s isa) whiten() {
	s.begin("whiten", "(dst, states, gains [][16]float64, inputs []float64, terms "+termType+", scale *[16]float64)")
	dst, states, inputs, scale := base("dst"), base("states"), base("inputs"), pointer("scale")
	repeat(length("inputs"), func() {
		var miss []vector
		for range rowBytes / s.bytes {
			miss = append(miss, s.broadcast(at(inputs, 0)))
		}
		s.whitenSeries(miss, states, dst, scale)
		advance(dst, rowBytes)
		advance(inputs, 8)
	})
	end()
}

func (s isa) whitenRow() {
	s.begin("whitenRow", "(row *[16]float64, states, gains [][16]float64, terms "+termType+", scale *[16]float64)")
	row := pointer("row")
	s.whitenSeries(s.loadRow(row), base("states"), row, pointer("scale"))
	end()
}

// whitenSeries takes one series' inputs in miss, and moves states on to the next series.
func (s isa) whitenSeries(miss []vector, states, dst, scale reg.Register) {
	term, state := base("terms"), copyOf(states)
	repeat(length("terms"), func() {
		for v := range miss {
			asm.VFNMADD231PD(at(term, v*s.bytes), s.load(at(state, v*s.bytes)), miss[v])
		}
		advance(state, rowBytes)
		advance(term, termBytes)
	})
	term, gain := base("terms"), base("gains")
	repeat(length("terms"), func() {
		for v := range miss {
			next := s.op(asm.VMULPD, s.load(at(states, v*s.bytes)), at(term, decayAt+v*s.bytes))
			asm.VFMADD231PD(at(gain, v*s.bytes), miss[v], next)
			asm.VMOVUPD(next, at(states, v*s.bytes))
		}
		advance(states, rowBytes)
		advance(gain, rowBytes)
		advance(term, termBytes)
	})
	for v := range miss {
		asm.VMOVUPD(s.op(asm.VMULPD, miss[v], at(scale, v*s.bytes)), at(dst, v*s.bytes))
	}
}
