package formula

// What a formula's structure tells, and the parts that it can be taken into.

import (
	"fmt"
	"slices"
)

// Uses reports whether the formula holds a variable, a free name or a smooth curve.
func (f *Formula) Uses(name string) bool { return f.root.uses(name) }

func (n *node) uses(name string) bool {
	return n.name == name || slices.ContainsFunc(n.args, func(arg *node) bool { return arg.uses(name) })
}

// Equal reports whether two formulas are the same operations on the same numbers.
func (f *Formula) Equal(g *Formula) bool { return f.root.equal(g.root) }

func (n *node) equal(m *node) bool {
	alike := n.op == m.op && n.value == m.value && n.name == m.name && n.table == m.table
	return alike && slices.EqualFunc(n.args, m.args, (*node).equal)
}

// Linear writes f as name·slope + rest, where neither holds the name, which may be a variable. It reports false if
// that cannot be done.
func (f *Formula) Linear(name string) (slope, rest *Formula, ok bool) {
	s, r, ok := f.root.linear(name)
	if !ok {
		return nil, nil, false
	}
	return build(s), build(r), true
}

func (n *node) linear(name string) (slope, rest *node, ok bool) {
	switch {
	case !n.uses(name):
		return number(0), n, true
	case n.op == opName || n.op == opVariable:
		return number(1), number(0), true
	}
	// The operation must be linear in the arguments that hold the name, with the others fixed.
	var linearIn []int
	switch {
	case n.op == "+" || n.op == "-":
		linearIn = []int{0, 1}
	case n.op == opChoose:
		linearIn = []int{1, 2}
	case n.op == "*" && n.args[1].uses(name):
		linearIn = []int{1}
	case n.op == "*" || n.op == "/" || n.op == opNegate:
		linearIn = []int{0}
	}
	slopes, rests := slices.Clone(n.args), slices.Clone(n.args)
	for i, arg := range n.args {
		if slopes[i], rests[i], ok = arg.linear(name); !ok {
			return nil, nil, false
		}
		if !slices.Contains(linearIn, i) {
			if arg.uses(name) {
				return nil, nil, false
			}
			slopes[i] = arg
		}
	}
	return apply(n.op, slopes...), apply(n.op, rests...), true
}

// Separate writes f as a function of t times one of x. Constant factors go with t.
func (f *Formula) Separate() (ofT, ofX *Formula, ok bool) {
	t, x, ok := f.root.separate()
	if !ok {
		return nil, nil, false
	}
	return build(t), build(x), true
}

func (n *node) separate() (ofT, ofX *node, ok bool) {
	switch {
	case !n.uses(X):
		return n, number(1), true
	case n.op == "*" || n.op == "/":
		leftT, leftX, left := n.args[0].separate()
		rightT, rightX, right := n.args[1].separate()
		if !left || !right {
			return nil, nil, false
		}
		return apply(n.op, leftT, rightT), apply(n.op, leftX, rightX), true
	case !n.uses(T):
		return number(1), n, true
	case n.op == "exp" && (n.args[0].op == "+" || n.args[0].op == "-"):
		first, second := n.args[0].args[0], n.args[0].args[1]
		op := map[string]string{"+": "*", "-": "/"}[n.args[0].op]
		return apply(op, apply("exp", first), apply("exp", second)).separate()
	}
	isPower := n.op == "^" && !n.args[1].uses(X) && !n.args[1].uses(T)
	if !isPower && !slices.Contains([]string{"sqrt", "cbrt", "abs", "square", "cube"}, n.op) {
		return nil, nil, false
	}
	if ofT, ofX, ok = n.args[0].separate(); !ok {
		return nil, nil, false
	}
	again := func(base *node) *node { return apply(n.op, append([]*node{base}, n.args[1:]...)...) }
	return again(ofT), again(ofX), true
}

// TakeTime takes out the largest parts that hold t and nothing else. In rest, each has the name that is its key.
func (f *Formula) TakeTime() (rest *Formula, parts map[string]*Formula) {
	parts = map[string]*Formula{}
	var take func(n *node) *node
	take = func(n *node) *node {
		if !n.uses(T) {
			return n
		}
		if n.holdsOnly(T) {
			name := fmt.Sprint("part ", len(parts))
			parts[name] = build(n)
			return &node{op: opName, name: name}
		}
		changed := &node{op: n.op, table: n.table, apply: n.apply}
		for _, arg := range n.args {
			changed.args = append(changed.args, take(arg))
		}
		return changed
	}
	return build(take(f.root)), parts
}

func (n *node) holdsOnly(name string) bool {
	holdsAnother := func(arg *node) bool { return !arg.holdsOnly(name) }
	return (n.name == "" || n.name == name) && !slices.ContainsFunc(n.args, holdsAnother)
}

// Affine reports whether f(v) = intercept + slope·v in one variable, judging by the formula's structure.
func (f *Formula) Affine() (intercept, slope float64, ok bool) {
	if f.Uses(X) && f.Uses(T) {
		return 0, 0, false
	}
	return f.root.affine()
}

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

// LinearIn finds a function of the name alone, such as "exp(k)" or "1/k", in which f is linear.
func (f *Formula) LinearIn(name string) (inner string, ok bool) {
	var found []string
	var replace func(n *node) *node
	replace = func(n *node) *node {
		own := &node{op: opName, name: name}
		switch {
		case n.name == name:
			found = append(found, name)
		case len(n.args) == 1 && n.op != opNegate && n.args[0].name == name:
			found = append(found, spell(n.op, name))
			return own
		case n.op == "/" && n.args[1].name == name:
			found = append(found, "1/"+name)
			return apply("*", replace(n.args[0]), own)
		}
		changed := &node{op: n.op, value: n.value, name: n.name, table: n.table, apply: n.apply}
		for _, arg := range n.args {
			changed.args = append(changed.args, replace(arg))
		}
		return changed
	}
	_, _, linear := replace(f.root).linear(name)
	if found = slices.Compact(found); !linear || len(found) != 1 {
		return "", false
	}
	return found[0], true
}

// spell writes a function of a name as in a formula.
func spell(op, name string) string {
	switch op {
	case "square":
		return name + "^2"
	case "cube":
		return name + "^3"
	}
	return op + "(" + name + ")"
}
