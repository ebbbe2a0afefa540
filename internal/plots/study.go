// This file builds the views of a study: the replicates' densities, and the methods' risks.

package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const (
	maxPanels   = 36
	maxRiskRows = 144
	// A figure shows about curvesPerFigure replicates, shared evenly between its panels and methods.
	curvesPerFigure    = 1000
	maxCurvesPerMethod = 100
)

// titles name each scenario by its horizon and its Hurst index, and by whatever else sets it apart.
func titles(r *wire.Study, name string) []string {
	type part struct {
		text     string
		isAlways bool
	}
	scenarios := make([][]part, len(r.Scenarios))
	recordings := make([][]string, len(r.Scenarios))
	for i, scenario := range r.Scenarios {
		s := scenario.Setting(name)
		recordings[i] = strings.Split(s.Recording, ", ")
		scenarios[i] = []part{
			{text: s.Law},
			{text: fmt.Sprintf("T = %.4g", s.Horizon), isAlways: true},
			{text: fmt.Sprintf("H = %.4g", s.Hurst), isAlways: true},
			{text: fmt.Sprint("N = ", s.Subjects)},
			{text: fmt.Sprint(s.Steps, " steps")},
		}
	}
	names := make([]string, len(scenarios))
	for i, parts := range scenarios {
		var shown []string
		for j, own := range parts {
			varies := slices.ContainsFunc(scenarios, func(other []part) bool { return other[j] != own })
			if own.isAlways || varies || len(scenarios) == 1 {
				shown = append(shown, own.text)
			}
		}
		names[i] = strings.Join(shown, ", ")
		if own := distinctRecording(recordings, i); own != "" {
			names[i] += "\n" + own
		}
	}
	return names
}

// distinctRecording leaves out of scenario i's what several scenarios all share.
func distinctRecording(recordings [][]string, i int) string {
	isShared := func(entry string) bool {
		lacksIt := func(other []string) bool { return !slices.Contains(other, entry) }
		return len(recordings) > 1 && !slices.ContainsFunc(recordings, lacksIt)
	}
	return strings.Join(slices.DeleteFunc(slices.Clone(recordings[i]), isShared), ", ")
}

// ofQuantity keeps the scenarios in which the quantity has risks, and puts those at their top.
func ofQuantity(r *wire.Study, name string) *wire.Study {
	own := new(wire.Study)
	for _, scenario := range r.Scenarios {
		if scenario = scenario.Quantity(name); scenario.Methods != nil {
			own.Scenarios = append(own.Scenarios, scenario)
		}
	}
	return own
}

// replicates follows the paper's figures: a panel for each scenario, thin lines for the replicates, the
// truth in bold, and one estimate from the true effects, which no real study sees.
func replicates(f *figure, r *wire.Study, names []string) {
	notation := r.Notation(names[0])
	r = ofQuantity(r, names[0])
	f.columns = min(3, len(r.Scenarios))
	f.panelWidth, f.panelHeight = 270, 205
	switch len(r.Scenarios) {
	case 1:
		f.panelWidth, f.panelHeight = singlePanelWidth, singlePanelHeight
	case 4:
		f.columns = 2
	}
	panels := min(len(r.Scenarios), maxPanels)
	if panels < len(r.Scenarios) {
		f.addNote(fmt.Sprintf("The first %d of %d scenarios.", panels, len(r.Scenarios)))
	}
	for i, title := range titles(r, names[0])[:panels] {
		scenario := r.Scenarios[i]
		maxCurves := min(1+curvesPerFigure/panels/len(scenario.Methods), maxCurvesPerMethod)
		p := f.addPanel(title, quantityLabel(notation, ""), "density")
		isLog := notation.IsScale && scenario.Grid[len(scenario.Grid)-1] > 0
		addScenario(p, scenario, maxCurves, isLog)
		p.closeInOnScenario(scenario, isLog)
		if isLog {
			p.Y.Label.Text = logDensityLabel(notation)
			useLogTicks(&p.X)
		}
	}
}

