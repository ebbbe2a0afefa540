// This file draws densities in a panel, on a linear or a logarithmic axis.

package plots

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

// densityPanel shows densities of one quantity. On a log axis they are those of its decimal logarithm.
type densityPanel struct {
	panel
	r        *wire.Estimate
	name     string
	notation wire.Notation
	isLog    bool
	shown    extent  // the x axis, as onAxis places it
	peak     float64 // of the estimates, without their bands
	bands    []*plotter.Polygon
	lines    []*plotter.Line
	fade     *fade
	modes    modeMarks
}

// tabulated is a density on its grid.
type tabulated struct{ grid, values []float64 }

func (f *figure) addDensityPanel(r *wire.Estimate, name string, grid []float64) *densityPanel {
	p := &densityPanel{r: r, name: name, notation: r.Notation(name), isLog: hasLogAxis(r, name)}
	p.panel = f.addPanel("", axisLabel(r, name), "density")
	if p.isLog {
		grid = r.Random[name].Grid
		p.Y.Label.Text = logDensityLabel(p.notation)
		useLogTicks(&p.X)
	}
	p.shown = extent{grid[0], grid[len(grid)-1]}.onAxis(p.isLog)
	return p
}

// closeIn comes before anything is drawn. It narrows the axis to the bulk of the subjects and the densities over them,
// if those fill little of the grid, and the request has not given the grid's ends.
func (p *densityPanel) closeIn(subjects []float64, densities ...tabulated) {
	const maxFit, room = 0.6, 0.05
	if p.r.GridGiven && p.name == p.r.Names()[0] {
		return
	}
	span, _ := spanOf(subjects, densities, p.isLog)
	span = span.widened(room).within(p.shown)
	// Below all tracks, where localisation error hides D, its band can tower over the density.
	if span.length() > 0 && (span.length() < maxFit*p.shown.length() || p.notation.IsDiffusion) {
		p.shown = span
	}
}

// spanOf is where the bulk of the subjects lies on an axis, with the tails of the densities.
func spanOf(subjects []float64, densities []tabulated, isLog bool) (span extent, isCut bool) {
	curves := make([]curve, len(densities))
	for i, d := range densities {
		curves[i] = curve{onAxis(d.grid, isLog), densityOnAxis(d.grid, d.values, isLog)}
	}
	places := onAxis(subjects, isLog)
	bulk, isCut := bulkOf(places, places)
	return withTails(bulk, curves), isCut
}

// inView returns the part of a curve that is on the axis, with a point more at each end. A long curve is thinned for
// drawing, which would leave little of a narrow part.
func (p *densityPanel) inView(x, density []float64) (places, heights []float64) {
	places, heights = onAxis(x, p.isLog), p.heights(x, density)
	from, _ := slices.BinarySearch(places[:len(heights)], p.shown.low)
	to, _ := slices.BinarySearch(places[:len(heights)], p.shown.high)
	from, to = max(0, from-1), min(to+1, len(heights))
	return places[from:to], heights[from:to]
}

func (p *densityPanel) heights(x, density []float64) []float64 {
	return densityOnAxis(x, density, p.isLog)
}

func (p *densityPanel) addDensity(x, density []float64, style draw.LineStyle) *plotter.Line {
	return p.notePeak(p.addTruth(x, density, style))
}

// addHistogram keeps the area of each bin.
func (p *densityPanel) addHistogram(edges, heights []float64, style draw.LineStyle) *plotter.Line {
	if p.isLog {
		edges, heights = slices.Clone(edges), slices.Clone(heights)
		for j := range edges {
			edges[j] = max(edges[j], math.Pow(10, p.shown.low))
		}
		for j := range heights {
			heights[j] *= (edges[j+1] - edges[j]) / math.Log10(edges[j+1]/edges[j])
		}
	}
	p.coverBands()
	x, y := histogramOutline(onAxis(edges, p.isLog), heights)
	return p.notePeak(p.addLine(x, y, style))
}

