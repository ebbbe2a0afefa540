package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// seenBits is the size of the table of times, as a power of two, and fibonacciHash spreads texts over it.
	seenBits      = 13
	fibonacciHash = 0x9e3779b97f4a7c15
	// longestNumber is the most bytes in a number without its sign: 24 digits and a point.
	longestNumber = 25
	// mostAbove1e16 is the largest multiple of 10¹⁶ to which any 16 digits can be added within 64 bits.
	mostAbove1e16 = 1843
)

// scanRun is the kernel of package ingest, whose run.go says what it does. It needs AVX2, BMI1 and BMI2.
// No branch depends on how many digits a number has, so the processor overlaps several rows.
func scanRun() {
	asm.TEXT("scanRunAVX2", asm.NOSPLIT, "func(row *byte, room int, times, values []float64, "+
		"columns, timeBit, valueBit uint64, delimiter, point byte, "+
		"powers *[32][2]uint64, seen *[8192][2]uint64, "+
		"spans *[32]struct{text [32]byte; first, last, length uint64}) (rows, used int)")
	asm.Pragma("noescape")
	k := rowKernel{isa: isa{"AVX2", 32}, row: pointer("row"), stop: "stop"}
	k.delimiter = k.splat(argument("delimiter"))
	k.point = k.splat(argument("point"))
	k.zero = k.load(bytes('0'))
	k.nine = k.load(bytes(9))
	count, last := asm.GP64(), asm.GP64()
	asm.XORQ(count, count)
	asm.MOVQ(argument("room"), last)
	asm.ADDQ(k.row, last)

	next := label()
	asm.CMPQ(k.row, last)
	asm.JAE(k.stop)
	asm.CMPQ(count, asm.Load(asm.Param("times").Len(), asm.GP64()))
	asm.JAE(k.stop)
	length := k.split()
	k.sameSpans()
	time := k.time()
	asm.MOVQ(time, operand.Mem{Base: base("times"), Index: count, Scale: 8})
	value := k.number(k.cell(argument("valueBit")))
	asm.MOVQ(value, operand.Mem{Base: base("values"), Index: count, Scale: 8})
	asm.ADDQ(length, k.row)
	asm.INCQ(count)
	asm.JMP(next)

	asm.Label(string(k.stop))
	asm.SUBQ(argument("row"), k.row)
	asm.Store(count, asm.Return("rows"))
	asm.Store(k.row, asm.Return("used"))
	end()
}

// rowKernel holds the registers that the kernel's parts share.
type rowKernel struct {
	isa
	// row is the address of the row being read.
	row reg.Register
	// ends has a bit for the byte after each cell of the row.
	ends reg.GPVirtual
	// These have their byte in every place.
	delimiter, point, zero, nine vector
	// stop is where to jump to leave the row unread.
	stop operand.LabelRef
}

func argument(name string) operand.Mem {
	place, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return place.Addr
}

func bytes(b byte) operand.Mem { return bits(uint64(b) * 0x0101010101010101) }

func (k *rowKernel) splat(b operand.Mem) vector {
	out := k.vector()
	asm.VPBROADCASTB(b, out)
	return out
}

// mask gathers the top bit of each byte.
func (k *rowKernel) mask(v vector) reg.GPVirtual {
	out := asm.GP64()
	asm.VPMOVMSKB(v, out.As32())
	return out
}

func (k *rowKernel) byteAt(index reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: k.row, Index: index, Scale: 1, Disp: offset}
}

// split sets ends, and returns the row's length with its line end. It stops unless the row has the right
// number of cells within 63 bytes, no quote and no control character, and cannot be a comment.
func (k *rowKernel) split() reg.GPVirtual {
	asm.CMPB(at(k.row, 0), operand.U8('-'))
	asm.JB(k.stop)
	asm.CMPB(at(k.row, 0), operand.U8('/'))
	asm.JE(k.stop)
	var delimiters, others [2]reg.GPVirtual
	for half := range 2 {
		text := k.load(at(k.row, 32*half))
		delimiters[half] = k.mask(k.op(asm.VPCMPEQB, text, k.delimiter))
		control := k.op(asm.VPCMPEQB, k.op(asm.VPMINUB, text, bytes('\r')), text)
		others[half] = k.mask(k.op(asm.VORPD, control, k.op(asm.VPCMPEQB, text, bytes('"'))))
	}
	for _, halves := range [][2]reg.GPVirtual{delimiters, others} {
		asm.SHLQ(operand.U8(32), halves[1])
		asm.ORQ(halves[1], halves[0])
	}
	k.ends = delimiters[0]
	length, cells := asm.GP64(), asm.GP64()
	asm.ANDNQ(others[0], k.ends, length)
	asm.JE(k.stop)
	asm.TZCNTQ(length, length)
	asm.BZHIQ(length, k.ends, k.ends)
	asm.BTSQ(length, k.ends)
	asm.POPCNTQ(k.ends, cells)
	asm.CMPQ(cells, argument("columns"))
	asm.JNE(k.stop)
	asm.CMPB(k.byteAt(length, 0), operand.U8('\n'))
	asm.JE(operand.LabelRef("ended"))
	asm.CMPW(k.byteAt(length, 0), operand.U16('\n'<<8|'\r'))
	asm.JNE(k.stop)
	asm.INCQ(length)
	asm.Label("ended")
	asm.INCQ(length)
	return length
}

