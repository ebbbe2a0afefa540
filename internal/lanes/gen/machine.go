package main

// This file writes the kernel that runs a program, an instruction at a time over a few rows.
//
// A short operation leaves its result in the accumulator, which is eight vector registers. The next may take one of its
// arguments from there, so most results never go to memory. A long operation goes from memory to memory.

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An instruction is these 32-bit words. An operand is the addresses of four rows.
const (
	opWord = 4 * iota
	resultWord
	firstArgumentWord
	_
	_
	formWord
	storedWord
	instructionBytes

	operandShift       = operand.U8(5)
	accumulatorVectors = 8
)

// form is one way to perform an operation, by where its arguments are.
type form struct {
	operation
	// held is the argument that is in the accumulator, counted from 1, or else 0.
	held int
	// numbers has a bit for each argument that is one number in all lanes, and so is loaded only once.
	numbers int
	// code is the instruction's Form.
	code int
}

func forms() (all []form) {
	for op, o := range operations() {
		for _, numbers := range o.numbers {
			for held := 0; held <= o.arity; held++ {
				if held == 0 || !o.long && numbers>>(held-1)&1 == 0 {
					all = append(all, form{o, held, numbers, op<<5 | numbers<<2 | held})
				}
			}
		}
	}
	return all
}

// runner writes the kernel.
type runner struct {
	isa
	// table is the address of the first operand's first row that the kernel is to take.
	instruction, table reg.Register
	accumulator        pack
}

// run takes as many rows as the accumulator holds, from the first on. A short operation always takes that many, and a
// long one only the count. It returns how many instructions are left, of which Go must finish the first.
func (s isa) run() {
	s.begin("run", "(code []struct{ Op, Result, A, B, C, Form, Stored int32 }, "+
		"operands [][4]*[16]float64, first, count int) int")
	r := runner{isa: s, instruction: base("code"), table: base("operands")}
	asm.LEAQ(operand.Mem{Base: r.table, Index: asm.Load(asm.Param("first"), asm.GP64()), Scale: 8}, r.table)
	for range accumulatorVectors {
		r.accumulator = append(r.accumulator, s.vector())
	}
	left := length("code")
	r.clear()
	asm.Label("dispatch")
	number := asm.GP32()
	asm.MOVL(at(r.instruction, formWord), number)
	next := func() {
		advance(r.instruction, instructionBytes)
		asm.DECQ(left)
		asm.JNZ(operand.LabelRef("dispatch"))
		asm.JMP(operand.LabelRef("stop"))
	}
	dispatch(number, forms(), func(f form) {
		switch {
		case f.write == nil:
			asm.JMP(operand.LabelRef("stop"))
			return
		case f.long:
			r.long(f.operation)
		default:
			r.short(f)
			asm.CMPL(at(r.instruction, storedWord), operand.U8(0))
			asm.JNE(operand.LabelRef("store"))
		}
		next()
	})
	asm.Label("store")
	result := r.reader(resultWord)
	for i, v := range r.accumulator {
		asm.VMOVUPD(v, result(i))
	}
	next()
	asm.Label("stop")
	asm.Store(left, asm.ReturnIndex(0))
	end()
}

// dispatch finds the form by halving. Each ends in a jump.
func dispatch(number reg.Register, forms []form, write func(form)) {
	if len(forms) == 1 {
		write(forms[0])
		return
	}
	middle := len(forms) / 2
	upper := fmt.Sprint(forms[middle].name, forms[middle].numbers, "_", forms[middle].held)
	asm.CMPL(number, operand.U32(forms[middle].code))
	asm.JAE(operand.LabelRef(upper))
	dispatch(number, forms[:middle], write)
	asm.Label(upper)
	dispatch(number, forms[middle:], write)
}

// clear tells the register allocator that the accumulator was free until here.
func (r runner) clear() {
	for _, v := range r.accumulator {
		asm.VXORPD(v, v, v)
	}
}

// offsetOf returns where in the table the operand is that a word of the instruction names.
func (r runner) offsetOf(word int) reg.Register {
	offset := asm.GP64()
	asm.MOVLQSX(at(r.instruction, word), offset)
	asm.SHLQ(operandShift, offset)
	return offset
}

func (r runner) rowAddress(offset reg.Register, row int) reg.Register {
	address := asm.GP64()
	asm.MOVQ(operand.Mem{Base: r.table, Index: offset, Scale: 1, Disp: 8 * row}, address)
	return address
}

// reader gives the place in an operand of each of the accumulator's vectors, in turn. It loads a row's address when
// that is due.
func (r runner) reader(word int) func(i int) operand.Op {
	offset := r.offsetOf(word)
	var address reg.Register
	return func(i int) operand.Op {
		if i*r.bytes%rowBytes == 0 {
			address = r.rowAddress(offset, i*r.bytes/rowBytes)
		}
		return at(address, i*r.bytes%rowBytes)
	}
}

// short leaves the result in the accumulator.
func (r runner) short(f form) {
	// Each source gives one argument's vectors in turn.
	sources := make([]func(i int) operand.Op, f.arity)
	for j := range sources {
		switch word := firstArgumentWord + 4*j; {
		case j+1 == f.held:
			sources[j] = func(i int) operand.Op { return r.accumulator[i] }
		case f.numbers>>j&1 == 1:
			number := r.broadcast(at(r.rowAddress(r.offsetOf(word), 0), 0))
			sources[j] = func(int) operand.Op { return number }
		default:
			sources[j] = r.reader(word)
		}
	}
	for i, out := range r.accumulator {
		var args []pack
		for _, source := range sources {
			args = append(args, pack{source(i)})
		}
		if result := f.write(packer{isa: r.isa, size: 1, out: pack{out}}, args)[0]; result != out {
			asm.VMOVUPD(result, out)
		}
	}
}

// long goes through the rows in a loop.
func (r runner) long(o operation) {
	p := packer{isa: r.isa, size: 1}
	if p.hasMasks() { // It also has the registers for two.
		p.size = 2
	}
	// The result comes first in these, and then the arguments.
	var offsets []reg.Register
	for j := range 1 + o.arity {
		offsets = append(offsets, r.offsetOf(resultWord+4*j))
	}
	undefined := asm.GP32()
	if o.partial {
		asm.XORL(undefined, undefined)
	}
	repeat(asm.Load(asm.Param("count"), asm.GP64()), func() {
		var addresses []reg.Register
		for _, offset := range offsets {
			addresses = append(addresses, r.rowAddress(offset, 0))
			advance(offset, 8)
		}
		for first := 0; first < rowBytes; first += p.size * p.bytes {
			var args []pack
			for _, address := range addresses[1:] {
				args = append(args, p.each(func(i int) operand.Op { return p.load(at(address, first+i*p.bytes)) }))
			}
			result := o.write(p, args)
			for i, v := range result {
				asm.VMOVUPD(v, at(addresses[0], first+i*p.bytes))
			}
			if o.partial {
				p.noteUndefined(result, undefined)
			}
		}
	})
	if o.partial {
		asm.TESTL(undefined, undefined)
		asm.JNZ(operand.LabelRef("stop"))
	}
	r.clear()
}

// noteUndefined sets some bit of flags if any lane of one or two vectors is NaN.
func (p packer) noteUndefined(result pack, flags reg.Register) {
	mask, found := packer{isa: p.isa, size: 1}.is(result, unordered, result[len(result)-1:])[0], asm.GP32()
	if p.hasMasks() {
		asm.KMOVB(mask, found)
	} else {
		asm.VMOVMSKPD(mask, found)
	}
	asm.ORL(found, flags)
}
