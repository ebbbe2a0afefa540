// This file fits text to the room that it has. Text wraps and ticks lose labels, but nothing is set smaller.

package plots

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// lettering starts at its point, which is halfway up it.
func lettering(size vg.Length, colour color.Color) text.Style {
	return text.Style{Font: sans(size), Color: colour, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
}

// wrapped breaks a text at its spaces and line ends, and within a word only if that is wider than a line.
func wrapped(style text.Style, s string, width vg.Length) (lines []string) {
	for paragraph := range strings.SplitSeq(s, "\n") {
		first := len(lines)
		for _, word := range words(paragraph) {
			if last := len(lines) - 1; last >= first && style.Width(lines[last]+" "+word) <= width {
				lines[last] += " " + word
				continue
			}
			for rest := []rune(word); len(rest) > 0; {
				n := len(rest)
				for n > 1 && style.Width(string(rest[:n])) > width {
					n--
				}
				lines, rest = append(lines, string(rest[:n])), rest[n:]
			}
		}
	}
	return lines
}

// words takes an equation such as H = 0.5 for one.
func words(s string) (all []string) {
	for word := range strings.FieldsSeq(s) {
		if last := len(all) - 1; last >= 0 && (word == "=" || strings.HasSuffix(all[last], " =")) {
			all[last] += " " + word
		} else {
			all = append(all, word)
		}
	}
	return all
}

// wrapLabel breaks before a unit or after a law, if that takes no more lines. It returns the height gained.
func wrapLabel(style text.Style, label *string, width vg.Length) vg.Length {
	lines := wrapped(style, *label, width)
	for _, joint := range []string{" (", "), "} {
		apart := wrapped(style, strings.Replace(*label, joint, strings.Replace(joint, " ", "\n", 1), 1), width)
		if len(apart) == len(lines) && strings.Contains(*label, joint) {
			lines = apart
			break
		}
	}
	*label = strings.Join(lines, "\n")
	return vg.Length(max(0, len(lines)-1)) * style.Font.Size
}

const (
	// xAxisHeight is that of the ticks and one line of label, and titleHeight that of one line of title.
	xAxisHeight, titleHeight = 38, 18
	// maxRowNameShare is the most of a panel's width that the names of its rows may take.
	maxRowNameShare = 0.42
)

// fitText returns the height that the panel needs at a width. A list has the height of its rows, and another panel
// the usual one, to which the further lines of its title and label are added.
func (p panel) fitText(width, usual vg.Length) (height vg.Length) {
	const tickOverhang = 12 // of the last label, past the axis
	height = usual
	if p.rowHeight > 0 {
		height = p.fitRows(width)
	}
	wrapLabel(p.Y.Label.TextStyle, &p.Y.Label.Text, height-xAxisHeight-titleHeight)
	length := width - p.yAxisWidth() - p.barWidth - tickOverhang
	p.X.Tick.Marker = spacedTicks{p.X.Tick.Marker, p.X.Tick.Label, length}
	height += wrapLabel(p.X.Label.TextStyle, &p.X.Label.Text, length)
	return height + wrapLabel(p.Title.TextStyle, &p.Title.Text, width-p.barWidth)
}

func (p panel) fitRows(width vg.Length) (height vg.Length) {
	const leastListHeight, spacing = 40, 3
	names, style, rowHeight := p.Y.Tick.Marker.(plot.ConstantTicks), p.Y.Tick.Label, p.rowHeight
	for i := range names {
		gained := wrapLabel(style, &names[i].Label, maxRowNameShare*width)
		rowHeight = max(rowHeight, style.Font.Size+gained+spacing+min(gained, 2*spacing))
	}
	return titleHeight + xAxisHeight + max(leastListHeight, rowHeight*vg.Length(p.Y.Max-p.Y.Min))
}

// yAxisWidth is that of its label and ticks, or a little more.
func (p panel) yAxisWidth() vg.Length {
	const padding = 18
	var widest vg.Length
	if p.Y.Min < p.Y.Max {
		for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
			widest = max(widest, p.Y.Tick.Label.Width(tick.Label))
		}
	}
	if p.Y.Label.Text == "" {
		return widest + padding
	}
	return p.Y.Label.TextStyle.Height(p.Y.Label.Text) + widest + padding
}

// spacedTicks labels only every second tick of a horizontal axis, or every third, where the labels would touch.
type spacedTicks struct {
	plot.Ticker
	style  text.Style
	length vg.Length
}

func (t spacedTicks) Ticks(low, high float64) []plot.Tick {
	const gap = 6 // between labels
	ticks := slices.Clone(t.Ticker.Ticks(low, high))
	var labelled []*plot.Tick
	for i := range ticks {
		if !ticks[i].IsMinor() {
			labelled = append(labelled, &ticks[i])
		}
	}
	touch := func(a, b *plot.Tick) bool {
		share := (b.Value - a.Value) / (high - low)
		return vg.Length(share)*t.length < (t.style.Width(a.Label)+t.style.Width(b.Label))/2+gap
	}
	stride := 1
	for i := stride; i < len(labelled); i += stride {
		if touch(labelled[i-stride], labelled[i]) {
			stride, i = stride+1, 0
		}
	}
	for i, tick := range labelled {
		if i%stride != 0 {
			tick.Label = ""
		}
	}
	return ticks
}
