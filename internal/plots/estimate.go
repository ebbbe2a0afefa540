// This file builds the views of an estimate's densities, its smooth curves and its diagnostics.

package plots

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

// densities shows one quantity by each method, with the band of the first that has one: several would hide each other.
func densities(f *figure, r *wire.Estimate, names []string) {
	q := r.Quantity(names[0])
	own := r.Random[q.Name]
	f.arrange(1)
	p := f.addDensityPanel(r, q.Name, q.Grid)
	grids := slices.Repeat([]wire.Numbers{q.Grid}, len(q.Densities))
	truthGrid := q.Grid
	if p.isLog { // The methods' even grid is too coarse at its low end.
		truthGrid, q.Truth = own.Grid, own.Truth
		q.Densities = slices.Clone(q.Densities)
		for i := range q.Densities {
			if d := &q.Densities[i]; d.Density == "deconvolution" && d.Effects == "gls" {
				grids[i], d.Values, d.Lower, d.Upper = own.Grid, own.Values, own.Lower, own.Upper
			}
		}
	}

	banded := slices.IndexFunc(q.Densities, func(d wire.Density) bool { return d.Lower != nil })
	var band *plotter.Polygon
	if banded >= 0 {
		d := q.Densities[banded]
		band = p.addDensityBand(grids[banded], d.Lower, d.Upper, translucent(seriesColour(banded), 45))
	}
	if q.Truth != nil {
		f.addToLegend("truth", p.addTruth(truthGrid, q.Truth, draw.LineStyle{Color: black, Width: 2.2}))
	}
	for i, d := range q.Densities {
		style := draw.LineStyle{Color: seriesColour(i), Width: 1.5, Dashes: seriesDashes(i)}
		var line *plotter.Line
		if d.Edges != nil && len(d.Edges) < maxPoints/2 {
			line = p.addHistogram(d.Edges, d.Heights, style)
		} else {
			line = p.addDensity(grids[i], d.Values, style)
		}
		if r.Tracks != nil && own != nil && d.Density == "deconvolution" && p.modes == nil {
			p.addModes(own.Modes, line)
		}
		if i == banded {
			f.addToLegend(withBand(label(d.Name), r.Level), band, line)
		} else {
			f.addToLegend(label(d.Name), line)
		}
	}
	p.fitAxes()

	const rugShare = 0.04 // of the axis, above the rug and again below it
	floor, rugRoom := p.Y.Min, rugShare*p.Y.Max
	marks, meaning := q.Subjects.GLS, r.Noun()+"s' estimates"
	if marks == nil {
		marks = q.Subjects.Corrected
	}
	if marks == nil {
		marks, meaning = q.Subjects.PosteriorMean, r.Noun()+"s' posterior means"
	}
	f.addToLegend(meaning, p.addRug(onAxis(marks, p.isLog), floor-rugRoom))
	p.Y.Min = floor - 2*rugRoom
	p.X.Min, p.X.Max = p.from, p.to
	noteWeights(f, r)
}

// smoothCurves has a panel for each term of the drift that was estimated with no formula.
func smoothCurves(f *figure, r *wire.Estimate, _ []string) {
	f.arrange(len(r.Fit.Smooth))
	for _, variable := range slices.Backward(slices.Sorted(maps.Keys(r.Fit.Smooth))) {
		axis := timeLabel(r.Input)
		if variable == "x" {
			axis = valueLabel(r.Input)
			if r.Input.Transform != "" {
				axis = r.Input.Transform + " of " + axis
			}
		}
		curve := r.Fit.Smooth[variable]
		p := f.addPanel("", axis, "smooth("+variable+"), a term of the drift")
		band := p.addBand(curve.Grid, curve.Lower, curve.Upper, translucent(blue, 45))
		line := p.addLine(curve.Grid, curve.Values, draw.LineStyle{Color: blue, Width: 1.5})
		f.legend = nil // Every panel has the same entry.
		f.addToLegend(withBand("estimate", r.Level), band, line)
	}
}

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
		p := f.addPanel("Residual variogram", "time lag", "mean square")
		observed := draw.GlyphStyle{Color: blue, Radius: 2.6, Shape: draw.CircleGlyph{}}
		f.addToLegend("model", p.addLine(variogram.Lags, variogram.Expected, modelLine))
		f.addToLegend("data", p.addDots(variogram.Lags, onlyPositive(variogram.Observed), observed))
		useLogScale(&p.X)
		useLogScale(&p.Y)
	}
	if qq != nil {
		addQQ(f, r, qqTitle)
	}
	if r.Diagnostics.Predictive != nil {
		addPredictive(f, r, vermillion, blue)
		f.columns, f.panelWidth, f.panelHeight = len(f.panels), 260, 240
	}
	if f.panels == nil {
		f.addPanel("Residual variogram", "", "").HideAxes()
		f.addPanel(qqTitle, "", "").HideAxes()
		f.addNote("There are no diagnostics: the model was not fitted, or the paths were too many to keep.")
		return
	}
	f.addNote("If the model fits, the points follow the lines.")
}

var modelLine = draw.LineStyle{Color: vermillion, Width: 1.5}

// addQQ is grey where the figure's colours stand for groups.
func addQQ(f *figure, r *wire.Estimate, title string) {
	qq := r.Diagnostics.QQ
	line, dot := modelLine, draw.GlyphStyle{Color: blue, Radius: 2.2, Shape: draw.CircleGlyph{}}
	if len(r.Diagnostics.MSD) > 1 {
		line.Color, dot.Color = grey, grey
	}
	p := f.addPanel(title, "normal quantile", "observed quantile")
	p.addLine(qq.Expected, qq.Expected, line)
	p.addDots(qq.Expected, qq.Observed, dot)
}

// onlyPositive replaces what a log scale cannot show by NaN, which is not drawn.
func onlyPositive(values []float64) []float64 {
	positive := slices.Clone(values)
	for i, value := range positive {
		if value <= 0 {
			positive[i] = math.NaN()
		}
	}
	return positive
}
