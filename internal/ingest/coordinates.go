package ingest

// This file finishes the points: it scales them, leaves out the coordinates that say nothing and the points that
// are not whole, and gives each coordinate a slice of its own.

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/wire"
)

const scaleField = "/input/scale"

// coordinateName is as in the first file.
func (r *Reader) coordinateName(c int) string {
	switch p := r.files[0]; {
	case p.Shape == layout.Long:
		return p.Header.Name(p.Values[c])
	case p.Measures != nil:
		return p.Measures[c]
	}
	return layout.Axes[c]
}

// settlePoints comes before sorting, so that a point that is not whole is no duplicate.
func (r *Reader) settlePoints() error {
	for c := range r.point.coordinates() {
		r.kept = append(r.kept, c)
	}
	if r.point.hasError && r.point.others > 0 && r.options.Transform != "" {
		return fault.Invalid("/input/transform", "a point has one error for all its coordinates, "+
			"but their logarithms would each have another; leave out transform or the errors")
	}
	if r.point.width() > 1 {
		r.dropIdleCoordinates()
		if err := r.dropIncomplete(); err != nil {
			return err
		}
	}
	return r.rescale()
}

// survey reports whether a coordinate has any value, and whether it changes within any subject.
func (r *Reader) survey(c int) (hasValues, changes bool) {
	width := r.point.width()
	for _, s := range r.subjects {
		first := math.NaN()
		for k := c; k < len(s.Values); k += width {
			switch x := s.Values[k]; {
			case math.IsNaN(x):
			case math.IsNaN(first):
				first, hasValues = x, true
			case x != first:
				return true, true
			}
		}
	}
	return hasValues, false
}

// dropIdleCoordinates leaves out those that are empty, and those that never change if another does.
func (r *Reader) dropIdleCoordinates() {
	if len(r.kept) < 2 {
		return
	}
	var hasValues, changes [widestPoint]bool
	for _, c := range r.kept {
		hasValues[c], changes[c] = r.survey(c)
	}
	if !slices.Contains(hasValues[:], true) {
		return
	}
	r.kept = slices.DeleteFunc(r.kept, func(c int) bool {
		switch {
		case !hasValues[c]:
			r.leaveOut(emptyCoordinate, 1, r.coordinateName(c))
		case !changes[c] && slices.Contains(changes[:], true):
			r.leaveOut(fixedCoordinate, 1, r.coordinateName(c))
		default:
			return false
		}
		return true
	})
}

// isUsableError is false of NaN, and of the negative numbers with which trackpy marks a spot too faint to judge.
func isUsableError(e float64) bool { return e >= 0 }

// dropIncomplete counts and removes the points that lack a coordinate or their error.
func (r *Reader) dropIncomplete() error {
	width := r.point.width()
	lacksCoordinate := func(point []float64) bool {
		for _, c := range r.kept {
			if math.IsNaN(point[c]) {
				return true
			}
		}
		return false
	}
	lacksError := func(point []float64) bool { return r.point.hasError && !isUsableError(point[width-1]) }

	withoutCoordinate := wire.LeftOut{What: noCoordinate.what, Reason: noCoordinate.reason}
	withoutError := wire.LeftOut{What: noError.what, Reason: noError.reason, FirstLine: r.firstGaps[width-1]}
	whole := 0
	for _, s := range r.subjects {
		before := whole
		for point := range slices.Chunk(s.Values, width) {
			switch {
			case lacksCoordinate(point):
				withoutCoordinate.Count++
			case lacksError(point):
				withoutError.Count++
			default:
				whole++
			}
		}
		if whole-before < len(s.Times) {
			r.unreserved += floatBytes * int64(len(s.Times)) // They may be shared, and so are copied.
			s.Times, s.Values = r.point.without(slices.Clone(s.Times), s.Values, func(point []float64) bool {
				return lacksCoordinate(point) || lacksError(point)
			})
		}
	}
	if whole == 0 && withoutError.Count > 0 {
		return fault.Invalid(layout.ErrorField, "every point's error is missing or negative; "+
			"give their standard deviations, or leave the errors out and set the model's noise to estimate")
	}
	for _, c := range r.kept {
		if line := r.firstGaps[c]; line > 0 {
			withoutCoordinate.FirstLine = min(line, cmp.Or(withoutCoordinate.FirstLine, line))
		}
	}
	r.addLeftOut(withoutCoordinate)
	r.addLeftOut(withoutError)
	return r.settleMemory()
}

