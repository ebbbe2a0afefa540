// This file lays a figure out: its panels, its legend and its note. Lengths are in points, of which an inch has 72.

package plots

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// figure is panels in a grid, with one legend below them, where it hides no data.
type figure struct {
	*task
	pixels                  int // the width that was asked for, or 0
	panels                  []panel
	columns                 int
	panelWidth, panelHeight vg.Length
	legend                  []legendEntry
	notes                   []string // sentences below the legend
	points                  int      // in all the panels' lines, dots and bands
	// drawers has the panels that need more than their Draw.
	drawers map[*plot.Plot]func(tile draw.Canvas)
}

// legendEntry is a label, after thumbnails that are drawn over each other.
type legendEntry struct {
	label      string
	thumbnails []plot.Thumbnailer
}

const (
	singlePanelWidth, singlePanelHeight = 520, 310
	pairedPanelWidth, pairedPanelHeight = 290, 220

	margin            = 10 // around the figure
	columnGap, rowGap = 14, 12
	overhang          = 4 // beyond the margin, to the right of the panels and below them

	footerIndent                    = 5 * margin
	footerLineHeight                = 16
	thumbnailWidth, thumbnailHeight = 26, 10
	labelGap                        = 5  // between a thumbnail and its label
	entryGap                        = 11 // between a label and the next thumbnail
	// widerFont is room to spare in a label, since an SVG's viewer may have only a wider font.
	widerFont = 1.15
)

// singlePanel gives the figure its only panel.
func (f *figure) singlePanel(xLabel, yLabel string) panel {
	f.arrange(1)
	return f.addPanel("", xLabel, yLabel)
}

// arrange makes room for so many panels, in two columns if there are several.
func (f *figure) arrange(panels int) {
	f.columns = 1
	f.panelWidth, f.panelHeight = singlePanelWidth, singlePanelHeight
	if panels > 1 {
		f.columns = 2
		f.panelWidth, f.panelHeight = pairedPanelWidth, pairedPanelHeight
	}
}

func (f *figure) addPanel(title, xLabel, yLabel string) panel {
	p := panel{Plot: plot.New(), figure: f}
	p.Title.Text = title
	p.Title.TextStyle.Font = sans(10.5)
	p.Title.Padding = 5
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range p.axes() {
		axis.Padding = 3
		axis.Label.TextStyle.Font = sans(11)
		axis.Label.Padding = 4
		axis.Tick.Label.Font = sans(9.5)
		axis.Tick.Marker = roundTicks{}
		axis.Tick.Length = 4
	}
	f.panels = append(f.panels, p)
	return p
}

func (f *figure) drawWith(p panel, drawer func(tile draw.Canvas)) {
	if f.drawers == nil {
		f.drawers = map[*plot.Plot]func(draw.Canvas){}
	}
	f.drawers[p.Plot] = drawer
}

func (f *figure) addToLegend(label string, thumbnails ...plot.Thumbnailer) {
	f.legend = append(f.legend, legendEntry{label, thumbnails})
}

// addToLegendOnce is for an entry that several panels may share.
func (f *figure) addToLegendOnce(label string, thumbnails ...plot.Thumbnailer) {
	if !slices.ContainsFunc(f.legend, func(e legendEntry) bool { return e.label == label }) {
		f.addToLegend(label, thumbnails...)
	}
}

func (f *figure) addNote(sentence string) { f.notes = append(f.notes, sentence) }

// layout is where a figure's parts go.
type layout struct {
	width, height vg.Length
	rows          int        // of panels
	footerHeight  vg.Length  // of the legend, the note and the margin below them
	entries       []vg.Point // where each entry of the legend starts: X from the left, Y down from the footer's top
	noteLines     []string
}

