package main

// This file writes package scan's kernel that reads decimal numbers in groups of eight, one in each 64-bit lane.

import (
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of the comparisons of integers.
const (
	isEqual     = operand.U8(0)
	isLess      = operand.U8(1)
	isAtMost    = operand.U8(2)
	isDifferent = operand.U8(4)
)

// eightsKernel holds the registers that the kernel's parts share, for one group of eight cells.
type eightsKernel struct {
	isa
	// point has the decimal mark, less '0' by exclusive or, in every byte. ones has every bit set.
	point, ones vector
	// valid marks the lanes in which nothing unusual has been found.
	valid reg.OpmaskVirtual
}

// groupsAtOnce take turns at each stage. One alone is a long chain of instructions, each waiting for the last.
const groupsAtOnce = 2

// numbersByEights needs AVX-512 F, BW, CD and DQ, and a dst whose length is a multiple of sixteen. A cell is held as
// words: the first has its last eight bytes, and the next the eight before. Short cells need only one.
func (s isa) numbersByEights() {
	s.begin("numbers", "(dst []float64, data *byte, places *int32, stride int, point byte) (hasGaps bool)")
	shared := eightsKernel{isa: s, ones: s.load(bits(math.MaxUint64))}
	shared.point = s.op(asm.VPXORQ, s.splat(argument("point")), bytes('0'))
	dst, data, places, stride, rounds := base("dst"), pointer("data"), pointer("places"), strideBytes(), length("dst")
	allValid := shared.compare(isEqual, shared.ones, shared.ones)
	asm.SHRQ(operand.U8(4), rounds)
	repeat(rounds, func() {
		var groups [groupsAtOnce]eightsKernel
		var cells [groupsAtOnce][4]vector
		var sizes [groupsAtOnce]vector
		var words [groupsAtOnce][]vector
		for g := range groups {
			groups[g] = shared
			groups[g].valid = asm.K()
			cells[g] = shared.loadCells(data, places, stride)
			bounds, last := shared.transpose(cells[g], 0, 3)
			sizes[g], words[g] = shared.sizeInBits(bounds), []vector{last}
		}
		areShort := shared.compare(isAtMost, s.op(asm.VPMAXUQ, sizes[0], sizes[1]), bits(64))
		asm.KORTESTB(areShort, areShort)
		asm.JCC(operand.LabelRef("long"))
		storeNumbers(&groups, words, sizes, dst)
		asm.JMP(operand.LabelRef("stored"))

		asm.Label("long")
		for g := range groups {
			first, middle := shared.transpose(cells[g], 1, 2)
			words[g] = append(words[g], middle, first)
		}
		storeNumbers(&groups, words, sizes, dst)

		asm.Label("stored")
		for _, k := range groups {
			asm.KANDB(k.valid, allValid, allValid)
		}
		advance(dst, 64*groupsAtOnce)
	})
	asm.KORTESTB(allValid, allValid)
	asm.SETCC(argumentOut("hasGaps"))
	end()
}

func argumentOut(name string) operand.Mem {
	place, err := asm.Return(name).Resolve()
	if err != nil {
		panic(err)
	}
	return place.Addr
}

// compare marks the lanes in which a, without a sign, stands so to b.
func (k *eightsKernel) compare(predicate operand.U8, a vector, b operand.Op) reg.OpmaskVirtual {
	out := asm.K()
	asm.VPCMPUQ(predicate, b, a, out)
	return out
}

// require clears the lanes of valid in which a does not stand so to b.
func (k *eightsKernel) require(predicate operand.U8, a vector, b operand.Op) {
	asm.VPCMPUQ(predicate, b, a, k.valid, k.valid)
}

func (k *eightsKernel) unary(instruction func(...operand.Op), a vector) vector {
	out := k.vector()
	instruction(a, out)
	return out
}

// named holds the vectors that quadwords has declared.
var named = map[string]operand.Mem{}

// quadwords declares a vector in memory, once for each name.
func quadwords(name string, values [8]uint64) operand.Mem {
	if address, ok := named[name]; ok {
		return address
	}
	address := asm.GLOBL(name, asm.RODATA|asm.NOPTR)
	for lane, value := range values {
		asm.DATA(8*lane, operand.U64(value))
	}
	named[name] = address
	return address
}

// loadCells returns two cells in each vector. Each has four words: the places of its two separators, and then the
// 24 bytes before the second.
func (k *eightsKernel) loadCells(data, places, stride reg.Register) (cells [4]vector) {
	const allButFirstWord = operand.U8(0xfc)
	for i := range cells {
		var halves [2]vector
		for half := range halves {
			halves[half] = k.vector()
			cell := halves[half].AsY()
			asm.VPBROADCASTQ(at(places, 0), cell)
			asm.VPBLENDD(allButFirstWord, indexed(data, position(at(places, 4)), 1, -32), cell, cell)
			asm.ADDQ(stride, places)
		}
		cells[i] = k.vector()
		asm.VINSERTI64X4(operand.U8(1), halves[1].AsY(), halves[0], cells[i])
	}
	return cells
}

// transpose returns the words a and b of all eight cells.
func (k *eightsKernel) transpose(cells [4]vector, a, b uint64) (ofA, ofB vector) {
	const lowHalves, highHalves = operand.U8(0x44), operand.U8(0xee)
	order := quadwords(fmt.Sprint("words", a, "and", b), [8]uint64{a, a + 4, a + 8, a + 12, b, b + 4, b + 8, b + 12})
	early, late := k.load(order), k.load(order)
	asm.VPERMI2Q(cells[1], cells[0], early)
	asm.VPERMI2Q(cells[3], cells[2], late)
	ofA, ofB = k.vector(), k.vector()
	asm.VSHUFI64X2(lowHalves, late, early, ofA)
	asm.VSHUFI64X2(highHalves, late, early, ofB)
	return ofA, ofB
}

// sizeInBits is eight times the number of bytes between two separators.
func (k *eightsKernel) sizeInBits(bounds vector) vector {
	distance := k.op(asm.VPSUBD, k.op(asm.VPSRLQ, bounds, operand.U8(32)), bounds)
	return k.op(asm.VPSUBQ, k.op(asm.VPMULUDQ, distance, bits(8)), bits(8))
}

// before has the bits of word j that lie before a cell's last n bits, for n below 2¹⁶.
func (k *eightsKernel) before(n vector, j int) vector {
	if j > 0 {
		n = k.op(asm.VPSUBUSW, n, bits(64*uint64(j)))
	}
	return k.op(asm.VPSRLVQ, k.ones, n) // A shift by 64 or more leaves 0.
}

// storeNumbers reads cells such as -12.345, and gives NaN for any other.
func storeNumbers(
	groups *[groupsAtOnce]eightsKernel, words [groupsAtOnce][]vector, sizes [groupsAtOnce]vector, dst reg.Register,
) {
	var isNegative [groupsAtOnce]reg.OpmaskVirtual
	var digits [groupsAtOnce][]vector
	var decimals, mantissas [groupsAtOnce]vector
	for g, k := range groups {
		isNegative[g], digits[g] = k.removeSign(words[g], sizes[g])
	}
	for g, k := range groups {
		decimals[g] = k.removePoint(digits[g], sizes[g])
	}
	for g, k := range groups {
		mantissas[g] = k.mantissa(digits[g])
	}
	for g, k := range groups {
		number := k.divide(mantissas[g], decimals[g], len(words[g]) == 1)
		asm.VPXORQ(bits(1<<63), number, isNegative[g], number)
		out := k.load(k.ones) // These bits are a NaN.
		asm.VMOVUPD(number, k.valid, out)
		asm.VMOVUPD(out, at(dst, 64*g))
	}
}

// removeSign takes a minus off size. It returns what is left of the cells, with each digit as its value.
func (k *eightsKernel) removeSign(words []vector, size vector) (isNegative reg.OpmaskVirtual, digits []vector) {
	asm.VPCMPUQ(isAtMost, bits(64*uint64(len(words))), size, k.valid)
	isNegative = k.beginsWithMinus(words, size)
	asm.VPSUBQ(bits(8), size, isNegative, size)
	for j, word := range words {
		digits = append(digits, k.op(asm.VPANDNQ, k.before(size, j), k.op(asm.VPXORQ, word, bytes('0'))))
	}
	return isNegative, digits
}

func (k *eightsKernel) beginsWithMinus(words []vector, size vector) reg.OpmaskVirtual {
	var first vector
	for j, word := range words { // In all words but one the shift is out of range.
		part := k.op(asm.VPSRLVQ, word, k.op(asm.VPSUBQ, k.load(bits(64*uint64(j+1))), size))
		if j > 0 {
			part = k.op(asm.VPORQ, part, first)
		}
		first = part
	}
	return k.compare(isEqual, k.op(asm.VPANDQ, first, bits(0xff)), bits('-'))
}

// removePoint moves the digits before the last point up by one byte, and returns how many follow it.
func (k *eightsKernel) removePoint(digits []vector, size vector) (decimals vector) {
	const firstChooses = operand.U8(0xca) // The truth table of a ? b : c
	var afterPoint vector                 // In bits. With no point, it is those of all words.
	for j := len(digits) - 1; j >= 0; j-- {
		isPoint, points := asm.K(), k.vector()
		asm.VPCMPEQB(k.point, digits[j], isPoint)
		asm.VPMOVM2B(isPoint, points)
		zeros := k.unary(asm.VPLZCNTQ, points)
		if afterPoint != nil {
			asm.VPADDQ(afterPoint, zeros, k.compare(isEqual, zeros, bits(64)), zeros)
		}
		afterPoint = zeros
	}
	for j, word := range digits {
		moved := k.op(asm.VPSLLQ, word, operand.U8(8))
		if j+1 < len(digits) {
			moved = k.op(asm.VPORQ, moved, k.op(asm.VPSRLQ, digits[j+1], operand.U8(56)))
		}
		digits[j] = k.before(afterPoint, j)
		asm.VPTERNLOGQ(firstChooses, word, moved, digits[j])
	}
	hasPoint := k.compare(isLess, afterPoint, bits(64*uint64(len(digits))))
	asm.VPSUBQ(bits(8), size, hasPoint, size)
	asm.VPTESTMQ(size, size, k.valid, k.valid) // There must be a digit.
	decimals = k.vector()
	asm.VPSRLQ_Z(operand.U8(3), afterPoint, hasPoint, decimals)
	return decimals
}

// mantissa joins neighbouring digits into numbers of 2, 4 and 8, and those into one.
func (k *eightsKernel) mantissa(digits []vector) (sum vector) {
	largest := digits[0]
	for _, word := range digits[1:] {
		largest = k.op(asm.VPMAXUB, largest, word)
	}
	strays := k.op(asm.VPSUBUSB, largest, bytes(9))
	asm.VPTESTNMQ(strays, strays, k.valid, k.valid)
	for j, word := range digits {
		fours := k.op(asm.VPMADDWD, k.op(asm.VPMADDUBSW, word, bits(0x010a010a010a010a)), bits(0x0001006400010064))
		eight := k.op(asm.VPADDQ, k.op(asm.VPMULUDQ, fours, bits(1e4)), k.op(asm.VPSRLQ, fours, operand.U8(32)))
		switch j {
		case 0:
			sum = eight
		case 1:
			sum = k.op(asm.VPADDQ, sum, k.op(asm.VPMULUDQ, eight, bits(1e8)))
		default:
			k.require(isAtMost, eight, bits(mostAbove1e16))
			sum = k.op(asm.VPADDQ, sum, k.op(asm.VPMULLQ, eight, bits(1e16)))
		}
	}
	return sum
}

// tens holds eight powers of ten, from a given one on.
func tens(first int) operand.Mem {
	var powers [8]uint64
	for i := range powers {
		powers[i] = math.Float64bits(math.Pow10(first + i))
	}
	return quadwords(fmt.Sprint("tens", first), powers)
}

// powerOfTen is exact, for n up to 22.
func (k *eightsKernel) powerOfTen(n vector, isShort bool) vector {
	const mostExact = 22
	power := k.load(tens(0))
	asm.VPERMT2PD(tens(8), n, power)
	if !isShort {
		k.require(isAtMost, n, bits(mostExact))
		asm.VMULPD(float(1e16), power, k.compare(isDifferent, k.op(asm.VPANDQ, n, bits(15)), n), power)
	}
	return power
}

// divide returns the float nearest to m/p, for a mantissa m and p = 10^decimals. A short m is exact as a float, so one
// division rounds once. Otherwise q ≈ m/p is off by a few units in its last place, and m/p = q + (m − qp)/p. That
// correction is computed to 2⁻⁴⁸ of a unit. It can carry the sum to a tie only if it is a quarter of a unit or more,
// so the rounding is certain if it is the same with a correction that is 2⁻³⁰ larger, and smaller.
func (k *eightsKernel) divide(mantissa, decimals vector, isShort bool) vector {
	const doubt = 0x1p-30
	power, high := k.powerOfTen(decimals, isShort), k.unary(asm.VCVTUQQ2PD, mantissa)
	if isShort {
		return k.op(asm.VDIVPD, high, power)
	}
	low := k.unary(asm.VCVTQQ2PD, k.op(asm.VPSUBQ, mantissa, k.unary(asm.VCVTPD2UQQ, high)))
	inverse := k.op(asm.VDIVPD, k.load(float(1)), power)
	quotient := k.op(asm.VMULPD, high, inverse)
	asm.VFNMADD231PD(power, quotient, high)
	remainder := k.op(asm.VADDPD, high, low)
	var sums [2]vector
	for i, factor := range []float64{1 - doubt, 1 + doubt} {
		sums[i] = k.op(asm.VMULPD, inverse, float(factor))
		asm.VFMADD213PD(quotient, remainder, sums[i])
	}
	k.require(isEqual, sums[0], sums[1])
	return sums[0]
}
