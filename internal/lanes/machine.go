package lanes

import "math"

// MachineRows is the most rows that a Machine takes at once.
const MachineRows = 4

// operand holds a value's rows. Beyond those in use it repeats the last, so that a kernel may always take them all.
type operand = [MachineRows]*Row

func shared(row *Row) operand { return operand{row, row, row, row} }

// runner runs instructions on count rows, from the first on. It takes so many rows at most. It returns how many
// instructions are left, and stops at one that Machine.finish must complete.
type runner struct {
	kernel func(code []instruction, operands []operand, first, count int) (left int)
	rows   int
}

// Machine runs a Program on a few rows at once, an instruction at a time. The rows are independent, so the processor
// works on one while it waits for another. The zero value is ready for Load.
type Machine struct {
	program  *Program
	rows     int
	operands []operand
	// room holds the scalars and the registers.
	room []Row
}

// Load prepares to run a program on 1 to MachineRows rows. All the Rows that it uses must then be bound, and its
// scalars set.
func (m *Machine) Load(p *Program, rows int) {
	if m.program == p && m.rows == rows {
		return
	}
	m.program, m.rows = p, rows
	m.operands = append(m.operands[:0], p.operands...)
	if size := len(p.scalars) + p.registers*rows; size > len(m.room) {
		m.room = make([]Row, size)
	}
	for i, v := range p.scalars {
		m.operands[v] = shared(&m.room[i])
	}
	for _, place := range p.places {
		m.Bind(place.value, m.room[len(p.scalars)+place.register*rows:], 1)
	}
}

// Bind has the k-th row of v be rows[k·stride]. The stride may be 0, for rows that are only read.
func (m *Machine) Bind(v Value, rows []Row, stride int) {
	last, o := (m.rows-1)*stride, &m.operands[v]
	o[0], o[1], o[2], o[3] = &rows[0], &rows[min(stride, last)], &rows[min(2*stride, last)], &rows[last]
}

// Unbind lets go of the caller's rows.
func (m *Machine) Unbind() {
	for _, v := range m.program.inputs {
		m.operands[v] = operand{}
	}
}

// Set gives a Scalar its value.
func (m *Machine) Set(v Value, x float64) { m.operands[v][0][0] = x }

// Run runs the program once.
func (m *Machine) Run() {
	r := &active.run
	for first := 0; first < m.rows; first += r.rows {
		count := min(r.rows, m.rows-first)
		for code := m.program.code; len(code) > 0; code = code[1:] {
			left := r.kernel(code, m.operands, first, count)
			if left == 0 {
				break
			}
			code = code[len(code)-left:]
			m.finish(&code[0], first, count)
		}
	}
}

// finish computes the lanes that a kernel has left to Go.
func (m *Machine) finish(in *instruction, first, count int) {
	isCall := in.Op == opCall
	f := laneFunctions[in.Op]
	if isCall {
		f = m.program.functions[in.Result]
	}
	for k := first; k < first+count; k++ {
		result, a, b, c := m.operands[in.Result][k], m.operands[in.A][k], m.operands[in.B][k], m.operands[in.C][k]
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
