// This file gives values their colours, and draws the bar that explains them.

package plots

import (
	"image/color"
	"math"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// shades grow lighter evenly, so their order survives print and colour blindness. The last still shows on white.
var shades = sync.OnceValue(func() []color.Color {
	const count = 64
	ramp, err := moreland.NewLuminance([]color.Color{
		color.NRGBA{40, 20, 100, 255}, color.NRGBA{140, 40, 130, 255},
		color.NRGBA{220, 90, 80, 255}, color.NRGBA{240, 180, 40, 255},
	})
	if err != nil {
		panic(err) // These colours do grow lighter.
	}
	return ramp.Palette(count).Colors()
})

// colourBar stands to the right of a panel.
type colourBar struct {
	title    string
	from, to float64 // as onAxis places them
	ticks    []plot.Tick
}

const (
	barGap, barWidth = 8, 9
	barTickLength    = 3
	barTitleGap      = 4
)

// newColourBar spans the bulk of the values, which are logarithms if isLog. Values that hardly differ get much the
// same colour.
func newColourBar(title string, values []float64, isLog bool) *colourBar {
	const leastSpan = 0.1 // in decades, or as a share of the values' size
	bulk, _ := bulkOf(values, values)
	b := &colourBar{title: title, from: bulk.low, to: bulk.high}
	if b.from > b.to || !isLog && b.from == 0 && b.to == 0 {
		b.from, b.to = -1, 1
	}
	var marker plot.Ticker = exponentTicks{}
	least := leastSpan
	if !isLog {
		marker, least = roundTicks{}, leastSpan*max(-b.from, b.to)
	}
	room := max(0, least-(b.to-b.from)) / 2
	b.from, b.to = b.from-room, b.to+room
	b.ticks = marker.Ticks(b.from, b.to)
	return b
}

func (b *colourBar) share(value float64) float64 { return (value - b.from) / (b.to - b.from) }

func (b *colourBar) colourOf(value float64) color.Color {
	if !isFinite(value) {
		return grey
	}
	all := shades()
	return all[min(int(max(0, min(b.share(value), 1))*float64(len(all))), len(all)-1)]
}

// width counts the gap before it, its ticks and its title.
func (b *colourBar) width() vg.Length {
	var widest vg.Length
	for _, tick := range b.ticks {
		widest = max(widest, lettering(9.5, black).Width(tick.Label))
	}
	return barGap + barWidth + 2*barTickLength + widest + barTitleGap + barTitle().Height(b.title)
}

func (b *colourBar) draw(c draw.Canvas, left, bottom, top vg.Length) {
	heightOf := func(share float64) vg.Length { return bottom + vg.Length(share)*(top-bottom) }
	right := left + barGap + barWidth
	for i, shade := range shades() { // Each reaches to the top, so that no seam shows between them.
		from := heightOf(float64(i) / float64(len(shades())))
		c.SetColor(shade)
		c.Fill(vg.Rectangle{Min: vg.Point{X: left + barGap, Y: from}, Max: vg.Point{X: right, Y: top}}.Path())
	}
	for _, tick := range b.ticks {
		y, length := heightOf(b.share(tick.Value)), vg.Length(barTickLength)
		if tick.IsMinor() {
			length /= 2
		}
		c.StrokeLine2(draw.LineStyle{Color: black, Width: 0.5}, right, y, right+length, y)
		c.FillText(lettering(9.5, black), vg.Point{X: right + 2*barTickLength, Y: y}, tick.Label)
	}
	style := barTitle()
	middle := left + b.width() - style.Height(b.title)/2
	style.Rotation, style.XAlign = math.Pi/2, draw.XCenter
	c.FillText(style, vg.Point{X: middle, Y: (bottom + top) / 2}, b.title)
}

func barTitle() text.Style { return lettering(10.5, black) }
