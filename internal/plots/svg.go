// This file makes an SVG's text keep its place in any font.

package plots

import (
	"bytes"
	"fmt"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// fontFamilies have the widths that the figure was laid out with, but for the last.
const fontFamilies = "Liberation Sans,Arial,Helvetica,Arimo,sans-serif"

// measuredSVG notes the width of each text. The file gives it as textLength, to which a browser fits the font that it
// has. An embedded font would be larger than the plot, and the answer's content security policy forbids it.
type measuredSVG struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuredSVG) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// file edits what vgsvg writes. That escapes every < of a text, so a tag is never a user's.
func (c *measuredSVG) file(l *layout) ([]byte, error) {
	var written bytes.Buffer
	if _, err := c.WriteTo(&written); err != nil {
		return nil, err
	}
	const bytesPerText = 100
	file, rest := make([]byte, 0, written.Len()+bytesPerText*(1+len(c.widths))), written.Bytes()
	copyThrough := func(mark string) {
		before, after, _ := bytes.Cut(rest, []byte(mark))
		file, rest = append(append(file, before...), mark...), after
	}
	copyThrough("<svg ")
	file = append(file, `text-rendering="geometricPrecision" `...) // Letters that snap to pixels are spaced unevenly.
	if l.dpi > 0 {
		dpi := float64(l.dpi)
		file = fmt.Appendf(file, `width="%.0f" height="%.2f" `, l.width.Dots(dpi), l.height.Dots(dpi))
		rest = rest[bytes.Index(rest, []byte("viewBox")):]
	}
	for _, width := range c.widths {
		copyThrough("<text ")
		file = fmt.Appendf(file, `textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, width)
		copyThrough("font-family:")
		file, rest = append(file, fontFamilies...), rest[bytes.IndexByte(rest, ';'):]
	}
	return append(file, rest...), nil
}
