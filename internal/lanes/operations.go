package lanes

// This file runs a program in pure Go.

import "math"

// laneFunctions computes what a kernel may leave to Go.
var laneFunctions = [opCall + 1]Function{
	OpMin:   func(a, b, _ float64) float64 { return math.Min(a, b) },
	OpMax:   func(a, b, _ float64) float64 { return math.Max(a, b) },
	OpExp:   func(a, _, _ float64) float64 { return math.Exp(a) },
	OpExpm1: func(a, _, _ float64) float64 { return math.Expm1(a) },
	OpLog:   func(a, _, _ float64) float64 { return math.Log(a) },
	OpPow:   func(a, b, _ float64) float64 { return math.Pow(a, b) },
	OpSin:   func(a, _, _ float64) float64 { return math.Sin(a) },
	OpCos:   func(a, _, _ float64) float64 { return math.Cos(a) },
}

var runGo = runner{runRowsGo, MachineRows}

func runRowsGo(code []instruction, operands []operand, first, count int) (left int) {
	for i := range code {
		in := &code[i]
		if in.Op == opCall {
			return len(code) - i
		}
		f, result := rowFunctions[in.Op], &operands[in.Result]
		a, b, c := &operands[in.A], &operands[in.B], &operands[in.C]
		undefined := false
		for k := first; k < first+count; k++ {
			f(result[k], a[k], b[k], c[k])
			undefined = undefined || in.Op >= OpMin && hasNaN(result[k])
		}
		if undefined {
			return len(code) - i
		}
	}
	return 0
}

// hasNaN may also be true of a row with infinities.
func hasNaN(row *Row) bool {
	sum := 0.0
	for l := 0; l < Width; l += 4 {
		sum += (row[l] + row[l+1]) + (row[l+2] + row[l+3])
	}
	return math.IsNaN(sum)
}

