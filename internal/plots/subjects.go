// This file builds the view of an estimate's subjects, ranked by a random quantity.

package plots

import (
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const (
	maxShownSubjects = 300
	maxNamedSubjects = 40

	// Dots are large beside names, and in the legend.
	smallDot, largeDot = 1.1, 2.4
)

// subjects ranks them by one quantity, colours them by group, and names them if they are few.
func subjects(f *figure, r *wire.Estimate, quantities []string) {
	q := r.Quantity(quantities[0])
	s, isLog := q.Subjects, hasLogAxis(r, q.Name)
	hasPosterior := s.PosteriorMean != nil
	effects := s.Corrected
	if hasPosterior {
		effects = s.PosteriorMean
	}
	p := f.singlePanel(axisLabel(r, q.Name), r.Noun()+", by rank")
	ranks := spreadRanks(len(effects), maxShownSubjects)
	if len(ranks) < len(effects) {
		f.addNote(fmt.Sprintf("%d of the %d %ss, evenly spread over the ranks.", len(ranks), len(effects), r.Noun()))
	}

	var heights, ownEstimates []float64
	var names []plot.Tick
	dots := newGroupDots(r)
	intervalStyle := draw.LineStyle{Color: translucent(skyBlue, 200), Width: 0.9}
	shown := indicesAtRanks(f.task, effects, ranks)
	for k, i := range shown {
		y := float64(ranks[k] + 1)
		heights = append(heights, y)
		dots.add(i, effects[i], y)
		names = append(names, plot.Tick{Value: y, Label: label(s.ID[i])})
		if isWarnedOf(r, s.ID[i]) {
			names[k].Label += " *"
		}
		if s.GLS != nil {
			ownEstimates = append(ownEstimates, s.GLS[i])
		}
		if hasPosterior {
			style := intervalStyle
			if r.Groups != nil {
				style.Color = translucent(dots.colourOf(i), 120)
			}
			p.addLine(onAxis([]float64{s.PosteriorLower[i], s.PosteriorUpper[i]}, isLog), []float64{y, y}, style)
		}
	}
	radius := vg.Length(smallDot)
	if len(ranks) <= maxNamedSubjects {
		const rowHeight = 12
		radius, p.rowHeight = largeDot, rowHeight
		p.Y.Tick.Marker = plot.ConstantTicks(names)
		p.Y.Label.Text = r.Noun()
		noteMarks(f, r)
	}
	plus := draw.GlyphStyle{Color: darkGrey, Radius: radius, Shape: draw.PlusGlyph{}}
	dot := draw.GlyphStyle{Color: blue, Shape: draw.CircleGlyph{}}
	if r.Groups != nil { // Colours then stand for groups alone.
		dot.Color, intervalStyle.Color = grey, translucent(grey, 120)
	}
	p.addDots(onAxis(ownEstimates, isLog), heights, plus)
	dots.draw(p, radius, isLog, false)
	p.Y.Min, p.Y.Max = 0.4, float64(len(effects))+0.6
	if isLog {
		useLogTicks(&p.X)
	}
	noteMeaning(f, r, q.Name)
	if r.Notation(q.Name).IsExponent {
		p.markBrownian(false)
	}

	if hasPosterior {
		posterior := fmt.Sprintf("posterior mean, with its %.4g%% interval", 100*r.Level)
		f.addToLegend(posterior, &plotter.Line{LineStyle: intervalStyle}, glyphThumbnail(dot, largeDot))
	} else {
		f.addToLegend("corrected effect", glyphThumbnail(dot, largeDot))
	}
	if s.GLS != nil {
		f.addToLegend("its own data alone (gls)", glyphThumbnail(plus, 3))
	}
	dots.addToLegend(f)
	p.closeInOnSubjects(r, q, effects, shown, heights)
}

// closeInOnSubjects narrows the axis to the bulk of those that are shown, each at its height, and points to the rest.
func (p panel) closeInOnSubjects(r *wire.Estimate, q wire.Quantity, effects []float64, shown []int, heights []float64) {
	s, isLog := q.Subjects, hasLogAxis(r, q.Name)
	lows, highs := make([]float64, len(shown)), make([]float64, len(shown))
	for k, i := range shown {
		reach := emptyExtent()
		for _, column := range [][]float64{effects, s.GLS, s.PosteriorLower, s.PosteriorUpper} {
			if column != nil {
				reach.include(onAxis(column[i:i+1], isLog)...)
			}
		}
		lows[k], highs[k] = reach.low, reach.high
	}
	bulk, isCut := bulkOf(lows, highs)
	if !isCut {
		return
	}
	if r.Notation(q.Name).IsExponent {
		bulk.include(brownianExponent)
	}
	axis := bulk.widened(roomForArrows)
	p.X.Min, p.X.Max = axis.low, axis.high
	colours, partly := newGroupDots(r), 0
	for k, i := range shown {
		for _, end := range []float64{lows[k], highs[k]} {
			if axis.excludes(end) {
				p.addArrow(end, heights[k], colours.colourOf(i))
			}
		}
		if (axis.excludes(lows[k]) || axis.excludes(highs[k])) && !axis.excludes(onAxis(effects[i:i+1], isLog)[0]) {
			partly++
		}
	}
	p.figure.noteOutside(r, q.Name, effects, isLog, axis)
	if partly > 0 {
		p.figure.addAlert(fmt.Sprintf("Partly beyond the axis: the interval or the own estimate of %d of those shown.",
			partly))
	}
}

func glyphThumbnail(style draw.GlyphStyle, radius vg.Length) plot.Thumbnailer {
	style.Radius = radius
	return &plotter.Scatter{GlyphStyle: style}
}

// spreadRanks returns up to most of the ranks 0 to n−1, evenly spread from the first to the last.
func spreadRanks(n, most int) []int {
	ranks := make([]int, min(n, most))
	for k := range ranks {
		ranks[k] = k * (n - 1) / max(1, len(ranks)-1)
	}
	return ranks
}
