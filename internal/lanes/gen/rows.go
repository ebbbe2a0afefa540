package main

// This file writes the kernels of package scan that find and compare cells. That package says what each does.

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// scanKernels writes all of package scan's.
func scanKernels() {
	narrow, wide := isa{"AVX2", 32}, isa{"AVX512", 64}
	narrow.separators()
	wide.separators()
	narrow.sameCells()
	narrow.join()
	narrow.lookUp()
	narrow.numbersOneByOne()
	wide.numbersByEights()
}

func argument(name string) operand.Mem {
	place, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return place.Addr
}

func bytes(b byte) operand.Mem { return bits(uint64(b) * 0x0101010101010101) }

func (s isa) splat(b operand.Mem) vector {
	out := s.vector()
	asm.VPBROADCASTB(b, out)
	return out
}

// topBits gathers the top bit of each byte.
func topBits(v vector) reg.GPVirtual {
	out := asm.GP64()
	asm.VPMOVMSKB(v, out.As32())
	return out
}

func indexed(address, index reg.Register, scale uint8, offset int) operand.Mem {
	return operand.Mem{Base: address, Index: index, Scale: scale, Disp: offset}
}

// position loads an entry of a list of separators.
func position(entry operand.Mem) reg.GPVirtual {
	out := asm.GP64()
	asm.MOVLQSX(entry, out)
	return out
}

// strideBytes is the distance between two rows' entries in a list of separators.
func strideBytes() reg.Register {
	stride := pointer("stride")
	asm.SHLQ(operand.U8(2), stride)
	return stride
}

// separatorKernel holds the registers that the kernel's parts share.
type separatorKernel struct {
	isa
	// The 64 bytes being read are at data + from. count is the number of entries so far in places and kinds.
	data, from, places, kinds, count reg.Register
	delimiter                        vector
}

func (s isa) separators() {
	s.begin("separators", "(data *byte, from, to int, delimiter byte, places *int32, kinds *byte) (count int)")
	k := separatorKernel{
		isa: s, data: pointer("data"), from: pointer("from"), places: pointer("places"), kinds: pointer("kinds"),
		count: asm.GP64(), delimiter: s.splat(argument("delimiter")),
	}
	asm.XORQ(k.count, k.count)
	next := label()
	if s.bytes == 64 {
		k.listByCompressing()
	} else {
		k.listBitByBit()
	}
	advance(k.from, 64)
	asm.CMPQ(k.from, argument("to"))
	asm.JL(next)
	asm.Store(k.count, asm.Return("count"))
	end()
}

// listBitByBit writes eight entries at a time, whether there are so many or not, which spares most branches.
func (k *separatorKernel) listBitByBit() {
	const entriesAtATime = 8
	var halves [2]reg.GPVirtual
	for half := range halves {
		text := k.load(indexed(k.data, k.from, 1, 32*half))
		control := k.op(asm.VPCMPEQB, k.op(asm.VPMINUB, text, bytes('\r')), text)
		marks := k.op(asm.VORPD, k.op(asm.VPCMPEQB, text, k.delimiter), k.op(asm.VPCMPEQB, text, bytes('"')))
		halves[half] = topBits(k.op(asm.VORPD, control, marks))
	}
	found, total, entry := halves[0], asm.GP64(), copyOf(k.count)
	asm.SHLQ(operand.U8(32), halves[1])
	asm.ORQ(halves[1], found)
	asm.POPCNTQ(found, total)
	asm.ADDQ(total, k.count)
	more := label()
	for i := range entriesAtATime {
		place, kind := asm.GP64(), asm.GP64()
		asm.TZCNTQ(found, place)
		asm.BLSRQ(found, found)
		asm.ADDQ(k.from, place)
		asm.MOVBLZX(indexed(k.data, place, 1, 0), kind.As32())
		asm.MOVL(place.As32(), indexed(k.places, entry, 4, 4*i))
		asm.MOVB(kind.As8(), indexed(k.kinds, entry, 1, i))
	}
	advance(entry, entriesAtATime)
	asm.TESTQ(found, found)
	asm.JNE(more)
}

