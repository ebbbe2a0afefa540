// Package formula compiles arithmetic in x and t, takes it apart, and evaluates it over slices.
package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/fracdens/fracdens/internal/quote"
)

// Formula is a function of x and t that may hold free names. It is safe for concurrent use.
type Formula struct {
	root  *node
	names []string
	depth int
	// anonymous is set if the formula was written in one variable, which may stand for either.
	anonymous bool
	// compiled is made when the formula is first evaluated over a slice.
	compiled atomic.Pointer[compiled]
}

// node is a number, a variable, a free name, or an operation on args.
type node struct {
	op    string
	value float64
	// name is that of a variable or a free name.
	name string
	// table is set for opTable.
	table *table
	args  []*node
	apply operation
}

const (
	opNumber   = "number"
	opVariable = "variable"
	opName     = "name"
	opNegate   = "negate"
	opChoose   = "ifelse"
	opTable    = "table"
)

// The variables.
const (
	X = "x"
	T = "t"
)

// The curves that have no formula. Each is held as a free name, which Names leaves out.
const (
	SmoothX = "smooth(x)"
	SmoothT = "smooth(t)"
)

// Parse compiles source as a function of one variable or both. Its errors are fit for a user.
func Parse(source string, variables ...string) (*Formula, error) {
	if strings.Contains(source, "//") || strings.Contains(source, "/*") {
		// The parser would drop what follows as a comment.
		return nil, errors.New("// and /* are not arithmetic; for a whole quotient write floor(a/b)")
	}
	tree, err := parser.Parse(source)
	if err != nil {
		if syntax, ok := errors.AsType[*file.Error](err); ok {
			err = fmt.Errorf("%.100s at character %d", syntax.Message, syntax.Column+1)
		}
		return nil, fmt.Errorf("the formula does not parse (%v); write it like -0.5*%s + sin(%[2]s)", err, variables[0])
	}
	c := compiler{variables: variables}
	root, err := c.compile(tree.Node)
	if err != nil {
		return nil, err
	}
	depth := max(root.depth(), bracketDepth(source))
	return &Formula{root: root.bind(nil), names: c.names, depth: depth, anonymous: len(variables) == 1}, nil
}

// Number returns a constant formula.
func Number(value float64) *Formula { return &Formula{root: number(value), depth: 1} }

func number(value float64) *node { return &node{op: opNumber, value: value} }

// Names lists the free names, in order of appearance.
func (f *Formula) Names() []string { return slices.Clone(f.names) }

// Depth is how deeply the source nests. A chain such as a+b+c counts as one level.
func (f *Formula) Depth() int { return f.depth }

func (n *node) depth() int {
	deepest := 1
	for i, arg := range n.args {
		if i == 0 && len(n.args) == 2 {
			deepest = arg.depth()
		} else {
			deepest = max(deepest, arg.depth()+1)
		}
	}
	return deepest
}

func bracketDepth(source string) (deepest int) {
	depth := 0
	for _, r := range source {
		switch r {
		case '(':
			depth++
			deepest = max(deepest, depth)
		case ')':
			depth--
		}
	}
	return deepest
}

type compiler struct {
	variables []string
	names     []string
}

var spellings = map[string]string{
	"**": "^", "pow": "^", "&&": "and", "||": "or", "!": "not", "ln": "log", "where": opChoose,
	"pmin": "min", "pmax": "max", "arctan": "atan", "arcsin": "asin", "arccos": "acos",
}

func (c *compiler) compile(tree ast.Node) (*node, error) {
	switch n := tree.(type) {
	case *ast.IntegerNode:
		return number(float64(n.Value)), nil
	case *ast.FloatNode:
		return number(n.Value), nil
	case *ast.IdentifierNode:
		return c.identifier(n.Value)
	case *ast.UnaryNode:
		switch n.Operator {
		case "+":
			return c.compile(n.Node)
		case "-":
			return c.call(opNegate, n.Node)
		}
		return c.call(n.Operator, n.Node)
	case *ast.BinaryNode:
		base, isName := n.Left.(*ast.IdentifierNode)
		isPower := n.Operator == "^" || n.Operator == "**"
		if isPower && isName && base.Value == "e" {
			return c.call("exp", n.Right)
		}
		return c.call(n.Operator, n.Left, n.Right)
	case *ast.ConditionalNode:
		return c.call(opChoose, n.Cond, n.Exp1, n.Exp2)
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments...)
	case *ast.CallNode:
		callee, ok := n.Callee.(*ast.IdentifierNode)
		if ok && callee.Value == "smooth" && len(c.variables) > 1 {
			return c.smooth(n.Arguments)
		}
		if ok {
			return c.call(callee.Value, n.Arguments...)
		}
	}
	return nil, fmt.Errorf("only arithmetic on numbers and %s is allowed in a formula", strings.Join(c.variables, " and "))
}

func (c *compiler) smooth(args []ast.Node) (*node, error) {
	if len(args) == 1 {
		if arg, err := c.compile(args[0]); err == nil && arg.op == opVariable {
			return &node{op: opName, name: "smooth(" + arg.name + ")"}, nil
		}
	}
	return nil, errors.New("smooth takes a bare variable: write smooth(x) or smooth(t)")
}

func (c *compiler) identifier(name string) (*node, error) {
	if name == "X" && slices.Contains(c.variables, X) {
		name = X
	}
	switch {
	case slices.Contains(c.variables, name):
		return &node{op: opVariable, name: name}, nil
	case name == "pi" || name == "π":
		return number(math.Pi), nil
	case (name == "phi" || name == "φ") && len(c.variables) > 1:
		return nil, fmt.Errorf("a formula cannot hold %s; give what it multiplies as b", name)
	case slices.Contains([]string{"x", "X", "t", "phi", "φ"}, name):
		return nil, fmt.Errorf("this coefficient is a function of %s alone, so it cannot hold %s", c.variables[0], name)
	case slices.Contains([]string{"nan", "inf", "na"}, strings.ToLower(name)):
		return nil, fmt.Errorf("%s is not a finite number", name)
	}
	if !slices.Contains(c.names, name) {
		c.names = append(c.names, name)
	}
	return &node{op: opName, name: name}, nil
}

func (c *compiler) call(op string, args ...ast.Node) (*node, error) {
	if usual, ok := spellings[op]; ok {
		op = usual
	}
	if (op == "min" || op == "max") && len(args) > 2 {
		return c.call(op, &ast.BuiltinNode{Name: op, Arguments: args[1:]}, args[0])
	}
	known, ok := operations[op]
	if !ok {
		return nil, fmt.Errorf("%s is not known; the functions are %s, min, max, pow and ifelse",
			quote.Text(op), strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	if len(args) != known.arity {
		return nil, fmt.Errorf("%s takes %d argument(s), not %d", op, known.arity, len(args))
	}
	n := &node{op: op, apply: known.apply}
	for _, arg := range args {
		compiled, err := c.compile(arg)
		if err != nil {
			return nil, err
		}
		n.args = append(n.args, compiled)
	}
	return n, nil
}