// rowFunctions sets r to each operation's result. The commonest take four lanes a turn, since the compiler unrolls no
// loop. A conversion to float64 keeps it from fusing a product with a sum.
var rowFunctions = [opCall]func(r, a, b, c *Row){
	OpAdd: func(r, a, b, _ *Row) {
		for l := 0; l < Width-3; l += 4 {
			r[l], r[l+1], r[l+2], r[l+3] = a[l]+b[l], a[l+1]+b[l+1], a[l+2]+b[l+2], a[l+3]+b[l+3]
		}
	},
	OpSubtract: func(r, a, b, _ *Row) {
		for l := 0; l < Width-3; l += 4 {
			r[l], r[l+1], r[l+2], r[l+3] = a[l]-b[l], a[l+1]-b[l+1], a[l+2]-b[l+2], a[l+3]-b[l+3]
		}
	},
	OpMultiply: multiplyRows,
	OpDivide: func(r, a, b, _ *Row) {
		for l := range r {
			r[l] = a[l] / b[l]
		}
	},
	opProductPlus: func(r, a, b, c *Row) {
		for l := 0; l < Width-3; l += 4 {
			r[l], r[l+1] = float64(a[l]*b[l])+c[l], float64(a[l+1]*b[l+1])+c[l+1]
			r[l+2], r[l+3] = float64(a[l+2]*b[l+2])+c[l+2], float64(a[l+3]*b[l+3])+c[l+3]
		}
	},
	opProductMinus: func(r, a, b, c *Row) {
		for l := 0; l < Width-3; l += 4 {
			r[l], r[l+1] = float64(a[l]*b[l])-c[l], float64(a[l+1]*b[l+1])-c[l+1]
			r[l+2], r[l+3] = float64(a[l+2]*b[l+2])-c[l+2], float64(a[l+3]*b[l+3])-c[l+3]
		}
	},
	opMinusProduct: func(r, a, b, c *Row) {
		for l := 0; l < Width-3; l += 4 {
			r[l], r[l+1] = c[l]-float64(a[l]*b[l]), c[l+1]-float64(a[l+1]*b[l+1])
			r[l+2], r[l+3] = c[l+2]-float64(a[l+2]*b[l+2]), c[l+3]-float64(a[l+3]*b[l+3])
		}
	},
	OpAddScaled: func(r, a, b, c *Row) {
		s := a[0]
		for l := 0; l < Width-3; l += 4 {
			r[l], r[l+1], r[l+2], r[l+3] = s*b[l]+c[l], s*b[l+1]+c[l+1], s*b[l+2]+c[l+2], s*b[l+3]+c[l+3]
		}
	},
	OpSpread: func(r, a, _, _ *Row) { fill(r, a[0]) },
	opSquare: func(r, a, _, _ *Row) { multiplyRows(r, a, a, nil) },
	opCopy:   func(r, a, _, _ *Row) { *r = *a },
	OpAbs:    func(r, a, _, _ *Row) { mapRow(r, a, math.Abs) },
	OpSign:   func(r, a, _, _ *Row) { mapRow(r, a, Sign) },
	OpFloor:  func(r, a, _, _ *Row) { mapRow(r, a, math.Floor) },
	OpCeil:   func(r, a, _, _ *Row) { mapRow(r, a, math.Ceil) },
	OpSqrt:   func(r, a, _, _ *Row) { mapRow(r, a, math.Sqrt) },
	OpTimesRoot: func(r, a, b, _ *Row) {
		for l, x := range a {
			if x < -math.MaxFloat64 {
				x = -x
			}
			r[l] = math.Abs(b[l] * math.Sqrt(x))
		}
	},
	OpLess:        func(r, a, b, _ *Row) { compareRows(r, a, b, func(x, y float64) bool { return x < y }) },
	OpLessOrEqual: func(r, a, b, _ *Row) { compareRows(r, a, b, func(x, y float64) bool { return x <= y }) },
	OpEqual:       func(r, a, b, _ *Row) { compareRows(r, a, b, func(x, y float64) bool { return x == y }) },
	OpChoose: func(r, a, b, c *Row) {
		for l, x := range a {
			// A choice between whole numbers compiles without a branch.
			chosen, otherwise := math.Float64bits(b[l]), math.Float64bits(c[l])
			if x == 0 {
				chosen = otherwise
			}
			if !math.IsNaN(x) {
				x = math.Float64frombits(chosen)
			}
			r[l] = x
		}
	},
	OpMin: func(r, a, b, _ *Row) {
		for l := range r {
			r[l] = min(a[l], b[l])
		}
	},
	OpMax: func(r, a, b, _ *Row) {
		for l := range r {
			r[l] = max(a[l], b[l])
		}
	},
	OpTanh:  tanhRow,
	OpAtan:  func(r, a, _, _ *Row) { mapRow(r, a, math.Atan) },
	OpExp:   expRow,
	OpExpm1: func(r, a, _, _ *Row) { mapRow(r, a, math.Expm1) },
	OpLog:   logRow,
	OpPow:   powRow,
	OpSin:   func(r, a, _, _ *Row) { sineRow(r, a, 0) },
	OpCos:   func(r, a, _, _ *Row) { sineRow(r, a, 1) },
}

func multiplyRows(r, a, b, _ *Row) {
	for l := 0; l < Width-3; l += 4 {
		r[l], r[l+1], r[l+2], r[l+3] = a[l]*b[l], a[l+1]*b[l+1], a[l+2]*b[l+2], a[l+3]*b[l+3]
	}
}

// Sign is what OpSign computes.
func Sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// mapRow and compareRows are inlined with their functions.
func mapRow(r, a *Row, f func(float64) float64) {
	for l, x := range a {
		r[l] = f(x)
	}
}

func compareRows(r, a, b *Row, holds func(x, y float64) bool) {
	const one = 0x3ff << 52
	for l, x := range a {
		y, truth := b[l], uint64(0)
		if holds(x, y) {
			truth = one
		}
		r[l] = math.Float64frombits(truth)
		if math.IsNaN(x) || math.IsNaN(y) {
			r[l] = math.NaN()
		}
	}
}
