package formula

// A formula as operations on rows.

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
)

// Values holds those of variables and free names in a program.
type Values = map[string]lanes.Value

// Emit adds the formula to a program, and returns its value. What is missing from values is NaN.
func (f *Formula) Emit(b *lanes.Builder, values Values) lanes.Value {
	return emitter{b, values}.emit(f.root)
}

type emitter struct {
	*lanes.Builder
	values Values
}

// kernels lists the operations that are one instruction.
var kernels = map[string]lanes.Op{
	"+": lanes.OpAdd, "-": lanes.OpSubtract, "*": lanes.OpMultiply, "/": lanes.OpDivide, "^": lanes.OpPow,
	"<": lanes.OpLess, "<=": lanes.OpLessOrEqual, "==": lanes.OpEqual, opChoose: lanes.OpChoose,
	"min": lanes.OpMin, "max": lanes.OpMax, "abs": lanes.OpAbs, "sign": lanes.OpSign,
	"floor": lanes.OpFloor, "ceil": lanes.OpCeil, "sqrt": lanes.OpSqrt,
	"exp": lanes.OpExp, "expm1": lanes.OpExpm1, "log": lanes.OpLog,
	"sin": lanes.OpSin, "cos": lanes.OpCos, "tanh": lanes.OpTanh, "atan": lanes.OpAtan,
}

func (e emitter) emit(n *node) lanes.Value {
	switch n.op {
	case opNumber:
		return e.Constant(n.value)
	case opName, opVariable:
		if v, given := e.values[n.name]; given {
			return v
		}
		return e.Constant(math.NaN())
	}
	args := make([]lanes.Value, len(n.args))
	for i, arg := range n.args {
		args[i] = e.emit(arg)
	}
	if n.op == "^" && n.args[1].op == opNumber {
		return e.power(args[0], n.args[1].value)
	}
	if op, ok := kernels[n.op]; ok {
		return e.Do(op, args...)
	}
	if v, ok := e.compose(n.op, args[0], args[len(args)-1]); ok {
		return v
	}
	return e.Call(n.apply, args...)
}

func (e emitter) add(u, v lanes.Value) lanes.Value      { return e.Do(lanes.OpAdd, u, v) }
func (e emitter) subtract(u, v lanes.Value) lanes.Value { return e.Do(lanes.OpSubtract, u, v) }
func (e emitter) multiply(u, v lanes.Value) lanes.Value { return e.Do(lanes.OpMultiply, u, v) }
func (e emitter) divide(u, v lanes.Value) lanes.Value   { return e.Do(lanes.OpDivide, u, v) }

// compose writes an operation on u, or on u and v, in several instructions.
func (e emitter) compose(op string, u, v lanes.Value) (result lanes.Value, ok bool) {
	// Beyond large, adding 1 changes nothing. Holding a number below it keeps a quotient from being ∞/∞.
	const large = 1e30
	zero, one := e.Constant(0), e.Constant(1)
	switch op {
	case opNegate:
		result = e.multiply(e.Constant(-1), u)
	case "square":
		result = e.wholePower(u, 2)
	case "cube":
		result = e.wholePower(u, 3)
	case "%":
		result = e.subtract(u, e.multiply(v, e.Do(lanes.OpFloor, e.divide(u, v))))
	case ">":
		result = e.Do(lanes.OpLess, v, u)
	case ">=":
		result = e.Do(lanes.OpLessOrEqual, v, u)
	case "!=":
		result = e.subtract(one, e.Do(lanes.OpEqual, u, v))
	case "not":
		result = e.Do(lanes.OpEqual, u, zero)
	case "and":
		result = e.Do(lanes.OpChoose, u, e.Do(lanes.OpChoose, v, one, zero), zero)
	case "or":
		result = e.Do(lanes.OpChoose, u, one, e.Do(lanes.OpChoose, v, one, zero))
	case "tan":
		result = e.divide(e.Do(lanes.OpSin, u), e.Do(lanes.OpCos, u))
	case "log10":
		result = e.multiply(e.Do(lanes.OpLog, u), e.Constant(1/math.Ln10))
	case "log1p": // log(1 + u)·u/((1 + u) − 1) undoes the rounding of the sum.
		held := e.Do(lanes.OpMin, u, e.Constant(large))
		rounded := e.subtract(e.add(one, held), one)
		result = e.Do(lanes.OpChoose, rounded, e.multiply(e.Do(lanes.OpLog, e.add(one, u)), e.divide(held, rounded)), u)
	case "cosh":
		rising := e.Do(lanes.OpExp, e.Do(lanes.OpAbs, u))
		result = e.multiply(e.add(rising, e.divide(one, rising)), e.Constant(0.5))
	case "sinh": // With m = e^|u| − 1, it is ±(m + m/(m + 1))/2.
		m := e.Do(lanes.OpExpm1, e.Do(lanes.OpAbs, u))
		held := e.Do(lanes.OpMin, m, e.Constant(large))
		halfSign := e.multiply(e.Do(lanes.OpSign, u), e.Constant(0.5))
		result = e.multiply(e.add(m, e.divide(held, e.add(held, one))), halfSign)
	default:
		return 0, false
	}
	return result, true
}

// power is uʸ. Whole and half exponents need only products and a root.
func (e emitter) power(u lanes.Value, y float64) lanes.Value {
	const highest = 64
	whole, fraction := math.Modf(y)
	n := int(whole)
	switch {
	case !(math.Abs(y) <= highest):
	case fraction == 0 && n >= 0:
		return e.wholePower(u, n)
	case y == -1:
		return e.divide(e.Constant(1), u)
	case fraction == 0: // In two halves, since u⁻ⁿ may be a float where uⁿ is not.
		half := -n / 2
		return e.divide(e.divide(e.Constant(1), e.wholePower(u, half)), e.wholePower(u, -n-half))
	case fraction == 0.5:
		return e.Do(lanes.OpTimesRoot, u, e.wholePower(u, n))
	case y == -0.5:
		return e.divide(e.Constant(1), e.power(u, 0.5))
	}
	return e.Do(lanes.OpPow, u, e.Constant(y))
}

// wholePower multiplies the successive squares that n's bits name, in the order of math.Pow.
func (e emitter) wholePower(u lanes.Value, n int) lanes.Value {
	if n == 0 {
		return e.Constant(1)
	}
	for ; n%2 == 0; n /= 2 {
		u = e.multiply(u, u)
	}
	product := u
	for n /= 2; n > 0; n /= 2 {
		u = e.multiply(u, u)
		if n%2 == 1 {
			product = e.multiply(product, u)
		}
	}
	return product
}
