// This file builds the view of two quantities' joint density, as the smallest regions that hold given shares of it.

package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/wire"
)

// regionShades go from the outermost region inwards. They are grey, to leave the colours to the groups.
var regionShades = []struct {
	share  float64
	colour color.Gray
}{{0.95, color.Gray{232}}, {0.8, color.Gray{208}}, {0.5, color.Gray{176}}}

// joints has a panel for each pair, with a dot at some subjects' posterior means.
func joints(f *figure, r *wire.Estimate, names []string) {
	pairs := r.JointsOf(names)
	f.arrange(len(pairs))
	f.panelHeight *= 1.15
	shown := someOf(len(r.Subjects.ID), maxShownSubjects)
	for _, pair := range pairs {
		addJoint(f, r, pair, shown)
	}
	addRegionsToLegend(f)
	newGroupDots(r).addToLegend(f)
	if all := len(r.Subjects.ID); len(shown) < all {
		f.addNote(fmt.Sprintf("The dots are the posterior means of %d of the %d %ss.", len(shown), all, r.Noun()))
	} else {
		f.addNote("The dots are the " + r.Noun() + "s' posterior means.")
	}
}

func addRegionsToLegend(f *figure) {
	for _, shade := range slices.Backward(regionShades) {
		f.addToLegend(fmt.Sprintf("%g%% of the density", 100*shade.share), &plotter.Polygon{Color: shade.colour})
	}
}

// someOf picks one index from each of most even runs. Even steps could meet only one of groups that alternate.
func someOf(n, most int) []int {
	rng := rand.New(rand.NewPCG(1, 1))
	indices := make([]int, min(n, most))
	for k := range indices {
		from, to := k*n/len(indices), (k+1)*n/len(indices)
		indices[k] = from + rng.IntN(to-from)
	}
	return indices
}

func addJoint(f *figure, r *wire.Estimate, pair wire.Joint, subjects []int) {
	x, y := r.Random[pair.Names[0]], r.Random[pair.Names[1]]
	title := "the correlation cannot be told"
	if se := float64(pair.CorrelationSE); isFinite(se) {
		title = withMinusSign(fmt.Sprintf("correlation %.2f, standard error %.2f", pair.Correlation, se))
	}
	p := f.addPanel(title, axisLabel(r, pair.Names[0]), axisLabel(r, pair.Names[1]))
	isLogX, isLogY := r.Notation(pair.Names[0]).IsScale, r.Notation(pair.Names[1]).IsScale
	const bytesPerNode = 2 * 8 // Its height, and a copy to sort
	if !f.reserve(bytesPerNode * len(pair.X) * len(pair.Y)) {
		return
	}
	s := newSurface(pair, isLogX, isLogY)
	for _, shade := range regionShades {
		p.Add(region{s, s.levelHolding(shade.share), shade.colour})
	}
	dots := newGroupDots(r)
	for _, i := range subjects {
		dots.add(i, x.PosteriorMean[i], y.PosteriorMean[i])
	}
	dots.draw(p, smallDot, isLogX, isLogY)
	outside := slices.Concat(p.closeInOn(&p.X, r, pair.Names[0]), p.closeInOn(&p.Y, r, pair.Names[1]))
	for _, i := range outside {
		atX, atY := onAxis(x.PosteriorMean[i:i+1], isLogX), onAxis(y.PosteriorMean[i:i+1], isLogY)
		p.addArrow(atX[0], atY[0], dots.colourOf(i))
	}
	if r.Notation(pair.Names[1]).IsExponent {
		p.markBrownian(true)
	}
}

// closeInOn labels an axis of a joint density, and narrows it if a few subjects lie far out. It returns the farthest
// of those that are beyond it.
func (p panel) closeInOn(axis *plot.Axis, r *wire.Estimate, name string) (outside []int) {
	e, isLog := r.Random[name], r.Notation(name).IsScale
	if isLog {
		useLogTicks(axis)
	}
	noteMeaning(p.figure, r, name)
	span, isCut := spanOf(e.PosteriorMean, []tabulated{{e.Grid, e.Values}}, isLog)
	if isCut {
		span = span.widened(roomForArrows)
		axis.Min, axis.Max = span.low, span.high
		return p.figure.noteOutside(r, name, e.PosteriorMean, isLog, span)
	}
	return nil
}

