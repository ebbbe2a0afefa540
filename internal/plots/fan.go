// This file draws one forecast in a panel, as a line in a band.

package plots

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/outlook"
)

// addFan draws the middle quantile in the band of the outermost, from the start if there is one. A faint band is
// told from the others by its edges.
func (v *forecastView) addFan(p *valuePanel, o outlook.Outlook, isFaint bool, start ...plotter.XY) {
	const bandOpacity, faintOpacity = 45, 10
	var times, lower, middle, upper []float64
	add := func(time, low, mid, high float64) {
		times, lower, middle, upper = append(times, time), append(lower, low), append(middle, mid), append(upper, high)
	}
	for _, point := range start {
		add(point.X, point.Y, point.Y, point.Y)
	}
	for _, k := range risingOrder(v.r.Forecast.Times) {
		if q := o.Values[k]; q != nil {
			low, high := bandEnds(q[v.span.Lowest], q[v.span.Highest])
			add(v.r.Forecast.Times[k], low, q[v.span.Middle], high)
		}
	}
	colour := v.colourOf(o)
	style := draw.LineStyle{Color: colour, Width: 1.5}
	if isFaint {
		p.band(times, lower, upper, translucent(colour, faintOpacity))
		p.edge(times, lower, draw.LineStyle{Color: colour, Width: 0.5})
		p.edge(times, upper, draw.LineStyle{Color: colour, Width: 0.5})
	} else {
		p.band(times, lower, upper, translucent(colour, bandOpacity))
	}
	p.line(times, middle, style)
	if own := len(start); len(times)-own <= maxMarkedTimes {
		for k := own; k < len(times); k++ {
			bar := []float64{lower[k], upper[k]}
			p.edge([]float64{times[k], times[k]}, bar, draw.LineStyle{Color: colour, Width: 0.9})
		}
		p.dots(times[own:], middle[own:], draw.GlyphStyle{Color: colour, Radius: largeDot, Shape: draw.CircleGlyph{}})
	}

	whose := "forecast"
	switch {
	case v.r.Groups != nil:
		colour, style.Color = grey, grey
	case o.IsNew:
		whose = "new subject"
	}
	v.addToLegend(whose+": "+v.span.String(),
		&plotter.Polygon{Color: translucent(colour, bandOpacity)}, &plotter.Line{LineStyle: style})
}

// bandEnds takes a quantile that is null, beside one that is not, for paths that have grown without bound. Left out,
// it would make the band seem to narrow.
func bandEnds(low, high float64) (float64, float64) {
	switch {
	case math.IsNaN(high) && !math.IsNaN(low):
		high = math.Inf(1)
	case math.IsNaN(low) && !math.IsNaN(high):
		low = math.Inf(-1)
	}
	return low, high
}

// holdBackRunaways keeps a forecast that grows much faster than any path did from flattening all that was observed.
func (v *forecastView) holdBackRunaways(panels []*valuePanel) {
	const maxPace = 2 // as a multiple of that at which the paths covered their range
	times, values := emptyExtent(), emptyExtent()
	for _, s := range v.seen {
		if !s.isFar {
			times.include(s.times...)
			values.include(s.values...)
		}
	}
	if !(values.length() > 0) || v.r.Input.Transform == "log" { // A log axis has room for it.
		return
	}
	ahead := extentOf(times.low, times.high)
	ahead.include(v.r.Forecast.Times...)
	limits := values.widened(maxPace * ahead.length() / times.length())
	near := slices.DeleteFunc(slices.Clone(panels), func(p *valuePanel) bool { return p.holdsFarPath })
	runsAway := func(p *valuePanel) bool { return limits.excludes(p.values.low) || limits.excludes(p.values.high) }
	if !slices.ContainsFunc(near, runsAway) {
		return
	}
	for _, p := range near {
		if held := p.values.within(limits); held.length() > 0 {
			p.values, p.reach = held, p.reach.within(limits)
		}
	}
}
