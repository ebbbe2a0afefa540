// This file builds the views of every random quantity, over all subjects and by group, and gives groups their colours.

package plots

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// maxShownGroups can be told apart by their colours and dashes.
	maxShownGroups = 12
	// maxBandedGroups have bands that do not hide each other.
	maxBandedGroups = 4
)

// randomQuantities has a panel for each, over all subjects.
func randomQuantities(f *figure, r *wire.Estimate, names []string) {
	f.arrange(len(names))
	for _, name := range names {
		addQuantity(f, r, name)
	}
	noteWeights(f, r)
}

func addQuantity(f *figure, r *wire.Estimate, name string) panel {
	e := r.Random[name]
	p := f.addDensityPanel(r, name, e.Grid)
	band := p.addDensityBand(e.Grid, e.Lower, e.Upper, translucent(blue, 45))
	if e.Truth != nil {
		f.addToLegendOnce("truth", p.addTruth(e.Grid, e.Truth, draw.LineStyle{Color: black, Width: 1.8}))
	}
	line := p.addDensity(e.Grid, e.Values, draw.LineStyle{Color: blue, Width: 1.5})
	f.addToLegendOnce(withBand("deconvolution", r.Level), band, line)
	if r.Tracks != nil {
		p.addModes(e.Modes, line)
	}
	p.fitAxes()
	return p.panel
}

// noteWeights says what the densities of tracks count.
func noteWeights(f *figure, r *wire.Estimate) {
	if r.Tracks != nil {
		f.addNote("Areas and percentages are shares of the " + r.Tracks.Weights + ".")
	}
}

// groups has a panel for each quantity, with the groups' densities over each other.
func groups(f *figure, r *wire.Estimate, names []string) {
	f.arrange(len(names))
	for _, name := range names {
		addGroups(f, r, name)
	}
	noteGroups(f, r)
	noteWeights(f, r)
}

func addGroups(f *figure, r *wire.Estimate, name string) panel {
	const truthWidth = 0.6
	shown := r.Groups[:min(len(r.Groups), maxShownGroups)]
	areFew, hasTruth, isFirstPanel := len(shown) <= maxBandedGroups, false, f.panels == nil
	p := f.addDensityPanel(r, name, r.Random[name].Grid)
	for i, g := range shown {
		e := g.Random[name]
		if areFew {
			p.addDensityBand(e.Grid, e.Lower, e.Upper, translucent(seriesColour(i), 35))
		}
		if e.Truth != nil {
			hasTruth = true
			p.addTruth(e.Grid, e.Truth, draw.LineStyle{Color: seriesColour(i), Width: truthWidth})
		}
	}
	for i, g := range shown {
		e := g.Random[name]
		style := draw.LineStyle{Color: seriesColour(i), Width: 1.7, Dashes: seriesDashes(i)}
		line := p.addDensity(e.Grid, e.Values, style)
		if isFirstPanel {
			f.addToLegend(fmt.Sprintf("%s (%d)", groupLabel(r, g), g.Subjects), line)
		}
		if areFew && r.Tracks != nil {
			p.addModes(e.Modes, line)
		}
	}
	if hasTruth {
		f.addToLegendOnce("truth", &plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: truthWidth}})
	}
	p.fitAxes()
	return p.panel
}

func noteGroups(f *figure, r *wire.Estimate) {
	f.addNote("In brackets, the number of " + r.Noun() + "s.")
	if len(r.Groups) <= maxBandedGroups {
		f.addNote(fmt.Sprintf("The shades are %.4g%% bands.", 100*r.Level))
	}
	if len(r.Groups) > maxShownGroups {
		f.addNote(fmt.Sprintf("The first %d of %d groups.", maxShownGroups, len(r.Groups)))
	}
}

// groupLabel names the grouping too, since a group's own name may be a bare number.
func groupLabel(r *wire.Estimate, g wire.Group) string {
	const maxGroupingLength = 12
	return shortened(r.Input.Group, maxGroupingLength) + " " + label(g.Name)
}

// groupDots collects a dot for each of some subjects, in a series for each group.
type groupDots struct {
	r *wire.Estimate
	// series has the index of each group that is shown. All others share the one after those.
	series map[string]int
	x, y   [maxShownGroups + 1][]float64
}

func newGroupDots(r *wire.Estimate) *groupDots {
	d := &groupDots{r: r, series: map[string]int{}}
	for i, g := range r.Groups[:min(len(r.Groups), maxShownGroups)] {
		d.series[g.Name] = i
	}
	return d
}

// add returns the subject's colour.
func (d *groupDots) add(subject int, x, y float64) color.NRGBA {
	i := 0
	if d.r.Groups != nil {
		var isShown bool
		if i, isShown = d.series[d.r.Subjects.Group[subject]]; !isShown {
			i = maxShownGroups
		}
	}
	d.x[i], d.y[i] = append(d.x[i], x), append(d.y[i], y)
	return groupColour(i)
}

func groupColour(series int) color.NRGBA {
	if series == maxShownGroups {
		return grey
	}
	return seriesColour(series)
}

// groupGlyph changes its shape when the colours start again.
func groupGlyph(series int, radius vg.Length) draw.GlyphStyle {
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}}
	return draw.GlyphStyle{Color: groupColour(series), Radius: radius, Shape: shapes[series/len(palette)]}
}

func (d *groupDots) draw(p panel, radius vg.Length, isLogX, isLogY bool) {
	for i := range d.x {
		if d.x[i] != nil {
			p.addDots(onAxis(d.x[i], isLogX), onAxis(d.y[i], isLogY), groupGlyph(i, radius))
		}
	}
}

func (d *groupDots) addToLegend(f *figure) {
	for i, g := range d.r.Groups[:min(len(d.r.Groups), maxShownGroups+1)] {
		text := groupLabel(d.r, g)
		if i == maxShownGroups {
			text = "other groups"
		}
		f.addToLegend(text, &plotter.Scatter{GlyphStyle: groupGlyph(i, largeDot)})
	}
}
