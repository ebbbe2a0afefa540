package main

// This file writes the kernel that runs a program, an instruction at a time over a few rows.

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An instruction is five 32-bit words: the operation, the result and three arguments. An operand is the address of its
// first row, and the bytes from one row to the next.
const (
	instructionWords = 5
	operandShift     = operand.U8(4)
)

// operation is how one kind of instruction is written.
type operation struct {
	name  string
	arity int
	// write is nil if the operation is left to Go.
	write func(args []pack) pack
	// ofNumber is set if the first argument is one number for all lanes.
	ofNumber bool
	// partial is set if Go must look at any result that is NaN.
	partial bool
}

// operations is in the order of the constants of lanes.Op.
func (p packer) operations() []operation {
	unary := func(name string, f func(a pack) pack) operation {
		return operation{name: name, arity: 1, write: func(v []pack) pack { return f(v[0]) }}
	}
	binary := func(name string, f func(a, b pack) pack) operation {
		return operation{name: name, arity: 2, write: func(v []pack) pack { return f(v[0], v[1]) }}
	}
	ternary := func(name string, f func(a, b, c pack) pack) operation {
		return operation{name: name, arity: 3, write: func(v []pack) pack { return f(v[0], v[1], v[2]) }}
	}
	ofNumber := func(o operation) operation { o.ofNumber = true; return o }
	partial := func(o operation) operation { o.partial = true; return o }
	unchanged := func(a pack) pack { return a }
	return []operation{
		binary("add", p.add),
		binary("subtract", p.sub),
		binary("multiply", p.mul),
		binary("divide", p.div),
		ternary("productPlus", func(a, b, c pack) pack { return p.add(p.mul(a, b), c) }),
		ternary("productMinus", func(a, b, c pack) pack { return p.sub(p.mul(a, b), c) }),
		ternary("minusProduct", func(a, b, c pack) pack { return p.sub(c, p.mul(a, b)) }),
		ofNumber(ternary("addScaled", p.mulAdd)),
		ofNumber(unary("spread", unchanged)),
		unary("copy", unchanged),
		unary("abs", p.abs),
		unary("sign", p.sign),
		unary("floor", func(a pack) pack { return p.round(a, downwards) }),
		unary("ceil", func(a pack) pack { return p.round(a, upwards) }),
		unary("sqrt", p.sqrt),
		binary("timesRoot", p.timesRoot),
		binary("less", p.truth(less)),
		binary("lessOrEqual", p.truth(lessOrEqual)),
		binary("equal", p.truth(equal)),
		ternary("choose", p.choose),
		unary("tanh", p.tanh),
		unary("atan", p.atan),
		partial(binary("min", p.least)),
		partial(binary("max", func(a, b pack) pack { return p.negate(p.least(p.negate(a), p.negate(b))) })),
		partial(unary("exp", p.exponential)),
		partial(unary("expm1", p.expm1)),
		partial(unary("log", p.logarithm)),
		partial(binary("pow", p.pow)),
		partial(unary("sin", p.sin)),
		partial(unary("cos", p.cos)),
		{name: "call"},
	}
}

func (p packer) sign(a pack) pack {
	return p.where(p.is(a, notEqual, p.number(0)), p.or(p.signOf(a), p.number(1)), a)
}

// least takes the minimum in both orders. Their bits together keep a NaN, and put −0 below 0.
func (p packer) least(a, b pack) pack {
	return p.or(p.binary(asm.VMINPD, a, b), p.binary(asm.VMINPD, b, a))
}

func (p packer) timesRoot(a, b pack) pack {
	radicand := p.where(p.is(a, equal, p.number(math.Inf(-1))), p.number(math.Inf(1)), a)
	return p.abs(p.mul(p.sqrt(radicand), b))
}

func (p packer) truth(predicate operand.U8) func(a, b pack) pack {
	return func(a, b pack) pack {
		holds := p.where(p.is(a, predicate, b), p.number(1), p.number(0))
		return p.where(p.is(a, unordered, b), p.number(math.NaN()), holds)
	}
}

