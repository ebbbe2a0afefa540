package estimator

import (
	"context"
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// summary is all that the likelihood needs of one subject.
type summary struct {
	// gls is dᵀC⁻¹y / dᵀC⁻¹d, and information is dᵀC⁻¹d.
	gls, information float64
	// squares is the whitened sum of squares left once gls·d is taken from y.
	squares float64
	// logVolume is log det C, less twice the log Jacobian of the map from X to y.
	logVolume float64
}

// summarize whitens every path under each of the models, which may differ in their drift alone.
func (p *panel) summarize(ctx context.Context, accuracy float64, models ...model.Model) ([][]summary, error) {
	summaries := make([][]summary, len(models))
	for j := range summaries {
		summaries[j] = make([]summary, len(p.paths))
	}
	return summaries, parallel.For(ctx, len(p.cohorts), func(ctx context.Context, index int) error {
		v, err := newCovariance(&p.cohorts[index], models[0])
		if err != nil {
			return err
		}
		pass := &cohortPass{panel: p, whitener: newWhitener(v, accuracy), models: models, summaries: summaries}
		defer pass.release()
		return pass.run(ctx)
	})
}

// cohortPass is one cohort's share of summarize. Each pair of a member and a model is a series, and
// sixteen series make a block.
type cohortPass struct {
	panel *panel
	*whitener
	models    []model.Model
	summaries [][]summary

	// The whitened design over the current segment, with the running sums of its squares and of log det C.
	whiteDesign, information, logDet []float64
	// states carries each block's filter from one segment to the next.
	states [][]lanes.Row
}

type blockScratch struct {
	rows, state []lanes.Row
	residuals
}

var blockScratches = sync.Pool{New: func() any { return new(blockScratch) }}

func (c *cohortPass) run(ctx context.Context) error {
	series := len(c.members) * len(c.models)
	design, designState := c.scaledDesign(), make([]float64, c.Order)
	c.information, c.logDet = make([]float64, min(len(design), segment)+1), make([]float64, min(len(design), segment)+1)
	c.states = make([][]lanes.Row, series/lanes.Width+1)
	for c.end < len(design) {
		if err := c.advance(); err != nil {
			return err
		}
		c.whiteDesign = design[c.first:c.end]
		c.ApplyOne(c.whiteDesign, designState)
		for k, d := range c.whiteDesign {
			c.information[k+1], c.logDet[k+1] = c.information[k]+d*d, c.logDet[k]+2*math.Log(c.sigma[c.first+k]/c.Scales[k])
		}
		blocksPerTask := max(1, 2048/len(c.whiteDesign))
		err := parallel.Ranges(ctx, series, blocksPerTask*lanes.Width, func(_ context.Context, from, to int) error {
			s := blockScratches.Get().(*blockScratch)
			defer blockScratches.Put(s)
			for ; from < to; from += lanes.Width {
				c.block(s, from, min(to, from+lanes.Width))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	// So far gls and squares hold the whitened products y·d and y·y.
	for j := range c.models {
		for _, i := range c.members {
			s := &c.summaries[j][i]
			s.squares = max(0, s.squares-s.gls*s.gls/s.information)
			s.gls = c.panel.slopes[i] + s.gls/s.information
		}
	}
	return nil
}

// block adds the current segment's share to the summaries of the series from ≤ index < to.
func (c *cohortPass) block(s *blockScratch, from, to int) {
	var sums [lanes.Width]*summary
	var lengths [lanes.Width]int
	for lane := range to - from {
		j, i := (from+lane)%len(c.models), c.members[(from+lane)/len(c.models)]
		x := c.panel.paths[i].Values
		sums[lane], lengths[lane] = &c.summaries[j][i], max(0, min(c.end, len(x)-1)-c.first)
		if lane == 0 {
			s.rows = resize(s.rows, lengths[0])
			if to-from < lanes.Width || len(c.panel.paths[c.members[(to-1)/len(c.models)]].Values) <= c.end {
				clear(s.rows)
			}
		}
		if lengths[lane] > 0 {
			sums[lane].logVolume -= 2 * s.compute(lanes.Flat(s.rows)[lane:], lanes.Width, c.covariance, c.models[j].A, x[:c.first+lengths[lane]+1], c.first, c.panel.slopes[i])
		}
	}
	state := &c.states[from/lanes.Width]
	if c.steps() <= segment {
		state = &s.state
	}
	if c.first == 0 {
		*state = resize(*state, c.Order)
		clear(*state)
	}
	c.Apply(s.rows, *state)
	for lane, n := range lengths[:to-from] {
		for k := n; k < len(s.rows); k++ {
			s.rows[k][lane] = 0
		}
	}
	var cross, squares lanes.Row
	lanes.Dot(&cross, s.rows, c.whiteDesign[:len(s.rows)])
	lanes.Squares(&squares, s.rows)
	for lane, n := range lengths[:to-from] {
		sum := sums[lane]
		sum.gls, sum.squares = sum.gls+cross[lane], sum.squares+squares[lane]
		sum.information, sum.logVolume = sum.information+c.information[n], sum.logVolume+c.logDet[n]
	}
}

// logLikelihood is that of y ~ N((μ + c·X(t₀))d, s²C + ω²ddᵀ), maximised over μ, c and ω. The scale s is 1,
// or if scaled, maximised over too.
func (p *panel) logLikelihood(summaries []summary, scaled bool) (value, scale float64) {
	var squares, logVolume float64
	pool := newPopulation(summaries[0].gls, p.paths[0].Values[0])
	for _, c := range p.cohorts {
		for _, i := range c.members {
			s := summaries[i]
			squares, logVolume = squares+s.squares, logVolume+s.logVolume
			pool.add(s.gls, 1/s.information, p.paths[i].Values[0])
		}
	}
	n := float64(p.increments)
	if scaled {
		pool.squares, pool.increments = squares, n
	}
	best := pool.fit()
	squares += best.squares
	if !scaled {
		return -(n*math.Log(2*math.Pi) + logVolume + best.logInflation + squares) / 2, 1
	}
	return -(n*math.Log(2*math.Pi*squares/n) + logVolume + best.logInflation + n) / 2, math.Sqrt(squares / n)
}
