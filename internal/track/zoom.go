package track

// A long track's likelihood is narrower than a cell. It is then computed on a finer lattice of its own, and each of
// those cells is shared between the two nearest of the coarse one, along each axis. That is exact for a law whose
// density is linear between the cells' middles.

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// sharpest is the greatest second difference of a log-likelihood that a sum over cells can integrate. The error for a
// Gaussian is then 2e^(−2π²/3), or 0.3%.
const sharpest = 3

// bends returns bounds on the second differences of the track at hand.
func (r *reader) bends(l mixture.Lattice) (inner, outer float64) {
	inner, outer = r.form.curvatures(r.numbers)
	return inner * numeric.Square(l.Inner.Width()), outer * numeric.Square(l.Outer.Width())
}

func (r *reader) resolves(l mixture.Lattice) bool { return max(r.bends(l)) <= sharpest }

// zoom narrows the lattice to the likelihood until that is resolved, or is found to be wide after all.
func (r *reader) zoom(l mixture.Lattice) lanes.Matrix {
	for {
		logs := r.whole(l)
		if r.resolves(l) {
			return logs
		}
		inner, outer := r.bends(l)
		level := lanes.Greatest(logs.Rows()) + negligible - (inner+outer)/4 // A ridge may pass between the cells.
		lines := linesAbove(logs, level)
		columns := reaching(logs.Width, func(j int) bool {
			for k := lines.from; k < lines.to; k++ {
				if !(logs.Line(k)[j] < level) {
					return true
				}
			}
			return false
		})
		finer := mixture.Lattice{
			Inner: refine(l.Inner, columns, inner, lanes.Width),
			Outer: refine(l.Outer, lines, outer, 1),
		}
		const finerBy = 0.75
		if !(finer.Inner.Width() < finerBy*l.Inner.Width() || finer.Outer.Width() < finerBy*l.Outer.Width()) {
			return logs
		}
		l = finer
	}
}

// refine keeps a window of an axis, and halves its cells as often as their bend asks and their number allows. It
// widens the window so that they are a multiple of a power of two.
func refine(a mixture.Axis, w window, bend float64, multiple int) mixture.Axis {
	const mostCells = 128
	count, cuts := w.to-w.from, 1
	for bend > sharpest && 2*cuts*count <= mostCells {
		cuts, bend = 2*cuts, bend/4
	}
	unit := max(1, multiple/cuts)
	count = (count + unit - 1) / unit * unit
	from := float64(min(w.from, a.Cells-count))
	return mixture.Axis{
		Low: a.Low + from*a.Width(), High: a.Low + (from+float64(count))*a.Width(), Cells: count * cuts, Splines: a.Splines,
	}
}

// binning goes between a fine lattice and the coarse one that holds it.
type binning struct {
	// inner and outer have a line for each fine cell, with its shares of the coarse ones. outer's start at first.
	inner, outer lanes.Matrix
	first        int
	// logArea is that of a fine cell, in coarse ones.
	logArea      float64
	half, result lanes.Matrix
}

func (b *binning) set(fine, coarse mixture.Lattice) {
	b.inner.Reset(fine.Inner.Cells, coarse.Inner.Cells)
	b.first, _ = between(coarse.Outer, fine.Outer.At(0))
	last, _ := between(coarse.Outer, fine.Outer.At(fine.Outer.Cells-1))
	b.outer.Reset(fine.Outer.Cells, min(last+2, coarse.Outer.Cells)-b.first)
	b.logArea = setShares(b.inner, fine.Inner, coarse.Inner, 0) + setShares(b.outer, fine.Outer, coarse.Outer, b.first)
}

// setShares returns the log of a fine cell's width, in coarse ones.
func setShares(dst lanes.Matrix, fine, coarse mixture.Axis, first int) float64 {
	if !coarse.Varies() {
		dst.Data[0] = 1
		return 0
	}
	for k := range fine.Cells {
		below, share := between(coarse, fine.At(k))
		dst.Line(k)[below-first], dst.Line(k)[below+1-first] = 1-share, share
	}
	return math.Log(fine.Width() / coarse.Width())
}

// between returns the cell whose middle lies below x, and how far x is on the way to the next.
func between(a mixture.Axis, x float64) (below int, share float64) {
	if !a.Varies() {
		return 0, 0
	}
	place := numeric.Clamp((x-a.Low)/a.Width()-0.5, 0, float64(a.Cells-1))
	below = min(int(place), a.Cells-2)
	return below, place - float64(below)
}

func (b *binning) bin(fine mixture.Table) mixture.Table {
	b.half.SetProduct(b.outer.T(), fine.Matrix)
	b.result.SetProduct(b.half, b.inner)
	return mixture.Table{Matrix: b.result, First: b.first, LogScale: fine.LogScale + b.logArea}
}

// spread returns coarse masses at the fine cells, but for a factor.
func (b *binning) spread(dst *lanes.Matrix, masses lanes.Matrix) {
	b.half.SetProduct(b.outer, masses.Lines(b.first, b.first+b.outer.Width))
	dst.Reset(b.outer.Height, b.inner.Height)
	for k := range dst.Height {
		for j := range dst.Width {
			dst.Line(k)[j] = lanes.Inner(lanes.AsRows(b.half.Line(k)), lanes.AsRows(b.inner.Line(j)))
		}
	}
}
