package mixed

import (
	"context"
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Statistics are all that the likelihood needs of one subject. Given the effect φ, twice its negative logarithm is
//
//	n·log 2π + LogVolume + Squares + Information·(φ − GLS)².
type Statistics struct {
	// GLS is the generalised least-squares estimate dᵀC⁻¹y / dᵀC⁻¹d, and Information is dᵀC⁻¹d.
	GLS, Information float64
	// Squares is rᵀC⁻¹r for r = y − GLS·d.
	Squares float64
	// LogVolume is log det C − 2 log J, with J the Jacobian of the map from X to y.
	LogVolume float64
}

// products are the sums from which a subject's Statistics follow. Here y has its rough effect taken off.
type products struct {
	// dd is dᵀC⁻¹d, dy is dᵀC⁻¹y, and yy is yᵀC⁻¹y.
	dd, dy, yy float64
	logVolume  float64
}

func (p products) statistics(roughEffect float64) Statistics {
	return Statistics{
		GLS:         roughEffect + p.dy/p.dd,
		Information: p.dd,
		Squares:     max(0, p.yy-p.dy*p.dy/p.dd),
		LogVolume:   p.logVolume,
	}
}

// statistics returns those of every subject under each of the models, which must share their covariance.
func (p *Panel) statistics(ctx context.Context, accuracy whiten.Accuracy, models ...model.Model) ([][]Statistics, error) {
	all := make([][]Statistics, len(models))
	for j := range all {
		all[j] = make([]Statistics, len(p.Paths))
	}
	return all, parallel.For(ctx, len(p.Cohorts), func(ctx context.Context, index int) error {
		cohort := &p.Cohorts[index]
		covariance, err := cohort.Covariance(models[0])
		if err != nil {
			return err
		}
		pass := &pass{panel: p, cohort: cohort, models: models, filter: whiten.NewFilter(covariance, accuracy)}
		defer pass.filter.Release()
		if err := pass.run(ctx); err != nil {
			return err
		}
		for series, sums := range pass.sums {
			subject, j := pass.locate(series)
			all[j][subject] = sums.statistics(p.roughEffects[subject])
		}
		return nil
	})
}

// pass whitens one cohort. Each pair of a member and a model is a series, and sixteen series make a block.
type pass struct {
	panel  *Panel
	cohort *Cohort
	models []model.Model
	filter *whiten.Filter

	// sums holds each series' products so far.
	sums []products
	// states carries each block's filter from one segment to the next.
	states [][]lanes.Row

	// whiteDesign is the whitened design over the current segment.
	whiteDesign []float64
	// information[n] and logDet[n] are the shares of dᵀC⁻¹d and log det C of the segment's first n steps.
	information, logDet []float64
}

// locate returns the indices of a series' path and model.
func (p *pass) locate(series int) (subject, model int) {
	return p.cohort.Members[series/len(p.models)], series % len(p.models)
}

func (p *pass) run(ctx context.Context) error {
	f := p.filter
	p.sums = make([]products, len(p.cohort.Members)*len(p.models))
	p.states = make([][]lanes.Row, len(p.sums)/lanes.Width+1)
	longestSegment := min(f.Steps(), whiten.Segment)
	p.information, p.logDet = make([]float64, longestSegment+1), make([]float64, longestSegment+1)
	design, designState := f.Scaled(p.cohort.Design), f.NewState()
	for f.End < f.Steps() {
		if err := f.Advance(); err != nil {
			return err
		}
		p.whiteDesign = design[f.First:f.End]
		f.ApplyOne(p.whiteDesign, designState)
		for k, d := range p.whiteDesign {
			p.information[k+1] = p.information[k] + d*d
			p.logDet[k+1] = p.logDet[k] + 2*math.Log(f.Sigma[f.First+k]/f.Scales[k])
		}
		seriesPerTask := lanes.Width * (whiten.Segment / len(p.whiteDesign))
		if err := parallel.Ranges(ctx, len(p.sums), seriesPerTask, p.addBlocks); err != nil {
			return err
		}
	}
	return nil
}

// block is room for sixteen series over one segment.
type block struct {
	rows, state []lanes.Row
	// lengths counts the rows of each lane. The rest belong to a path that has ended.
	lengths   []int
	residuals Residuals
}

var blocks = sync.Pool{New: func() any { return new(block) }}

// addBlocks adds the current segment's share to the sums of the series from ≤ index < to.
func (p *pass) addBlocks(_ context.Context, from, to int) error {
	b := blocks.Get().(*block)
	defer blocks.Put(b)
	b.residuals.Cohort, b.residuals.Covariance = p.cohort, p.filter.Covariance
	defer func() { b.residuals.Cohort, b.residuals.Covariance = nil, nil }() // The pool must not keep the data.
	for first := from; first < to; first += lanes.Width {
		sums := p.sums[first:min(to, first+lanes.Width)]
		p.load(b, first, sums)
		p.whiten(b, first/lanes.Width)
		var dy, yy lanes.Row
		lanes.Dot(&dy, b.rows, p.whiteDesign[:len(b.rows)])
		lanes.Squares(&yy, b.rows)
		for lane, n := range b.lengths {
			sums[lane].dd += p.information[n]
			sums[lane].dy += dy[lane]
			sums[lane].yy += yy[lane]
			sums[lane].logVolume += p.logDet[n]
		}
	}
	return nil
}

// load fills the block with the residuals of the series from first on, and adds their Jacobians to their sums.
func (p *pass) load(b *block, first int, sums []products) {
	f := p.filter
	b.lengths = b.lengths[:0]
	for lane := range sums {
		subject, _ := p.locate(first + lane)
		steps := len(p.panel.Paths[subject].Values) - 1
		b.lengths = append(b.lengths, max(0, min(f.End, steps)-f.First))
	}
	longest, shortest := b.lengths[0], b.lengths[len(sums)-1]
	b.rows = numeric.Resize(b.rows, longest)
	if len(sums) < lanes.Width || shortest < longest {
		clear(b.rows)
	}
	for lane, n := range b.lengths {
		if n == 0 {
			continue
		}
		subject, j := p.locate(first + lane)
		x := p.panel.Paths[subject].Values[:f.First+n+1]
		dst := lanes.Flat(b.rows)[lane:]
		logJacobian := b.residuals.write(dst, lanes.Width, x, f.First, p.models[j].A, p.panel.roughEffects[subject])
		sums[lane].logVolume -= 2 * logJacobian
	}
}

// whiten filters the rows of the block with the given index, and zeroes those past the end of each path.
func (p *pass) whiten(b *block, index int) {
	f := p.filter
	state := &p.states[index]
	if f.Steps() <= whiten.Segment { // Then no state needs to be kept.
		state = &b.state
	}
	if f.First == 0 {
		*state = numeric.Resize(*state, f.Order)
		clear(*state)
	}
	f.Apply(b.rows, *state)
	for lane, n := range b.lengths {
		for k := n; k < len(b.rows); k++ {
			b.rows[k][lane] = 0
		}
	}
}
