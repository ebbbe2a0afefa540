package lanes

// This file compiles arithmetic on rows to a program, which a Machine runs.

import "math"

// Op is an operation on the arguments a, b and c, lane by lane.
//
// Arithmetic rounds as Go's does without fusing. The functions are those of package math, to within a few units in the
// last place, and with its special cases. No lane's result depends on another lane.
type Op = int32

// The generator lists the operations in the same order.
const (
	OpAdd Op = iota
	OpMultiply
	// These are a·b + c, a·b − c and c − a·b. Each rounds twice, and only saves an instruction.
	opProductPlus
	opProductMinus
	opMinusProduct
	OpSubtract
	OpDivide
	// OpAddScaled is a·b + c for a Scalar a. It may round once or twice.
	OpAddScaled
	// OpSpread has a Scalar in every lane.
	OpSpread
	opSquare
	opCopy
	OpAbs
	// OpSign is ±1, or a itself if that is 0 or NaN.
	OpSign
	OpFloor
	OpCeil
	OpSqrt
	// OpTimesRoot is |b|·a^½.
	OpTimesRoot
	// The comparisons are 1 or 0, or NaN if either side is.
	OpLess
	OpLessOrEqual
	OpEqual
	// OpChoose is c where a is 0, NaN where a is NaN, and b elsewhere.
	OpChoose
	// From here on the operations are long, and leave no result in the accumulator.
	OpTanh
	OpAtan
	// From here on, a kernel may give NaN in the place of an unusual result, and leave that lane to Go.
	OpMin
	OpMax
	OpExp
	OpExpm1
	OpLog
	OpPow
	OpSin
	OpCos
	// opCall is a Function.
	opCall
)

const firstLong = OpTanh

// Function computes one lane. It ignores the arguments that it was not given.
type Function func(a, b, c float64) float64

// Value names an input, a constant or the result of an operation.
type Value = int32

// instruction has zero for the arguments that its operation does not take. Form and Stored are set by accumulate.
type instruction = struct{ Op, Result, A, B, C, Form, Stored int32 }

// Builder collects the operations of a Program.
type Builder struct {
	// values counts the values so far. The first is the constant 0.
	values          Value
	inputs, scalars []Value
	// constants is by their bits.
	constants map[uint64]Value
	code      []instruction
	// results is by the instruction without its result, so that nothing is computed twice.
	results   map[instruction]Value
	functions map[Value]Function
}

// NewBuilder starts an empty program.
func NewBuilder() *Builder {
	b := &Builder{constants: map[uint64]Value{}, results: map[instruction]Value{}, functions: map[Value]Function{}}
	b.Constant(0)
	return b
}

func (b *Builder) newValue() Value {
	b.values++
	return b.values - 1
}

// Rows declares rows that Machine.Bind will supply, to be read or stored to.
func (b *Builder) Rows() Value {
	v := b.newValue()
	b.inputs = append(b.inputs, v)
	return v
}

// Scalar declares a number that Machine.Set will supply. Only OpAddScaled and OpSpread take it.
func (b *Builder) Scalar() Value {
	v := b.newValue()
	b.scalars = append(b.scalars, v)
	return v
}

// Constant is x in every lane.
func (b *Builder) Constant(x float64) Value {
	bits := math.Float64bits(x)
	if _, known := b.constants[bits]; !known {
		b.constants[bits] = b.newValue()
	}
	return b.constants[bits]
}

// Do returns the result of an operation.
func (b *Builder) Do(op Op, args ...Value) Value {
	in := newInstruction(op, args)
	if op == OpMultiply && in.A == in.B {
		in = instruction{Op: opSquare, A: in.A}
	}
	if v, known := b.results[in]; known {
		return v
	}
	v := b.emit(in)
	b.results[in] = v
	return v
}

// Call returns the result of a function for which there is no operation.
func (b *Builder) Call(f Function, args ...Value) Value {
	v := b.emit(newInstruction(opCall, args))
	b.functions[v] = f
	return v
}

// Store writes v to dst, which is from Rows. Only earlier operations may read dst.
func (b *Builder) Store(dst, v Value) {
	b.code = append(b.code, instruction{Op: opCopy, Result: dst, A: v})
}

func newInstruction(op Op, args []Value) instruction {
	var all [3]Value
	copy(all[:], args)
	return instruction{Op: op, A: all[0], B: all[1], C: all[2]}
}

func (b *Builder) emit(in instruction) Value {
	in.Result = b.newValue()
	b.code = append(b.code, in)
	return in.Result
}

// Program is a list of instructions. It is immutable, and safe for concurrent use.
type Program struct {
	code            []instruction
	inputs, scalars []Value
	// operands has an entry for each value, which is filled in for the constants.
	operands []operand
	// places says in which of a machine's registers each intermediate value is held.
	places    []place
	registers int
	// functions is by the value that each computes.
	functions map[Value]Function
}

type place struct {
	value    Value
	register int
}

// Program finishes the work. There must have been a Store.
func (b *Builder) Program() *Program {
	p := &Program{inputs: b.inputs, scalars: b.scalars, functions: b.functions, operands: make([]operand, b.values)}
	rows := make([]Row, len(b.constants))
	for bits, v := range b.constants {
		for lane := range rows[0] {
			rows[0][lane] = math.Float64frombits(bits)
		}
		p.operands[v], rows = shared(&rows[0]), rows[1:]
	}
	p.code = shorten(b.code, b.values)
	p.accumulate()
	p.allocate()
	return p
}
