// This file shows what lies beyond a panel's axes: an arrow at the edge, a count, and the names.

package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

// arrowGlyph ends at its point. It points to the right, turned anticlockwise by its angle.
type arrowGlyph struct{ angle float64 }

func (a arrowGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	sin, cos := math.Sincos(a.angle)
	along := vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(style.Radius)
	base, across := at.Sub(along.Scale(2)), vg.Point{X: -along.Y, Y: along.X}
	c.FillPolygon(style.Color, []vg.Point{base.Sub(across), at, base.Add(across)})
}

const (
	arrowRadius = 3.2
	// maxArrows in a panel show where things lie. The note counts all.
	maxArrows = 50
	// roomForArrows is the share of an axis that is added at each end, when it leaves something out.
	roomForArrows = 0.08
)

// arrows stand at the edge of a panel, for those of their points that lie beyond it.
type arrows struct {
	points plotter.XYs
	colour color.Color
}

func (a arrows) Plot(c draw.Canvas, p *plot.Plot) {
	for _, point := range a.points {
		x, y := p.X.Norm(point.X), p.Y.Norm(point.Y)
		edgeX, edgeY := max(0, min(x, 1)), max(0, min(y, 1))
		if x != edgeX || y != edgeY {
			shape := arrowGlyph{math.Atan2(float64(cmp.Compare(y, edgeY)), float64(cmp.Compare(x, edgeX)))}
			style := draw.GlyphStyle{Color: a.colour, Radius: arrowRadius, Shape: shape}
			c.DrawGlyphNoClip(style, vg.Point{X: c.X(edgeX), Y: c.Y(edgeY)})
		}
	}
}

func (p panel) addArrow(x, y float64, colour color.Color) {
	if isFinite(x) && isFinite(y) {
		p.Add(arrows{plotter.XYs{{X: x, Y: y}}, colour})
		p.figure.addToLegend("beyond the axis",
			glyphThumbnail(draw.GlyphStyle{Color: black, Shape: arrowGlyph{}}, arrowRadius))
	}
}

// farthestOutside returns the indices of the places beyond an axis, from the farthest, up to maxArrows. It counts all.
func farthestOutside(places []float64, axis extent) (farthest []int, count int) {
	distance := func(i int) float64 { return max(axis.low-places[i], places[i]-axis.high) }
	byDistance := func(i, j int) int { return cmp.Compare(distance(j), distance(i)) }
	for i, place := range places {
		if axis.excludes(place) {
			count++
			at, _ := slices.BinarySearchFunc(farthest, i, byDistance)
			farthest = slices.Insert(farthest, at, i)[:min(count, maxArrows)]
		}
	}
	return farthest, count
}

// noteOutside counts the subjects whose value of a quantity is beyond the axis, names the farthest, and returns them.
func (f *figure) noteOutside(r *wire.Estimate, name string, values []float64, isLog bool, axis extent) []int {
	const bytesPerLogarithm = 8
	if isLog && !f.reserve(bytesPerLogarithm*len(values)) {
		return nil
	}
	farthest, count := farthestOutside(onAxis(values, isLog), axis)
	if count > 0 {
		names := someNames(len(farthest), count, func(k int) string {
			return subjectLabel(r, r.Subjects.ID[farthest[k]]) + " at " + rounded(wire.Number(values[farthest[k]]))
		})
		f.addAlert(fmt.Sprintf("Beyond the axis of %s: %d of %d %ss (%s).",
			symbol(r.Notation(name)), count, len(values), r.Noun(), names))
	}
	return farthest
}

// noteFar counts and names the lines that leave a panel.
func (f *figure) noteFar(names []string, things string) {
	f.addAlert(fmt.Sprintf("Far from the others, and not shown whole: %d of the %s (%s).",
		len(names), things, someNames(len(names), len(names), func(k int) string { return names[k] })))
}

// someNames lists the first few of the names that are known, and counts the rest.
func someNames(known, all int, name func(k int) string) string {
	const maxNames = 3
	var names []string
	for k := range min(known, maxNames) {
		names = append(names, name(k))
	}
	if all > len(names) {
		names = append(names, fmt.Sprintf("and %d more", all-len(names)))
	}
	return strings.Join(names, ", ")
}

// fade lets the bands under it die away towards an edge that they pass, so that none seems to end there.
type fade struct{ atTop, atBottom bool }

func (f *fade) Plot(c draw.Canvas, _ *plot.Plot) {
	const layers, depth, opacity = 12, 0.2, 50 // The depth is a share of the panel's height.
	c.SetColor(color.NRGBA{255, 255, 255, opacity})
	for k := range layers {
		clear := c.Size().Y * (1 - depth*vg.Length(k+1)/layers)
		if f.atTop {
			c.Fill(draw.Crop(c, 0, 0, clear, 0).Path())
		}
		if f.atBottom {
			c.Fill(draw.Crop(c, 0, 0, 0, -clear).Path())
		}
	}
}

// markOverflow comes after the y axis has its range. It sets an arrow where the edge of a band goes farthest beyond.
func (p panel) markOverflow(edge plotter.XYs, colour color.NRGBA, faded *fade) {
	heights := make([]float64, len(edge))
	for k, point := range edge {
		heights[k] = point.Y
	}
	if farthest, count := farthestOutside(heights, extent{p.Y.Min, p.Y.Max}); count > 0 {
		at := edge[farthest[0]]
		faded.atTop, faded.atBottom = faded.atTop || at.Y > p.Y.Max, faded.atBottom || at.Y < p.Y.Min
		p.addArrow(max(p.X.Min, min(at.X, p.X.Max)), at.Y, translucent(colour, 255))
		p.figure.addAlert("A band that fades out at an arrow goes on beyond the axis.")
	}
}
