// This file gives each method its colour, dashes and glyph. They go by its name, not by its place in a list.

package plots

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// methodLook is a colour, and indices into the dashes and the glyphs.
type methodLook struct {
	colour        color.NRGBA
	dashes, glyph int
}

// usualLooks are by the names that methods get unasked. The paper draws f1 in green, and kernel_true in a blue.
var usualLooks = map[string]methodLook{
	"deconvolution":  {blue, 0, 0},
	"f2":             {vermillion, 1, 1},
	"f1":             {green, 2, 2},
	"normal":         {purple, 3, 3},
	"f3":             {indigo, 2, 4},
	"f4":             {orange, 0, 6},
	"kernel_true":    {skyBlue, 3, 5},
	"histogram_true": {wine, 1, 5},
}

// lookOf goes by the sum of any other name's characters, so that names that are numbered differ. It spares the colours
// of the two default methods.
func lookOf(name string) methodLook {
	if look, isUsual := usualLooks[name]; isUsual {
		return look
	}
	colours, sum := []color.NRGBA{green, purple, orange, indigo, skyBlue, wine}, 0
	for _, r := range name {
		sum += int(r)
	}
	return methodLook{colours[sum%len(colours)], sum % len(dashPatterns), sum % len(glyphs)}
}

// looksOf changes the dashes and the glyph of a method whose colour an earlier one has, so that they can be told apart.
func looksOf(names []string) []methodLook {
	looks := make([]methodLook, len(names))
	for i, name := range names {
		own := lookOf(name)
		isTaken := func(other methodLook) bool {
			return other.colour == own.colour && (other.dashes == own.dashes || other.glyph == own.glyph)
		}
		for tries := 0; tries < len(glyphs) && slices.ContainsFunc(looks[:i], isTaken); tries++ {
			own.dashes, own.glyph = (own.dashes+1)%len(dashPatterns), (own.glyph+1)%len(glyphs)
		}
		looks[i] = own
	}
	return looks
}

func (m methodLook) line(width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: m.colour, Width: width, Dashes: seriesDashes(m.dashes)}
}
