// This file draws values over time, in the file's own units, on an axis that is chosen once all of them are known.

package plots

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// minRatioForLogAxis is that of the largest value to the smallest, from which a model of logarithms gets one.
	minRatioForLogAxis = 30
	// minShareOfAxis is the least of a shared axis that a panel may fill, and still be read.
	minShareOfAxis = 0.15
	// maxBandRoom is how far an axis follows bands that it cannot hold, in multiples of the lines' own range.
	maxBandRoom = 1.5
)

// valuePanel holds its lines, bands and dots back until drawTogether.
type valuePanel struct {
	panel
	r     *wire.Estimate
	times extent
	// values is the extent of the lines and dots, and reach that of the bands too.
	values, reach extent
	// holdsFarPath is set if the panel is that of a subject far from the others.
	holdsFarPath bool
	// isLog and shown, which is in the axis's units, are set when it is drawn.
	isLog bool
	shown extent
	// Bands lie below marks.
	bands, marks []func()
	// overflows mark what goes beyond the axes, once those are set.
	overflows []func(*fade)
	far       []string // the names of the lines that do
}

func (f *figure) addValuePanel(r *wire.Estimate, title string) *valuePanel {
	p := f.addPanel(title, "", valueLabel(r.Input))
	return &valuePanel{panel: p, r: r, times: emptyExtent(), values: emptyExtent(), reach: emptyExtent()}
}

func (p *valuePanel) include(times, values []float64) {
	p.times.include(times...)
	p.values.include(values...)
	p.reach.include(values...)
}

func (p *valuePanel) line(times, values []float64, style draw.LineStyle) {
	p.include(times, values)
	p.marks = append(p.marks, func() { p.addLine(times, onAxis(values, p.isLog), style) })
}

func (p *valuePanel) dots(times, values []float64, style draw.GlyphStyle) {
	p.include(times, values)
	p.marks = append(p.marks, func() { p.addDots(times, onAxis(values, p.isLog), style) })
}

func (p *valuePanel) band(times, lower, upper []float64, colour color.NRGBA) {
	p.times.include(times...)
	p.reach.include(slices.Concat(lower, upper)...)
	p.bands = append(p.bands, func() { p.addBand(times, p.cut(lower), p.cut(upper), colour) })
	p.overflows = append(p.overflows, func(faded *fade) {
		p.markOverflow(p.points(times, p.cut(lower)), colour, faded)
		p.markOverflow(p.points(times, p.cut(upper)), colour, faded)
	})
}

// farLine does not widen the axis. It has an arrow where it goes farthest beyond.
func (p *valuePanel) farLine(name string, times, values []float64, style draw.LineStyle) {
	p.times.include(times...)
	p.marks = append(p.marks, func() { p.addLine(times, onAxis(values, p.isLog), style) })
	p.overflows = append(p.overflows, func(*fade) {
		places := onAxis(values, p.isLog)
		if farthest, count := farthestOutside(places, extent{p.Y.Min, p.Y.Max}); count > 0 {
			p.addArrow(times[farthest[0]], places[farthest[0]], black)
			p.far = append(p.far, name)
		}
	})
}

// edge is a line that belongs to a band, and is cut with it.
func (p *valuePanel) edge(times, values []float64, style draw.LineStyle) {
	p.marks = append(p.marks, func() { p.addLine(times, p.cut(values), style) })
}

// cut returns where a band's values lie on the axis. Those beyond it, such as a log axis's zeros, lie just outside.
func (p *valuePanel) cut(values []float64) []float64 {
	low, high := p.shown.low-p.shown.length(), p.shown.high+p.shown.length()
	places := slices.Clone(onAxis(values, p.isLog))
	for k, value := range values {
		if p.isLog && value <= 0 {
			places[k] = low
		}
		places[k] = max(low, min(places[k], high))
	}
	return places
}

func suitsLogAxis(r *wire.Estimate, values, reach extent) bool {
	areBandsVast := values.length() < minShareOfAxis*reach.length() && reach.low > 0
	return r.Input.Transform == "log" && values.low > 0 && (reach.high > minRatioForLogAxis*values.low || areBandsVast)
}

// drawTogether gives the panels the same times. They get the same values too, with room for the levels, unless that
// would flatten most of them; it reports which.
func drawTogether(panels []*valuePanel, levels ...float64) (isShared bool) {
	times, values, reach := emptyExtent(), emptyExtent(), emptyExtent()
	for _, p := range panels {
		times.include(p.times.low, p.times.high)
		values.include(p.values.low, p.values.high)
		reach.include(p.reach.low, p.reach.high)
	}
	isLog, flattened := suitsLogAxis(panels[0].r, values, reach), 0
	whole := shownOf(values, reach, isLog)
	for _, p := range panels {
		if p.values.onAxis(isLog).length() < minShareOfAxis*whole.length() {
			flattened++
		}
	}
	isShared = 2*flattened < len(panels)
	for _, p := range panels {
		if isShared {
			p.values, p.reach = values, reach
		}
		p.draw(times, levels)
	}
	return isShared
}

// shownOf returns an axis's range. It holds the bands whole, unless that would flatten the lines.
func shownOf(values, reach extent, isLog bool) extent {
	if isLog && reach.low <= 0 {
		reach.low = values.low / minRatioForLogAxis
	}
	values, reach = values.onAxis(isLog), reach.onAxis(isLog)
	if !(values.length() > 0) || values.length() >= minShareOfAxis*reach.length() {
		return reach
	}
	return reach.within(values.widened(maxBandRoom))
}

// withLevels leaves out a level so far away that it would flatten the values.
func withLevels(values extent, levels []float64) extent {
	wider := values
	wider.include(levels...)
	if values.length() < minShareOfAxis*wider.length() {
		return values
	}
	return wider
}

func (p *valuePanel) draw(times extent, levels []float64) {
	if p.reach.low > p.reach.high {
		return
	}
	p.isLog = suitsLogAxis(p.r, p.values, p.reach)
	p.shown = withLevels(shownOf(p.values, p.reach, p.isLog), onAxis(levels, p.isLog))
	faded := new(fade)
	for _, add := range slices.Concat(p.bands, []func(){func() { p.Add(faded) }}, p.marks) {
		add()
	}
	p.X.Min, p.X.Max = times.low, times.high
	p.Y.Min, p.Y.Max = p.shown.low, p.shown.high
	widen(&p.Y, 0.03)
	if p.isLog {
		useLogTicks(&p.Y)
	}
	for _, mark := range p.overflows {
		mark(faded)
	}
	if p.far != nil {
		p.figure.noteFar(p.far, "paths")
	}
	p.labelTimes(p.r)
}

// inFileUnits undoes the transform of a preview's values.
func inFileUnits(r *wire.Estimate, values []float64) []float64 {
	if r.Input.Transform != "log" {
		return values
	}
	own := make([]float64, len(values))
	for k, value := range values {
		own[k] = math.Exp(value)
	}
	return own
}

// risingOrder returns the indices that sort the values.
func risingOrder(values []float64) []int {
	order := make([]int, len(values))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order
}
