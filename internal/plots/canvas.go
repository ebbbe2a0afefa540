// This file turns a figure into the bytes of an SVG or a PNG.

package plots

import (
	"cmp"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	// Unless its width is given, a PNG has pngDPI pixels to the inch. It has fewer if they would be over maxPixels.
	pngDPI    = 160
	maxPixels = 8e6

	// bytesPerPixel is for the image, which vgimg makes twice, for the masks of densePNG, and for the file.
	bytesPerPixel = 2*4 + 5 + 3
	// An SVG's text is in a buffer that grows, and is copied twice. These allow for five times its length.
	bytesPerSVGElement = 5 * 160
	bytesPerSVGVertex  = 5 * 15

	// maxExactPoints is the most points in a figure whose lines are drawn through every one.
	maxExactPoints = 100_000
)

func (f *figure) encode(format string) ([]byte, error) {
	if !f.proceed() {
		return nil, f.err
	}
	if format == "png" {
		return f.encodePNG(f.layOut())
	}
	return f.encodeSVG(f.layOut())
}

func (f *figure) encodeSVG(l *layout) ([]byte, error) {
	svg := &measuredSVG{Canvas: vgsvg.New(l.width, l.height)}
	l.draw(taskCanvas{Canvas: svg, figure: f, keepsPaths: true})
	if !f.proceed() {
		return nil, f.err
	}
	return svg.file(l)
}

func (f *figure) encodePNG(l *layout) ([]byte, error) {
	dpi := min(cmp.Or(l.dpi, pngDPI), int(float64(vg.Inch)*math.Sqrt(maxPixels/float64(l.width*l.height))))
	pixels := l.width.Dots(float64(dpi)) * l.height.Dots(float64(dpi))
	if !f.reserve(bytesPerPixel * int(pixels)) {
		return nil, f.err
	}
	picture := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(dpi))
	l.draw(taskCanvas{Canvas: &densePNG{Canvas: picture}, figure: f})
	if !f.proceed() {
		return nil, f.err
	}
	file := taskBuffer{task: f.task}
	if _, err := (vgimg.PngCanvas{Canvas: picture}).WriteTo(&file); err != nil {
		return nil, err
	}
	return file.content, nil
}

// taskBuffer collects a file, and lets the task yield or stop at each write.
type taskBuffer struct {
	task    *task
	content []byte
}

func (b *taskBuffer) Write(p []byte) (int, error) {
	if !b.task.proceed() {
		return 0, b.task.err
	}
	b.content = append(b.content, p...)
	return len(p), nil
}

// taskCanvas lets the task yield or stop before each thing that is drawn.
type taskCanvas struct {
	vg.Canvas
	figure *figure
	// keepsPaths is set for an SVG, whose memory grows with what is drawn.
	keepsPaths bool
}

func (c taskCanvas) Stroke(path vg.Path) {
	path = c.visibleDetail(path)
	if c.admit(len(path)) {
		c.Canvas.Stroke(path)
	}
}

func (c taskCanvas) Fill(path vg.Path) {
	path = c.visibleDetail(path)
	if c.admit(len(path)) {
		c.Canvas.Fill(path)
	}
}

func (c taskCanvas) FillString(face font.Face, at vg.Point, text string) {
	if c.admit(0) {
		c.Canvas.FillString(face, at, text)
	}
}

// admit reports whether to draw an element with so many vertices.
func (c taskCanvas) admit(vertices int) bool {
	if c.keepsPaths {
		return c.figure.reserve(bytesPerSVGElement + bytesPerSVGVertex*vertices)
	}
	return c.figure.proceed()
}

// visibleDetail simplifies the paths of a crowded figure.
func (c taskCanvas) visibleDetail(path vg.Path) vg.Path {
	if c.figure.points <= maxExactPoints || !isPolyline(path) {
		return path
	}
	return simplify(path)
}
