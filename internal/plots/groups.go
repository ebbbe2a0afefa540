// This file builds the views of every random quantity, over all subjects and by group, and gives groups their colours.

package plots

import (
	"cmp"
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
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
		addQuantity(f, r, name).Title.Text = doubtOfSpread(r, name)
	}
	noteWeights(f, r)
}

func addQuantity(f *figure, r *wire.Estimate, name string) panel {
	e := r.Random[name]
	p := f.addDensityPanel(r, name, e.Grid)
	p.closeIn(e.PosteriorMean, tabulated{e.Grid, e.Values}, tabulated{e.Grid, e.Truth})
	look := lookOf("deconvolution")
	band := p.addDensityBand(e.Grid, e.Lower, e.Upper, translucent(look.colour, 45))
	if e.Truth != nil {
		f.addToLegend("truth", p.addTruth(e.Grid, e.Truth, draw.LineStyle{Color: black, Width: 1.8}))
	}
	line := p.addDensity(e.Grid, e.Values, look.line(1.5))
	f.addToLegend(withBand("deconvolution", r.Level), band, line)
	if r.Tracks != nil {
		p.addModes(e.Modes, line)
	}
	return p.finish()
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
	noteWeights(f, r)
}

func addGroups(f *figure, r *wire.Estimate, name string) panel {
	const truthWidth = 0.6
	shown := r.Groups[:min(len(r.Groups), maxShownGroups)]
	areFew, hasTruth, isFirstPanel := len(shown) <= maxBandedGroups, false, f.panels == nil
	p := f.addDensityPanel(r, name, r.Random[name].Grid)
	var curves []tabulated
	for _, g := range shown {
		e := g.Random[name]
		curves = append(curves, tabulated{e.Grid, e.Values}, tabulated{e.Grid, e.Truth})
	}
	p.closeIn(r.Random[name].PosteriorMean, curves...)
	for i, g := range shown {
		if e := g.Random[name]; areFew {
			p.addDensityBand(e.Grid, e.Lower, e.Upper, translucent(seriesColour(i), 35))
		}
	}
	for i, g := range shown {
		if e := g.Random[name]; e.Truth != nil {
			hasTruth = true
			p.addTruth(e.Grid, e.Truth, draw.LineStyle{Color: seriesColour(i), Width: truthWidth})
		}
	}
	for i, g := range shown {
		e := g.Random[name]
		style := draw.LineStyle{Color: seriesColour(i), Width: 1.7, Dashes: seriesDashes(i)}
		line := p.addDensity(e.Grid, e.Values, style)
		if isFirstPanel {
			f.addSeriesToLegend(fmt.Sprintf("%s (%d)", groupLabel(r, g), g.Subjects), line)
		}
		if areFew && r.Tracks != nil {
			p.addModes(e.Modes, line)
		}
	}
	if hasTruth {
		f.addToLegend("truth", &plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: truthWidth}})
	}
	noteGroups(f, r)
	return p.finish()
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
	return shortened(cmp.Or(wire.ColumnTitle(r.Input.Group), "group"), maxGroupingLength) + " " + label(g.Name)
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

func (d *groupDots) seriesOf(subject int) int {
	if d.r.Groups == nil {
		return 0
	}
	if subject >= 0 {
		if i, isShown := d.series[d.r.Subjects.Group[subject]]; isShown {
			return i
		}
	}
	return maxShownGroups
}

func (d *groupDots) colourOf(subject int) color.NRGBA { return groupColour(d.seriesOf(subject)) }

func (d *groupDots) add(subject int, x, y float64) {
	i := d.seriesOf(subject)
	d.x[i], d.y[i] = append(d.x[i], x), append(d.y[i], y)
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
	d.addThumbnails(f, func(i int) plot.Thumbnailer { return &plotter.Scatter{GlyphStyle: groupGlyph(i, largeDot)} })
}

func (d *groupDots) addLinesToLegend(f *figure) {
	d.addThumbnails(f, func(i int) plot.Thumbnailer { return &plotter.Line{LineStyle: groupLine(i)} })
}

// lineOf is that of a subject's path. Without groups, the paths take the colours in turn.
func (d *groupDots) lineOf(subject, turn int) draw.LineStyle {
	if d.r.Groups == nil {
		return groupLine(turn % len(palette))
	}
	return groupLine(d.seriesOf(subject))
}

// groupLine is dashed when the colours start again.
func groupLine(series int) draw.LineStyle {
	return draw.LineStyle{Color: groupColour(series), Width: 0.9, Dashes: seriesDashes(series / len(palette))}
}

func (d *groupDots) addThumbnails(f *figure, thumbnail func(series int) plot.Thumbnailer) {
	for i, g := range d.r.Groups[:min(len(d.r.Groups), maxShownGroups+1)] {
		text := groupLabel(d.r, g)
		if i == maxShownGroups {
			text = "other groups"
		}
		f.addSeriesToLegend(text, thumbnail(i))
	}
}
