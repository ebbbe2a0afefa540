// This file builds the views of an estimate's densities and its smooth curves.

package plots

import (
	"fmt"
	"maps"
	"slices"
	"strings"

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

	marks, meaning := q.Subjects.GLS, r.Noun()+"s' estimates"
	if marks == nil {
		marks = q.Subjects.Corrected
	}
	if marks == nil {
		marks, meaning = q.Subjects.PosteriorMean, r.Noun()+"s' posterior means"
	}
	var methods []string
	curves := []tabulated{{truthGrid, q.Truth}}
	for i, d := range q.Densities {
		methods, curves = append(methods, d.Name), append(curves, tabulated{grids[i], d.Values})
	}
	p.closeIn(marks, curves...)
	p.Title.Text = doubtOfSpread(r, q.Name)

	looks := looksOf(methods)
	banded := slices.IndexFunc(q.Densities, func(d wire.Density) bool { return d.Lower != nil })
	var band *plotter.Polygon
	if banded >= 0 {
		d := q.Densities[banded]
		band = p.addDensityBand(grids[banded], d.Lower, d.Upper, translucent(looks[banded].colour, 45))
	}
	if q.Truth != nil {
		f.addToLegend("truth", p.addTruth(truthGrid, q.Truth, draw.LineStyle{Color: black, Width: 2.2}))
	}
	for i, d := range q.Densities {
		var line *plotter.Line
		if d.Edges != nil && len(d.Edges) < maxPoints/2 {
			line = p.addHistogram(d.Edges, d.Heights, looks[i].line(1.5))
		} else {
			line = p.addDensity(grids[i], d.Values, looks[i].line(1.5))
		}
		if r.Tracks != nil && own != nil && d.Density == "deconvolution" && p.modes == nil {
			p.addModes(own.Modes, line)
		}
		if i == banded {
			f.addSeriesToLegend(withBand(methodLabel(d), r.Level), band, line)
		} else {
			f.addSeriesToLegend(methodLabel(d), line)
		}
	}
	p.fitAxes()

	const rugShare = 0.04 // of the axis, above the rug and again below it
	floor, rugRoom := p.Y.Min, rugShare*p.Y.Max
	f.addToLegend(meaning, p.addRug(onAxis(marks, p.isLog), floor-rugRoom))
	p.Y.Min = floor - 2*rugRoom
	p.X.Min, p.X.Max = p.shown.low, p.shown.high
	noteMeaning(f, r, q.Name)
	p.markOutside(marks, floor-rugRoom)
	noteWeights(f, r)
}

// methodLabel says what the paper's f1 to f4 are.
func methodLabel(d wire.Density) string {
	if d.Density == "" || strings.Contains(d.Name, d.Density) {
		return label(d.Name)
	}
	return fmt.Sprintf("%s (%s of the %s estimates)", label(d.Name), d.Density, d.Effects)
}

// smoothCurves has a panel for each term of the drift that was estimated with no formula.
func smoothCurves(f *figure, r *wire.Estimate, _ []string) {
	f.arrange(len(r.Fit.Smooth))
	for _, variable := range slices.Backward(slices.Sorted(maps.Keys(r.Fit.Smooth))) {
		curve := r.Fit.Smooth[variable]
		p := f.addPanel("", timeLabel(r.Input), withUnit("smooth("+variable+"), a term of the drift", curve.Unit))
		grid := curve.Grid
		if variable == "x" {
			p.X.Label.Text = valueLabel(r.Input)
			if r.Input.Transform == "log" {
				grid = onAxis(inFileUnits(r, grid), true)
				useLogTicks(&p.X)
			}
		}
		band := p.addBand(grid, curve.Lower, curve.Upper, translucent(blue, 45))
		line := p.addLine(grid, curve.Values, draw.LineStyle{Color: blue, Width: 1.5})
		widen(&p.Y, 0.02)
		if variable != "x" {
			p.labelTimes(r)
		}
		f.addToLegend(withBand("estimate", r.Level), band, line)
	}
	noteTransform(f, r)
}
