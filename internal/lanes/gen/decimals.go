package main

// This file writes package scan's kernel that reads one decimal number at a time.

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// longestNumber is the most bytes in a number without its sign: 24 digits and a point.
	longestNumber = 25
	// mostAbove1e16 is the largest multiple of 10¹⁶ to which any 16 digits can be added within 64 bits.
	mostAbove1e16 = 1843
)

// numbersOneByOne needs AVX2, BMI1 and BMI2. No branch depends on how many digits a number has, so the processor
// overlaps several.
func (s isa) numbersOneByOne() {
	s.begin("numbers", "(dst []float64, data *byte, places *int32, stride int, point byte, powers *[32][2]uint64) "+
		"(hasGaps bool)")
	k := decimalKernel{isa: s, data: pointer("data"), stop: "stop"}
	k.point, k.zero, k.nine = k.splat(argument("point")), k.load(bytes('0')), k.load(bytes(9))
	dst, places, stride, hasGaps := base("dst"), pointer("places"), strideBytes(), asm.GP64()
	asm.XORQ(hasGaps, hasGaps)
	repeat(length("dst"), func() {
		start := position(at(places, 0))
		asm.INCQ(start)
		asm.MOVQ(k.number(start, position(at(places, 4))), at(dst, 0))
		asm.Label("stored")
		advance(dst, 8)
		asm.ADDQ(stride, places)
	})
	asm.Store(hasGaps.As8(), asm.Return("hasGaps"))
	end()

	asm.Label(string(k.stop))
	asm.MOVQ(operand.I32(-1), at(dst, 0)) // These bits are a NaN.
	asm.MOVL(operand.U32(1), hasGaps.As32())
	asm.JMP(operand.LabelRef("stored"))
}

// decimalKernel holds the registers that the kernel's parts share.
type decimalKernel struct {
	isa
	data reg.Register
	// These have their byte in every place.
	point, zero, nine vector
	// stop is where to jump to leave the cell unread.
	stop operand.LabelRef
}

// edge is 32 bytes of zeros, then 32 of ones. Loaded at offset n, it selects the last n bytes of a vector.
var edge *operand.Mem

func (k *decimalKernel) lastBytes(n reg.Register) vector {
	if edge == nil {
		edge = new(asm.GLOBL("edge", asm.RODATA|asm.NOPTR))
		for word := range 8 {
			asm.DATA(8*word, operand.U64(uint64(word/4)*math.MaxUint64))
		}
	}
	address := asm.GP64()
	asm.LEAQ(*edge, address)
	return k.load(operand.Mem{Base: address, Index: n, Scale: 1})
}

// number returns the bits of a cell such as -12.345, or stops. It overwrites start.
func (k *decimalKernel) number(start, end reg.GPVirtual) reg.GPVirtual {
	length := start
	negative := asm.GP64()
	asm.XORL(negative.As32(), negative.As32())
	asm.CMPB(indexed(k.data, length, 1, 0), operand.U8('-'))
	asm.SETEQ(negative.As8())
	asm.ADDQ(negative, length)
	asm.NEGQ(length)
	asm.ADDQ(end, length)
	asm.CMPQ(length, operand.U8(longestNumber))
	asm.JA(k.stop)

	// The cell is loaded so that it ends where the vector does, and the digits before the point move up by one.
	text := k.load(indexed(k.data, end, 1, -32))
	points := topBits(k.op(asm.VANDPD, k.op(asm.VPCMPEQB, text, k.point), k.lastBytes(length)))
	decimals := asm.GP64()
	asm.LZCNTL(points.As32(), decimals.As32()) // 32 if there is no point
	asm.CMPL(points.As32(), operand.U8(1))
	asm.ADCQ(operand.I8(-1), length)
	asm.JE(k.stop)
	digits := k.vector()
	asm.VPBLENDVB(k.lastBytes(decimals), text, k.load(indexed(k.data, end, 1, -33)), digits)
	digits = k.op(asm.VANDPD, k.op(asm.VPSUBB, digits, k.zero), k.lastBytes(length))
	strays := k.op(asm.VPSUBUSB, digits, k.nine)
	asm.VPTEST(strays, strays)
	asm.JNE(k.stop)

	// Neighbours are joined into numbers of 2, 4 and 8 digits, and those into the mantissa.
	digits = k.op(asm.VPMADDWD, k.op(asm.VPMADDUBSW, digits, bits(0x010a010a010a010a)), bits(0x0001006400010064))
	digits = k.op(asm.VPMADDWD, k.op(asm.VPACKUSDW, digits, digits), bits(0x0001271000012710))
	digits = k.op(asm.VPADDQ, k.op(asm.VPMULUDQ, digits, bits(1e8)), k.op(asm.VPSRLQ, digits, operand.U8(32)))
	mantissa, low, upper := asm.GP64(), asm.GP64(), asm.XMM()
	asm.VMOVQ(digits.AsX(), mantissa)
	asm.VEXTRACTI128(operand.U8(1), digits, upper)
	asm.VMOVQ(upper, low)
	asm.CMPQ(mantissa, operand.U32(mostAbove1e16))
	asm.JA(k.stop)
	asm.IMULQ(bits(1e16), mantissa)
	asm.ADDQ(low, mantissa)
	number := k.round(mantissa, decimals)
	asm.SHLQ(operand.U8(63), negative)
	asm.ORQ(negative, number)
	return number
}

// round is package cell's eiselLemire, for a mantissa with so many decimals.
func (k *decimalKernel) round(mantissa, decimals reg.GPVirtual) reg.GPVirtual {
	power, zeros, high, exponent, rest := asm.GP64(), asm.GP64(), asm.GP64(), asm.GP64(), asm.GP64()
	asm.ANDL(operand.U8(31), decimals.As32())
	asm.SHLQ(operand.U8(4), decimals)
	asm.MOVQ(argument("powers"), power)
	asm.LZCNTQ(mantissa, zeros)
	asm.SHLXQ(zeros, mantissa, reg.RDX)
	asm.MULXQ(operand.Mem{Base: power, Index: decimals, Scale: 1}, rest, high)
	asm.MOVQ(operand.Mem{Base: power, Index: decimals, Scale: 1, Disp: 8}, exponent)
	asm.SUBQ(zeros, exponent)
	asm.LZCNTQ(high, zeros)
	asm.SHLXQ(zeros, high, high)
	asm.SUBQ(zeros, exponent)
	asm.LEAQ(at(high, -0x3fe), rest)
	asm.ANDL(operand.U32(0x7ff), rest.As32())
	asm.CMPL(rest.As32(), operand.U8(2)) // Too near a tie to be sure
	asm.JBE(k.stop)
	asm.SHRQ(operand.U8(11), high)
	asm.ADCQ(operand.I8(0), high)
	asm.SHLQ(operand.U8(52), exponent)
	asm.ADDQ(exponent, high)
	asm.TESTQ(mantissa, mantissa)
	asm.CMOVQEQ(mantissa, high)
	return high
}
