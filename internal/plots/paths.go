// This file builds the view of some subjects' paths, in which those that are marked stand out.

package plots

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// shownPath is one of the preview, in the file's own units.
type shownPath struct {
	id            string
	subject       int // its index, or −1
	times, values []float64
	// isFar is set if it would squeeze the others.
	isFar bool
}

func shownPaths(r *wire.Estimate) (paths []shownPath) {
	for _, path := range r.Preview {
		if len(path.Times) > 0 {
			subject := slices.Index(r.Subjects.ID, path.ID)
			paths = append(paths, shownPath{path.ID, subject, path.Times, inFileUnits(r, path.Values), false})
		}
	}
	findFar(r, paths)
	return paths
}

// findFar judges on the scale that the paths would be drawn on.
func findFar(r *wire.Estimate, paths []shownPath) {
	all, lows, highs := emptyExtent(), make([]float64, len(paths)), make([]float64, len(paths))
	for i, path := range paths {
		own := extentOf(path.values...)
		lows[i], highs[i] = own.low, own.high
		all.include(own.low, own.high)
	}
	isLog := suitsLogAxis(r, all, all)
	lows, highs = onAxis(lows, isLog), onAxis(highs, isLog)
	bulk, _ := bulkOf(lows, highs)
	for i := range paths {
		paths[i].isFar = bulk.excludes(lows[i]) || bulk.excludes(highs[i])
	}
}

// fromItsStart moves a path to the origin.
func (p shownPath) fromItsStart() shownPath {
	lessFirst := func(values []float64) []float64 {
		moved := make([]float64, len(values))
		for k, value := range values {
			moved[k] = value - values[0]
		}
		return moved
	}
	p.times, p.values = lessFirst(p.times), lessFirst(p.values)
	return p
}

// previewedPaths shows the file's own values, whatever the transform.
func previewedPaths(f *figure, r *wire.Estimate, _ []string) { addPaths(f, r, len(r.Subjects.ID)) }

// addPaths gives the paths that lie far out a second panel, on an axis that holds them. Tracks all start at 0, since
// a field of view or a movie is far larger than any of them.
func addPaths(f *figure, r *wire.Estimate, subjects int) {
	paths := shownPaths(r)
	isMoved := r.Tracks != nil && r.Input.Transform == ""
	if isMoved {
		for i := range paths {
			paths[i] = paths[i].fromItsStart()
		}
		findFar(r, paths)
	}
	addPanel := func(title string, paths []shownPath) {
		p := f.addValuePanel(r, title)
		p.addPaths(paths)
		drawTogether([]*valuePanel{p})
		if isMoved {
			p.X.Label.Text, p.X.Tick.Marker = withUnit("time since the track's start", timeUnit(r.Input)), roundTicks{}
			p.Y.Label.Text = "change in " + p.Y.Label.Text
		}
	}
	near := slices.DeleteFunc(slices.Clone(paths), func(p shownPath) bool { return p.isFar })
	if len(near) == len(paths) {
		addPanel("", paths)
	} else {
		addPanel("Without "+farNames(r, paths), near)
		addPanel("On a wider axis, with "+farNames(r, paths), paths)
	}
	f.arrange(len(f.panels))
	notePaths(f, len(paths), subjects, r.Noun())
	isOutlying := func(w fault.Warning) bool { return w.Code == outlyingSubjects }
	if r.Marked == nil && slices.ContainsFunc(r.Warnings, isOutlying) {
		f.addAlert("This result has not kept the paths that its warning names. Estimate again to see them.")
	}
	noteMarks(f, r)
}

func farNames(r *wire.Estimate, paths []shownPath) string {
	far := slices.DeleteFunc(slices.Clone(paths), func(p shownPath) bool { return !p.isFar })
	return someNames(len(far), len(far), func(k int) string { return subjectLabel(r, far[k].id) })
}

