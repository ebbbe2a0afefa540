// This file builds the view of tracks in the plane, on axes of equal scale.

package plots

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

const planePanelHeight = 420

func tracksInPlane(f *figure, r *wire.Estimate, names []string) {
	f.arrange(1)
	f.panelHeight = planePanelHeight
	addTracks(f, r, names[0], "")
	f.addNote(countOfPlane(r) + ", each with a dot at its start, and the colour of its posterior mean.")
}

func countOfPlane(r *wire.Estimate) string {
	if len(r.Tracks.Plane) == len(r.Subjects.ID) {
		return fmt.Sprintf("All %d tracks", len(r.Subjects.ID))
	}
	return fmt.Sprintf("%d of the %d tracks", len(r.Tracks.Plane), len(r.Subjects.ID))
}

// addTracks colours them by the posterior means of one quantity.
func addTracks(f *figure, r *wire.Estimate, name, title string) {
	p := f.addPanel(title, coordinateLabel(r.Input, 0), coordinateLabel(r.Input, 1))
	q, isLog := r.Quantity(name), hasLogAxis(r, name)
	valueOf := func(t wire.PlaneTrack) float64 {
		return onAxis(q.Subjects.PosteriorMean[t.Subject:][:1], isLog)[0]
	}
	// The highest come first, since fast tracks would cover slow ones.
	tracks := slices.SortedStableFunc(slices.Values(r.Tracks.Plane), func(a, b wire.PlaneTrack) int {
		return cmp.Compare(valueOf(b), valueOf(a))
	})
	var values []float64
	for _, t := range tracks {
		values = append(values, valueOf(t))
	}
	bar := newColourBar(withUnit(symbol(r.Notation(name)), q.Unit), values, isLog)
	var lines []planeTrack
	var names modeMarks
	for i, t := range tracks {
		id, style := r.Subjects.ID[t.Subject], draw.LineStyle{Color: bar.colourOf(values[i]), Width: 0.7}
		lines = append(lines, planeTrack{subjectLabel(r, id), t.X, t.Y, style})
		if slices.Contains(markedIDs(r), id) {
			names = append(names, modeMark{plotter.XY{X: t.X[0], Y: t.Y[0]}, markLabel(r, id), black})
		}
	}
	p.addPlane(lines, bar)
	if _, count := farthestOutside(values, extent{bar.from, bar.to}); count > 0 {
		f.addAlert(fmt.Sprintf("Beyond the colour bar, with the colour of its end: %d of the tracks shown.", count))
	}
	if names != nil {
		p.Add(names)
		noteMarks(f, r)
	}
}

// planeTrack is a line in the plane.
type planeTrack struct {
	name  string
	x, y  []float64
	style draw.LineStyle
}

// addPlane shows the field that holds the bulk of the tracks, and points to those that leave it. The bar may be nil.
func (p panel) addPlane(tracks []planeTrack, bar *colourBar) {
	var lefts, rights, bottoms, tops []float64
	for _, t := range tracks {
		p.addTrack(t.x, t.y, t.style)
		x, y := extentOf(t.x...), extentOf(t.y...)
		lefts, rights = append(lefts, x.low), append(rights, x.high)
		bottoms, tops = append(bottoms, y.low), append(tops, y.high)
	}
	x, _ := bulkOf(lefts, rights)
	y, _ := bulkOf(bottoms, tops)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x.low, x.high, y.low, y.high
	var far []string
	for _, t := range tracks {
		farthest, distance := 0, 0.0
		for k := range t.x {
			if own := max(x.low-t.x[k], t.x[k]-x.high, y.low-t.y[k], t.y[k]-y.high); own > distance {
				farthest, distance = k, own
			}
		}
		if distance > 0 {
			far = append(far, t.name)
			p.addArrow(t.x[farthest], t.y[farthest], black)
		}
	}
	if far != nil {
		p.figure.noteFar(far, "tracks")
	}
	p.useEqualScales(bar)
}

// addTrack has a dot at the start, so that a track that hardly moves is seen too.
func (p panel) addTrack(x, y []float64, style draw.LineStyle) {
	p.addLine(x, y, style)
	p.addDots(x[:min(1, len(x))], y, draw.GlyphStyle{Color: style.Color, Radius: smallDot, Shape: draw.CircleGlyph{}})
}

// useEqualScales makes a unit as long on one axis as on the other, when the panel is drawn. The bar may be nil.
func (p panel) useEqualScales(bar *colourBar) {
	for _, axis := range p.axes() {
		widen(axis, 0.02)
	}
	if bar != nil {
		const shortestBar = 130
		wrapLabel(barTitle(), &bar.title, shortestBar)
		p.barWidth = bar.width()
	}
	p.drawer = func(tile draw.Canvas) {
		if bar != nil {
			tile = draw.Crop(tile, 0, -bar.width(), 0, 0)
		}
		area := p.equalizeScales(tile)
		p.Draw(tile)
		if bar != nil {
			bar.draw(tile, tile.Max.X, area.Min.Y, area.Max.Y)
		}
	}
}

// equalizeScales widens one axis, and returns the area of the data. Other ticks change that area, so it repeats.
func (p panel) equalizeScales(tile draw.Canvas) (area draw.Canvas) {
	const passes = 3
	area = p.DataCanvas(tile) // It also gives an axis with no data a range.
	xCentre, xSpan := (p.X.Min+p.X.Max)/2, p.X.Max-p.X.Min
	yCentre, ySpan := (p.Y.Min+p.Y.Max)/2, p.Y.Max-p.Y.Min
	for range passes {
		width, height := float64(area.Size().X), float64(area.Size().Y)
		perPoint := max(xSpan/width, ySpan/height)
		p.X.Min, p.X.Max = xCentre-perPoint*width/2, xCentre+perPoint*width/2
		p.Y.Min, p.Y.Max = yCentre-perPoint*height/2, yCentre+perPoint*height/2
		area = p.DataCanvas(tile)
	}
	return area
}
