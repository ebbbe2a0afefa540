package formula

import (
	"math"
	"slices"
	"sync"
)

// span is how many points are evaluated at a time, so that intermediate values stay in cache.
const span = 256

// stack holds intermediate values.
type stack struct {
	levels []*[span]float64
	used   int
}

var stacks = sync.Pool{New: func() any { return new(stack) }}

// Eval sets dst[i] = f(x[i]). The slices must not overlap. A free name evaluates to NaN.
func (f *Formula) Eval(dst, x []float64) {
	s := stacks.Get().(*stack)
	for from := 0; from < len(x); from += span {
		to := min(len(x), from+span)
		f.root.eval(dst[from:to], x[from:to], s)
	}
	stacks.Put(s)
}

func (n *node) eval(dst, x []float64, s *stack) {
	if n.apply == nil {
		n.evalLeaf(dst, x)
		return
	}
	if n.linearPart != nil {
		n.linearPart.eval(dst, x, s)
		for i, v := range dst {
			dst[i] = n.factor*v + n.value
		}
		return
	}
	n.args[0].eval(dst, x, s)
	var rest [2][]float64
	used := s.used
	for i, arg := range n.args[1:] {
		if arg.op == opVariable {
			rest[i] = x
			continue
		}
		if s.used == len(s.levels) {
			s.levels = append(s.levels, new([span]float64))
		}
		rest[i] = s.levels[s.used][:len(dst)]
		s.used++
		arg.eval(rest[i], x, s)
	}
	n.apply(dst, rest[0], rest[1])
	s.used = used
}

func (n *node) evalLeaf(dst, x []float64) {
	value := n.value
	switch n.op {
	case opVariable:
		copy(dst, x)
		return
	case opName:
		value = math.NaN()
	}
	for i := range dst {
		dst[i] = value
	}
}

// Bind returns the formula with values in the place of names.
func (f *Formula) Bind(values map[string]float64) *Formula {
	free := slices.DeleteFunc(f.Names(), func(name string) bool {
		_, bound := values[name]
		return bound
	})
	return &Formula{root: f.root.bind(values), names: free, depth: f.depth}
}

// bind also folds what has become constant.
func (n *node) bind(values map[string]float64) *node {
	if value, ok := values[n.name]; ok && n.op == opName {
		return number(value)
	}
	if n.apply == nil {
		return n
	}
	bound, constant := &node{op: n.op, apply: n.apply}, true
	var operands [3][1]float64
	for i, arg := range n.args {
		arg = arg.bind(values)
		bound.args = append(bound.args, arg)
		constant = constant && arg.op == opNumber
		operands[i][0] = arg.value
	}
	switch power := operands[1][0]; {
	case constant:
		n.apply(operands[0][:], operands[1][:], operands[2][:])
		return number(operands[0][0])
	case n.op == "^" && power == 1:
		return bound.args[0]
	case n.op == "^" && power == 2:
		return &node{op: "square", apply: square, args: bound.args[:1]}
	case n.op == "^" && power == 3:
		return &node{op: "cube", apply: cube, args: bound.args[:1]}
	}
	bound.fuse()
	return bound
}

// fuse notes that the node is factor·linearPart + value, if it is a sum or product with a number. One pass
// then does the work of two, or of four for a product within a sum.
func (n *node) fuse() {
	k := slices.IndexFunc(n.args, func(arg *node) bool { return arg.op == opNumber })
	if k < 0 || n.op != "*" && n.op != "+" {
		return
	}
	number, other := n.args[k].value, n.args[1-k]
	switch {
	case n.op == "*":
		n.linearPart, n.factor = other, number
	case other.op == "*" && other.linearPart != nil:
		n.linearPart, n.factor, n.value = other.linearPart, other.factor, number
	default:
		n.linearPart, n.factor, n.value = other, 1, number
	}
}

// Affine reports whether f(x) = intercept + slope·x, judging by the formula's structure.
func (f *Formula) Affine() (intercept, slope float64, ok bool) { return f.root.affine() }

func (n *node) affine() (intercept, slope float64, ok bool) {
	switch n.op {
	case opNumber:
		return n.value, 0, true
	case opVariable:
		return 0, 1, true
	case opNegate:
		a, b, ok := n.args[0].affine()
		return -a, -b, ok
	}
	if len(n.args) != 2 {
		return 0, 0, false
	}
	a, b, left := n.args[0].affine()
	c, d, right := n.args[1].affine()
	switch both := left && right; {
	case both && n.op == "+":
		return a + c, b + d, true
	case both && n.op == "-":
		return a - c, b - d, true
	case both && n.op == "*" && (b == 0 || d == 0):
		return a * c, a*d + b*c, true
	case both && n.op == "/" && d == 0:
		return a / c, b / c, true
	}
	return 0, 0, false
}
