package formula

import "slices"

// Bind returns the formula with values in the place of names.
func (f *Formula) Bind(values map[string]float64) *Formula {
	free := slices.DeleteFunc(f.Names(), func(name string) bool {
		_, bound := values[name]
		return bound
	})
	return &Formula{root: f.root.bind(values), names: free, depth: f.depth, anonymous: f.anonymous}
}

// bind also folds what has become constant.
func (n *node) bind(values map[string]float64) *node {
	if value, ok := values[n.name]; ok && n.op == opName {
		return number(value)
	}
	if n.apply == nil {
		return n
	}
	bound, constant := &node{op: n.op, apply: n.apply, table: n.table}, true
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
