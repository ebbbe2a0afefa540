// This file drops the vertices of a path that a picture cannot show, by the method of Ramer, Douglas and Peucker:
// a run of vertices becomes its chord if all are near it, and is otherwise split at the farthest.

package plots

import "gonum.org/v1/plot/vg"

const (
	// tolerance is how far simplifying may move a line: a twentieth of a pixel in a PNG.
	tolerance = vg.Inch / pngDPI / 20
	// maxRun bounds the vertices that one chord replaces, since the method's time can grow as their square.
	maxRun = 64
)

// isPolyline reports whether a path is one run of straight segments, which may be closed.
func isPolyline(path vg.Path) bool {
	vertices := withoutClose(path)
	if len(vertices) < 2 || vertices[0].Type != vg.MoveComp {
		return false
	}
	for _, vertex := range vertices[1:] {
		if vertex.Type != vg.LineComp {
			return false
		}
	}
	return true
}

func withoutClose(path vg.Path) vg.Path {
	if len(path) > 0 && path[len(path)-1].Type == vg.CloseComp {
		return path[:len(path)-1]
	}
	return path
}

// simplify returns a polyline within tolerance of the given one.
func simplify(path vg.Path) vg.Path {
	vertices := withoutClose(path)
	kept := append(make(vg.Path, 0, len(path)), vertices[0])
	for first := 0; first < len(vertices)-1; first += maxRun {
		last := min(first+maxRun, len(vertices)-1)
		kept = appendSimplified(kept, vertices[first:last+1])
	}
	return append(kept, path[len(vertices):]...)
}

// appendSimplified appends the vertices that are needed of a run, after its first.
func appendSimplified(kept, run vg.Path) vg.Path {
	last := len(run) - 1
	farthest := 0
	largest := tolerance * tolerance
	for i := 1; i < last; i++ {
		if squared := squaredDistance(run[i].Pos, run[0].Pos, run[last].Pos); squared > largest {
			farthest, largest = i, squared
		}
	}
	if farthest == 0 {
		return append(kept, run[last])
	}
	kept = appendSimplified(kept, run[:farthest+1])
	return appendSimplified(kept, run[farthest:])
}

// squaredDistance is that from a point to the nearest point of a segment.
func squaredDistance(point, from, to vg.Point) vg.Length {
	offset, segment := point.Sub(from), to.Sub(from)
	if squaredLength := segment.Dot(segment); squaredLength > 0 {
		share := min(max(offset.Dot(segment)/squaredLength, 0), 1)
		offset = offset.Sub(segment.Scale(share))
	}
	return offset.Dot(offset)
}
