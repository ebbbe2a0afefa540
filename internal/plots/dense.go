// This file paints the paths that cross the same rows of pixels many times, such as a histogram with fine bins.
//
// vgimg's rasterizer keeps the crossings of each row in a linked list, so its time grows as their square. That of
// x/image/vector adds them into a mask, in time that grows as their number and the mask's area. The outline of a
// stroke comes from the same code either way, so the picture is the same.

package plots

import (
	"image"
	"image/color"
	"image/draw"

	"github.com/golang/freetype/raster"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	// A path is dense if the squares of its crossings of each row sum to more than this, which costs vgimg
	// milliseconds. Ordinary curves stay far below it.
	denseCrossings = 500_000
	// minDenseVertices spares glyphs and ticks the count.
	minDenseVertices = 32
	// minMaskWidth makes x/image/vector compute in floating point. In fixed point, long steep edges drift.
	minMaskWidth = 513
)

// densePNG is a vgimg canvas that paints dense paths itself. Those are the lines and bands of panels, which
// gonum/plot draws with no transform, straight after it sets their style.
type densePNG struct {
	*vgimg.Canvas
	colour    color.Color
	lineWidth vg.Length
	dashes    []vg.Length

	// These are kept from one path to the next, for their memory.
	rasterizer vector.Rasterizer
	maskPixels []uint8
}

func (c *densePNG) SetColor(colour color.Color) {
	c.colour = colour
	c.Canvas.SetColor(colour)
}

func (c *densePNG) SetLineWidth(width vg.Length) {
	c.lineWidth = width
	c.Canvas.SetLineWidth(width)
}

func (c *densePNG) SetLineDash(dashes []vg.Length, offset vg.Length) {
	c.dashes = dashes
	c.Canvas.SetLineDash(dashes, offset)
}

func (c *densePNG) Stroke(path vg.Path) {
	line := c.ifDense(path)
	if line == nil || c.lineWidth <= 0 {
		c.Canvas.Stroke(path)
		return
	}
	width := toFixed(c.toPixels(c.lineWidth))
	var dashes []vg.Length
	for _, dash := range c.dashes {
		dashes = append(dashes, c.toPixels(dash))
	}
	c.paint(line.bounds().Inset(-width.Ceil()), func(outline raster.Adder) {
		var centre raster.Path
		line.forEachDash(dashes, func(dash polyline) {
			centre = dash.appendTo(centre[:0])
			raster.Stroke(outline, centre, width, raster.ButtCapper, raster.RoundJoiner)
		})
	})
}

func (c *densePNG) Fill(path vg.Path) {
	line := c.ifDense(path)
	if line == nil {
		c.Canvas.Fill(path)
		return
	}
	c.paint(line.bounds(), func(outline raster.Adder) {
		outline.Start(toFixedPoint(line[len(line)-1]))
		for _, vertex := range line {
			outline.Add1(toFixedPoint(vertex))
		}
	})
}

func (c *densePNG) toPixels(length vg.Length) vg.Length { return vg.Length(length.Dots(c.DPI())) }

// ifDense returns a dense path in pixels, rounded as vgimg rounds it, and nil for any other.
func (c *densePNG) ifDense(path vg.Path) polyline {
	if len(path) < minDenseVertices || !isPolyline(path) {
		return nil
	}
	picture := c.Image().Bounds()
	line := make(polyline, 0, len(path))
	for _, vertex := range withoutClose(path) {
		x := roundToFixed(c.toPixels(vertex.Pos.X))
		y := roundToFixed(vg.Length(picture.Dy()) - c.toPixels(vertex.Pos.Y))
		line = append(line, vg.Point{X: x, Y: y})
	}
	if !line.bounds().In(picture) || line.squaredCrossings() <= denseCrossings {
		return nil
	}
	return line
}

// paint fills the outline that trace gives, which must be within bounds, in the current colour.
func (c *densePNG) paint(bounds image.Rectangle, trace func(outline raster.Adder)) {
	width, height := max(bounds.Dx(), minMaskWidth), bounds.Dy()
	c.rasterizer.Reset(width, height)
	trace(maskOutline{&c.rasterizer, fixed.P(bounds.Min.X, bounds.Min.Y)})

	if len(c.maskPixels) < width*height {
		c.maskPixels = make([]uint8, width*height)
	}
	mask := &image.Alpha{Pix: c.maskPixels[:width*height], Stride: width, Rect: c.rasterizer.Bounds()}
	c.rasterizer.DrawOp = draw.Src
	c.rasterizer.Draw(mask, mask.Rect, image.Opaque, image.Point{})
	draw.DrawMask(c.Image(), bounds, image.NewUniform(c.colour), image.Point{}, mask, image.Point{}, draw.Over)
}

// maskOutline passes an outline from freetype to a mask whose top left corner is at origin.
type maskOutline struct {
	mask   *vector.Rasterizer
	origin fixed.Point26_6
}

func (o maskOutline) inMask(point fixed.Point26_6) (x, y float32) {
	point = point.Sub(o.origin)
	return float32(point.X) / fixedUnits, float32(point.Y) / fixedUnits
}

func (o maskOutline) Start(point fixed.Point26_6) { o.mask.MoveTo(o.inMask(point)) }
func (o maskOutline) Add1(point fixed.Point26_6)  { o.mask.LineTo(o.inMask(point)) }

func (o maskOutline) Add2(control, end fixed.Point26_6) {
	controlX, controlY := o.inMask(control)
	endX, endY := o.inMask(end)
	o.mask.QuadTo(controlX, controlY, endX, endY)
}

func (o maskOutline) Add3(first, second, end fixed.Point26_6) {
	firstX, firstY := o.inMask(first)
	secondX, secondY := o.inMask(second)
	endX, endY := o.inMask(end)
	o.mask.CubeTo(firstX, firstY, secondX, secondY, endX, endY)
}
