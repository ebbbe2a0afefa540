package mixed

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
)

// pass whitens one cohort, and sums its statistics. Each pair of a member and a system is a series, and sixteen
// series make a block. A column that the members share is whitened once.
type pass struct {
	panel   *Panel
	cohort  *Cohort
	systems []*system
	results []statistics
	design  *design
	filter  *whiten.Filter

	shared []sharedColumn
	// own holds the indices in G of the columns that follow the path, and last that of y.
	own []int
	// states carries the filters of each block's own columns from one segment to the next.
	states [][]lanes.Row
	// logDet[n] is the share of log det C of the segment's first n steps.
	logDet []float64
}

// sharedColumn is whitened in place, a segment at a time.
type sharedColumn struct {
	// index is its place in G.
	index         int
	values, state []float64
	// products[i][n] is its product with shared column i, over the segment's first n steps.
	products [][]float64
}

// locate returns the indices of a series' path and system.
func (p *pass) locate(series int) (subject, system int) {
	return p.cohort.Members[series/len(p.systems)], series % len(p.systems)
}

func (p *pass) run(ctx context.Context) error {
	f, series := p.filter, len(p.cohort.Members)*len(p.systems)
	p.shareColumns()
	p.states = make([][]lanes.Row, series/lanes.Width+1)
	for f.End < f.Steps() {
		if err := f.Advance(); err != nil {
			return err
		}
		p.whitenShared()
		seriesPerTask := lanes.Width * (whiten.Segment / (f.End - f.First))
		if err := parallel.Ranges(ctx, series, seriesPerTask, p.addBlocks); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) shareColumns() {
	s, f := p.systems[0], p.filter
	var shared []int
	shared, p.own = s.sortColumns()
	for _, index := range shared {
		c := sharedColumn{index: index, state: f.NewState(), products: make([][]float64, len(p.shared)+1)}
		if index >= s.firstColumn() {
			c.values = f.Scaled(p.design.columns[index-s.firstColumn()])
		} else {
			c.values = make([]float64, f.Steps())
			c.values[0] = f.StartWeight
		}
		p.shared = append(p.shared, c)
	}
}

func (p *pass) whitenShared() {
	f := p.filter
	n := f.End - f.First
	p.logDet = numeric.Resize(p.logDet, n+1)
	for k, scale := range f.Scales {
		p.logDet[k+1] = p.logDet[k] + 2*math.Log(f.Sigma[f.First+k]/scale)
	}
	for _, c := range p.shared {
		white := c.values[f.First:f.End]
		f.ApplyOne(white, c.state)
		for i := range c.products {
			sums := numeric.Resize(c.products[i], n+1)
			for k, other := range p.shared[i].values[f.First:f.End] {
				sums[k+1] = sums[k] + white[k]*other
			}
			c.products[i] = sums
		}
	}
}

// block is room for sixteen series over one segment.
type block struct {
	// rows has a list for each own column.
	rows  [][]lanes.Row
	state []lanes.Row
	// lengths counts the rows of each lane. The rest belong to a path that has ended.
	lengths []int
	// grams is where each lane's G is summed.
	grams   []packed
	stretch stretch
	// paths and drift are room for loadAffine.
	paths [lanes.Width][]float64
	drift lanes.AffineDrift
}

var blocks = sync.Pool{New: func() any { return new(block) }}

// addBlocks adds the current segment's share to the statistics of the series from ≤ index < to.
func (p *pass) addBlocks(_ context.Context, from, to int) error {
	b := blocks.Get().(*block)
	defer blocks.Put(b)
	defer func() { // The pool must not keep the data.
		clear(b.grams[:cap(b.grams)])
		clear(b.paths[:])
		b.stretch.set(nil, nil, nil, 0)
	}()
	for first := from; first < to; first += lanes.Width {
		p.load(b, first, min(to-first, lanes.Width))
		p.whiten(b, first/lanes.Width)
		p.addProducts(b)
	}
	return nil
}

// load fills the block with so many series from first on.
func (p *pass) load(b *block, first, count int) {
	f := p.filter
	b.lengths, b.grams = b.lengths[:0], b.grams[:0]
	for lane := range count {
		subject, j := p.locate(first + lane)
		steps := len(p.panel.Paths[subject].Values) - 1
		b.lengths = append(b.lengths, max(0, min(f.End, steps)-f.First))
		b.grams = append(b.grams, p.results[j].of(subject).gram(p.results[j].size))
	}
	longest, shortest := b.lengths[0], b.lengths[count-1]
	b.rows = numeric.Resize(b.rows, len(p.own))
	for c := range b.rows {
		b.rows[c] = numeric.Resize(b.rows[c], longest)
		if count < lanes.Width || shortest < longest {
			clear(b.rows[c])
		}
	}
	if count == lanes.Width && shortest == longest && longest > 0 && p.isAffineOnEvenSteps() {
		p.loadAffine(b, first)
		return
	}
	for lane, n := range b.lengths {
		if n > 0 {
			p.loadLane(b, lane, first+lane)
		}
	}
}

func (p *pass) isAffineOnEvenSteps() bool {
	return p.design.Even && !slices.ContainsFunc(p.systems, func(s *system) bool { return !s.isAffine })
}

// loadAffine does what loadLane would for a full block of the paper's model, in all lanes at once.
func (p *pass) loadAffine(b *block, first int) {
	from, n, step := p.filter.First, b.lengths[0], p.design.Step(0)
	for lane := range lanes.Width {
		subject, j := p.locate(first + lane)
		s := p.systems[j]
		b.stretch.coefficients = p.panel.originOf(b.stretch.coefficients, s, subject)
		b.paths[lane] = p.panel.Paths[subject].Values[from:]
		b.drift.Offset[lane], b.drift.HalfRate[lane] = s.intercept*step, s.slope*step/2
		b.drift.Effect[lane] = b.stretch.coefficients[0]

		logVolume := p.results[j].of(subject).logVolume()
		*logVolume -= 2 * (float64(n) * math.Log1p(-b.drift.HalfRate[lane]))
		*logVolume += p.logDet[n]
	}
	lanes.Residuals(b.rows[0], &b.paths, &b.drift, p.design.columns[0][from:], p.design.InverseSigma[from:])
}

// loadLane also adds what needs no whitening to the series' statistics.
func (p *pass) loadLane(b *block, lane, series int) {
	subject, j := p.locate(series)
	n, first := b.lengths[lane], p.filter.First
	b.stretch.set(p.systems[j], p.design, p.panel.Paths[subject].Values[:first+n+1], first)
	p.panel.loadSeries(&b.stretch, subject, p.results[j], b.rows, lane)
	*p.results[j].of(subject).logVolume() += p.logDet[n]
}

// whiten filters the rows of the block with the given index, and zeroes those past the end of each path.
func (p *pass) whiten(b *block, index int) {
	f := p.filter
	state := &p.states[index]
	if f.Steps() <= whiten.Segment { // Then no state needs to be kept.
		state = &b.state
	}
	if f.First == 0 {
		*state = numeric.Resize(*state, f.Order*len(b.rows))
		clear(*state)
	}
	for c, rows := range b.rows {
		f.Apply(rows, (*state)[c*f.Order:])
		for lane, n := range b.lengths {
			for k := n; k < len(rows); k++ {
				rows[k][lane] = 0
			}
		}
	}
}

func (p *pass) addProducts(b *block) {
	var sums lanes.Row
	addSums := func(i, j int) {
		for lane, gram := range b.grams {
			gram.add(i, j, sums[lane])
		}
	}
	for c, rows := range b.rows {
		for other := range c + 1 {
			lanes.Products(&sums, rows, b.rows[other])
			addSums(p.own[c], p.own[other])
		}
		for _, shared := range p.shared {
			lanes.Dot(&sums, rows, shared.values[p.filter.First:][:len(rows)])
			addSums(p.own[c], shared.index)
		}
	}
	for _, c := range p.shared {
		for i, products := range c.products {
			for lane, n := range b.lengths {
				b.grams[lane].add(c.index, p.shared[i].index, products[n])
			}
		}
	}
}