func addScenario(p panel, s wire.ScenarioResult, maxCurves int, isLog bool) {
	f := p.figure
	x := onAxis(s.Grid, isLog)
	heights := func(density []float64) []float64 { return densityOnAxis(s.Grid, density, isLog) }
	p.Y.Min = 0
	var addBoldLines []func() // They come last, so that no thin line covers them.
	looks := looksIn(s)
	for i, m := range s.Methods {
		name, colour := shortened(m.Name, maxSentenceLength), looks[i].colour
		addCurve := func(y []float64, style draw.LineStyle) *plotter.Line {
			line := p.addLine(x, heights(y), style)
			if m.Density == "histogram" {
				line.StepStyle = plotter.MidStep
			}
			return line
		}
		curves := m.Curves[:min(len(m.Curves), maxCurves)]
		switch {
		case len(curves) == 0:
			band := p.addBand(x, heights(m.Lower), heights(m.Upper), translucent(colour, 40))
			addBoldLines = append(addBoldLines, func() {
				mean := addCurve(m.Mean, looks[i].line(1.3))
				f.addToLegend(name+", mean and envelope", band, mean)
			})
		case m.Effects == "true":
			addBoldLines = append(addBoldLines, func() {
				line := addCurve(curves[0], draw.LineStyle{Color: colour, Width: 1.7})
				f.addToLegend(name+", from one replicate's true effects", line)
			})
		default:
			const few = 5 // So few faint lines would hardly be seen.
			style := draw.LineStyle{Color: translucent(colour, 150), Width: 0.45}
			if len(curves) <= few {
				style = draw.LineStyle{Color: translucent(colour, 210), Width: 0.7}
			}
			for _, curve := range curves {
				addCurve(curve, style)
			}
			thumbnail := &plotter.Line{LineStyle: draw.LineStyle{Color: colour, Width: 0.8}}
			f.addToLegend(fmt.Sprintf("%s, %d replicates", name, len(curves)), thumbnail)
		}
	}
	for _, add := range addBoldLines {
		add()
	}
	f.addToLegend("truth", p.addLine(x, heights(s.Truth), draw.LineStyle{Color: black, Width: 1.8}))
}

// closeInOnScenario keeps a single tall replicate, or a truth that is infinite, from flattening the mean curves.
func (p panel) closeInOnScenario(s wire.ScenarioResult, isLog bool) {
	const maxHeight, cutHeight, headroom = 5, 3, 1.03 // in peaks of the mean curves
	means, top := emptyExtent(), plotter.XY{}
	for _, m := range s.Methods {
		means.include(densityOnAxis(s.Grid, m.Mean, isLog)...)
		for _, values := range append([]wire.Numbers{s.Truth, m.Upper}, m.Curves...) {
			for j, height := range densityOnAxis(s.Grid, values, isLog) {
				if height > top.Y && isFinite(height) {
					top = plotter.XY{X: onAxis(s.Grid[j:j+1], isLog)[0], Y: height}
				}
			}
		}
	}
	if means.high > 0 && p.Y.Max > maxHeight*means.high {
		p.Y.Max = cutHeight * means.high
		p.Add(&fade{atTop: true})
		p.addArrow(top.X, top.Y, black)
		p.figure.addAlert("Curves that fade out at an arrow go on beyond the axis.")
	}
	p.Y.Max *= headroom
}

func looksIn(s wire.ScenarioResult) []methodLook {
	var names []string
	for _, m := range s.Methods {
		names = append(names, m.Name)
	}
	return looksOf(names)
}

// risks shows each method's MISE, in a row for each scenario. Row i is at the height −i.
func risks(f *figure, r *wire.Study, names []string) {
	notation := r.Notation(names[0])
	r = ofQuantity(r, names[0])
	const rowHeight = 26
	const spread = 0.6 // The share of a row over which its methods are spread, so that none hides another
	scenarios := r.Scenarios[:min(len(r.Scenarios), maxRiskRows)]
	p := f.singlePanel("mean integrated squared error of the density of "+symbol(notation), "")
	f.panelWidth = 600
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: translucent(grey, 60), Width: 0.5}})
	looks := looksIn(scenarios[0])
	for j, m := range scenarios[0].Methods {
		var x, y []float64
		for i, s := range scenarios {
			if mise := float64(s.Methods[j].MISE); mise > 0 {
				x = append(x, math.Log10(mise))
				y = append(y, spread/2-float64(i)-spread*(float64(j)+0.5)/float64(len(s.Methods)))
			}
		}
		style := draw.GlyphStyle{Color: looks[j].colour, Radius: 3.2, Shape: seriesGlyph(looks[j].glyph)}
		f.addSeriesToLegend(label(m.Name), p.addDots(x, y, style))
	}
	if hasDots := p.X.Min <= p.X.Max; hasDots {
		widen(&p.X, 0.05)
		useLogTicks(&p.X)
	}
	p.nameRows(titles(r, names[0])[:len(scenarios)], rowHeight)
}
