// This file builds the view of when the threshold is reached.

package plots

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/wire"
)

// The most subjects whose chances are drawn, and whose times are listed.
const maxChanceCurves, maxPassageRows = 60, 30

// passage has the chance of having reached the threshold over time, and the times at which the soonest do.
func passage(f *figure, r *wire.Estimate, _ []string) {
	v := newForecastView(f, r)
	v.addChances()
	newGroupDots(r).addToLegend(f)
	v.addPassageTimes(maxPassageRows)
	v.noteGroups()
	f.columns, f.panelWidth, f.panelHeight = 2, 340, 270
}

// addChances leaves out the subjects that have reached the threshold, whose chance is no forecast.
func (v *forecastView) addChances() {
	forecast := v.r.Forecast
	p := v.addPanel("Chance of having reached "+plain(*forecast.Threshold), "", "chance (%)")
	order := risingOrder(forecast.Times)
	add := func(o outlook.Outlook, style draw.LineStyle) {
		times, percents := make([]float64, len(order)), make([]float64, len(order))
		for at, k := range order {
			times[at], percents[at] = forecast.Times[k], 100*o.Chance[k]
		}
		p.addLine(times, percents, style)
		if len(times) <= maxMarkedTimes {
			p.addDots(
				times,
				percents,
				draw.GlyphStyle{Color: style.Color, Radius: 1 + style.Width, Shape: draw.CircleGlyph{}},
			)
		}
		whose := "a subject's chance"
		if o.IsNew {
			whose = "a new subject's chance"
		}
		if v.r.Groups != nil {
			style.Color = grey
		}
		v.addToLegend(whose, &plotter.Line{LineStyle: style})
	}
	for _, i := range spreadRanks(len(forecast.Subjects), maxChanceCurves) {
		if o := outlook.OfSubject(v.r, i); !o.HasReached() {
			add(o, draw.LineStyle{Color: translucent(v.colourOf(o), 110), Width: 0.6})
		}
	}
	for _, o := range v.news {
		add(o, draw.LineStyle{Color: v.colourOf(o), Width: 2.2})
	}
	p.Y.Min, p.Y.Max = 0, 100
	p.labelTimes(v.r)
	if len(forecast.Subjects) > maxChanceCurves {
		v.addNote(fmt.Sprintf("The chances are of up to %d subjects.", maxChanceCurves))
	}
}

// passageRows has the new subjects, and then the soonest. Those that have reached the threshold are among them only if
// there is room for all.
func (v *forecastView) passageRows(most int) []outlook.Outlook {
	all, room := len(v.r.Forecast.Subjects), most-len(v.news)
	if all > room {
		rows, reached := outlook.Soonest(v.r, room)
		if reached > 0 {
			v.addNote(fmt.Sprintf("Not listed: %d of %d subjects, already at the threshold.", reached, all))
		}
		if len(rows) < all-reached {
			v.addNote(fmt.Sprintf("The times are of the %d soonest of %d still to reach it.", len(rows), all-reached))
		}
		return slices.Concat(v.news, rows)
	}
	rows := make([]outlook.Outlook, all)
	for i := range rows {
		rows[i] = outlook.OfSubject(v.r, i)
	}
	slices.SortStableFunc(rows, outlook.BySoonest(v.r.Forecast))
	return slices.Concat(v.news, rows)
}

func (v *forecastView) addPassageTimes(most int) {
	const rowHeight = 11.5
	forecast := v.r.Forecast
	p := v.addPanel("When it reaches "+plain(*forecast.Threshold), "", "")
	var names []string
	for i, o := range v.passageRows(most) {
		name := subjectLabel(v.r, o.ID)
		if o.IsNew {
			name = "new" + v.ofGroup(o)
		}
		names = append(names, name)
		v.addPassageTime(p, o, -float64(i))
	}
	p.nameRows(names, rowHeight)
	p.Y.Tick.Label.Font = sans(9)
	if p.X.Min == p.X.Max { // As when every time lies past the forecast
		p.X.Min = min(p.X.Min, slices.Min(forecast.Times))
	}
	widen(&p.X, 0.03)
	p.labelTimes(v.r)
}

// addPassageTime ends an interval that goes on past the forecast with an arrow.
func (v *forecastView) addPassageTime(p panel, o outlook.Outlook, y float64) {
	colour, end := v.colourOf(o), slices.Max(v.r.Forecast.Times)
	mark := func(time float64, shape draw.GlyphDrawer, meaning string, below ...plot.Thumbnailer) {
		p.addDots([]float64{time}, []float64{y}, draw.GlyphStyle{Color: colour, Radius: largeDot, Shape: shape})
		thumbnail := glyphThumbnail(draw.GlyphStyle{Color: grey, Shape: shape}, largeDot)
		v.addToLegend(meaning, append(below, thumbnail)...)
	}
	interval := func(colour color.Color) draw.LineStyle { return draw.LineStyle{Color: colour, Width: 1.1} }
	lower, middle, upper := o.Time[v.span.Lowest], o.Time[v.span.Middle], o.Time[v.span.Highest]
	if o.HasReached() {
		mark(middle, draw.CrossGlyph{}, "already reached")
		return
	}
	if math.IsNaN(upper) {
		upper = end
		mark(end, arrowGlyph{}, "past the forecast's end")
	}
	p.addLine([]float64{lower, upper}, []float64{y, y}, interval(colour))
	if !math.IsNaN(lower) {
		mark(middle, draw.CircleGlyph{}, "time: "+v.span.String(), &plotter.Line{LineStyle: interval(grey)})
	}
}
