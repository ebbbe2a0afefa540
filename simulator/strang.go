package simulator

// The substeps of the splitting, as programs.

import (
	"context"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// strang takes blocks through their substeps. In each half of one, the drift f is as it is at that half's middle.
type strang struct {
	// transform is nil if σ has no x. Then whole is a substep. Otherwise the paths must be confined between the two
	// stages of Heun's scheme, which are predict and correct.
	transform               *lamperti
	whole, predict, correct *lanes.Program
	// ofTime holds the parts of the drift that depend on t alone. They are evaluated for many substeps at once.
	ofTime []*formula.Formula
	strangValues
}

// strangValues are alike in all the programs.
type strangValues struct {
	// to holds the noise at first. here is f at from, and predicted is from + span·here.
	from, to, here, predicted lanes.Value
	own                       []lanes.Value
	// span is that of half a substep.
	span, halfSpan, gain lanes.Value
	// partsIn holds the value of each of ofTime, in the first half and in the second.
	partsIn [2][]lanes.Value
}

// strangBuilder writes one of the programs.
type strangBuilder struct {
	*lanes.Builder
	strangValues
	// rest is the drift, with partNames in the place of its parts in t.
	rest      *formula.Formula
	partNames []string
	named     formula.Values
}

func newStrang(d drift, transform *lamperti) *strang {
	s := &strang{transform: transform}
	rest, parts := d.sum.TakeTime()
	var names []string
	for name, part := range parts {
		names, s.ofTime = append(names, name), append(s.ofTime, part)
	}
	program := func(write func(b *strangBuilder)) *lanes.Program {
		b := &strangBuilder{Builder: lanes.NewBuilder(), rest: rest, partNames: names}
		b.declare(d)
		write(b)
		s.strangValues = b.strangValues
		return b.Program()
	}
	if transform == nil {
		s.whole = program((*strangBuilder).writeWhole)
	} else {
		s.predict, s.correct = program((*strangBuilder).writePredict), program((*strangBuilder).writeCorrect)
	}
	return s
}

func (b *strangBuilder) declare(d drift) {
	b.from, b.to, b.here, b.predicted = b.Rows(), b.Rows(), b.Rows(), b.Rows()
	b.own, b.named = d.declare(b.Builder)
	b.span, b.halfSpan, b.gain = b.Scalar(), b.Scalar(), b.Scalar()
	for half := range b.partsIn {
		for range b.partNames {
			b.partsIn[half] = append(b.partsIn[half], b.Scalar())
		}
	}
}

func (b *strangBuilder) drift(x lanes.Value, half int) lanes.Value {
	b.named[formula.X] = x
	for i, name := range b.partNames {
		b.named[name] = b.Do(lanes.OpSpread, b.partsIn[half][i])
	}
	return b.rest.Emit(b.Builder, b.named)
}

func (b *strangBuilder) corrected(here, predicted lanes.Value, half int) lanes.Value {
	return b.Do(lanes.OpAddScaled, b.halfSpan, b.Do(lanes.OpSubtract, b.drift(predicted, half), here), predicted)
}

func (b *strangBuilder) writeWhole() {
	advance := func(x lanes.Value, half int) lanes.Value {
		here := b.drift(x, half)
		return b.corrected(here, b.Do(lanes.OpAddScaled, b.span, here, x), half)
	}
	shocks := b.Do(lanes.OpMultiply, b.to, b.own[scaleRow])
	b.Store(b.to, advance(b.Do(lanes.OpAddScaled, b.gain, shocks, advance(b.from, 0)), 1))
}

// writePredict and writeCorrect serve both halves, and take the values of the first.
func (b *strangBuilder) writePredict() {
	here := b.drift(b.from, 0)
	b.Store(b.predicted, b.Do(lanes.OpAddScaled, b.span, here, b.from))
	b.Store(b.here, here)
}

func (b *strangBuilder) writeCorrect() { b.Store(b.to, b.corrected(b.here, b.predicted, 0)) }

// stepsAtATime is how many substeps are taken between two yields.
const stepsAtATime = 256

// march is the work of taking some blocks over one grid.
type march struct {
	*strang
	*level
	// rows holds the paths of all the runs, as the level lays them out.
	rows []lanes.Row
	runs []run
	// ownRows holds those of one block after another.
	ownRows  []lanes.Row
	machines *[2]lanes.Machine
	// parts holds each of ofTime, at the middles of the halves of the substeps at hand.
	parts [][]float64
	// These have a row for each block. middle is the state between the two halves.
	hereRows, predictedRows, middle []lanes.Row
}

// run turns the noise in rows into paths. b.own must hold the blocks' own rows.
func (s *strang) run(ctx context.Context, b *batch, l *level, rows []lanes.Row, runs []run) error {
	m := &march{strang: s, level: l, rows: rows, runs: runs, ownRows: b.own, machines: &b.machines}
	step := m.stepWhole
	if s.transform == nil {
		m.load(&m.machines[0], s.whole)
	} else {
		n := len(runs)
		b.spare = numeric.Resize(b.spare, 3*n)
		m.hereRows, m.predictedRows, m.middle = b.spare[:n], b.spare[n:2*n], b.spare[2*n:]
		for i, program := range []*lanes.Program{s.predict, s.correct} {
			m.load(&m.machines[i], program)
			m.machines[i].Bind(s.here, m.hereRows, 1)
			m.machines[i].Bind(s.predicted, m.predictedRows, 1)
		}
		step = m.stepInStages
	}
	for first := 0; first < l.steps(); first += stepsAtATime {
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
		end := min(l.steps(), first+stepsAtATime)
		m.evaluateParts(l.times[first : end+1])
		for k := first; k < end; k++ {
			step(k)
		}
	}
	return nil
}

func (m *march) load(machine *lanes.Machine, program *lanes.Program) {
	machine.Load(program, len(m.runs))
	for row, v := range m.own {
		machine.Bind(v, m.ownRows[row:], len(m.own))
	}
}

func (m *march) evaluateParts(times []float64) {
	if len(m.ofTime) == 0 {
		return
	}
	middles := make([]float64, 0, 2*len(times))
	for k, t := range times[:len(times)-1] {
		half := (times[k+1] - t) / 2
		middles = append(middles, t+half/2, t+half+half/2)
	}
	m.parts = numeric.Resize(m.parts, len(m.ofTime))
	for i, part := range m.ofTime {
		m.parts[i] = numeric.Resize(m.parts[i], len(middles))
		part.Eval(m.parts[i], middles)
	}
}

// setHalf gives a machine the span of a half of substep k, and gives the parts in t to these scalars.
func (m *march) setHalf(machine *lanes.Machine, k, half int, scalars []lanes.Value) {
	span := (m.times[k+1] - m.times[k]) / 2
	machine.Set(m.span, span)
	machine.Set(m.halfSpan, span/2)
	for i, v := range scalars {
		machine.Set(v, m.parts[i][2*(k%stepsAtATime)+half])
	}
}

func (m *march) stepWhole(k int) {
	machine := &m.machines[0]
	m.setHalf(machine, k, 0, m.partsIn[0])
	m.setHalf(machine, k, 1, m.partsIn[1])
	machine.Set(m.gain, m.gains[k])
	machine.Bind(m.from, m.rows[k:], m.layout.stride)
	machine.Bind(m.to, m.rows[k+1:], m.layout.stride)
	machine.Run()
}

func (m *march) stepInStages(k int) {
	predict, correct := &m.machines[0], &m.machines[1]
	predict.Bind(m.from, m.rows[k:], m.layout.stride)
	correct.Bind(m.to, m.middle, 1)
	m.advance(k, 0)
	for j := range m.runs {
		r := &m.runs[j]
		shocks := &r.rows[k+1]
		for lane, scale := range &m.ownRows[j*len(m.own)+scaleRow] {
			shocks[lane] *= m.gains[k] * scale
		}
		m.transform.confine(&m.middle[j], &r.left)
		m.transform.shift(&m.middle[j], shocks, &r.near, &r.left)
	}
	predict.Bind(m.from, m.middle, 1)
	correct.Bind(m.to, m.rows[k+1:], m.layout.stride)
	m.advance(k, 1)
	for j := range m.runs {
		m.transform.confine(&m.runs[j].rows[k+1], &m.runs[j].left)
	}
}

// advance follows the drift alone over half a substep.
func (m *march) advance(k, half int) {
	predict, correct := &m.machines[0], &m.machines[1]
	m.setHalf(predict, k, half, m.partsIn[0])
	m.setHalf(correct, k, half, m.partsIn[0])
	predict.Run()
	for j := range m.runs {
		m.transform.confine(&m.predictedRows[j], &m.runs[j].left)
	}
	correct.Run()
}