// rescale applies the option scale, and brings the errors to the scale of the values. Logarithms have been taken by
// now, so there log(s·x) = log x + log s, and the error of log x is that of x over x, whatever s.
func (r *Reader) rescale() error {
	scale, coordinates := r.options.Scale, r.point.coordinates()
	if len(scale) > 1 && len(scale) != coordinates {
		return fault.Invalid(scaleField, "scale has %d numbers for %d coordinate(s); give one, or one for each",
			len(scale), coordinates)
	}
	if len(scale) == 0 && !r.point.hasError {
		return nil
	}
	factors := slices.Repeat([]float64{1}, coordinates)
	for c := 0; c < coordinates && len(scale) > 0; c++ {
		factors[c] = scale[c%len(scale)]
	}
	isLog, logFactors := r.options.Transform != "", make([]float64, coordinates)
	for c, factor := range factors {
		logFactors[c] = math.Log(factor)
	}
	for _, s := range r.subjects {
		for point := range slices.Chunk(s.Values, r.point.width()) {
			switch {
			case r.point.hasError && isLog:
				point[coordinates] /= math.Exp(point[0])
			case r.point.hasError:
				point[coordinates] *= factors[0]
			}
			for c, factor := range factors {
				if isLog {
					point[c] += logFactors[c]
				} else {
					point[c] *= factor
				}
			}
		}
		if slices.ContainsFunc(s.Values, func(x float64) bool { return math.IsInf(x, 0) }) {
			return fault.Invalid(scaleField, "subject %s has a value or an error that is too large once it is scaled; "+
				"use other units", fault.Quote(s.ID))
		}
	}
	return nil
}

// separateCoordinates needs r.subjects to be those of the paths. Each subject's numbers stay in its one array.
func (r *Reader) separateCoordinates() error {
	width, count := r.point.width(), len(r.subjects)
	if width == 1 || count == 0 {
		return nil
	}
	r.dropIdleCoordinates() // One may have changed only in the points that were left out.
	r.reportCoordinates()
	others := len(r.kept) - 1
	r.unreserved += sliceBytes * int64(count*width)
	if err := r.settleMemory(); err != nil {
		return err
	}
	if others > 0 {
		r.data.Others = slices.Collect(slices.Chunk(make([][]float64, count*others), others))
	}
	if r.point.hasError {
		r.data.Errors = make([][]float64, count)
	}
	var points []float64
	for i := range r.data.Paths {
		path := &r.data.Paths[i]
		array, n := path.Values, len(path.Times)
		points = append(points[:0], array...)
		gather := func(c int) []float64 {
			series := array[c*n : (c+1)*n : (c+1)*n]
			for k := range series {
				series[k] = points[k*width+c]
			}
			return series
		}
		path.Values = gather(r.kept[0])
		for k, c := range r.kept[1:] {
			r.data.Others[i][k] = gather(c)
		}
		if r.point.hasError {
			r.data.Errors[i] = gather(width - 1)
		}
	}
	return nil
}

func (r *Reader) reportCoordinates() {
	report := &r.data.Report
	if p := r.files[0]; r.point.hasError {
		report.Error = errorsField
		if p.Shape == layout.Long {
			report.Error = p.Header.Name(p.Error)
		}
	}
	if r.point.others == 0 {
		return
	}
	for _, c := range r.kept {
		report.Coordinates = append(report.Coordinates, r.coordinateName(c))
	}
	report.Value = strings.Join(report.Coordinates, ",")
	if p := r.files[0]; (p.Shape == layout.Long || p.Measures != nil) && len(r.options.Value) == 0 {
		report.Guessed = append(report.Guessed, layout.GuessedValue)
	}

	var reasons []string
	for _, item := range report.LeftOut {
		if kind := lossOf(item); kind == emptyCoordinate || kind == fixedCoordinate {
			for _, name := range item.IDs {
				reasons = append(reasons, fault.Quote(name)+", "+item.Reason)
			}
		}
	}
	if reasons != nil {
		r.warn("coordinate_left_out", "Left out: %s. Coordinates in use: %d.",
			strings.Join(reasons, "; "), len(r.kept))
	}
}
