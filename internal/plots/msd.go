// This file builds the view of the tracks' mean squared displacement, beside the model's.

package plots

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

func displacements(f *figure, r *wire.Estimate, _ []string) {
	f.arrange(1)
	addMSD(f, r, "")
	newGroupDots(r).addToLegend(f)
	f.addNote("The model's line includes localisation error and blur, and counts the same pairs of points.")
	if len(r.Groups) > maxShownGroups {
		f.addNote(fmt.Sprintf("The first %d of %d groups.", maxShownGroups, len(r.Groups)))
	}
}

// addMSD shows all tracks, and each group in its colour, on log–log axes.
func addMSD(f *figure, r *wire.Estimate, title string) {
	p := f.addPanel(title, withUnit("time lag", timeUnit(r.Input)), withUnit("MSD", squared(r.Tracks.LengthUnit)))
	z := distuv.UnitNormal.Quantile((1 + r.Level) / 2)
	all, ofGroups := r.Diagnostics.MSD[0], r.Diagnostics.MSD[1:]
	dot := draw.GlyphStyle{Color: dataColour, Radius: largeDot, Shape: draw.CircleGlyph{}}
	line := p.addDisplacements(all, z, dot, modelLine.Color)
	series := newGroupDots(r).series
	for _, msd := range ofGroups {
		if i, isShown := series[msd.Group]; isShown {
			p.addDisplacements(msd, z, groupGlyph(i, largeDot), groupColour(i))
		}
	}
	f.addToLegend("MSD of all tracks", glyphThumbnail(dot, largeDot))
	f.addToLegend("the model's", line)
	f.addNote(fmt.Sprintf("A bar is the %.4g%% interval of the MSD's gap to the model's.", 100*r.Level))
	p.useLogAxes()
}

// useLogAxes comes after the logarithms have been added.
func (p panel) useLogAxes() {
	for _, axis := range p.axes() {
		widen(axis, 0.04)
		useLogTicks(axis)
	}
}

// addDisplacements has bars of z standard errors, and returns the model's line.
func (p panel) addDisplacements(msd wire.MSD, z float64, dot draw.GlyphStyle, model color.Color) *plotter.Line {
	const deepestBar = 0.1 // as a share of its value, since a log axis has no zero
	lags := onAxis(msd.Lags, true)
	line := p.addLine(lags, onAxis(msd.Expected, true), draw.LineStyle{Color: model, Width: 1.3})
	for k, observed := range msd.Observed {
		bar := []float64{math.Max(observed-z*msd.SE[k], deepestBar*observed), observed + z*msd.SE[k]}
		p.addLine([]float64{lags[k], lags[k]}, onAxis(bar, true), draw.LineStyle{Color: dot.Color, Width: 0.7})
	}
	p.addDots(lags, onAxis(msd.Observed, true), dot)
	return line
}

func squared(unit string) string {
	if !isKnown(unit) {
		return ""
	}
	if strings.Contains(unit, " ") {
		return "(" + label(unit) + ")²"
	}
	return label(unit) + "²"
}