// addPaths has the groups' colours. Those that are marked come last, in bold, with a sign at their ends.
func (p *valuePanel) addPaths(paths []shownPath) {
	r, groups, marked := p.r, newGroupDots(p.r), markedIDs(p.r)
	for i, path := range paths {
		if slices.Contains(marked, path.id) {
			continue
		}
		style := groups.lineOf(path.subject, i)
		if marked != nil && r.Groups == nil {
			style.Color = grey
		}
		if marked != nil {
			style.Color = translucent(style.Color.(color.NRGBA), 110)
		}
		p.line(path.times, path.values, style)
	}
	if len(p.figure.panels) == 1 {
		groups.addLinesToLegend(p.figure)
	}
	for k, id := range marked {
		i := slices.IndexFunc(paths, func(path shownPath) bool { return path.id == id })
		if i < 0 {
			continue
		}
		path, style := paths[i], draw.LineStyle{Color: seriesColour(k), Width: 1.8}
		if r.Groups != nil {
			style.Color = groups.colourOf(path.subject)
		}
		if r.Groups != nil || k >= len(palette) {
			style.Dashes = seriesDashes(k)
		}
		sign, last := draw.GlyphStyle{Color: style.Color, Radius: 3.6, Shape: markGlyph(k)}, len(path.times)-1
		p.line(path.times, path.values, style)
		p.dots(path.times[last:], path.values[last:], sign)
		p.figure.addToLegend(markLabel(r, id), &plotter.Line{LineStyle: style}, glyphThumbnail(sign, sign.Radius))
	}
}

// markGlyph takes the shapes that show beside a bold line.
func markGlyph(k int) draw.GlyphDrawer {
	shapes := []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{},
	}
	return shapes[k%len(shapes)]
}

// markedIDs has each once.
func markedIDs(r *wire.Estimate) (ids []string) {
	for _, mark := range r.Marked {
		if !slices.Contains(ids, mark.ID) {
			ids = append(ids, mark.ID)
		}
	}
	return ids
}

func isWarnedOf(r *wire.Estimate, id string) bool {
	return slices.ContainsFunc(r.Marked, func(m wire.Mark) bool { return m.ID == id && m.Warning != "" })
}

// markLabel has the star that noteMarks explains.
func markLabel(r *wire.Estimate, id string) string {
	if isWarnedOf(r, id) {
		return subjectLabel(r, id) + " *"
	}
	return subjectLabel(r, id)
}

func noteMarks(f *figure, r *wire.Estimate) {
	outliers := 0
	for _, mark := range r.Marked {
		if mark.Warning == outlyingSubjects {
			outliers++
		}
	}
	for _, mark := range r.Marked {
		switch all := len(r.Diagnostics.Outliers); {
		case mark.Warning == outlyingSubjects && outliers < all:
			f.addAlert(fmt.Sprintf("* Far noisier or quieter than the model allows. Marked are %d of %d.",
				outliers, all))
		case mark.Warning == outlyingSubjects:
			f.addAlert("* Far noisier or quieter than the model allows.")
		case mark.Warning != "":
			f.addAlert("* Named by the warning " + mark.Warning + ".")
		}
	}
}

const outlyingSubjects = "outlying_subjects"

// withOutliersMarked does for a result of an earlier release what can still be done.
func withOutliersMarked(r *wire.Estimate) *wire.Estimate {
	if r.Finding != nil || len(r.Diagnostics.Outliers) == 0 {
		return r
	}
	own := *r
	own.Marked = slices.Clone(r.Marked)
	for _, id := range r.Diagnostics.Outliers[:min(len(r.Diagnostics.Outliers), wire.MaxMarkedOutliers)] {
		if r.PreviewOf(id) >= 0 {
			own.Marked = append(own.Marked, wire.Mark{ID: id, Warning: outlyingSubjects})
		}
	}
	return &own
}

func notePaths(f *figure, shown, all int, noun string) {
	f.addNote(fmt.Sprintf("%d of %d %ss, a line each.", shown, all, noun))
}