// listByCompressing needs VBMI2.
func (k *separatorKernel) listByCompressing() {
	const lessOrEqual, entriesInVector = 2, 16
	ascending := asm.GLOBL("ascending", asm.RODATA|asm.NOPTR)
	for word := range uint64(8) {
		asm.DATA(8*int(word), operand.U64(0x0706050403020100+word*0x0808080808080808))
	}
	text := k.load(indexed(k.data, k.from, 1, 0))
	found, quotes, controls := asm.K(), asm.K(), asm.K()
	asm.VPCMPEQB(k.delimiter, text, found)
	asm.VPCMPEQB(bytes('"'), text, quotes)
	asm.VPCMPUB(operand.U8(lessOrEqual), bytes('\r'), text, controls)
	asm.KORQ(quotes, found, found)
	asm.KORQ(controls, found, found)

	kinds, offsets, from, total := k.vector(), k.vector(), k.vector(), asm.GP64()
	asm.VPCOMPRESSB_Z(text, found, kinds)
	asm.VPCOMPRESSB_Z(k.load(ascending), found, offsets)
	asm.VMOVUPD(kinds, indexed(k.kinds, k.count, 1, 0))
	asm.VPBROADCASTD(k.from.(reg.GPVirtual).As32(), from)
	asm.KMOVQ(found, total)
	asm.POPCNTQ(total, total)
	for quarter := range 4 {
		part, places := offsets.AsX(), k.vector()
		if quarter > 0 {
			asm.CMPQ(total, operand.U8(quarter*entriesInVector))
			asm.JBE(operand.LabelRef("listed"))
			part = asm.XMM()
			asm.VEXTRACTI32X4(operand.U8(quarter), offsets, part)
		}
		asm.VPMOVZXBD(part, places)
		asm.VMOVUPD(k.op(asm.VPADDD, places, from), indexed(k.places, k.count, 4, 64*quarter))
	}
	asm.Label("listed")
	asm.ADDQ(total, k.count)
}

// sameCells takes a first cell of at most 32 bytes.
func (s isa) sameCells() {
	s.begin("same", "(data *byte, places *int32, pieces, stride, rows int) (count int)")
	data, places, pieces, stride := pointer("data"), pointer("places"), pointer("pieces"), strideBytes()
	cell := func() (text vector, distance reg.GPVirtual) {
		before, distance := position(at(places, 0)), position(indexed(places, pieces, 4, 0))
		asm.SUBQ(before, distance)
		return s.load(indexed(data, before, 1, 1)), distance
	}
	first, firstDistance := cell()
	within, count := asm.GP64(), asm.GP64()
	asm.XORQ(count, count)
	asm.BTSQ(firstDistance, count)
	asm.LEAQ(at(count, -1), within)
	asm.SHRQ(operand.U8(1), within) // It has a bit for each of the cell's bytes.
	asm.XORQ(count, count)

	next, stop := label(), operand.LabelRef("stop")
	asm.INCQ(count)
	asm.CMPQ(count, argument("rows"))
	asm.JGE(stop)
	asm.ADDQ(stride, places)
	text, distance := cell()
	asm.CMPQ(distance, firstDistance)
	asm.JNE(stop)
	same := topBits(s.op(asm.VPCMPEQB, text, first))
	asm.ANDNQ(within, same, same)
	asm.JE(next)
	asm.Label(string(stop))
	asm.Store(count, asm.Return("count"))
	end()
}

