// This file collects what a figure holds: its panels, its legend and its notes. Lengths are in points, of which an
// inch has 72.

package plots

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// figure is panels in a grid. Its legend and its notes stand below them, where they hide no data.
type figure struct {
	*task
	panels []panel
	// These are the view's own. A width that is asked for, in pixels, changes them.
	columns                 int
	panelWidth, panelHeight vg.Length
	pixels                  int

	verdict verdict
	legend  []legendEntry
	notes   []note
	// explainsByRow puts each entry and note below the row of panels that first needs it, as when panels are stacked.
	explainsByRow bool
	points        int // in all the panels' lines, dots and bands
}

// legendEntry is a label, after thumbnails that are drawn over each other.
type legendEntry struct {
	label      string
	thumbnails []plot.Thumbnailer
	panel      int // the latest when it was added
}

// note is a sentence below the legend.
type note struct {
	text  string
	panel int // the latest when it was added
	// isAlert is set if it tells of what the panels leave out, or mark. It then comes first, in black.
	isAlert bool
}

const (
	singlePanelWidth, singlePanelHeight = 520, 310
	pairedPanelWidth, pairedPanelHeight = 290, 220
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
	p := panel{Plot: plot.New(), frame: new(frame), figure: f}
	p.Title.Text = title
	p.Title.TextStyle.Font = sans(10.5)
	p.Title.Padding = 5
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range p.axes() {
		axis.Padding = 3
		axis.Label.TextStyle.Font = sans(10.5)
		axis.Label.Padding = 4
		axis.Tick.Label.Font = sans(9.5)
		axis.Tick.Marker = roundTicks{}
		axis.Tick.Length = 4
	}
	f.panels = append(f.panels, p)
	return p
}

// addToLegend passes over an entry that it has, since several panels may share one.
func (f *figure) addToLegend(label string, thumbnails ...plot.Thumbnailer) {
	if !slices.ContainsFunc(f.legend, func(e legendEntry) bool { return e.label == label }) {
		f.addSeriesToLegend(label, thumbnails...)
	}
}

// addSeriesToLegend is for a user's names, of which two may be alike once they are shortened.
func (f *figure) addSeriesToLegend(label string, thumbnails ...plot.Thumbnailer) {
	f.legend = append(f.legend, legendEntry{label, thumbnails, len(f.panels) - 1})
}

func (f *figure) addNote(sentence string)  { f.addOnce(note{text: sentence}) }
func (f *figure) addAlert(sentence string) { f.addOnce(note{text: sentence, isAlert: true}) }

func (f *figure) addOnce(n note) {
	if !slices.ContainsFunc(f.notes, func(other note) bool { return other.text == n.text }) {
		n.panel = len(f.panels) - 1
		f.notes = append(f.notes, n)
	}
}