func (p packer) choose(condition, yes, no pack) pack {
	zero := p.number(0)
	return p.where(p.is(condition, notEqual, zero), yes, p.where(p.is(condition, equal, zero), no, condition))
}

// run returns the index of the first instruction that Go must finish, or else the number of instructions.
func (s isa) run() {
	s.begin("run", "(code []struct{ Op, Result, A, B, C int32 }, "+
		"operands []struct{ First *[16]float64; Stride int }, rows int) int")
	p := packer{s, 1}
	if p.hasMasks() { // It also has the registers for two.
		p.size = 2
	}
	instruction, index := base("code"), asm.GP64()
	asm.XORQ(index, index)
	asm.Label("dispatch")
	op := asm.GP32()
	asm.MOVL(at(instruction, 0), op)
	p.dispatch(op, p.operations(), 0, func(o operation) {
		p.overRows(o, instruction)
		advance(instruction, 4*instructionWords)
		asm.INCQ(index)
		asm.CMPQ(index, length("code"))
		asm.JB(operand.LabelRef("dispatch"))
	})
	asm.Label("stop")
	asm.Store(index, asm.ReturnIndex(0))
	end()
}

// dispatch finds the operation by halving. The first of these operations has the number first.
func (p packer) dispatch(op reg.Register, operations []operation, first int, perform func(operation)) {
	if len(operations) == 1 {
		if operations[0].write != nil {
			perform(operations[0])
		}
		asm.JMP(operand.LabelRef("stop"))
		return
	}
	middle := len(operations) / 2
	upper := "from_" + operations[middle].name
	asm.CMPL(op, operand.U8(first+middle))
	asm.JAE(operand.LabelRef(upper))
	p.dispatch(op, operations[:middle], first, perform)
	asm.Label(upper)
	p.dispatch(op, operations[middle:], first+middle, perform)
}

// overRows performs one instruction.
func (p packer) overRows(o operation, instruction reg.Register) {
	// The result comes first in these, and then the arguments.
	var addresses, strides []reg.Register
	table := base("operands")
	for word := 1; word <= 1+o.arity; word++ {
		address, stride := asm.GP64(), asm.GP64()
		asm.MOVLQSX(at(instruction, 4*word), address)
		asm.SHLQ(operandShift, address)
		asm.MOVQ(operand.Mem{Base: table, Index: address, Scale: 1, Disp: 8}, stride)
		asm.MOVQ(operand.Mem{Base: table, Index: address, Scale: 1}, address)
		addresses, strides = append(addresses, address), append(strides, stride)
	}
	var number pack
	if o.ofNumber {
		number = p.same(p.broadcast(at(addresses[1], 0)))
	}
	undefined := asm.GP32()
	if o.partial {
		asm.XORL(undefined, undefined)
	}
	repeat(asm.Load(asm.Param("rows"), asm.GP64()), func() {
		for offset := 0; offset < rowBytes; offset += p.size * p.bytes {
			var args []pack
			for j, address := range addresses[1:] {
				if j == 0 && o.ofNumber {
					args = append(args, number)
					continue
				}
				args = append(args, p.each(func(i int) operand.Op { return p.load(at(address, offset+i*p.bytes)) }))
			}
			result := o.write(args)
			for i, v := range result {
				asm.VMOVUPD(v, at(addresses[0], offset+i*p.bytes))
			}
			if o.partial {
				p.noteUndefined(result, undefined)
			}
		}
		for j, address := range addresses {
			asm.ADDQ(strides[j], address)
		}
	})
	if o.partial {
		asm.TESTL(undefined, undefined)
		asm.JNZ(operand.LabelRef("stop"))
	}
}

// noteUndefined sets some bit of flags if any lane of one or two vectors is NaN.
func (p packer) noteUndefined(result pack, flags reg.Register) {
	mask, found := packer{p.isa, 1}.is(result, unordered, result[len(result)-1:])[0], asm.GP32()
	if p.hasMasks() {
		asm.KMOVB(mask, found)
	} else {
		asm.VMOVMSKPD(mask, found)
	}
	asm.ORL(found, flags)
}
