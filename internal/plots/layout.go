// This file lays a figure out for its width, from the top down, and draws it.

package plots

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	margin            = 10 // around the figure
	columnGap, rowGap = 14, 12
	// minPanelWidth is the least that is left of a panel before the figure gives up a column.
	minPanelWidth = 215

	// A figure is laid out between these widths, or up to its own. Beyond them it is scaled, with its text.
	minLayoutWidth, maxLayoutWidth = 240, 780
	// screenDPI is how many pixels an inch has in CSS.
	screenDPI = 96

	footerIndent                    = 40 // in a figure of maxLayoutWidth, falling to none in the narrowest
	legendLineHeight, noteHeight    = 15, 13
	thumbnailWidth, thumbnailHeight = 24, 10
	labelGap                        = 5  // between a thumbnail and its label
	entryGap                        = 18 // between a label and the next thumbnail
)

// layout is a figure's size, and its parts from the top down.
type layout struct {
	width, height vg.Length
	// dpi gives the width that was asked for, and is 0 if none was.
	dpi    int
	strips []strip
}

// strip is a part as wide as the space between the margins.
type strip struct {
	height vg.Length
	draw   func(c draw.Canvas)
}

func (l *layout) add(height vg.Length, draw func(c draw.Canvas)) {
	l.strips = append(l.strips, strip{height, draw})
	l.height += height
}

func (l *layout) skip(height vg.Length) { l.add(height, func(draw.Canvas) {}) }

// inner is the width between the margins.
func (l *layout) inner() vg.Length { return l.width - 2*margin }

func (l *layout) indent() vg.Length {
	return footerIndent * max(0, min((l.width-minLayoutWidth)/(maxLayoutWidth-minLayoutWidth), 1))
}

// layOut wraps the panels' texts, so it is called once.
func (f *figure) layOut() *layout {
	columns := min(f.columns, len(f.panels))
	l := &layout{width: f.panelWidth*vg.Length(columns) + 2*margin}
	if f.pixels > 0 {
		pixels := vg.Length(f.pixels)
		width := max(minLayoutWidth, min(pixels*vg.Inch/screenDPI, max(l.width, maxLayoutWidth)))
		l.dpi = int(math.Round(float64(pixels * vg.Inch / width)))
		l.width = pixels * vg.Inch / vg.Length(l.dpi)
		columns = max(1, min(columns, int(l.inner()/minPanelWidth)))
	}
	l.skip(margin)
	l.addVerdict(f.verdict)
	explained := 0 // The panels before this one have had their legends and notes.
	for first := 0; first < len(f.panels); first += columns {
		end := min(first+columns, len(f.panels))
		if first > 0 {
			l.skip(rowGap)
		}
		f.layOutRow(l, f.panels[first:end], columns)
		if f.explainsByRow || columns == 1 || end == len(f.panels) {
			f.layOutFooter(l, func(panel int) bool { return explained <= max(panel, 0) && panel < end })
			explained = end
		}
	}
	l.skip(margin)
	return l
}

func (f *figure) layOutRow(l *layout, row []panel, columns int) {
	// A panel grows and shrinks less in height than in width, and within these factors.
	const leastStretch, mostStretch = 0.75, 1.2
	stretch := math.Sqrt(float64(l.inner() / vg.Length(columns) / f.panelWidth))
	usual := f.panelHeight * vg.Length(max(leastStretch, min(stretch, mostStretch)))
	width := (l.inner()+columnGap)/vg.Length(columns) - columnGap
	var height vg.Length
	for _, p := range row {
		height = max(height, p.fitText(width, usual))
	}
	l.add(height, func(c draw.Canvas) {
		for i, p := range row {
			if !f.proceed() {
				return
			}
			tile := c
			tile.Min.X += vg.Length(i) * (width + columnGap)
			tile.Max.X = tile.Min.X + width
			if p.drawer != nil {
				p.drawer(tile)
			} else {
				p.Draw(tile)
			}
		}
	})
}

// layOutFooter takes the entries and the notes of some panels.
func (f *figure) layOutFooter(l *layout, isDue func(panel int) bool) {
	const gap = 5 // above the legend
	entries := slices.DeleteFunc(slices.Clone(f.legend), func(e legendEntry) bool { return !isDue(e.panel) })
	var alerts, sentences []string
	for _, n := range f.notes {
		if isDue(n.panel) && n.isAlert {
			alerts = append(alerts, n.text)
		} else if isDue(n.panel) {
			sentences = append(sentences, n.text)
		}
	}
	if len(entries)+len(alerts)+len(sentences) > 0 {
		l.skip(gap)
	}
	l.addLegend(entries)
	l.addParagraphs(lettering(9.5, black), strings.Join(alerts, "\n"))
	l.addParagraphs(lettering(9, darkGrey), strings.Join(sentences, " "))
}

func (l *layout) addParagraphs(style text.Style, paragraphs string) {
	for _, line := range wrapped(style, paragraphs, l.inner()-l.indent()) {
		l.add(noteHeight, func(c draw.Canvas) {
			c.FillText(style, vg.Point{X: c.Min.X + l.indent(), Y: c.Center().Y}, line)
		})
	}
}

// addLegend wraps the entries like words. One that is too long for a line has several to itself.
func (l *layout) addLegend(entries []legendEntry) {
	const textStart = thumbnailWidth + labelGap
	style := lettering(10, color.Black)
	next := l.inner() // where the next entry would start
	for _, entry := range entries {
		lines := wrapped(style, entry.label, l.inner()-l.indent()-textStart)
		for k, line := range lines {
			length := textStart + style.Width(line)
			if next+length > l.inner() || len(lines) > 1 {
				l.skip(legendLineHeight)
				next = l.indent()
			}
			start := next
			l.add(0, func(c draw.Canvas) { // It lies at the foot of its line.
				at := vg.Point{X: c.Min.X + start, Y: c.Min.Y + legendLineHeight/2.0}
				if k == 0 {
					entry.drawThumbnails(c, at)
				}
				c.FillText(style, at.Add(vg.Point{X: textStart}), line)
			})
			next += length + entryGap
		}
		if len(lines) > 1 {
			next = l.inner()
		}
	}
}

// drawThumbnails starts at the middle of their left edge.
func (e legendEntry) drawThumbnails(c draw.Canvas, start vg.Point) {
	c.Min = vg.Point{X: start.X, Y: start.Y - thumbnailHeight/2}
	c.Max = vg.Point{X: start.X + thumbnailWidth, Y: start.Y + thumbnailHeight/2}
	for _, thumbnail := range e.thumbnails {
		thumbnail.Thumbnail(&c)
	}
}

func (l *layout) draw(canvas vg.Canvas) {
	page := draw.NewCanvas(canvas, l.width, l.height)
	page.SetColor(color.White)
	page.Fill(page.Path())
	c := draw.Crop(page, margin, -margin, l.height, 0)
	for _, s := range l.strips {
		c.Max.Y, c.Min.Y = c.Min.Y, c.Min.Y-s.height
		s.draw(c)
	}
}
