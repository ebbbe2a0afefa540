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
	notation wire.Notation
	isLog    bool
	from, to float64 // the ends of the x axis, as onAxis places them
	peak     float64 // of the estimates, without their bands
	modes    modeMarks
}

func (f *figure) addDensityPanel(r *wire.Estimate, name string, grid []float64) *densityPanel {
	p := &densityPanel{notation: r.Notation(name), isLog: hasLogAxis(r, name)}
	p.panel = f.addPanel("", axisLabel(r, name), "density")
	if p.isLog {
		grid = r.Random[name].Grid
		p.Y.Label.Text = logDensityLabel(p.notation)
		p.X.Tick.Marker = exponentTicks{}
	}
	ends := onAxis([]float64{grid[0], grid[len(grid)-1]}, p.isLog)
	p.from, p.to = ends[0], ends[1]
	return p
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
			edges[j] = max(edges[j], math.Pow(10, p.from))
		}
		for j := range heights {
			heights[j] *= (edges[j+1] - edges[j]) / math.Log10(edges[j+1]/edges[j])
		}
	}
	x, y := histogramOutline(onAxis(edges, p.isLog), heights)
	return p.notePeak(p.addLine(x, y, style))
}

func (p *densityPanel) notePeak(line *plotter.Line) *plotter.Line {
	for i, point := range line.XYs {
		// A bin of a histogram may be in view though neither of its corners is.
		before, after := line.XYs[max(i-1, 0)], line.XYs[min(i+1, len(line.XYs)-1)]
		if after.X >= p.from && before.X <= p.to {
			p.peak = max(p.peak, point.Y)
		}
	}
	return line
}

// addTruth adds a density that may be cut off, since a true one can be infinite.
func (p *densityPanel) addTruth(x, density []float64, style draw.LineStyle) *plotter.Line {
	return p.addLine(onAxis(x, p.isLog), p.heights(x, density), style)
}

func (p *densityPanel) addDensityBand(x, lower, upper []float64, colour color.Color) *plotter.Polygon {
	if len(lower) == 0 {
		return new(plotter.Polygon)
	}
	return p.addBand(onAxis(x, p.isLog), p.heights(x, lower), p.heights(x, upper), colour)
}

// fitAxes comes after the densities.
func (p *densityPanel) fitAxes() {
	const (
		maxHeight = 2    // of the axis, in peaks: a band or the truth is cut off there
		headroom  = 1.03 // above the highest line
		modeRoom  = 1.16 // for the text above the highest peak
	)
	peak := cmp.Or(p.peak, 1)
	p.Y.Min = min(0, p.Y.Min)
	p.Y.Max = min(max(p.Y.Max, peak), maxHeight*peak) * headroom
	p.X.Min, p.X.Max = p.from, p.to
	if p.notation.IsExponent {
		p.markBrownian(false)
		p.from, p.to = p.X.Min, p.X.Max
	}
	if p.modes != nil {
		p.Y.Max = max(p.Y.Max, modeRoom*peak)
		p.Add(p.modes)
	}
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