// cell returns where the cell starts and ends whose number is that of the one bit set.
func (k *rowKernel) cell(bit operand.Mem) (start, end reg.GPVirtual) { return k.cells(bit, bit) }

// cells returns where the first of some neighbouring cells starts, and where the last ends.
func (k *rowKernel) cells(first, last operand.Mem) (start, end reg.GPVirtual) {
	start, end = asm.GP64(), asm.GP64()
	starts := asm.GP64()
	asm.MOVQ(last, end)
	firstBit := end
	if first != last {
		firstBit = start
		asm.MOVQ(first, start)
	}
	asm.LEAQ(operand.Mem{Base: k.ends, Index: k.ends, Scale: 1, Disp: 1}, starts)
	asm.PDEPQ(starts, firstBit, start)
	asm.PDEPQ(k.ends, end, end)
	asm.TZCNTQ(start, start)
	asm.TZCNTQ(end, end)
	return start, end
}

// sameSpans stops unless the row has the text of each span in that span's columns. There is at least one.
func (k *rowKernel) sameSpans() {
	const firstAt, lastAt, lengthAt, spanBytes = 32, 40, 48, 56
	span := pointer("spans")
	next := label()
	start, length := k.cells(at(span, firstAt), at(span, lastAt))
	asm.SUBQ(start, length)
	asm.CMPQ(length, at(span, lengthAt))
	asm.JNE(k.stop)
	same := k.mask(k.op(asm.VPCMPEQB, k.load(k.byteAt(start, 0)), at(span, 0)))
	asm.NOTQ(same)
	asm.BZHIQ(length, same, same)
	asm.JNE(k.stop)
	asm.ADDQ(operand.U8(spanBytes), span)
	asm.CMPQ(at(span, firstAt), operand.U8(0))
	asm.JNE(next)
}

// edge is 32 bytes of zeros, then 32 of ones. Loaded at offset n, it selects the last n bytes of a vector.
var edge *operand.Mem

func (k *rowKernel) lastBytes(n reg.Register) vector {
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

// time is number for the time's cell. Subjects mostly share their times, so it first looks the text up among
// those seen, if that fits a word.
func (k *rowKernel) time() reg.GPVirtual {
	start, end := k.cell(argument("timeBit"))
	text, slot, time := asm.GP64(), asm.GP64(), asm.GP64()
	asm.LEAQ(at(end, -1), slot)
	asm.SUBQ(start, slot)
	asm.XORL(text.As32(), text.As32())
	asm.CMPQ(slot, operand.U8(7))
	asm.JA(operand.LabelRef("unseen"))
	asm.LEAQ(operand.Mem{Base: text, Index: slot, Scale: 8, Disp: 8}, slot)
	asm.BZHIQ(slot, k.byteAt(start, 0), text)
	locate := func() {
		asm.MOVQ(text, slot)
		asm.IMULQ(bits(fibonacciHash), slot)
		asm.SHRQ(operand.U8(64-seenBits), slot)
		asm.SHLQ(operand.U8(4), slot)
		asm.ADDQ(argument("seen"), slot)
	}
	locate()
	asm.MOVQ(at(slot, 8), time)
	asm.CMPQ(text, at(slot, 0))
	asm.JE(operand.LabelRef("timed"))
	asm.Label("unseen")
	asm.MOVQ(k.number(start, end), time)
	locate()
	asm.MOVQ(text, at(slot, 0))
	asm.MOVQ(time, at(slot, 8))
	asm.Label("timed")
	return time
}

// number returns the bits of a cell such as -12.345, or stops. It overwrites start.
func (k *rowKernel) number(start, end reg.GPVirtual) reg.GPVirtual {
	length := start
	negative := asm.GP64()
	asm.XORL(negative.As32(), negative.As32())
	asm.CMPB(k.byteAt(length, 0), operand.U8('-'))
	asm.SETEQ(negative.As8())
	asm.ADDQ(negative, length)
	asm.NEGQ(length)
	asm.ADDQ(end, length)
	asm.CMPQ(length, operand.U8(longestNumber))
	asm.JA(k.stop)

	// The cell is loaded so that it ends where the vector does, and the digits before the point move up by one.
	text := k.load(k.byteAt(end, -32))
	points := k.mask(k.op(asm.VANDPD, k.op(asm.VPCMPEQB, text, k.point), k.lastBytes(length)))
	decimals := asm.GP64()
	asm.LZCNTL(points.As32(), decimals.As32()) // 32 if there is no point
	asm.CMPL(points.As32(), operand.U8(1))
	asm.ADCQ(operand.I8(-1), length)
	asm.JE(k.stop)
	digits := k.vector()
	asm.VPBLENDVB(k.lastBytes(decimals), text, k.load(k.byteAt(end, -33)), digits)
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
func (k *rowKernel) round(mantissa, decimals reg.GPVirtual) reg.GPVirtual {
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
