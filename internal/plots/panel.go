// This file adds lines, dots and bands to a panel.

package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// panel is one pair of axes in a figure.
type panel struct {
	*plot.Plot
	*frame
	figure *figure
}

// frame is what the layout must know of a panel, beyond its axes.
type frame struct {
	// rowHeight is the least that a row needs, if the y axis is a list.
	rowHeight vg.Length
	// barWidth is that of a colour bar to its right.
	barWidth vg.Length
	// drawer is set if the panel needs more than its Draw.
	drawer func(tile draw.Canvas)
}

const (
	// maxPoints is more than a panel can show of one series.
	maxPoints = 1500
	// bytesPerPoint is the size of a plotter.XY.
	bytesPerPoint = 16
)

// points pairs x with y, less what is not finite. Of a long series it takes points at even intervals.
func (p panel) points(x, y []float64) plotter.XYs {
	n := min(len(x), len(y))
	stride := 1 + len(x)/maxPoints
	kept := (n + stride - 1) / stride
	if !p.figure.reserve(kept * bytesPerPoint) {
		return nil
	}
	xys := make(plotter.XYs, 0, kept)
	for i := 0; i < n; i += stride {
		if isFinite(x[i]) && isFinite(y[i]) {
			xys = append(xys, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	p.figure.points += len(xys)
	return xys
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (p panel) addLine(x, y []float64, style draw.LineStyle) *plotter.Line {
	line := &plotter.Line{XYs: p.points(x, y), LineStyle: style}
	if len(line.XYs) > 0 {
		p.Add(taskLine{line, p.figure.task})
	}
	return line
}

func (p panel) addDots(x, y []float64, style draw.GlyphStyle) *plotter.Scatter {
	dots := &plotter.Scatter{XYs: p.points(x, y), GlyphStyle: style}
	if len(dots.XYs) > 0 {
		p.Add(dots)
	}
	return dots
}

// addRug marks each x with a short upright stroke, at the height y.
func (p panel) addRug(x []float64, y float64) *plotter.Scatter {
	rug := &plotter.Scatter{
		XYs:        p.points(x, x),
		GlyphStyle: draw.GlyphStyle{Color: translucent(black, 110), Radius: 4, Shape: rugGlyph{}},
	}
	for i := range rug.XYs {
		rug.XYs[i].Y = y
	}
	if len(rug.XYs) > 0 {
		p.Add(rug)
	}
	return rug
}

type rugGlyph struct{}

func (rugGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.StrokeLine2(draw.LineStyle{Color: style.Color, Width: 0.5}, at.X, at.Y-style.Radius, at.X, at.Y+style.Radius)
}

// addBand fills the area between two curves.
func (p panel) addBand(x, lower, upper []float64, colour color.Color) *plotter.Polygon {
	below := p.points(x, lower)
	slices.Reverse(below)
	outline := slices.Concat(p.points(x, upper), below)
	band := &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: colour}
	if len(outline) > 2 {
		p.Add(band)
	}
	return band
}

func (p panel) axes() []*plot.Axis { return []*plot.Axis{&p.X, &p.Y} }

// widen adds a share of an axis's length at each end.
func widen(axis *plot.Axis, share float64) {
	if axis.Min < axis.Max {
		room := share * (axis.Max - axis.Min)
		axis.Min, axis.Max = axis.Min-room, axis.Max+room
	}
}

// nameRows turns the y axis into a list, whose row i is at the height −i.
func (p panel) nameRows(names []string, rowHeight vg.Length) {
	p.rowHeight = rowHeight
	var ticks plot.ConstantTicks
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: -float64(i), Label: name})
	}
	p.Y.Tick.Marker = ticks
	p.Y.Min, p.Y.Max = 0.4-float64(len(names)), 0.6
}

// taskLine is a line that is cheap in a figure with a thousand of them, and is skipped once its task has failed.
type taskLine struct {
	*plotter.Line
	task *task
}

func (l taskLine) Plot(c draw.Canvas, p *plot.Plot) {
	if l.task.proceed() {
		l.Line.Plot(c, p)
	}
}

// GlyphBoxes tells the panel how much room to leave for the line's width. plotter.Line returns a box for every
// point, though only the outermost points within the axes count.
func (l taskLine) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	if !l.task.proceed() {
		return nil
	}
	// These are shares of the axes' lengths.
	left, right := math.Inf(1), math.Inf(-1)
	bottom, top := math.Inf(1), math.Inf(-1)
	for _, point := range l.XYs {
		x, y := p.X.Norm(point.X), p.Y.Norm(point.Y)
		if x >= 0 && x <= 1 && y >= 0 && y <= 1 {
			left, right = min(left, x), max(right, x)
			bottom, top = min(bottom, y), max(top, y)
		}
	}
	if left > right {
		return nil
	}
	radius := l.Width / 2
	pen := vg.Rectangle{Min: vg.Point{X: -radius, Y: -radius}, Max: vg.Point{X: radius, Y: radius}}
	return []plot.GlyphBox{{X: left, Y: bottom, Rectangle: pen}, {X: right, Y: top, Rectangle: pen}}
}
