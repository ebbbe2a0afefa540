package formula

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
)

// An operation ignores the arguments beyond its arity.
type operation = lanes.Function

type signature struct {
	arity int
	apply operation
}

var functions = map[string]func(float64) float64{
	"abs": math.Abs, "sqrt": math.Sqrt, "cbrt": math.Cbrt, "floor": math.Floor, "ceil": math.Ceil, "round": math.Round,
	"exp": math.Exp, "expm1": math.Expm1, "log": math.Log, "log1p": math.Log1p, "log2": math.Log2, "log10": math.Log10,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "erf": math.Erf, "sign": lanes.Sign,
}

var operations = func() map[string]signature {
	table := map[string]signature{
		"+": {2, add}, "-": {2, subtract}, "*": {2, multiply}, "/": {2, divide},
		"^": binary(math.Pow), "min": binary(math.Min), "max": binary(math.Max),
		"%":      binary(func(a, b float64) float64 { return a - float64(b*math.Floor(a/b)) }),
		"<":      test(func(a, b float64) bool { return a < b }),
		"<=":     test(func(a, b float64) bool { return a <= b }),
		">":      test(func(a, b float64) bool { return a > b }),
		">=":     test(func(a, b float64) bool { return a >= b }),
		"==":     test(func(a, b float64) bool { return a == b }),
		"!=":     test(func(a, b float64) bool { return a != b }),
		"and":    binary(func(a, b float64) float64 { return shortCircuit(a, b, 0) }),
		"or":     binary(func(a, b float64) float64 { return shortCircuit(a, b, 1) }),
		"not":    unary(func(a float64) float64 { return 1 - math.Abs(lanes.Sign(a)) }),
		opNegate: {1, negate}, opChoose: {3, choose},
	}
	for name, function := range functions {
		table[name] = unary(function)
	}
	return table
}()

// shortCircuit ignores b where a decides, so that "x > 0 and log(x) < 1" is defined everywhere.
func shortCircuit(a, b, decisive float64) float64 {
	if truth := math.Abs(lanes.Sign(a)); truth == decisive || math.IsNaN(a) {
		return truth
	}
	return math.Abs(lanes.Sign(b))
}

func unary(f func(float64) float64) signature {
	return signature{1, func(a, _, _ float64) float64 { return f(a) }}
}

func binary(f func(a, b float64) float64) signature {
	return signature{2, func(a, b, _ float64) float64 { return f(a, b) }}
}

// test keeps NaN, so that a condition cannot hide an undefined value.
func test(holds func(a, b float64) bool) signature {
	return binary(func(a, b float64) float64 {
		switch {
		case math.IsNaN(a) || math.IsNaN(b):
			return math.NaN()
		case holds(a, b):
			return 1
		}
		return 0
	})
}

func add(a, b, _ float64) float64      { return a + b }
func subtract(a, b, _ float64) float64 { return a - b }
func multiply(a, b, _ float64) float64 { return a * b }
func divide(a, b, _ float64) float64   { return a / b }
func negate(a, _, _ float64) float64   { return -a }
func square(a, _, _ float64) float64   { return a * a }
func cube(a, _, _ float64) float64     { return a * a * a }

func choose(condition, yes, no float64) float64 {
	switch {
	case condition == 0:
		return no
	case math.IsNaN(condition):
		return condition
	}
	return yes
}
