// This file builds the view of the differences between groups, and of the covariates' slopes.

package plots

import (
	"fmt"
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const maxContrastRows = 24

// contrasts has a panel for each test, since each has its own unit.
func contrasts(f *figure, r *wire.Estimate, names []string) {
	const axisHeight, rowHeight = 78, 18
	all := r.ComparisonsOf(names)
	shown := all[:min(len(all), maxPanels)]
	f.arrange(len(shown))
	rows, isCut := 1, len(shown) < len(all)
	for _, c := range shown {
		isCut = isCut || len(c.Contrasts) > maxContrastRows
		c.Contrasts = c.Contrasts[:min(len(c.Contrasts), maxContrastRows)]
		rows = max(rows, len(c.Contrasts))
		addComparison(f, r, c)
	}
	f.panelHeight = axisHeight + rowHeight*vg.Length(rows)
	f.addToLegend(fmt.Sprintf("estimate, with its %.4g%% interval", 100*r.Level),
		&plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: 1.5}},
		glyphThumbnail(draw.GlyphStyle{Color: grey, Shape: draw.CircleGlyph{}}, 3))
	f.addToLegend("no difference", &plotter.Line{LineStyle: zeroLine})
	if isCut {
		f.note = fmt.Sprintf("Up to %d tests, with up to %d contrasts each. The table has all.",
			maxPanels, maxContrastRows)
	}
}

var zeroLine = draw.LineStyle{Color: black, Width: 0.6, Dashes: seriesDashes(2)}

func addComparison(f *figure, r *wire.Estimate, c wire.Comparison) {
	quantity, unit := symbol(c.Effect), r.Quantity(c.Effect).Unit
	if wire.IsScale(c.Effect) {
		quantity, unit = "log "+quantity, ""
	}
	axis := withUnit("change", unit) + " per unit"
	if !c.IsSlope {
		axis = withUnit("difference from "+groupLabel(r, r.Groups[0]), unit)
	}
	p := f.addPanel(fmt.Sprintf("%s by %s: %s", quantity, label(c.Term), pValue(c.P)), axis, "")
	p.addLine([]float64{0, 0}, []float64{0.6, 0.4 - float64(len(c.Contrasts))}, zeroLine)
	var rows []string
	for i, contrast := range c.Contrasts {
		name, colour := "slope", grey
		if !c.IsSlope {
			name, colour = label(r.Groups[i+1].Name), groupColour(min(i+1, maxShownGroups))
		}
		rows = append(rows, name)
		y := -float64(i)
		interval := []float64{float64(contrast.Lower), float64(contrast.Upper)}
		p.addLine(interval, []float64{y, y}, draw.LineStyle{Color: colour, Width: 1.5})
		dot := draw.GlyphStyle{Color: colour, Radius: 3, Shape: draw.CircleGlyph{}}
		p.addDots([]float64{float64(contrast.Value)}, []float64{y}, dot)
	}
	p.nameRows(rows)
	room := (p.X.Max - p.X.Min) / 20
	p.X.Min, p.X.Max = p.X.Min-room, p.X.Max+room
}

func pValue(p wire.Number) string {
	const least = 0.0001
	if p < least {
		return fmt.Sprint("p < ", least)
	}
	return strings.Replace(fmt.Sprintf("p = %.2g", p), "NaN", "?", 1)
}
