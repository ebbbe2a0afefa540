package track

import (
	"context"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
)

// filter whitens cohorts, for one goroutine. A track is a series for each coordinate, and with a drift one more for z.
type filter struct {
	*data
	motions map[motionsKey]*motions
	passes  []pass

	// tape holds a segment of steps, of which those that are not kept by their motions lie in spare.
	tape  [segment]taped
	spare [segment]whiten.Step
	// The rest is room to work in.
	white, drives, logs, tablesOfOne []lanes.Row
}

const segment = 64

type motionsKey struct {
	*nodes
	row int
}

// motions remembers the steps of a few whole frames.
type motions struct {
	*whiten.Motions
	steps [16]*whiten.Step
}

// taped is one step of a cohort.
type taped struct {
	*whiten.Step
	// inputs has the series of the tracks that last so long.
	inputs []float64
	// early and late are the variances of the errors at its ends.
	early, late float64
}

// pass is the filter at one w.
type pass struct {
	walk whiten.Walk
	// determinant is the log determinant so far, and determinants that of each track which has ended.
	determinant  lanes.Row
	determinants []lanes.Row
	// squares sums each whitened series times itself, and products times its track's z.
	squares, products []lanes.Row
}

func newFilter(d *data) *filter { return &filter{data: d, motions: map[motionsKey]*motions{}} }

func (d *data) series() int {
	if d.Drift == Known {
		return d.dimensions
	}
	return d.dimensions + 1
}

func (f *filter) motionsFor(n *nodes, row int) *motions {
	const mostKept = 16
	key := motionsKey{n, row}
	if f.motions[key] == nil {
		if len(f.motions) == mostKept {
			clear(f.motions)
		}
		// The error of the variogram is then about 10⁻⁴, and less for a track that is long enough to notice.
		accuracy := max(10, whiten.AccuracyFor(int(n.longest))+1)
		hursts := lanes.Row(n.hursts[row*lanes.Width:])
		f.motions[key] = &motions{
			Motions: whiten.NewMotions(hursts, f.exposure, max(n.shortest, f.exposure), n.longest, accuracy),
		}
	}
	return f.motions[key]
}

// run leaves a pass for each of the shares. If visit is set, it is given each step's whitened series.
func (f *filter) run(ctx context.Context, c cohort, row int, shares []float64, visit func([]lanes.Row)) error {
	m, series := f.motionsFor(f.summaries[c[0]].nodes, row), len(c)*f.series()
	f.passes = numeric.Resize(f.passes, len(shares))
	f.white, f.drives = numeric.Resize(f.white, series), numeric.Resize(f.drives, series)
	for b := range f.passes {
		p := &f.passes[b]
		p.walk.Reset(m.Motions, series)
		p.determinant, p.determinants = lanes.Row{}, numeric.Resize(p.determinants, len(c))
		p.squares, p.products = numeric.Resize(p.squares, series), numeric.Resize(p.products, series)
		clear(p.squares)
		clear(p.products)
	}
	steps := f.tracks[c[0]].steps()
	for first := 0; first < steps; first += segment {
		tape := f.tape[:min(segment, steps-first)]
		for k := range tape {
			f.record(k, c, m, first+k)
		}
		for b, share := range shares {
			f.play(&f.passes[b], tape, share/(1-share)/2, visit)
		}
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
	}
	return nil
}

// record puts step k of a cohort in a slot of the tape.
func (f *filter) record(slot int, c cohort, m *motions, k int) {
	t, s, dst := &f.tracks[c[0]], &f.summaries[c[0]], &f.tape[slot]
	if span := f.span(t, k); f.whole && span < float64(len(m.steps)) {
		if m.steps[int(span)] == nil {
			m.steps[int(span)] = new(whiten.Step)
			m.SetStep(m.steps[int(span)], span)
		}
		dst.Step = m.steps[int(span)]
	} else {
		dst.Step = &f.spare[slot]
		m.SetStep(dst.Step, span)
	}
	dst.early, dst.late, dst.inputs = f.errorAt(t, s, k), f.errorAt(t, s, k+1), dst.inputs[:0]
	for _, i := range c {
		t, s := &f.tracks[i], &f.summaries[i]
		if k >= t.steps() {
			break
		}
		for coordinate := range f.dimensions {
			dst.inputs = append(dst.inputs, f.residual(t, s, coordinate, k))
		}
		if f.Drift != Known {
			dst.inputs = append(dst.inputs, f.driveIn(t, k))
		}
	}
}

// play takes a pass through the tape. noise is the variance of a point's error.
func (f *filter) play(p *pass, tape []taped, noise float64, visit func([]lanes.Row)) {
	f.logs = f.logs[:0]
	each := f.series()
	for _, step := range tape {
		white := f.white[:len(step.inputs)]
		f.logs = append(f.logs, *p.walk.Take(white, step.inputs, step.Step, noise*step.early, noise*step.late))
		lanes.AddProducts(p.squares, white, white)
		if f.Drift != Known {
			for k := range white {
				f.drives[k] = white[k/each*each+f.dimensions]
			}
			lanes.AddProducts(p.products, white, f.drives)
		}
		if visit != nil {
			visit(white)
		}
	}
	lanes.Log(f.logs)
	for k, step := range tape {
		for l, value := range &f.logs[k] {
			p.determinant[l] += value
		}
		goingOn := 0
		if k+1 < len(tape) {
			goingOn = len(tape[k+1].inputs)
		}
		for member := goingOn / each; member < len(step.inputs)/each; member++ {
			p.determinants[member] = p.determinant
		}
	}
}
