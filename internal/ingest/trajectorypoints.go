package ingest

// This file reads a JSON trajectory's values, each a number or a point [x, y], and joins them with their errors.

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/model"
)

// errorsField is the field that holds a trajectory's errors.
const errorsField = "errors"

// measurements are what a trajectory has at its times.
type measurements struct {
	shape pointShape
	// values holds the points' coordinates end to end.
	values, errors []float64
	// valuesAt and errorsAt are JSON Pointers.
	valuesAt, errorsAt string
}

// measurementsBytes is their memory, without the numbers.
const measurementsBytes = 128

func (m *measurements) setErrors(errors []float64, pointer string) {
	m.shape.hasError = true
	m.errors, m.errorsAt = errors, pointer
}

func (m *measurements) count() int { return len(m.values) / m.shape.coordinates() }

func (t *trajectoryReader) readValues(m *measurements, pointer string) {
	m.valuesAt = pointer
	if !t.AtNestedArray() {
		m.values = t.series(pointer, nil)
		return
	}
	coordinates, missed := 0, 0 // missed counts the nulls since the last point, whose length may not yet be known.
	fillMissed := func() {
		for range missed * coordinates {
			t.points = append(t.points, math.NaN())
		}
		missed = 0
	}
	held := cap(t.points)
	t.points = t.points[:0]
	t.Array(func(k int) {
		if k > t.limits.Steps {
			t.Stop(t.limits.TooManySteps())
		}
		if t.Peek() != '[' {
			missed++
			if !t.TakeMissing() {
				t.invalid(fmt.Sprint(pointer, "/", k), "this must be a point like the others, such as [1.5, 2], or null")
			}
			return
		}
		point := t.readPoint(pointer, k, coordinates)
		coordinates = len(point)
		fillMissed()
		t.points = append(t.points, point...)
	})
	fillMissed()
	t.Reserve(floatBytes*(cap(t.points)-held+len(t.points)) + sliceBytes)
	m.shape.others = max(0, coordinates-1)
	m.values = slices.Clone(t.points)
}

// readPoint reads element k of an array. It must have so many coordinates, unless that is 0. The result is valid
// until the next read.
func (t *trajectoryReader) readPoint(pointer string, k, coordinates int) []float64 {
	point, wrong := t.Numbers(t.scratch)
	t.scratch = point
	switch {
	case wrong != "":
		t.invalid(fmt.Sprint(pointer, "/", k, "/", len(point)),
			"%s is not a finite number; write null for a missed coordinate", fault.Quote(wrong))
	case len(point) == 0 || len(point) > model.MostCoordinates:
		t.invalid(fmt.Sprint(pointer, "/", k), "a point has 1 to %d coordinates, not %d; "+
			"give a row for each time, such as [[x, y], [x, y]]", model.MostCoordinates, len(point))
	case coordinates > 0 && len(point) != coordinates:
		t.invalid(fmt.Sprint(pointer, "/", k), "this point has %d coordinate(s), and those before it %d; "+
			"write null for one that was missed", len(point), coordinates)
	default:
		return point
	}
	return nil
}

// observations returns the times and whole points that a subject keeps. It does not change times, which may be shared.
func (t *trajectoryReader) observations(times []float64, m measurements) (keptTimes, points []float64) {
	if m.shape.hasError && len(m.errors) != len(times) {
		t.invalid(m.errorsAt, "there are %d errors for %d times; give one for each", len(m.errors), len(times))
		return nil, nil
	}
	if !slices.ContainsFunc(m.values, func(x float64) bool { return !math.IsNaN(x) }) { // Nulls have any shape.
		t.leaveOut(missingValue, len(times))
		return nil, nil
	}
	if err := t.agreeOnPoints(m.shape, m.valuesAt); err != nil {
		t.Stop(err)
		return nil, nil
	}
	points = m.values
	if m.shape.hasError {
		points = make([]float64, 0, len(times)*m.shape.width())
		t.Reserve(floatBytes * cap(points))
		coordinates := m.shape.coordinates()
		for k, e := range m.errors {
			points = append(points, m.values[k*coordinates:(k+1)*coordinates]...)
			points = append(points, e)
		}
	}
	if !slices.ContainsFunc(m.values, math.IsNaN) {
		return times, points
	}
	t.Reserve(floatBytes * len(times))
	return t.dropMissing(slices.Clone(times), points)
}
