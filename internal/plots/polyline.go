// This file measures a line on an image, and cuts it into dashes.

package plots

import (
	"image"
	"math"

	"github.com/golang/freetype/raster"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// polyline is vertices in pixels, from the image's top left corner.
type polyline []vg.Point

// fixedUnits is how many units of a fixed.Int26_6 make a pixel.
const fixedUnits = 64

func toFixed(pixels vg.Length) fixed.Int26_6 {
	return fixed.Int26_6(math.Round(float64(pixels) * fixedUnits))
}

func toFixedPoint(p vg.Point) fixed.Point26_6 {
	return fixed.Point26_6{X: toFixed(p.X), Y: toFixed(p.Y)}
}

func roundToFixed(pixels vg.Length) vg.Length { return vg.Length(toFixed(pixels)) / fixedUnits }

// bounds are the pixels that the vertices span.
func (line polyline) bounds() (bounds image.Rectangle) {
	for _, vertex := range line {
		x, y := int(vertex.X), int(vertex.Y)
		bounds = bounds.Union(image.Rect(x, y, x+1, y+1))
	}
	return bounds
}

// squaredCrossings counts the segments that touch each row of pixels, and sums the squares of the counts.
func (line polyline) squaredCrossings() (sum float64) {
	bounds := line.bounds()
	// changes[row] is how many more segments touch that row than the one above it.
	changes := make([]int, bounds.Dy()+1)
	for i := 1; i < len(line); i++ {
		from, to := int(line[i-1].Y)-bounds.Min.Y, int(line[i].Y)-bounds.Min.Y
		changes[min(from, to)]++
		changes[max(from, to)+1]--
	}
	crossings := 0.0
	for _, change := range changes {
		crossings += float64(change)
		sum += crossings * crossings
	}
	return sum
}

// forEachDash cuts the line into the pieces that a pattern draws. With no pattern, it is one piece.
func (line polyline) forEachDash(pattern []vg.Length, visit func(dash polyline)) {
	if len(pattern) == 0 {
		visit(line)
		return
	}
	at := line[0]
	piece := polyline{at}
	index := 0         // of the piece: the even ones are drawn
	left := pattern[0] // of its length
	for _, vertex := range line[1:] {
		distance := vg.Length(math.Hypot(float64(vertex.X-at.X), float64(vertex.Y-at.Y)))
		for distance > left {
			at = at.Add(vertex.Sub(at).Scale(left / distance))
			distance -= left
			if index%2 == 0 {
				visit(append(piece, at))
			}
			piece = append(piece[:0], at)
			index++
			left = pattern[index%len(pattern)]
		}
		at = vertex
		left -= distance
		piece = append(piece, at)
	}
	if index%2 == 0 {
		visit(piece)
	}
}

// appendTo leaves out segments so short that rounding decides their direction, which would spoil a stroke's joins.
func (line polyline) appendTo(path raster.Path) raster.Path {
	const negligible = fixedUnits / 16
	previous := toFixedPoint(line[0])
	path.Start(previous)
	for _, vertex := range line[1:] {
		next := toFixedPoint(vertex)
		step := next.Sub(previous)
		if max(step.X, -step.X)+max(step.Y, -step.Y) > negligible {
			path.Add1(next)
			previous = next
		}
	}
	return path
}
