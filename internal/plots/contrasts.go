// This file builds the view of the differences between groups, and of the covariates' slopes.

package plots

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const maxContrastRows = 24

// contrasts has a panel for each test, since each has its own unit.
func contrasts(f *figure, r *wire.Estimate, names []string) {
	all := r.ComparisonsOf(names)
	shown := all[:min(len(all), maxPanels)]
	f.arrange(len(shown))
	isCut := len(shown) < len(all)
	for _, c := range shown {
		isCut = isCut || len(c.Contrasts) > maxContrastRows
		c.Contrasts = c.Contrasts[:min(len(c.Contrasts), maxContrastRows)]
		addComparison(f, r, c)
	}
	f.addToLegend(fmt.Sprintf("estimate, with its %.4g%% interval", 100*r.Level),
		&plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: 1.5}},
		glyphThumbnail(draw.GlyphStyle{Color: grey, Shape: draw.CircleGlyph{}}, 3))
	f.addToLegend("no difference", &plotter.Line{LineStyle: referenceLine})
	if isCut {
		f.addNote(fmt.Sprintf("Up to %d tests, with up to %d contrasts each. The table has all.",
			maxPanels, maxContrastRows))
	}
	if r.Tracks != nil && r.Tracks.Clusters > 0 {
		f.addNote(fmt.Sprintf("The errors come from the scatter between %d clusters of tracks.", r.Tracks.Clusters))
	}
}

// comparisonLabels returns what is compared, and the label of its axis.
func comparisonLabels(r *wire.Estimate, c wire.Comparison) (quantity, axis string) {
	n := r.Notation(c.Effect)
	quantity, unit := symbol(n), r.Quantity(c.Effect).Unit
	switch {
	case n.IsDiffusion && c.IsSlope:
		return quantity, "factor per unit of " + termLabel(c.Term)
	case n.IsDiffusion:
		return quantity, "ratio to " + groupLabel(r, r.Groups[0])
	case n.IsScale:
		quantity, unit = "log "+quantity, ""
	}
	if c.IsSlope {
		return quantity, withUnit("change", unit) + " per unit of " + termLabel(c.Term)
	}
	return quantity, withUnit("difference from "+groupLabel(r, r.Groups[0]), unit)
}

// addComparison shows the contrasts of D as ratios, on a log axis.
func addComparison(f *figure, r *wire.Estimate, c wire.Comparison) {
	quantity, axisName := comparisonLabels(r, c)
	p := f.addPanel(fmt.Sprintf("%s by %s: %s", quantity, termLabel(c.Term), pValue(c.P)), axisName, "")
	place := func(x wire.Number) float64 { return float64(x) }
	if r.Notation(c.Effect).IsDiffusion {
		place = func(x wire.Number) float64 { return float64(x) / math.Ln10 }
		useLogTicks(&p.X)
	}
	p.addLine([]float64{0, 0}, []float64{0.6, 0.4 - float64(len(c.Contrasts))}, referenceLine)
	var rows []string
	var lows, highs []float64
	for i, contrast := range c.Contrasts {
		name, colour := "slope", grey
		if !c.IsSlope {
			name, colour = groupLabel(r, r.Groups[i+1]), groupColour(min(i+1, maxShownGroups))
		}
		rows = append(rows, name)
		y := -float64(i)
		interval := []float64{place(contrast.Lower), place(contrast.Upper)}
		lows, highs = append(lows, interval[0]), append(highs, interval[1])
		p.addLine(interval, []float64{y, y}, draw.LineStyle{Color: colour, Width: 1.5})
		dot := draw.GlyphStyle{Color: colour, Radius: 3, Shape: draw.CircleGlyph{}}
		p.addDots([]float64{place(contrast.Value)}, []float64{y}, dot)
	}
	const rowHeight = 20
	p.nameRows(rows, rowHeight)
	if bulk, isCut := bulkOf(lows, highs); isCut {
		bulk.include(0)
		p.X.Min, p.X.Max = bulk.low, bulk.high
	}
	widen(&p.X, 0.05)
	axis, outside := extent{p.X.Min, p.X.Max}, 0
	for i := range rows {
		if axis.excludes(lows[i]) || axis.excludes(highs[i]) {
			outside++
			p.addArrow(lows[i], -float64(i), groupColour(min(i+1, maxShownGroups)))
			p.addArrow(highs[i], -float64(i), groupColour(min(i+1, maxShownGroups)))
		}
	}
	if outside > 0 {
		f.addAlert(fmt.Sprintf("Beyond the axis of %s: %d of %d intervals.", quantity, outside, len(rows)))
	}
	noteMeaning(f, r, c.Effect)
}

func pValue(p wire.Number) string {
	const least = 0.0001
	if p < least {
		return fmt.Sprint("p < ", least)
	}
	return strings.Replace(fmt.Sprintf("p = %.2g", p), "NaN", "?", 1)
}
