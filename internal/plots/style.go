// This file holds the colours, dashes and lettering that all views share.

package plots

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	blue       = color.NRGBA{0, 114, 178, 255}
	vermillion = color.NRGBA{213, 94, 0, 255}
	green      = color.NRGBA{0, 158, 115, 255}
	purple     = color.NRGBA{204, 121, 167, 255}
	orange     = color.NRGBA{230, 159, 0, 255}
	skyBlue    = color.NRGBA{86, 180, 233, 255}

	// These two are Paul Tol's. With any colour blindness they are as far from the others as those from each other.
	indigo = color.NRGBA{51, 34, 136, 255}
	wine   = color.NRGBA{136, 34, 85, 255}

	darkGrey = color.NRGBA{85, 85, 85, 255}
	grey     = color.NRGBA{110, 110, 110, 255}
	black    = color.NRGBA{0, 0, 0, 255}
)

// Series take these in turn. Their dashes and glyphs differ too, for print.
var (
	palette      = []color.NRGBA{blue, vermillion, green, purple, orange, skyBlue}
	dashPatterns = [][]vg.Length{nil, {6, 2.5}, {2, 2}, {7, 2, 2, 2}} // lengths drawn and skipped, in turn
	glyphs       = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.CrossGlyph{}, draw.PyramidGlyph{}, draw.PlusGlyph{},
		draw.BoxGlyph{}, draw.RingGlyph{}, draw.TriangleGlyph{},
	}
)

func seriesColour(i int) color.NRGBA     { return palette[i%len(palette)] }
func seriesDashes(i int) []vg.Length     { return dashPatterns[i%len(dashPatterns)] }
func seriesGlyph(i int) draw.GlyphDrawer { return glyphs[i%len(glyphs)] }

// translucent takes an opacity from 0 to 255.
func translucent(c color.NRGBA, opacity uint8) color.NRGBA {
	c.A = opacity
	return c
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// maxLabelLength counts characters.
const maxLabelLength = 32

// label makes a user's text fit for a picture: one short line. The SVG writer escapes it.
func label(text string) string { return shortened(text, maxLabelLength) }

func shortened(text string, length int) string {
	var runes []rune
	for _, r := range text {
		if len(runes) == length {
			return string(runes[:length-1]) + "…"
		}
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) {
			r = ' '
		}
		runes = append(runes, r)
	}
	return string(runes)
}

// withMinusSign replaces a number's first hyphen.
func withMinusSign(number string) string { return strings.Replace(number, "-", "−", 1) }
