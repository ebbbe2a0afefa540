// This file builds the views of an estimate's densities and of its diagnostics.

package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

// densities shows the band of the first that has one: several would hide each other.
func densities(f *figure, r *wire.Estimate) {
	p := f.singlePanel("effect φ", "density")
	banded := slices.IndexFunc(r.Densities, func(d wire.Density) bool { return d.Lower != nil })
	var band *plotter.Polygon
	if banded >= 0 {
		d := r.Densities[banded]
		band = p.addBand(r.Grid, d.Lower, d.Upper, translucent(seriesColour(banded), 45))
	}
	if r.Truth != nil {
		f.addToLegend("truth", p.addLine(r.Grid, r.Truth, draw.LineStyle{Color: black, Width: 2.2}))
	}
	peak := 0.0
	for i, d := range r.Densities {
		peak = max(peak, floats.Max(d.Values))
		x, y := r.Grid, d.Values
		if d.Edges != nil && len(d.Edges) < maxPoints/2 {
			x, y = histogramOutline(d.Edges, d.Heights)
		}
		line := p.addLine(x, y, draw.LineStyle{Color: seriesColour(i), Width: 1.5, Dashes: seriesDashes(i)})
		if i == banded {
			f.addToLegend(fmt.Sprintf("%s, with its %.4g%% band", label(d.Name), 100*r.Level), band, line)
		} else {
			f.addToLegend(label(d.Name), line)
		}
	}

	const (
		maxHeight = 2    // of the axis, in peaks: a band or the truth is cut off there
		headroom  = 1.03 // above the highest line
		rugShare  = 0.04 // of the axis, above the rug and again below it
	)
	peak = cmp.Or(peak, 1)
	floor := min(0, p.Y.Min)
	p.Y.Max = min(max(p.Y.Max, peak), maxHeight*peak) * headroom
	rugRoom := rugShare * p.Y.Max
	effects := r.Subjects.GLS
	if effects == nil {
		effects = r.Subjects.Corrected
	}
	f.addToLegend("subjects' estimates", p.addRug(effects, floor-rugRoom))
	p.Y.Min = floor - 2*rugRoom
	p.X.Min, p.X.Max = r.Grid[0], r.Grid[len(r.Grid)-1]
}

// histogramOutline has two corners on each edge, and starts and ends at zero.
func histogramOutline(edges, heights []float64) (x, y []float64) {
	for j, edge := range edges {
		var before, after float64
		if j > 0 {
			before = heights[j-1]
		}
		if j < len(heights) {
			after = heights[j]
		}
		x = append(x, edge, edge)
		y = append(y, before, after)
	}
	return x, y
}

// diagnostics sets the residuals' variogram and quantiles beside those of the fitted model.
func diagnostics(f *figure, r *wire.Estimate) {
	f.columns = 2
	f.panelWidth, f.panelHeight = 280, 270
	left := f.addPanel("Residual variogram", "time lag", "mean square")
	right := f.addPanel("Whitened residuals", "normal quantile", "observed quantile")
	variogram, qq := r.Diagnostics.Variogram, r.Diagnostics.QQ
	if variogram == nil || qq == nil || len(variogram.Lags) == 0 {
		f.note = "There are no diagnostics: the model was not fitted, or the paths were too many to keep."
		left.HideAxes()
		right.HideAxes()
		return
	}
	expected := draw.LineStyle{Color: vermillion, Width: 1.5}
	observed := draw.GlyphStyle{Color: blue, Radius: 2.6, Shape: draw.CircleGlyph{}}
	f.addToLegend("model", left.addLine(variogram.Lags, variogram.Expected, expected))
	f.addToLegend("data", left.addDots(variogram.Lags, onlyPositive(variogram.Observed), observed))
	useLogScale(&left.X)
	useLogScale(&left.Y)

	observed.Radius = 2.2
	right.addLine(qq.Expected, qq.Expected, expected)
	right.addDots(qq.Expected, qq.Observed, observed)
	f.note = "If the model fits, the points follow the lines."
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
