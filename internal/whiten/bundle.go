package whiten

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
)

// Bundle is sixteen Filters with one H, each in a lane and on times of its own. It takes a stretch of steps at a
// time: Begin, then Load for each lane that has not ended, then Whiten.
type Bundle struct {
	bank lanes.Bank
	// exponentials holds each lane's, and weights of 0 where a lane has fewer than another.
	exponentials     []lanes.Exponential
	linear, constant lanes.Row
	terms            []lanes.Term
	// states holds those of each series, one series after another.
	states []lanes.Row
	// lastLate is the Late of each lane's step before this stretch.
	lastLate lanes.Row

	// lengths counts each lane's steps in this stretch.
	lengths [lanes.Width]int
	// These have a row for each step. withPrevious is what only neighbours share. variances holds the part of
	// C[k][k] that is no exponential, and after Whiten the variance of the step given those before.
	spans, withPrevious, variances []lanes.Row

	sum    exponentials
	frames frames
}

// Reset starts so many series in each lane, on up to sixteen grids.
func (b *Bundle) Reset(grids []*Grid, hurst float64, accuracy Accuracy, series int) {
	b.exponentials, b.lastLate = b.exponentials[:0], lanes.Row{}
	shortest := math.Inf(1)
	for lane, g := range grids {
		shortest = min(shortest, g.Shortest)
		b.sum.set(hurst, g.Shortest, g.Span(), accuracy)
		b.linear[lane], b.constant[lane] = b.sum.linear, b.sum.constant
		for j, rate := range b.sum.rates {
			if j == len(b.exponentials) {
				b.exponentials = append(b.exponentials, lanes.Exponential{})
			}
			b.exponentials[j].Rate[lane], b.exponentials[j].Weight[lane] = rate, b.sum.weights[j]
		}
	}
	order := len(b.exponentials) + 1
	b.terms = numeric.Resize(b.terms, order)
	b.terms[order-1] = lanes.Term{Loss: ones} // This state lasts for one step.
	b.frames.reset(shortest, b.terms[:order-1])
	b.bank.Reset(order)
	b.states = numeric.Resize(b.states, series*order)
	clear(b.states)
}

// Begin starts a stretch of so many steps.
func (b *Bundle) Begin(steps int) {
	b.lengths = [lanes.Width]int{}
	b.frames.begin(steps)
	b.spans = numeric.Resize(b.spans, steps)
	b.withPrevious = numeric.Resize(b.withPrevious, steps)
	b.variances = numeric.Resize(b.variances, steps)
}

// Load takes the covariance of a lane's steps in this stretch. If they are fewer than the stretch's, the lane ends.
func (b *Bundle) Load(lane int, c *Covariance) {
	steps, linear, constant := c.Steps(), b.linear[lane], b.constant[lane]
	b.lengths[lane] = steps
	b.frames.load(lane, c.Times[:steps+1])
	spans, withPrevious, variances := b.spans[:steps], b.withPrevious[:steps], b.variances[:steps]
	for k := range spans {
		span := c.Step(k)
		spans[k][lane] = span
		withPrevious[k][lane] = constant / 2
		variances[k][lane] = linear*span - constant
	}
	if c.Early == nil {
		return
	}
	for k := range spans {
		variance, shared := c.measurement(k)
		variances[k][lane] += variance
		withPrevious[k][lane] += shared
	}
	withPrevious[0][lane] -= b.lastLate[lane] * c.Early[0]
	b.lastLate[lane] = c.Late[steps-1]
}

// Whiten applies L⁻¹ to the stretch of each series, in place. Past the end of a lane it leaves zeros.
func (b *Bundle) Whiten(series [][]lanes.Row) {
	order := len(b.terms)
	for k := range b.spans {
		b.terms[order-1].Predict = b.withPrevious[k]
		b.bank.Variance = b.variances[k]
		if b.frames.areWhole {
			b.frames.setDecays(k, b.terms, b.exponentials, &b.bank.Variance)
		} else {
			lanes.SetDecays(b.terms, b.exponentials, &b.spans[k], &b.bank.Variance)
		}
		b.bank.Advance(b.terms)
		b.variances[k] = b.bank.Variance
		for i, rows := range series {
			b.bank.WhitenRow(&rows[k], b.states[i*order:], b.terms)
		}
	}
	for lane, length := range b.lengths {
		for _, rows := range series {
			for k := length; k < len(b.spans); k++ {
				rows[k][lane] = 0
			}
		}
	}
}

// LogDet returns a lane's share of log det C in the stretch just whitened, with σ left out. Its only error is
// ErrSingular.
func (b *Bundle) LogDet(lane int) (float64, error) {
	if b.lengths[lane] == 0 {
		return 0, nil
	}
	logDet := numeric.LogProduct(lanes.Flat(b.variances[:b.lengths[lane]])[lane:], lanes.Width)
	if !numeric.Finite(logDet) {
		return 0, ErrSingular
	}
	return logDet, nil
}