func (p *densityPanel) notePeak(line *plotter.Line) *plotter.Line {
	for i, point := range line.XYs {
		// A bin of a histogram may be in view though neither of its corners is.
		before, after := line.XYs[max(i-1, 0)], line.XYs[min(i+1, len(line.XYs)-1)]
		if after.X >= p.shown.low && before.X <= p.shown.high {
			p.peak = max(p.peak, point.Y)
		}
	}
	return line
}

// addTruth adds a density that may be cut off, since a true one can be infinite.
func (p *densityPanel) addTruth(x, density []float64, style draw.LineStyle) *plotter.Line {
	p.coverBands()
	places, heights := p.inView(x, density)
	line := p.addLine(places, heights, style)
	p.lines = append(p.lines, line)
	return line
}

// addDensityBand comes before all lines.
func (p *densityPanel) addDensityBand(x, lower, upper []float64, colour color.Color) *plotter.Polygon {
	if len(lower) == 0 {
		return new(plotter.Polygon)
	}
	places, below := p.inView(x, lower)
	_, above := p.inView(x, upper)
	band := p.addBand(places, below, above, colour)
	p.bands = append(p.bands, band)
	return band
}

// coverBands sets the fade between the bands and the lines.
func (p *densityPanel) coverBands() {
	if p.fade == nil {
		p.fade = new(fade)
		p.Add(p.fade)
	}
}

// fitAxes comes after the densities. The axis holds the bands whole, unless that would flatten the estimates.
func (p *densityPanel) fitAxes() {
	const (
		maxHeight, cutHeight = 5, 3 // of the axis, in peaks: whole, and where it is cut
		headroom             = 1.03 // above the highest line
		modeRoom             = 1.16 // for the text above the highest peak
	)
	peak := cmp.Or(p.peak, 1)
	p.Y.Min, p.Y.Max = min(0, p.Y.Min), max(p.Y.Max, peak)
	if p.Y.Max > maxHeight*peak {
		p.Y.Max = cutHeight * peak
	}
	p.Y.Max *= headroom
	p.X.Min, p.X.Max = p.shown.low, p.shown.high
	if p.notation.IsExponent {
		p.markBrownian(false)
		p.shown = extent{p.X.Min, p.X.Max}
	}
	for _, band := range p.bands {
		p.markOverflow(band.XYs[0], band.Color.(color.NRGBA), p.fade)
	}
	for _, line := range p.lines { // Only a truth can be higher than the peak.
		isAbove := func(point plotter.XY) bool { return point.Y > p.Y.Max && !p.shown.excludes(point.X) }
		if j := slices.IndexFunc(line.XYs, isAbove); j >= 0 {
			p.addArrow(line.XYs[j].X, line.XYs[j].Y, line.Color)
			p.figure.addAlert("The truth goes on above the axis.")
		}
	}
	if p.modes != nil {
		p.Y.Max = max(p.Y.Max, modeRoom*peak)
		p.Add(p.modes)
	}
}

// markOutside has an arrow at a height for each end of the axis that subjects lie beyond.
func (p *densityPanel) markOutside(subjects []float64, height float64) {
	outside := emptyExtent()
	for _, i := range p.figure.noteOutside(p.r, p.name, subjects, p.isLog, p.shown) {
		outside.include(onAxis(subjects[i:i+1], p.isLog)...)
	}
	p.addArrow(outside.low, height, black)
	if outside.low < p.shown.low && outside.high > p.shown.high {
		p.addArrow(outside.high, height, black)
	}
}

// finish is for a panel with no rug, whose subjects are their posterior means.
func (p *densityPanel) finish() panel {
	const arrowHeight = 0.05 // as a share of the axis
	p.fitAxes()
	noteMeaning(p.figure, p.r, p.name)
	p.markOutside(p.r.Random[p.name].PosteriorMean, arrowHeight*p.Y.Max)
	return p.panel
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
