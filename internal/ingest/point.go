package ingest

// This file says what is measured at one time. While an upload is read, a subject's Values hold its points end to
// end, each with its coordinates and then its error. Finish takes them apart.

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/model"
)

// widestPoint is the most numbers in a point.
const widestPoint = model.MostCoordinates + 1

// pointShape says which numbers a point has. The zero value is one value and no error.
type pointShape struct {
	// others counts the coordinates after the first.
	others   int
	hasError bool
}

func (p pointShape) coordinates() int { return 1 + p.others }

// width counts the numbers.
func (p pointShape) width() int {
	if p.hasError {
		return p.coordinates() + 1
	}
	return p.coordinates()
}

func (p pointShape) String() string {
	if p.hasError {
		return fmt.Sprintf("%d coordinate(s) and an error", p.coordinates())
	}
	return fmt.Sprintf("%d coordinate(s) and no error", p.coordinates())
}

// isMissing reports whether a point has no coordinate at all. One that has some is kept until the end, which shows
// whether those that it lacks are needed.
func (p pointShape) isMissing(point []float64) bool {
	for _, x := range point[:p.coordinates()] {
		if !math.IsNaN(x) {
			return false
		}
	}
	return true
}

// agreeOnPoints makes the first shape that of the upload, and refuses any other.
func (r *Reader) agreeOnPoints(shape pointShape, pointer string) error {
	if r.hasPoints && shape != r.point {
		return refuse.Unreadable("the points here have %v, but those before have %v; give all subjects the same",
			shape, r.point).At(pointer)
	}
	r.point, r.hasPoints = shape, true
	return nil
}

// dropMissing counts and removes, in place, the points that are missing.
func (r *Reader) dropMissing(times, values []float64) (keptTimes, keptValues []float64) {
	if r.point.width() > 1 {
		keptTimes, keptValues = r.point.without(times, values, r.point.isMissing)
	} else { // The wide layouts come here with every value.
		kept := 0
		for k, value := range values {
			if !math.IsNaN(value) {
				times[kept], values[kept] = times[k], value
				kept++
			}
		}
		keptTimes, keptValues = times[:kept], values[:kept]
	}
	r.leaveOut(missingValue, len(times)-len(keptTimes))
	return keptTimes, keptValues
}

// without removes points in place.
func (p pointShape) without(times, values []float64, drop func(point []float64) bool) (_, _ []float64) {
	width := p.width()
	kept := 0
	for k, t := range times {
		point := values[k*width : (k+1)*width]
		if !drop(point) {
			times[kept] = t
			copy(values[kept*width:], point)
			kept++
		}
	}
	return slices.Clip(times[:kept]), values[:kept*width]
}
