package formula

import (
	"math"
	"sync"
)

// span is how many points are evaluated at a time, so that intermediate values stay in cache.
const span = 256

// stack holds the variables and the intermediate values.
type stack struct {
	x, t   []float64
	levels []*[span]float64
	used   int
}

var stacks = sync.Pool{New: func() any { return new(stack) }}

// Eval sets dst[i] = f(v[i]), where v stands for either variable. The slices must not overlap. A free name
// evaluates to NaN.
func (f *Formula) Eval(dst, v []float64) { f.EvalAt(dst, v, v) }

// EvalAt sets dst[i] = f(x[i], t[i]). t must be at least as long as x.
func (f *Formula) EvalAt(dst, x, t []float64) {
	s := stacks.Get().(*stack)
	for from := 0; from < len(x); from += span {
		to := min(len(x), from+span)
		s.x, s.t = x[from:to], t[from:to]
		f.root.eval(dst[from:to], s)
	}
	s.x, s.t = nil, nil
	stacks.Put(s)
}

// At returns f(x, t).
func (f *Formula) At(x, t float64) float64 {
	room := [3]float64{1: x, 2: t}
	f.EvalAt(room[:1], room[1:2], room[2:])
	return room[0]
}

func (s *stack) variable(name string) []float64 {
	if name == T {
		return s.t
	}
	return s.x
}

func (n *node) eval(dst []float64, s *stack) {
	if n.apply == nil {
		n.evalLeaf(dst, s)
		return
	}
	if n.linearPart != nil {
		n.linearPart.eval(dst, s)
		for i, v := range dst {
			dst[i] = n.factor*v + n.value
		}
		return
	}
	n.args[0].eval(dst, s)
	var rest [2][]float64
	used := s.used
	for i, arg := range n.args[1:] {
		if arg.op == opVariable {
			rest[i] = s.variable(arg.name)
			continue
		}
		if s.used == len(s.levels) {
			s.levels = append(s.levels, new([span]float64))
		}
		rest[i] = s.levels[s.used][:len(dst)]
		s.used++
		arg.eval(rest[i], s)
	}
	n.apply(dst, rest[0], rest[1])
	s.used = used
}

func (n *node) evalLeaf(dst []float64, s *stack) {
	value := n.value
	switch n.op {
	case opVariable:
		copy(dst, s.variable(n.name))
		return
	case opName:
		value = math.NaN()
	}
	for i := range dst {
		dst[i] = value
	}
}
