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
)

// extent is the range of some numbers. It is empty while low > high.
type extent struct{ low, high float64 }

func emptyExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

func (e *extent) include(values ...float64) {
	for _, value := range values {
		if isFinite(value) {
			e.low, e.high = min(e.low, value), max(e.high, value)
		}
	}
}

func (e extent) onAxis(isLog bool) extent {
	ends := onAxis([]float64{e.low, e.high}, isLog)
	return extent{ends[0], ends[1]}
}

func (e extent) length() float64 { return e.high - e.low }

// valuePanel holds its lines, bands and dots back until drawTogether.
type valuePanel struct {
	panel
	r             *wire.Estimate
	times, values extent
	isLog         bool
	// Bands lie below marks.
	bands, marks []func()
}

func (f *figure) addValuePanel(r *wire.Estimate, title string) *valuePanel {
	p := f.addPanel(title, "", valueLabel(r.Input))
	return &valuePanel{panel: p, r: r, times: emptyExtent(), values: emptyExtent()}
}

func (p *valuePanel) include(times []float64, values ...[]float64) {
	p.times.include(times...)
	p.values.include(slices.Concat(values...)...)
}

func (p *valuePanel) line(times, values []float64, style draw.LineStyle) {
	p.include(times, values)
	p.marks = append(p.marks, func() { p.addLine(times, onAxis(values, p.isLog), style) })
}

func (p *valuePanel) dots(times, values []float64, style draw.GlyphStyle) {
	p.include(times, values)
	p.marks = append(p.marks, func() { p.addDots(times, onAxis(values, p.isLog), style) })
}

func (p *valuePanel) band(times, lower, upper []float64, colour color.Color) {
	p.include(times, lower, upper)
	p.bands = append(p.bands, func() { p.addBand(times, onAxis(lower, p.isLog), onAxis(upper, p.isLog), colour) })
}

func (p *valuePanel) suitsLogAxis(values extent) bool {
	return p.r.Input.Transform == "log" && values.low > 0 && values.high > minRatioForLogAxis*values.low
}

// drawTogether gives the panels the same times. They get the same values too, with room for the levels, unless that
// would flatten most of them; it reports which.
func drawTogether(panels []*valuePanel, levels ...float64) (isShared bool) {
	times, values := emptyExtent(), emptyExtent()
	for _, p := range panels {
		times.include(p.times.low, p.times.high)
		values.include(p.values.low, p.values.high)
	}
	isLog, flattened := panels[0].suitsLogAxis(values), 0
	for _, p := range panels {
		if p.values.onAxis(isLog).length() < minShareOfAxis*values.onAxis(isLog).length() {
			flattened++
		}
	}
	isShared = 2*flattened < len(panels)
	for _, p := range panels {
		own := p.values
		if isShared {
			own = values
		}
		p.draw(times, withLevels(own, levels))
	}
	return isShared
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

func (p *valuePanel) draw(times, values extent) {
	p.isLog = p.suitsLogAxis(values)
	for _, add := range slices.Concat(p.bands, p.marks) {
		add()
	}
	if values.low > values.high {
		return
	}
	values = values.onAxis(p.isLog)
	p.X.Min, p.X.Max = times.low, times.high
	p.Y.Min, p.Y.Max = values.low, values.high
	widen(&p.Y, 0.03)
	if p.isLog {
		p.Y.Tick.Marker = exponentTicks{}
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
