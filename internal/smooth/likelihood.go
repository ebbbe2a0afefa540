package smooth

// With masses mⱼ in the cells, and Lᵢⱼ the mean likelihood of observation i over cell j, the log-likelihood is
//
//	ℓ = Σ countᵢ·log tᵢ,   tᵢ = Σⱼ Lᵢⱼmⱼ + fromTailsᵢ.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/lanes"
)

// likelihood holds L twice: by observations, and in blocks of sixteen for the vector kernels. It never changes.
type likelihood struct {
	rows   []row
	blocks []block
}

// row is one observation's Lᵢⱼ, from the cell first on. It is 0 elsewhere.
type row struct {
	observation
	first  int
	values []float64
}

// block has a row for each cell from first on, and a lane for each of its observations.
type block struct {
	observations []row
	first        int
	cells        []lanes.Row
}

// newLikelihood takes observations in rising order, with their errors multiplied by a factor.
func newLikelihood(observations []observation, errorFactor float64) *likelihood {
	l := new(likelihood)
	for _, o := range observations {
		o.se *= errorFactor
		const resolvedFrom = 1.5 // Cells
		if o.shape != nil && o.se > resolvedFrom*errorFactor {
			l.rows = append(l.rows, newShapedRow(o, errorFactor))
		} else {
			l.rows = append(l.rows, newRow(o))
		}
	}
	for rows := range slices.Chunk(l.rows, lanes.Width) {
		b, end := block{observations: rows, first: cells}, 0
		for _, r := range rows {
			b.first, end = min(b.first, r.first), max(end, r.first+len(r.values))
		}
		b.cells = make([]lanes.Row, end-b.first)
		for lane, r := range rows {
			for j, value := range r.values {
				b.cells[r.first-b.first+j][lane] = value
			}
		}
		l.blocks = append(l.blocks, b)
	}
	return l
}

func newRow(o observation) row {
	first := int(min(cells-1, max(0, o.value-reach*o.se)))
	last := int(min(cells-1, max(0, o.value+reach*o.se)))
	r := row{observation: o, first: first, values: make([]float64, last-first+1)}
	// Each mass comes from the nearer tail of the normal law, where it does not cancel.
	beyond := func(x int) float64 { return math.Erfc(math.Abs(float64(x)-o.value)/(o.se*math.Sqrt2)) / 2 }
	before := beyond(first)
	for j := first; j <= last; j++ {
		after := beyond(j + 1)
		r.values[j-first] = math.Abs(after - before)
		if float64(j) < o.value && o.value < float64(j+1) {
			r.values[j-first] = 1 - before - after
		}
		before = after
	}
	return r
}

// newShapedRow widens the shape by a factor, and gives it the height that a Gaussian has within the domain.
func newShapedRow(o observation, widening float64) row {
	shape, logs := o.shape(), make([]float64, cells)
	for j := range logs {
		logs[j] = shape((middle(j) - o.value) / widening)
	}
	first, top := 0, floats.Max(logs)
	negligible := func(log float64) bool { return !(log > top-reach*reach/2) }
	for len(logs) > 1 && negligible(logs[0]) {
		first, logs = first+1, logs[1:]
	}
	for len(logs) > 1 && negligible(logs[len(logs)-1]) {
		logs = logs[:len(logs)-1]
	}
	height := floats.Max(newRow(o).values)
	for j, log := range logs {
		logs[j] = height * math.Exp(log-top)
	}
	return row{observation: o, first: first, values: logs}
}

// weigh returns Σⱼ Lᵢⱼ·weights[j−from] for the block's observations, over the cells from on.
func (b *block) weigh(weights []float64, from int) (sums lanes.Row) {
	start, end := max(from, b.first), min(from+len(weights), b.first+len(b.cells))
	if start < end {
		lanes.Dot(&sums, b.cells[start-b.first:], weights[start-from:end-from])
	}
	return sums
}

// leastTotal keeps the logarithm finite for a density that has no mass near some observation.
const leastTotal = 1e-100

// at returns ℓ, and appends each tᵢ to totals.
func (l *likelihood) at(masses *profile, totals []float64) (value float64, _ []float64) {
	for i := range l.blocks {
		b := &l.blocks[i]
		sums := b.weigh(masses[:], 0)
		for lane := range b.observations {
			o := &b.observations[lane]
			total := sums[lane] + o.fromTails + leastTotal
			value += o.count * math.Log(total)
			totals = append(totals, total)
		}
	}
	return value, totals
}

// surplus returns the number of subjects that the data put in each cell, less the number that the density does.
func (l *likelihood) surplus(masses *profile, totals []float64) (surplus profile) {
	inBulk := 0.0
	for i := range l.rows {
		r := &l.rows[i]
		floats.AddScaled(surplus[r.first:][:len(r.values)], r.count/totals[i], r.values)
		inBulk += r.count * r.bulkShare(totals[i])
	}
	for j, mass := range masses {
		surplus[j] = mass * (surplus[j] - inBulk)
	}
	return surplus
}

// bulkShare is the chance that an observation with this total comes from the bulk, and not from a tail.
func (o *observation) bulkShare(total float64) float64 { return 1 - (o.fromTails+leastTotal)/total }
