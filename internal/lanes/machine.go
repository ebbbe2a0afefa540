package lanes

import (
	"math"
	"unsafe"
)

// operand is where a value's rows are: Stride bytes apart, which is 0 if one row serves for all.
type operand = struct {
	First  *Row
	Stride int
}

const rowBytes = 8 * Width

func rowOf(o operand, k int) *Row { return (*Row)(unsafe.Add(unsafe.Pointer(o.First), k*o.Stride)) }

// Machine runs a Program on a few rows at once, an instruction at a time. The rows are independent, so the processor
// works on one while it waits for another. The zero value is ready for Load.
type Machine struct {
	program *Program
	// rows is how many rows a run takes, and capacity how many a register has.
	rows, capacity int
	operands       []operand
	// room holds the scalars and the registers.
	room []Row
}

// Load prepares to run a program on so many rows, at least one. All its Rows must then be bound, and its scalars set.
func (m *Machine) Load(p *Program, rows int) {
	if rows < 1 {
		panic("lanes: a machine needs a row")
	}
	m.rows = rows
	if m.program == p && rows <= m.capacity {
		m.Unbind()
		return
	}
	m.program, m.capacity = p, rows
	m.operands = append(m.operands[:0], p.operands...)
	if size := len(p.scalars) + p.registers*rows; size > len(m.room) {
		m.room = make([]Row, size)
	}
	for i, v := range p.scalars {
		m.operands[v].First = &m.room[i]
	}
	for _, place := range p.places {
		m.operands[place.value] = operand{&m.room[len(p.scalars)+place.register*rows], rowBytes}
	}
}

// Bind has the k-th row of v be rows[k·stride]. The stride may be 0.
func (m *Machine) Bind(v Value, rows []Row, stride int) {
	_ = rows[(m.rows-1)*stride]
	m.operands[v] = operand{&rows[0], stride * rowBytes}
}

// Unbind lets go of the caller's rows.
func (m *Machine) Unbind() {
	for _, v := range m.program.inputs {
		m.operands[v] = operand{}
	}
}

// Set gives a Scalar its value.
func (m *Machine) Set(v Value, x float64) { m.operands[v].First[0] = x }

// Run runs the program once.
func (m *Machine) Run() {
	for code := m.program.code; len(code) > 0; {
		stop := active.run(code, m.operands, m.rows)
		if stop == len(code) {
			return
		}
		m.finish(code[stop])
		code = code[stop+1:]
	}
}

// finish computes the lanes that a kernel has left to Go.
func (m *Machine) finish(in instruction) {
	isCall := in.Op == opCall
	f := laneFunctions[in.Op]
	if isCall {
		f = m.program.functions[in.Result]
	}
	for k := range m.rows {
		result := rowOf(m.operands[in.Result], k)
		a, b, c := rowOf(m.operands[in.A], k), rowOf(m.operands[in.B], k), rowOf(m.operands[in.C], k)
		for lane := range result {
			if isCall || math.IsNaN(result[lane]) {
				result[lane] = f(a[lane], b[lane], c[lane])
			}
		}
	}
}

func fill(row *Row, x float64) {
	for lane := range row {
		row[lane] = x
	}
}
