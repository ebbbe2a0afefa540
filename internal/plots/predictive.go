// This file builds the panel of the predictive check.

package plots

import (
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/wire"
)

// addPredictive sets three of the data's quantiles over time beside those of paths that are simulated from the fit.
func addPredictive(f *figure, r *wire.Estimate) {
	check := r.Diagnostics.Predictive
	span := outlook.SpanOf(check.Quantiles)
	dot := draw.GlyphStyle{Color: dataColour, Radius: 1.8, Shape: draw.CircleGlyph{}}
	var names []string
	for _, j := range span.Indices() {
		names = append(names, span.Name(j))
	}
	p := f.addValuePanel(r, "Data and model: "+strings.Join(names, ", "))
	lower, upper := column(check.Expected, span.Lowest), column(check.Expected, span.Highest)
	p.band(check.Times, lower, upper, translucent(grey, 25))
	for _, j := range span.Indices() {
		style, glyph, add := modelLine, dot, p.line
		if j != span.Middle {
			style.Width, glyph.Shape, add = 0.8, draw.RingGlyph{}, p.edge
		}
		add(check.Times, column(check.Expected, j), style)
		p.dots(check.Times, column(check.Observed, j), glyph)
	}
	drawTogether([]*valuePanel{p})
	f.addToLegend("model", &plotter.Line{LineStyle: modelLine})
	f.addToLegend("data", glyphThumbnail(dot, largeDot))
	dot.Shape = draw.RingGlyph{}
	f.addToLegend("data's outer quantiles", glyphThumbnail(dot, largeDot))
}

func column(rows []wire.Numbers, j int) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		values[k] = row[j]
	}
	return values
}
