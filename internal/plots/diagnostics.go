// This file builds the view that sets the data beside the fitted model.

package plots

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

// diagnostics sets the residuals' variogram, or the tracks' MSD, and their quantiles beside those of the fitted model.
// The predictive check follows.
func diagnostics(f *figure, r *wire.Estimate, _ []string) {
	const qqTitle = "Whitened residuals"
	f.columns = 2
	f.panelWidth, f.panelHeight = 280, 270
	variogram, qq := r.Diagnostics.Variogram, r.Diagnostics.QQ
	switch {
	case len(r.Diagnostics.MSD) > 0:
		addMSD(f, r, "Mean squared displacement")
		newGroupDots(r).addToLegend(f)
	case variogram != nil && len(variogram.Lags) > 0:
		p := f.addPanel("Residual variogram", withUnit("time lag", timeUnit(r.Input)), "mean square over σ²")
		observed := draw.GlyphStyle{Color: dataColour, Radius: 2.6, Shape: draw.CircleGlyph{}}
		lags := onAxis(variogram.Lags, true)
		f.addToLegend("model", p.addLine(lags, onAxis(variogram.Expected, true), modelLine))
		f.addToLegend("data", p.addDots(lags, onAxis(variogram.Observed, true), observed))
		p.useLogAxes()
	}
	if qq != nil {
		addQQ(f, r, qqTitle)
	}
	if r.Diagnostics.Predictive != nil {
		addPredictive(f, r)
		f.columns, f.panelWidth, f.panelHeight = len(f.panels), 260, 240
	}
	if f.panels == nil {
		f.addPanel("Residual variogram", "", "").HideAxes()
		f.addPanel(qqTitle, "", "").HideAxes()
		f.addNote("There are no diagnostics: the model was not fitted, or the paths were too many to keep.")
		return
	}
	f.addNote("If the model fits, the points follow the lines.")
	noteTransform(f, r)
}

// The data and the model have no hue, which would be taken for a group's or a method's.
var (
	dataColour = black
	modelLine  = draw.LineStyle{Color: color.NRGBA{140, 140, 140, 255}, Width: 1.5}
)

// addQQ keeps the line in view, however far the tails of the data reach.
func addQQ(f *figure, r *wire.Estimate, title string) {
	const maxRoom = 1.5 // past the line at each end, in lengths of it
	qq := r.Diagnostics.QQ
	p := f.addPanel(title, "normal quantile", "observed quantile")
	p.addLine(qq.Expected, qq.Expected, modelLine)
	p.addDots(qq.Expected, qq.Observed, draw.GlyphStyle{Color: dataColour, Radius: 2, Shape: draw.CircleGlyph{}})
	shown := extent{p.Y.Min, p.Y.Max}.within(extentOf(qq.Expected...).widened(maxRoom))
	if farthest, count := farthestOutside(qq.Observed, shown); count > 0 && shown.length() > 0 {
		p.Y.Min, p.Y.Max = shown.low, shown.high
		for _, k := range farthest {
			p.addArrow(qq.Expected[k], qq.Observed[k], dataColour)
		}
		f.addAlert(fmt.Sprintf("Beyond the axis: %d of %d quantiles, as far as %s.",
			count, len(qq.Observed), rounded(wire.Number(qq.Observed[farthest[0]]))))
	}
}
