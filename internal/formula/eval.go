package formula

import (
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
)

// At returns f(x, t), by package math. EvalAt agrees with it to a few units in the last place of each function.
func (f *Formula) At(x, t float64) float64 { return f.root.at(x, t) }

func (n *node) at(x, t float64) float64 {
	switch {
	case n.op == opNumber:
		return n.value
	case n.op == opName:
		return math.NaN()
	case n.op == opVariable && n.name == T:
		return t
	case n.op == opVariable:
		return x
	}
	var args [3]float64
	for i, arg := range n.args {
		args[i] = arg.at(x, t)
	}
	return n.apply(args[0], args[1], args[2])
}

// compiled is a program that stores f(x, t) in dst.
type compiled struct {
	*lanes.Program
	dst, x, t lanes.Value
}

// compile may do its work twice in a race, with the same result.
func (f *Formula) compile() *compiled {
	c := f.compiled.Load()
	if c == nil {
		b := lanes.NewBuilder()
		c = &compiled{dst: b.Rows(), x: b.Rows(), t: b.Rows()}
		b.Store(c.dst, f.Emit(b, Values{X: c.x, T: c.t}))
		c.Program = b.Program()
		f.compiled.Store(c)
	}
	return c
}

// evaluator is a machine, with room for a last row that is not whole.
type evaluator struct {
	machine   lanes.Machine
	dst, x, t [1]lanes.Row
}

var evaluators = sync.Pool{New: func() any { return new(evaluator) }}

// Eval sets dst[i] = f(v[i]), where v stands for either variable. The slices must not overlap. A free name
// evaluates to NaN.
func (f *Formula) Eval(dst, v []float64) { f.EvalAt(dst, v, v) }

// EvalAt sets dst[i] = f(x[i], t[i]). t must be at least as long as x. A result does not depend on its place in dst.
func (f *Formula) EvalAt(dst, x, t []float64) {
	if len(x) == 0 {
		return
	}
	c, e := f.compile(), evaluators.Get().(*evaluator)
	whole := len(x) - len(x)%lanes.Width
	e.run(c, lanes.AsRows(dst[:whole]), lanes.AsRows(x[:whole]), lanes.AsRows(t[:whole]))
	if whole < len(x) {
		for lane := range lanes.Width {
			i := min(whole+lane, len(x)-1)
			e.x[0][lane], e.t[0][lane] = x[i], t[i]
		}
		e.run(c, e.dst[:], e.x[:], e.t[:])
		copy(dst[whole:len(x)], e.dst[0][:])
	}
	e.machine.Unbind()
	evaluators.Put(e)
}

func (e *evaluator) run(c *compiled, dst, x, t []lanes.Row) {
	m := &e.machine
	for k := 0; k < len(dst); k += lanes.MachineRows {
		m.Load(c.Program, min(lanes.MachineRows, len(dst)-k))
		m.Bind(c.dst, dst[k:], 1)
		m.Bind(c.x, x[k:], 1)
		m.Bind(c.t, t[k:], 1)
		m.Run()
	}
}
