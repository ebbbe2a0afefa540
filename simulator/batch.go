package simulator

// A step of a nonlinear equation must wait for the one before, and sixteen lanes are too few to keep a processor busy
// meanwhile. So several blocks take each step together.

import "github.com/fracdens/fracdens/internal/lanes"

// Four blocks of a thousand steps still fit the second-level cache. Very long paths go alone, to spare memory.
const (
	blocksInStep   = lanes.MachineRows
	mostRowsInStep = 1 << 15
)

// layout is the room that a method needs.
type layout struct {
	// rows is that of one block, beside a row for the start.
	rows int
	// blocks is the most that are drawn together. Their rows start stride apart, so those that one block needs only
	// while its noise is drawn then serve the next.
	blocks, stride int
}

func alone(rows int) layout { return layout{rows: rows, blocks: 1} }

// inStep lays out blocks whose paths have so many points.
func inStep(rows, points int) layout {
	if rows > mostRowsInStep {
		return alone(rows)
	}
	// An odd stride keeps the rows of one step out of each other's place in the cache.
	return layout{rows: rows, blocks: blocksInStep, stride: points | 1}
}

func (l layout) totalRows() int { return (l.blocks-1)*l.stride + l.rows }

// rowsOf returns the part of all the rows that is a block's.
func (l layout) rowsOf(block int, all []lanes.Row) []lanes.Row {
	return all[block*l.stride:][:l.rows+1]
}

// batch holds the workspaces of consecutive blocks, which are drawn together.
type batch struct {
	layout
	// rows holds those of all the workspaces.
	rows       []lanes.Row
	all, inUse []*workspace
	// weights are those of the sums of the drift that are asked for.
	weights [][]float64
	// machines, own and spare are room for stepping: own for the subjects' coefficients, and spare for any other rows.
	machines   [2]lanes.Machine
	own, spare []lanes.Row
}

func newBatch(l layout) *batch {
	b := &batch{layout: l, rows: make([]lanes.Row, l.totalRows()+1)}
	for block := range l.blocks {
		b.all = append(b.all, &workspace{rows: l.rowsOf(block, b.rows)})
	}
	return b
}

// assign gives the workspaces to the subjects from ≤ i < to, as far as they reach.
func (b *batch) assign(from, to int) {
	b.inUse = b.all[:min(b.blocks, (to-from+lanes.Width-1)/lanes.Width)]
	for j, w := range b.inUse {
		w.block.First = from + j*lanes.Width
		w.block.Count = min(lanes.Width, to-w.block.First)
	}
}
