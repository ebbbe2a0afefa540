package formula

import (
	"fmt"
	"sync"
)

// rules gives each operation's partial derivatives, in its arguments u and v. Those that are left out are
// steps, whose slope is 0 wherever they have one.
var rules = map[string][]string{
	"+": {"1", "1"}, "-": {"1", "-1"}, "*": {"v", "u"}, "/": {"1/v", "-u/v^2"}, "%": {"1", "-floor(u/v)"},
	"^": {"v*u^(v-1)", "log(u)*u^v"}, "square": {"2*u"}, "cube": {"3*u^2"}, opNegate: {"-1"},
	"min": {"u <= v", "u > v"}, "max": {"u >= v", "u < v"}, "abs": {"sign(u)"},
	"sqrt": {"0.5/sqrt(u)"}, "cbrt": {"1/(3*cbrt(u)^2)"}, "exp": {"exp(u)"}, "expm1": {"exp(u)"},
	"log": {"1/u"}, "log1p": {"1/(1+u)"}, "log2": {"1/(u*log(2))"}, "log10": {"1/(u*log(10))"},
	"sin": {"cos(u)"}, "cos": {"-sin(u)"}, "tan": {"1/cos(u)^2"},
	"asin": {"1/sqrt(1-u^2)"}, "acos": {"-1/sqrt(1-u^2)"}, "atan": {"1/(1+u^2)"},
	"sinh": {"cosh(u)"}, "cosh": {"sinh(u)"}, "tanh": {"1/cosh(u)^2"}, "erf": {"2/sqrt(pi)*exp(-u^2)"},
}

var partials = sync.OnceValue(func() map[string][]*node {
	parsed := map[string][]*node{}
	for op, sources := range rules {
		for _, source := range sources {
			f, err := Parse(source, X)
			if err != nil {
				panic(fmt.Sprintf("the rule for %s: %v", op, err))
			}
			parsed[op] = append(parsed[op], f.root)
		}
	}
	return parsed
})

// Slope returns ∂f/∂x.
func (f *Formula) Slope() *Formula { return build(f.root.slope()) }

// slope is the chain rule.
func (n *node) slope() *node {
	switch {
	case !n.uses(X):
		return number(0)
	case n.op == opVariable:
		return number(1)
	case n.op == opTable:
		return &node{op: "slope of a table", apply: n.table.applySlope, args: n.args}
	case n.op == opChoose:
		return apply(opChoose, n.args[0], n.args[1].slope(), n.args[2].slope())
	}
	args := map[string]*node{"u": n.args[0], "v": n.args[len(n.args)-1]}
	sum := number(0)
	for i, partial := range partials()[n.op] {
		sum = apply("+", sum, apply("*", partial.substitute(args), n.args[i].slope()))
	}
	return sum
}
