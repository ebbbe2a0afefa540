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
	var operands [3]float64
	for i, arg := range n.args {
		arg = arg.bind(values)
		bound.args = append(bound.args, arg)
		constant = constant && arg.op == opNumber
		operands[i] = arg.value
	}
	switch power := operands[1]; {
	case constant:
		return number(n.apply(operands[0], operands[1], operands[2]))
	case n.op == "^" && power == 1:
		return bound.args[0]
	case n.op == "^" && power == 2:
		return &node{op: "square", apply: square, args: bound.args[:1]}
	case n.op == "^" && power == 3:
		return &node{op: "cube", apply: cube, args: bound.args[:1]}
	}
	return bound
}
