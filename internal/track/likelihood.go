package track

// A track of n steps in d coordinates has, but for a constant, the log-likelihood
//
//	−½(d·log det R + nd·log v + Q/v),
//
// where Q is its sum of whitened squares. A drift φ ~ N(μ, ω²) in each coordinate is integrated out. With its estimate
// φ̂, whose variance is u = v/zᵀR⁻¹z, that adds
//
//	−½ Σ (log(1 + ω²/u) + (φ̂ − μ)²/(ω² + u)).

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
)

// plan takes statistics from their nodes to the cells of a lattice, at given shared values.
type plan struct {
	mixture.Lattice
	*values
	// toHurst has a line for each node of H. It has a column for each inner cell if H varies, and else one.
	toHurst lanes.Matrix
	// toShare has a line for each node of w. It has a column for each outer cell if there are several, and else for
	// each inner one.
	toShare lanes.Matrix
	// logVariance holds each cell's log v.
	logVariance lanes.Matrix
}

// set reuses the plan's memory. errorSquare multiplies ν².
func (p *plan) set(f *form, l mixture.Lattice, n *nodes, v *values, errorSquare float64) {
	p.Lattice, p.values = l, v
	if f.ownHurst {
		p.toHurst.Reset(len(n.hursts), l.Inner.Cells)
		for j := range l.Inner.Cells {
			n.byHurst.weigh(p.toHurst.Data[j:], p.toHurst.Stride, logit(l.Inner.At(j)))
		}
	} else {
		p.toHurst.Reset(len(n.hursts), 1)
		n.byHurst.weigh(p.toHurst.Data, 1, logit(v.hurst))
	}

	p.logVariance.Resize(l.Outer.Cells, l.Inner.Cells)
	places, noise := l.Inner, 2*v.noise*errorSquare
	if l.Outer.Varies() {
		places = l.Outer
	}
	p.toShare.Reset(len(n.shares), places.Cells)
	for k := range places.Cells {
		_, step := f.at(v, places.At(k), places.At(k))
		variance := math.Exp(2*step) + noise
		n.byShare.weigh(p.toShare.Data[k:], p.toShare.Stride, n.placeOf(noise/variance))
		cells, logVariance := p.logVariance.Data[k:k+1], math.Log(variance)
		if l.Outer.Varies() {
			cells = p.logVariance.Line(k)
		}
		for j := range cells {
			cells[j] = logVariance
		}
	}
}

// evaluator computes one track's likelihood after another, for one goroutine.
type evaluator struct {
	*data
	form *form
	// own is the track that is loaded, which has so many numbers.
	own     *summary
	numbers float64
	// Each of these has a matrix for each table: at the nodes, at a lattice's H, and in its cells.
	atNodes, atHursts, inCells []lanes.Matrix
	scratch                    lanes.Matrix
}

func (e *evaluator) load(track int) {
	e.own, e.numbers = &e.summaries[track], float64(e.tracks[track].steps()*e.dimensions)
	for which := range e.atNodes {
		e.atNodes[which].Resize(len(e.own.shares), len(e.own.hursts))
		source := e.own.table(which)
		dst := e.atNodes[which].Data[:len(source)]
		for k, value := range source {
			dst[k] = float64(value)
		}
	}
}

// interpolateHursts must follow load, and any change of a lattice on which H varies.
func (e *evaluator) interpolateHursts(p *plan) {
	for which := 0; which < len(e.atNodes) && e.form.ownHurst; which++ {
		e.atHursts[which].SetProduct(e.atNodes[which], p.toHurst)
	}
}

func (e *evaluator) interpolate(p *plan, which, from, to int) {
	dst, atHursts := &e.inCells[which], &e.atHursts[which]
	switch {
	case p.Outer.Varies():
		dst.SetProduct(p.toShare.Columns(from, to).T(), *atHursts)
	case e.form.ownHurst:
		dst.Reset(1, p.Inner.Cells)
		for b := range atHursts.Height {
			lanes.AddProducts(dst.Rows(), lanes.AsRows(atHursts.Line(b)), lanes.AsRows(p.toShare.Line(b)))
		}
	default:
		atHursts.Reset(1, len(e.own.shares))
		for b := range atHursts.Data {
			atHursts.Data[b] = lanes.Inner(lanes.AsRows(e.atNodes[which].Line(b)), p.toHurst.Rows())
		}
		dst.SetProduct(*atHursts, p.toShare)
	}
}

// logLikelihood returns it in the outer cells from ≤ k < to. With a drift, inCells is left holding 1/u and the φ̂.
func (e *evaluator) logLikelihood(p *plan, from, to int) lanes.Matrix {
	for which := range e.inCells {
		e.interpolate(p, which, from, to)
	}
	logVariance := p.logVariance.Lines(from, to).Rows()
	total, squares := e.inCells[ofDeterminant].Rows(), e.inCells[ofSquares].Rows()
	lanes.AddScaled(squares, -1, logVariance)
	lanes.Exp(squares, 0)
	lanes.AddScaled(total, -0.5, squares)
	lanes.AddScaled(total, -e.numbers/2, logVariance)
	if e.Drift != Known {
		lanes.AddScaled(e.inCells[ofPrecision].Rows(), -1, logVariance)
		lanes.Exp(e.inCells[ofPrecision].Rows(), 0)
		e.addDrift(p.values)
	}
	return e.inCells[ofDeterminant]
}

func (e *evaluator) addDrift(v *values) {
	total, precisions := e.inCells[ofDeterminant], e.inCells[ofPrecision].Data
	squares, inflation := &e.inCells[ofSquares], &e.scratch
	squares.Reset(total.Height, total.Width)
	inflation.Resize(total.Height, total.Width)
	for c := range e.dimensions {
		apart := e.own.slopes[c] - v.drifts[c]
		for k, slope := range e.inCells[ofSlopes+c].Data[:len(squares.Data)] {
			squares.Data[k] += (slope + apart) * (slope + apart)
		}
	}
	for k, precision := range precisions {
		inflation.Data[k] = 1 + v.driftVariance*precision
		total.Data[k] -= squares.Data[k] * precision / (2 * inflation.Data[k])
	}
	lanes.Log(inflation.Rows())
	lanes.AddScaled(total.Rows(), -float64(e.dimensions)/2, inflation.Rows())
}
