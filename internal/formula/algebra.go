package formula

// New formulas from old ones.

import "slices"

// Name returns the formula that is one free name.
func Name(name string) *Formula { return build(&node{op: opName, name: name}) }

// Variable returns the formula that is X or T.
func Variable(name string) *Formula { return build(&node{op: opVariable, name: name}) }

// Plus returns f + g.
func (f *Formula) Plus(g *Formula) *Formula { return build(apply("+", f.root, g.root)) }

// Times returns f·g.
func (f *Formula) Times(g *Formula) *Formula { return build(apply("*", f.root, g.root)) }

// Over returns f/g.
func (f *Formula) Over(g *Formula) *Formula { return build(apply("/", f.root, g.root)) }

// In reads a formula that was written in one variable as a function of the one given. Others stay as they are.
func (f *Formula) In(variable string) *Formula {
	if !f.anonymous {
		return f
	}
	own := &node{op: opVariable, name: variable}
	renamed := build(f.root.substitute(map[string]*node{X: own, T: own}))
	renamed.names = f.names
	return renamed
}

// substitute puts trees in the place of variables and names.
func (n *node) substitute(trees map[string]*node) *node {
	if tree, ok := trees[n.name]; ok {
		return tree
	}
	changed := &node{op: n.op, value: n.value, name: n.name, table: n.table, apply: n.apply}
	for _, arg := range n.args {
		changed.args = append(changed.args, arg.substitute(trees))
	}
	return changed
}

// build folds a tree's constants, and lists its names.
func build(root *node) *Formula {
	f := &Formula{root: root.bind(nil), depth: root.depth()}
	var visit func(*node)
	visit = func(n *node) {
		isCurve := n.name == SmoothX || n.name == SmoothT
		if n.op == opName && !isCurve && !slices.Contains(f.names, n.name) {
			f.names = append(f.names, n.name)
		}
		for _, arg := range n.args {
			visit(arg)
		}
	}
	visit(f.root)
	return f
}

// apply returns an operation on args, without terms that are 0 and factors that are 1.
func apply(op string, args ...*node) *node {
	is := func(i int, value float64) bool { return args[i].op == opNumber && args[i].value == value }
	switch {
	case op == "*" && (is(0, 0) || is(1, 0)), (op == "/" || op == opNegate) && is(0, 0):
		return number(0)
	case op == opChoose && is(1, 0) && is(2, 0):
		return number(0)
	case op == "+" && is(0, 0), op == "*" && is(0, 1):
		return args[1]
	case (op == "+" || op == "-") && is(1, 0), (op == "*" || op == "/") && is(1, 1):
		return args[0]
	case op == "square":
		return &node{op: op, apply: square, args: args}
	case op == "cube":
		return &node{op: op, apply: cube, args: args}
	}
	return &node{op: op, apply: operations[op].apply, args: args}
}