// surface is a density on the scales of its axes, on which its grids are even.
type surface struct {
	x, y    []float64
	heights [][]float64
}

func newSurface(pair wire.Joint, isLogX, isLogY bool) surface {
	s := surface{x: onAxis(pair.X, isLogX), y: onAxis(pair.Y, isLogY)}
	for i, row := range pair.Values {
		heights := slices.Clone(row)
		for j := range heights {
			if isLogX {
				heights[j] *= pair.X[i]
			}
			if isLogY {
				heights[j] *= pair.Y[j]
			}
			if !isFinite(heights[j]) {
				heights[j] = 0
			}
		}
		s.heights = append(s.heights, heights)
	}
	return s
}

// levelHolding returns the height above which the surface has a share of its mass.
func (s surface) levelHolding(share float64) float64 {
	heights := slices.Concat(s.heights...)
	slices.SortFunc(heights, func(a, b float64) int { return cmp.Compare(b, a) })
	var total, above float64
	for _, height := range heights {
		total += height
	}
	for _, height := range heights {
		if above >= share*total && above > 0 {
			return height
		}
		above += height
	}
	return 0
}

// region is where a surface is above a level. plotter.Contour cannot fill it, and its output changes from run to run.
type region struct {
	surface
	level  float64
	colour color.Color
}

func (r region) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax, yMin, yMax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for i, row := range r.heights {
		for j, height := range row {
			if height > r.level { // The region reaches towards the neighbours.
				xMin, xMax = min(xMin, r.x[max(i-1, 0)]), max(xMax, r.x[min(i+1, len(r.x)-1)])
				yMin, yMax = min(yMin, r.y[max(j-1, 0)]), max(yMax, r.y[min(j+1, len(r.y)-1)])
			}
		}
	}
	return xMin, xMax, yMin, yMax
}

// Plot fills all the pieces as one path, so that no seam shows between them.
func (r region) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var path vg.Path
	for _, piece := range r.pieces(func(i, j int) vg.Point { return vg.Point{X: toX(r.x[i]), Y: toY(r.y[j])} }) {
		if piece = c.ClipPolygonXY(piece); len(piece) == 0 {
			continue
		}
		path.Move(piece[0])
		for _, vertex := range piece[1:] {
			path.Line(vertex)
		}
		path.Close()
	}
	c.SetColor(r.colour)
	c.Fill(path)
}

// pieces returns polygons that tile the region: runs of whole cells, and the parts of the cells that its edge crosses.
// place gives the position of a node of the grid.
func (r region) pieces(place func(i, j int) vg.Point) (pieces [][]vg.Point) {
	isAbove := func(i, j int) bool { return r.heights[i][j] > r.level }
	for i := range len(r.x) - 1 {
		for from := 0; from < len(r.y)-1; {
			to := from + 1
			isInside := func(j int) bool { return j < len(r.y) && isAbove(i, j) && isAbove(i+1, j) }
			for isInside(from) && isInside(to) && isInside(to+1) {
				to++
			}
			corners := [][2]int{{i, from}, {i + 1, from}, {i + 1, to}, {i, to}}
			var piece []vg.Point
			for k, a := range corners {
				b := corners[(k+1)%len(corners)]
				start, end := place(a[0], a[1]), place(b[0], b[1])
				if isAbove(a[0], a[1]) {
					piece = append(piece, start)
				}
				if isAbove(a[0], a[1]) != isAbove(b[0], b[1]) {
					here, there := r.heights[a[0]][a[1]], r.heights[b[0]][b[1]]
					piece = append(piece, start.Add(end.Sub(start).Scale(vg.Length((r.level-here)/(there-here)))))
				}
			}
			if piece != nil {
				pieces = append(pieces, piece)
			}
			from = to
		}
	}
	return pieces
}
