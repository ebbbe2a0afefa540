package main

// This file lists the operations of a program, and writes the short ones.

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// operation is how one kind of instruction is written.
type operation struct {
	name  string
	arity int
	// write is nil if the operation is left to Go.
	write func(p packer, args []pack) pack
	// numbers lists the sets of arguments that may be numbers, each as in form.
	numbers []int
	// long is set if it goes from memory to memory, and partial if Go must then look at any result that is NaN.
	long, partial bool
}

// operations is in the order of the constants of lanes.Op.
func operations() []operation {
	const a, b, c = 1, 2, 4
	of := func(name string, arity int, write func(p packer, v []pack) pack) operation {
		return operation{name: name, arity: arity, write: write, numbers: []int{0}}
	}
	unary := func(name string, f func(p packer, a pack) pack) operation {
		return of(name, 1, func(p packer, v []pack) pack { return f(p, v[0]) })
	}
	binary := func(name string, f func(p packer, a, b pack) pack) operation {
		return of(name, 2, func(p packer, v []pack) pack { return f(p, v[0], v[1]) })
	}
	ternary := func(name string, f func(p packer, a, b, c pack) pack) operation {
		return of(name, 3, func(p packer, v []pack) pack { return f(p, v[0], v[1], v[2]) })
	}
	withNumbers := func(o operation, sets ...int) operation { o.numbers = sets; return o }
	// withProduct takes a·b, and the third argument.
	withProduct := func(name string, f func(p packer, product, other pack) pack) operation {
		o := ternary(name, func(p packer, x, y, z pack) pack { return f(p, p.fresh().mul(x, y), z) })
		return withNumbers(o, 0, a, c, a|c)
	}
	long := func(o operation) operation { o.long = true; return o }
	partial := func(o operation) operation { o.long, o.partial = true, true; return o }
	unchanged := func(_ packer, a pack) pack { return a }
	return []operation{
		withNumbers(binary("add", packer.add), 0, a),
		withNumbers(binary("multiply", packer.mul), 0, a),
		withProduct("productPlus", packer.add),
		withProduct("productMinus", packer.sub),
		withProduct("minusProduct", func(p packer, product, other pack) pack { return p.sub(other, product) }),
		withNumbers(binary("subtract", packer.sub), 0, a, b, a|b),
		withNumbers(binary("divide", packer.div), 0, a, b, a|b),
		withNumbers(ternary("addScaled", packer.addScaledInPlace), a),
		withNumbers(unary("spread", unchanged), a),
		unary("square", func(p packer, x pack) pack { x = p.hold(x); return p.mul(x, x) }),
		unary("copy", unchanged),
		unary("abs", packer.abs),
		unary("sign", func(p packer, a pack) pack { return p.fresh().sign(a) }),
		unary("floor", func(p packer, a pack) pack { return p.round(a, downwards) }),
		unary("ceil", func(p packer, a pack) pack { return p.round(a, upwards) }),
		unary("sqrt", packer.sqrt),
		binary("timesRoot", func(p packer, a, b pack) pack { return p.abs(p.fresh().timesRoot(a, b)) }),
		binary("less", truth(less)),
		binary("lessOrEqual", truth(lessOrEqual)),
		binary("equal", truth(equal)),
		ternary("choose", packer.choose),
		long(unary("tanh", packer.tanh)),
		long(unary("atan", packer.atan)),
		partial(binary("min", packer.least)),
		partial(binary("max", func(p packer, a, b pack) pack { return p.negate(p.least(p.negate(a), p.negate(b))) })),
		partial(unary("exp", packer.exponential)),
		partial(unary("expm1", packer.expm1)),
		partial(unary("log", packer.logarithm)),
		partial(binary("pow", packer.pow)),
		partial(unary("sin", packer.sin)),
		partial(unary("cos", packer.cos)),
		long(of("call", 0, nil)),
	}
}

// addScaledInPlace is a·b + c in p.out, which may be b or c.
func (p packer) addScaledInPlace(a, b, c pack) pack {
	for i, out := range p.out {
		if out == b[i] {
			asm.VFMADD213PD(c[i], a[i], out)
			continue
		}
		if out != c[i] {
			asm.VMOVUPD(c[i], out)
		}
		asm.VFMADD231PD(b[i], a[i], out)
	}
	return p.out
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
	return p.mul(p.sqrt(radicand), b)
}

func truth(predicate operand.U8) func(p packer, a, b pack) pack {
	return func(p packer, a, b pack) pack {
		a, b = p.hold(a), p.hold(b)
		holds := p.where(p.is(a, predicate, b), p.number(1), p.number(0))
		return p.where(p.is(a, unordered, b), p.number(math.NaN()), holds)
	}
}

func (p packer) choose(condition, yes, no pack) pack {
	condition, zero := p.hold(condition), p.number(0)
	return p.where(p.is(condition, notEqual, zero), yes, p.where(p.is(condition, equal, zero), no, condition))
}