func (f *figure) layOut() layout {
	if f.pixels > 0 {
		const minPanelWidth = 230
		room := vg.Length(f.pixels)*vg.Inch/96 - 2*margin
		f.columns = max(1, min(f.columns, int(room/minPanelWidth)))
		f.panelWidth = room / vg.Length(f.columns)
	}
	l := layout{
		width: f.panelWidth*vg.Length(f.columns) + 2*margin,
		rows:  (len(f.panels) + f.columns - 1) / f.columns,
	}
	// The entries wrap like words.
	lettering := footerLettering(10, color.Black)
	next := vg.Point{X: footerIndent}
	for _, entry := range f.legend {
		length := thumbnailWidth + labelGap + entryGap + widerFont*lettering.Width(entry.label)
		if next.X+length > l.width && next.X > footerIndent {
			next = vg.Point{X: footerIndent, Y: next.Y + footerLineHeight}
		}
		l.entries = append(l.entries, next)
		next.X += length
	}
	l.footerHeight = next.Y + margin
	if len(f.legend) > 0 {
		l.footerHeight += footerLineHeight
	}
	l.noteLines = wrapped(f.notes, l.width-footerIndent)
	l.footerHeight += footerLineHeight * vg.Length(len(l.noteLines))
	l.height = f.panelHeight*vg.Length(l.rows) + margin + l.footerHeight
	return l
}

// wrapped joins sentences into lines of a width.
func wrapped(sentences []string, width vg.Length) (lines []string) {
	for _, sentence := range sentences {
		last := len(lines) - 1
		if last >= 0 && widerFont*noteLettering().Width(lines[last]+" "+sentence) <= width {
			lines[last] += " " + sentence
		} else {
			lines = append(lines, sentence)
		}
	}
	return lines
}

func noteLettering() text.Style { return footerLettering(9, grey) }

func footerLettering(size vg.Length, colour color.Color) text.Style {
	lettering := plot.NewLegend().TextStyle
	lettering.Font = sans(size)
	lettering.Color = colour
	lettering.YAlign = draw.YCenter
	return lettering
}

func (f *figure) draw(canvas vg.Canvas, l layout) {
	page := draw.NewCanvas(canvas, l.width, l.height)
	page.SetColor(color.White)
	page.Fill(page.Path())
	tiles := draw.Tiles{
		Rows: l.rows, Cols: f.columns,
		PadX: columnGap, PadY: rowGap,
		PadLeft: margin, PadRight: margin + overhang,
		PadTop: margin, PadBottom: l.footerHeight + overhang,
	}
	for i, p := range f.panels {
		if !f.proceed() {
			return
		}
		p.fitLabel()
		drawer := f.drawers[p.Plot]
		if drawer == nil {
			drawer = p.Draw
		}
		drawer(tiles.At(page, i%f.columns, i/f.columns))
	}
	for i, entry := range f.legend {
		entry.draw(page, vg.Point{X: l.entries[i].X, Y: l.footerHeight - l.entries[i].Y - footerLineHeight/2})
	}
	for i, line := range l.noteLines {
		y := margin + footerLineHeight*(vg.Length(len(l.noteLines)-i)-0.5)
		page.FillText(noteLettering(), vg.Point{X: footerIndent, Y: y}, line)
	}
}

// fitLabel shrinks a label of the x axis that would push past the panel, as one with a long unit does.
func (p panel) fitLabel() {
	const yAxisWidth = 55
	style := &p.X.Label.TextStyle
	if width, room := style.Width(p.X.Label.Text), p.figure.panelWidth-yAxisWidth; width > room {
		style.Font.Size *= room / width
	}
}

// draw starts at the middle of the entry's left edge.
func (e legendEntry) draw(page draw.Canvas, start vg.Point) {
	box := draw.Canvas{Canvas: page.Canvas}
	box.Min = vg.Point{X: start.X, Y: start.Y - thumbnailHeight/2}
	box.Max = vg.Point{X: start.X + thumbnailWidth, Y: start.Y + thumbnailHeight/2}
	for _, thumbnail := range e.thumbnails {
		thumbnail.Thumbnail(&box)
	}
	page.FillText(footerLettering(10, color.Black), vg.Point{X: box.Max.X + labelGap, Y: start.Y}, e.label)
}