// join takes at least one row and one part. It stops before a row with a part of more than 31 bytes.
func (s isa) join() {
	s.begin("join", "(text *byte, ends []int32, data *byte, places *int32, stride int, "+
		"parts []struct{ First, Count int }) (count int)")
	text, ends, data, places, stride := pointer("text"), base("ends"), pointer("data"), pointer("places"), strideBytes()
	last, count := asm.GP64(), asm.GP64()
	asm.MOVQ(operand.I32(-1), last)
	asm.XORQ(count, count)

	next, stop := label(), operand.LabelRef("stop")
	part := base("parts")
	repeat(length("parts"), func() {
		piece := asm.GP64()
		asm.MOVQ(at(part, 0), piece)
		before := position(indexed(places, piece, 4, 0))
		asm.ADDQ(at(part, 8), piece)
		distance := position(indexed(places, piece, 4, 0))
		asm.SUBQ(before, distance)
		asm.CMPQ(distance, operand.U8(s.bytes))
		asm.JA(stop)
		asm.VMOVUPD(s.load(indexed(data, before, 1, 1)), indexed(text, last, 1, 1))
		asm.ADDQ(distance, last)
		asm.MOVB(operand.U8('\n'), indexed(text, last, 1, 0))
		advance(part, 16)
	})
	asm.MOVL(last.As32(), indexed(ends, count, 4, 0))
	asm.ADDQ(stride, places)
	asm.INCQ(count)
	asm.CMPQ(count, length("ends"))
	asm.JL(next)
	asm.Label(string(stop))
	asm.Store(count, asm.Return("count"))
	end()
}

// lookUp takes at least one row. It first tries the words after those last found, if they are among the known, since
// texts often come in the order in which they were added, and the slots may not be in the cache.
func (s isa) lookUp() {
	const longestWords, goldenRatio = 16, 0x9e3779b97f4a7c15
	s.begin("lookUp", "(numbers []uint32, data *byte, places *int32, pieces, stride int, "+
		"words *uint64, slots *uint32, known, lastSlot int, constants *[18][2]uint64) (count int)")
	data, places, pieces, constants := pointer("data"), pointer("places"), pointer("pieces"), pointer("constants")
	stride, numbers, count, number := strideBytes(), base("numbers"), asm.GP64(), asm.GP64()
	asm.XORQ(count, count)
	asm.XORQ(number, number)

	next, stop := label(), operand.LabelRef("stop")
	before, distance := position(at(places, 0)), position(indexed(places, pieces, 4, 0))
	asm.SUBQ(before, distance)
	asm.CMPQ(distance, operand.U8(1+longestWords))
	asm.JA(stop)
	asm.ADDQ(distance, distance)
	var words [2]reg.Register
	for i := range words {
		words[i] = asm.GP64()
		asm.MOVQ(indexed(data, before, 1, 1+8*i), words[i])
		asm.XORQ(bytes('\n'), words[i])
		asm.ANDQ(indexed(constants, distance, 8, 8*i), words[i])
	}
	compare := func(otherwise operand.LabelRef) {
		entry := copyOf(number)
		asm.SHLQ(operand.U8(4), entry)
		asm.ADDQ(argument("words"), entry)
		for i, word := range words {
			asm.CMPQ(word, at(entry, 8*i))
			asm.JNE(otherwise)
		}
	}
	asm.INCQ(number)
	asm.CMPQ(number, argument("known"))
	asm.JAE(operand.LabelRef("hash"))
	compare("hash")
	asm.JMP(operand.LabelRef("found"))

	asm.Label("hash")
	place, upper := copyOf(words[1]), asm.GP64()
	asm.MOVQ(words[0], reg.RDX)
	asm.XORQ(at(constants, 0), reg.RDX)
	asm.XORQ(at(constants, 8), place)
	asm.MULXQ(place, place, upper)
	asm.XORQ(upper, place)
	asm.IMULQ(bits(goldenRatio), place)
	asm.SHRQ(operand.U8(32), place)

	probe := label()
	asm.ANDQ(argument("lastSlot"), place)
	asm.MOVL(indexed(pointer("slots"), place, 4, 0), number.As32())
	asm.INCQ(place)
	asm.SUBL(operand.U8(1), number.As32())
	asm.JCS(stop)
	compare(probe)

	asm.Label("found")
	asm.MOVL(number.As32(), indexed(numbers, count, 4, 0))
	asm.ADDQ(stride, places)
	asm.INCQ(count)
	asm.CMPQ(count, length("numbers"))
	asm.JL(next)
	asm.Label(string(stop))
	asm.Store(count, asm.Return("count"))
	asm.RET()
}
