package lanes

// This file shortens a program, and finds registers for its values.

import "slices"

func arguments(in instruction) [3]Value { return [3]Value{in.A, in.B, in.C} }

// countReads tells how often each value is an argument.
func countReads(code []instruction, values Value) []int {
	reads := make([]int, values)
	for _, in := range code {
		for _, v := range arguments(in) {
			reads[v]++
		}
	}
	return reads
}

// shorten joins a product to the sum that alone reads it, and an operation to the Store that follows it.
func shorten(code []instruction, values Value) []instruction {
	const joined = -1
	reads := countReads(code, values)
	short := make([]instruction, 0, len(code))
	// products holds the index in short of each product that is read once.
	products := map[Value]int{}
	for _, in := range code {
		left, hasLeft := products[in.A]
		right, hasRight := products[in.B]
		join := func(op Op, product int, other Value) {
			in = instruction{Op: op, Result: in.Result, A: short[product].A, B: short[product].B, C: other}
			short[product].Op = joined
		}
		switch last := len(short) - 1; {
		case in.Op == OpMultiply && reads[in.Result] == 1:
			products[in.Result] = len(short)
		case in.Op == OpAdd && hasRight:
			join(opProductPlus, right, in.A)
		case in.Op == OpAdd && hasLeft:
			join(opProductPlus, left, in.B)
		case in.Op == OpSubtract && hasRight:
			join(opMinusProduct, right, in.A)
		case in.Op == OpSubtract && hasLeft:
			join(opProductMinus, left, in.B)
		case in.Op == opCopy:
			clear(products) // What they read may be overwritten now.
			if last >= 0 && short[last].Result == in.A && reads[in.A] == 1 && canWriteTo(short[last], in.Result) {
				short[last].Result = in.Result
				continue
			}
		}
		short = append(short, in)
	}
	return slices.DeleteFunc(short, func(in instruction) bool { return in.Op == joined })
}

// canWriteTo is false where Go may need an argument again after the kernel, and for a call, which its result names.
func canWriteTo(in instruction, dst Value) bool {
	args := arguments(in)
	return in.Op != opCall && in.Op != opCopy && (in.Op < firstLong || !slices.Contains(args[:], dst))
}

// numbers returns a bit for each argument that the vector kernels load as one number. It may exchange two that commute.
func (p *Program) numbers(in *instruction) (set int32) {
	const a, b, c = 1, 2, 4
	bit := func(v Value, bit int32) int32 {
		if isConstant := p.operands[v][0] != nil; isConstant {
			return bit
		}
		return 0
	}
	switch in.Op {
	case OpAdd, OpMultiply, opProductPlus, opProductMinus, opMinusProduct:
		if bit(in.B, b) != 0 {
			in.A, in.B = in.B, in.A
		}
		if in.Op == OpAdd || in.Op == OpMultiply {
			return bit(in.A, a)
		}
		return bit(in.A, a) | bit(in.C, c)
	case OpSubtract, OpDivide:
		return bit(in.A, a) | bit(in.B, b)
	case OpAddScaled, OpSpread:
		return a
	}
	return 0
}

// accumulate notes what the vector kernels can keep in their accumulator, which holds the result of the instruction
// before. Form is 32·Op + 4·numbers + the argument that is there, counted from 1. Stored is 1 if the result is needed
// in memory.
func (p *Program) accumulate() {
	reads := countReads(p.code, Value(len(p.operands)))
	for i := range p.code {
		in := &p.code[i]
		in.Form, in.Stored = in.Op<<5|p.numbers(in)<<2, 1
		if i == 0 || in.Op >= firstLong || p.code[i-1].Op >= firstLong {
			continue
		}
		before, args := &p.code[i-1], arguments(*in)
		if held := slices.Index(args[:], before.Result); held >= 0 {
			in.Form += int32(held) + 1
			if reads[before.Result] == 1 {
				before.Stored = 0
			}
		}
	}
}

// allocate gives each intermediate value a register, which none of its arguments has.
func (p *Program) allocate() {
	reads := countReads(p.code, Value(len(p.operands)))
	held := map[Value]int{}
	var free []int
	for _, in := range p.code {
		if !slices.Contains(p.inputs, in.Result) {
			if len(free) == 0 {
				free = append(free, p.registers)
				p.registers++
			}
			last := len(free) - 1
			held[in.Result], free = free[last], free[:last]
			p.places = append(p.places, place{in.Result, held[in.Result]})
		}
		for _, v := range arguments(in) {
			reads[v]--
			if register, isHeld := held[v]; isHeld && reads[v] == 0 {
				free = append(free, register)
			}
		}
	}
}
