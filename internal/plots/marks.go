// This file marks what trackers look for in a panel: the modes with their shares, and α = 1.

package plots

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

var referenceLine = draw.LineStyle{Color: black, Width: 0.6, Dashes: seriesDashes(2)}

// brownianMark is a line across a panel at α = 1.
type brownianMark struct{ isOnY bool }

const brownianExponent = 1

func (m brownianMark) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	if m.isOnY {
		c.StrokeLine2(referenceLine, c.Min.X, toY(brownianExponent), c.Max.X, toY(brownianExponent))
	} else {
		c.StrokeLine2(referenceLine, toX(brownianExponent), c.Min.Y, toX(brownianExponent), c.Max.Y)
	}
}

// markBrownian comes after the axis of α has its range, and widens that to show the mark.
func (p panel) markBrownian(isOnY bool) {
	const room = 0.05
	axis := &p.X
	if isOnY {
		axis = &p.Y
	}
	axis.Min, axis.Max = min(axis.Min, brownianExponent-room), max(axis.Max, brownianExponent+room)
	p.Add(brownianMark{isOnY})
	p.figure.addToLegend("α = 1: Brownian motion", &plotter.Line{LineStyle: referenceLine})
}

// modeMark is a dot on a peak, with a text above it.
type modeMark struct {
	at     plotter.XY
	text   string
	colour color.Color
}

// addModes marks the peaks of a density that has been drawn as the line. A single mode has no share worth stating.
func (p *densityPanel) addModes(modes []wire.Mode, line *plotter.Line) {
	for _, mode := range modes {
		x := onAxis([]float64{float64(mode.At)}, p.isLog)[0]
		j := slices.IndexFunc(line.XYs, func(point plotter.XY) bool { return point.X >= x-roundingSlack })
		if j < 0 {
			continue
		}
		text := "mode " + rounded(mode.At)
		if len(modes) > 1 {
			text = fmt.Sprintf("%.0f%% at %s", 100*mode.Share, rounded(mode.At))
		}
		p.modes = append(p.modes, modeMark{plotter.XY{X: x, Y: line.XYs[j].Y}, text, line.Color})
	}
}

// rounded keeps two digits, and writes no exponent for a number of ordinary size.
func rounded(x wire.Number) string {
	value, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", x), 64) // Whatever is printed parses.
	if math.IsNaN(value) {
		return "?"
	}
	return withMinusSignFirst(strconv.FormatFloat(value, 'g', -1, 64))
}

// withMinusSignFirst leaves an exponent's sign alone.
func withMinusSignFirst(number string) string {
	if number[0] != '-' {
		return number
	}
	return withMinusSign(number)
}

// modeMarks keeps its texts within the panel. It lifts one that would cover another, or else lowers it.
type modeMarks []modeMark

func (marks modeMarks) Plot(c draw.Canvas, p *plot.Plot) {
	const lift, gap = 5, 2 // of a text above its dot, and around it
	toX, toY := p.Transforms(&c)
	var taken []vg.Rectangle
	for _, mark := range marks {
		peak := vg.Point{X: toX(mark.at.X), Y: toY(mark.at.Y)}
		if near := draw.Crop(c, -gap, gap, -gap, gap); !near.Contains(peak) {
			continue
		}
		style := lettering(9, legible(mark.colour))
		size := vg.Point{X: style.Width(mark.text) + 2*gap, Y: style.Height(mark.text)}
		highest := c.Max.Y - size.Y
		corner := vg.Point{X: max(c.Min.X, min(peak.X-size.X/2, c.Max.X-size.X)), Y: min(peak.Y+lift, highest)}
		overlaps := func(other vg.Rectangle) bool {
			return corner.X < other.Max.X && other.Min.X < corner.X+size.X &&
				corner.Y < other.Max.Y && other.Min.Y < corner.Y+size.Y
		}
		for slices.ContainsFunc(taken, overlaps) {
			corner.Y += gap
		}
		for corner.Y > highest || slices.ContainsFunc(taken, overlaps) {
			corner.Y -= gap
		}
		c.DrawGlyph(draw.GlyphStyle{Color: mark.colour, Radius: largeDot, Shape: draw.CircleGlyph{}}, peak)
		if corner.Y < c.Min.Y {
			continue
		}
		box := vg.Rectangle{Min: corner, Max: corner.Add(size)}
		taken = append(taken, box)
		c.SetColor(color.NRGBA{255, 255, 255, 170})
		c.Fill(box.Path())
		c.FillText(style, vg.Point{X: corner.X + gap, Y: corner.Y + size.Y/2}, mark.text)
	}
}

// legible darkens a line's colour for small text.
func legible(c color.Color) color.NRGBA {
	own := color.NRGBAModel.Convert(c).(color.NRGBA)
	return color.NRGBA{own.R - own.R/4, own.G - own.G/4, own.B - own.B/4, 255}
}
