// Package plots draws results with gonum/plot.
package plots

import (
	"bytes"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/fracdens/fracdens/internal/wire"
)

// Draw writes a view of a result as "svg" or "png".
func Draw(w io.Writer, result wire.Result, view, format string) error {
	var f *figure
	switch r := result.(type) {
	case *wire.Estimate:
		f = map[string]func(*wire.Estimate) *figure{"densities": densities, "subjects": subjects, "diagnostics": diagnostics, "paths": previewedPaths}[view](r)
	case *wire.Study:
		f = map[string]func(*wire.Study) *figure{"densities": replicates, "risks": risks}[view](r)
	case *wire.Simulated:
		var err error
		if f, err = simulatedPaths(r); err != nil {
			return err
		}
	}
	return f.write(w, format)
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart. Dashes differ too, for print.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255},
}

var (
	dashes = [][]vg.Length{nil, {6, 2.5}, {2, 2}, {7, 2, 2, 2}}
	grey   = color.NRGBA{110, 110, 110, 255}
	black  = color.NRGBA{A: 255}
)

func style(i int) draw.LineStyle {
	return draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5, Dashes: dashes[i%len(dashes)]}
}

func faint(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// figure is panels in a grid, with one legend below them, where it hides no data.
type figure struct {
	panels        []*plot.Plot
	columns       int
	width, height vg.Length // of one panel
	keys          []key
	note          string
}

type key struct {
	label  string
	thumbs []plot.Thumbnailer
}

func onePanel(x, y string) (*figure, *plot.Plot) {
	f := &figure{columns: 1, width: 520, height: 310}
	return f, f.panel("", x, y)
}

func (f *figure) panel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(10.5), 5
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(11), sans(9.5), 4
		axis.Tick.Marker, axis.Tick.Length, axis.Padding = roundTicks{}, 4, 3
	}
	f.panels = append(f.panels, p)
	return p
}

func (f *figure) explain(label string, thumbs ...plot.Thumbnailer) {
	f.keys = append(f.keys, key{label, thumbs})
}

const (
	margin    = 10
	keyHeight = 16
	keyThumb  = 26
)

func (f *figure) write(w io.Writer, format string) error {
	rows := (len(f.panels) + f.columns - 1) / f.columns
	width := f.width*vg.Length(f.columns) + 2*margin
	lettering := plot.NewLegend().TextStyle
	lettering.Font, lettering.YAlign = sans(10), draw.YCenter

	// The keys flow like words.
	places, at := make([]vg.Point, len(f.keys)), vg.Point{X: 5 * margin}
	for i, k := range f.keys {
		length := keyThumb + 16 + 1.15*lettering.Width(k.label) // An SVG's viewer may have only a wider font.
		if at.X+length > width && at.X > 5*margin {
			at = vg.Point{X: 5 * margin, Y: at.Y + keyHeight}
		}
		places[i], at.X = at, at.X+length
	}
	footer := at.Y + keyHeight*vg.Length(min(len(f.keys), 1)+min(len(f.note), 1)) + margin
	height := f.height*vg.Length(rows) + margin + footer

	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		dpi := min(160, 72*math.Sqrt(8e6/float64(width*height))) // At most 8 million pixels
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(int(dpi)))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	tiles := draw.Tiles{Rows: rows, Cols: f.columns, PadX: 14, PadY: 12, PadLeft: margin, PadRight: margin + 4, PadTop: margin, PadBottom: footer + 4}
	for i, p := range f.panels {
		p.Draw(tiles.At(page, i%f.columns, i/f.columns))
	}
	for i, k := range f.keys {
		x, y := places[i].X, footer-places[i].Y-keyHeight/2
		thumb := draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: x, Y: y - 5}, Max: vg.Point{X: x + keyThumb, Y: y + 5}}}
		for _, t := range k.thumbs {
			t.Thumbnail(&thumb)
		}
		page.FillText(lettering, vg.Point{X: x + keyThumb + 5, Y: y}, k.label)
	}
	lettering.Color, lettering.Font = grey, sans(9)
	page.FillText(lettering, vg.Point{X: 5 * margin, Y: margin + keyHeight/2}, f.note)
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return err
	}
	content := picture.Bytes()
	if format == "svg" { // Most systems lack Liberation Sans, but have a font with the same widths.
		content = bytes.ReplaceAll(content, []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif"))
	}
	_, err := w.Write(content)
	return err
}

// label makes a user's text fit for a picture: one short line. The SVG writer escapes it.
func label(text string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text))
	if len(runes) > 32 {
		return string(runes[:31]) + "…"
	}
	return string(runes)
}

// mostPoints is more than a panel can show.
const mostPoints = 1500

// points pairs x with y, less what is not finite.
func points(x, y []float64) (xys plotter.XYs) {
	for i := 0; i < min(len(x), len(y)); i += 1 + len(x)/mostPoints {
		if sum := x[i] + y[i]; sum-sum == 0 {
			xys = append(xys, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	return xys
}

func addLine(p *plot.Plot, x, y []float64, style draw.LineStyle) *plotter.Line {
	line := &plotter.Line{XYs: points(x, y), LineStyle: style}
	if len(line.XYs) > 0 {
		p.Add(line)
	}
	return line
}

func addDots(p *plot.Plot, x, y []float64, c color.Color, radius vg.Length, shape draw.GlyphDrawer) *plotter.Scatter {
	dots := &plotter.Scatter{XYs: points(x, y), GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: shape}}
	if len(dots.XYs) > 0 {
		p.Add(dots)
	}
	return dots
}

func addBand(p *plot.Plot, x, lower, upper []float64, c color.Color) *plotter.Polygon {
	outline := points(x, upper)
	for below, i := points(x, lower), 0; i < len(below); i++ {
		outline = append(outline, below[len(below)-1-i])
	}
	band := &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: c}
	if len(outline) > 2 {
		p.Add(band)
	}
	return band
}

// roundTicks puts ticks on multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/7)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 7 {
			step *= factor
		}
	}
	size := max(-low, high)
	for k, i := math.Ceil(low/step), 0; k*step <= high+1e-9*step && i < 20; k, i = k+1, i+1 {
		text := strconv.FormatFloat(k*step+0, 'f', max(0, int(-math.Floor(math.Log10(step)+1e-9))), 64)
		if size >= 1e7 || size < 1e-4 {
			text = strconv.FormatFloat(k*step+0, 'g', 2+int(math.Log10(size/step)), 64)
		}
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strings.Replace(text, "-", "−", 1)})
	}
	return ticks
}

// useLogScale needs the axis's range to be above zero.
func useLogScale(axis *plot.Axis) {
	axis.Min, axis.Max, axis.Scale = axis.Min/1.3, axis.Max*1.3, plot.LogScale{}
	axis.Tick.Marker = plot.TickerFunc(func(low, high float64) (ticks []plot.Tick) {
		for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
			for digit := 1.0; digit < 10; digit++ {
				tick := plot.Tick{Value: digit * math.Pow(10, power)}
				if digit == 1 || high/low < 300 && (digit == 2 || digit == 5) || high/low < 4 {
					tick.Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
				}
				if tick.Value >= low && tick.Value <= high {
					ticks = append(ticks, tick)
				}
			}
		}
		return ticks
	})
}
