package track

import (
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// source gives package mixture the tracks' likelihoods under a form.
type source struct {
	*data
	form *form
	// windows holds the outer cells in which each track's likelihood has been seen to matter. It is nil on a line.
	windows []window
}

// window is the cells from ≤ k < to.
type window struct{ from, to int }

// Shares of a track's greatest likelihood, as logarithms.
const (
	// negligible is what a window leaves out. A Gaussian falls to it at five standard deviations.
	negligible = -12.5
	// noticeable is too much for a window's edge.
	noticeable = -9
)

func (d *data) source(f *form) *source {
	s := &source{data: d, form: f}
	if f.lattice.Outer.Varies() {
		s.windows = make([]window, len(d.tracks))
	}
	return s
}

// reader serves one goroutine.
type reader struct {
	evaluator
	windows  []window
	variants []values
	// plans has one for each variant, for the tracks that can share them.
	plans map[*nodes][]plan
	spare [][]plan

	// The track at hand has its likelihood in fine, on the cells of lattice within window. If isZoomed is set, that
	// lattice is its own.
	lattice  mixture.Lattice
	window   window
	isZoomed bool
	fine     mixture.Table
	ownPlan  plan
	binning  binning
}

var readers = sync.Pool{New: func() any { return &reader{plans: map[*nodes][]plan{}} }}

// Open implements mixture.Source.
func (s *source) Open(variants [][]float64) mixture.Reader { return s.open(variants...) }

func (s *source) open(variants ...[]float64) *reader {
	r := readers.Get().(*reader)
	r.data, r.form, r.windows, r.variants = s.data, s.form, s.windows, r.variants[:0]
	for _, shared := range variants {
		r.variants = append(r.variants, s.form.with(shared))
	}
	for _, tables := range []*[]lanes.Matrix{&r.atNodes, &r.atHursts, &r.inCells} {
		*tables = numeric.Resize(*tables, s.tables())
	}
	return r
}

// Close implements mixture.Reader.
func (r *reader) Close() {
	for _, plans := range r.plans {
		r.spare = append(r.spare, plans)
	}
	clear(r.plans)
	r.data, r.form, r.own, r.windows = nil, nil, nil, nil
	readers.Put(r)
}

// planFor returns the plan of the track at hand.
func (r *reader) planFor(variant int) *plan {
	n := r.own.nodes
	if r.lattice != r.form.lattice || r.own.errorSquare != 1 {
		r.ownPlan.set(r.form, r.lattice, n, &r.variants[variant], r.own.errorSquare)
		return &r.ownPlan
	}
	if r.plans[n] == nil {
		var plans []plan
		if last := len(r.spare) - 1; last >= 0 {
			plans, r.spare = r.spare[last], r.spare[:last]
		}
		r.plans[n] = numeric.Resize(plans, len(r.variants))
		for k := range r.variants {
			r.plans[n][k].set(r.form, r.lattice, n, &r.variants[k], 1)
		}
	}
	return &r.plans[n][variant]
}

// Table implements mixture.Reader.
func (r *reader) Table(track, variant int) mixture.Table {
	if variant == 0 {
		r.load(track)
		r.setFine(r.locate(track))
	} else {
		r.setFine(r.logLikelihood(r.planFor(variant), r.window.from, r.window.to))
	}
	if r.isZoomed {
		return r.binning.bin(r.fine)
	}
	return r.fine
}

func (r *reader) setFine(logs lanes.Matrix) {
	greatest := lanes.Greatest(logs.Rows())
	lanes.Exp(logs.Rows(), greatest)
	r.fine = mixture.Table{Matrix: logs, First: r.window.from, LogScale: greatest}
}

// whole returns the log-likelihood on all of a lattice, which becomes the track's.
func (r *reader) whole(l mixture.Lattice) lanes.Matrix {
	r.lattice, r.window = l, window{0, l.Outer.Cells}
	p := r.planFor(0)
	r.interpolateHursts(p)
	return r.logLikelihood(p, 0, l.Outer.Cells)
}

// locate chooses the track's cells, and returns its log-likelihood in them.
func (r *reader) locate(track int) lanes.Matrix {
	if r.isZoomed = !r.resolves(r.form.lattice); r.isZoomed {
		logs := r.zoom(r.form.lattice)
		r.binning.set(r.lattice, r.form.lattice)
		return logs
	}
	if r.windows == nil {
		return r.whole(r.form.lattice)
	}
	known := &r.windows[track]
	if known.to > 0 {
		r.lattice, r.window = r.form.lattice, *known
		p := r.planFor(0)
		r.interpolateHursts(p)
		if logs := r.logLikelihood(p, known.from, known.to); r.fitsIn(logs) {
			return logs
		}
	}
	logs := r.whole(r.form.lattice)
	found := linesAbove(logs, lanes.Greatest(logs.Rows())+negligible)
	if known.to > 0 { // It only grows, so that one pass compares with the next.
		found = window{min(found.from, known.from), max(found.to, known.to)}
	}
	*known, r.window = found, found
	for which := range r.inCells {
		r.inCells[which] = moveUp(r.inCells[which], found)
	}
	return r.inCells[ofDeterminant]
}

// moveUp keeps some lines of a matrix, at the start of its memory.
func moveUp(m lanes.Matrix, w window) lanes.Matrix {
	copy(m.Data, m.Lines(w.from, w.to).Data)
	return m.Lines(0, w.to-w.from)
}

// fitsIn reports whether the window's edges are low, or are those of the lattice.
func (r *reader) fitsIn(logs lanes.Matrix) bool {
	level := lanes.Greatest(logs.Rows()) + noticeable
	isLow := func(line int) bool { return lanes.Greatest(lanes.AsRows(logs.Line(line))) < level }
	return (r.window.from == 0 || isLow(0)) && (r.window.to == r.lattice.Outer.Cells || isLow(logs.Height-1))
}

// linesAbove returns the lines that reach a level, and one more on each side.
func linesAbove(logs lanes.Matrix, level float64) window {
	return reaching(logs.Height, func(k int) bool { return !(lanes.Greatest(lanes.AsRows(logs.Line(k))) < level) })
}

func reaching(cells int, reaches func(int) bool) window {
	w := window{0, cells}
	for w.from+1 < cells && !reaches(w.from) && !reaches(w.from+1) {
		w.from++
	}
	for w.to-2 > w.from && !reaches(w.to-1) && !reaches(w.to-2) {
		w.to--
	}
	return w
}

// logConstant is what the log-likelihoods leave out, in the tracks' own units.
func (d *data) logConstant(track int) float64 {
	return -float64(d.tracks[track].steps()*d.dimensions) * (math.Log(2*math.Pi)/2 + math.Log(d.length))
}
