package track

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// units are those in which the package works.
type units struct {
	clock
	// length is a typical step, and drive a typical integral of b over one frame.
	length, drive float64
	// errorSize is a typical one of the tracks' errors by point, or 1 if they have none. ν is in units of it.
	errorSize float64
}

// data is tracks, reduced to what their likelihoods under a model need.
type data struct {
	Model
	units
	// exposure is in frames.
	exposure   float64
	dimensions int
	tracks     []Track
	summaries  []summary
}

// summary is what is known of a track before any fit.
type summary struct {
	// rough is the log of its root mean square step, noise and all, which has freedom degrees of freedom.
	rough, freedom float64
	// slopes holds each coordinate's φ by ordinary least squares, or 0 without a drift. The filter sees what they leave.
	slopes [model.MostCoordinates]float64
	// errorSquare is the mean square of its errors by point, over errorSize². The filter sees them divided by its root.
	errorSquare float64
	statistics
}

// newData does not filter yet.
func newData(ctx context.Context, tracks []Track, m Model) (*data, error) {
	d := &data{Model: m, dimensions: len(tracks[0].Coordinates), tracks: tracks}
	d.units = units{clock: newClock(tracks), length: 1, drive: 1, errorSize: 1}
	var err error
	if d.exposure, err = d.exposureOf(tracks, m.Exposure); err != nil {
		return nil, err
	}
	// A sample, in the tracks' own units, gives the package's.
	var roughs, drives, errorSquares []float64
	const mostSampled = 2000
	for _, i := range Spread(len(tracks), mostSampled) {
		t := &tracks[i]
		s := d.summarize(t)
		if s.freedom > 0 {
			roughs = append(roughs, s.rough)
		}
		errorSquares = append(errorSquares, s.errorSquare)
		for k := range min(t.steps(), mostSampled) {
			drives = append(drives, math.Abs(d.driveIn(t, k))/d.span(t, k))
		}
	}
	d.length, d.drive, d.errorSize = math.Exp(
		median(roughs),
	), positiveMedian(
		drives,
	), math.Sqrt(
		positiveMedian(errorSquares),
	)
	const largest = 1e60
	if !(d.length > 1/largest && d.length < largest && d.frame > 1/largest && d.frame < largest) {
		return nil, reject.Invalid("Paths", "a typical step is %g in a time of %g, which is beyond computing with; "+
			"change the units", d.length, d.frame)
	}

	d.summaries = make([]summary, len(tracks))
	return d, parallel.Ranges(ctx, len(tracks), tracksPerTask, func(_ context.Context, from, to int) error {
		for i := from; i < to; i++ {
			d.summaries[i] = d.summarize(&tracks[i])
		}
		return nil
	})
}

const tracksPerTask = 256

// median sorts the values. It is 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// positiveMedian is that of the values above 0, or 1 if there are none.
func positiveMedian(values []float64) float64 {
	if m := median(slices.DeleteFunc(values, func(v float64) bool { return v <= 0 })); m > 0 {
		return m
	}
	return 1
}

// driveIn returns the integral of b over step k.
func (u units) driveIn(t *Track, k int) float64 {
	if t.Drive != nil {
		return t.Drive[k] / u.drive
	}
	return u.span(t, k) * u.frame / u.drive
}

// stepOf returns how far a coordinate goes in step k.
func (u units) stepOf(t *Track, coordinate, k int) float64 {
	values := t.Coordinates[coordinate]
	return (values[k+1] - values[k]) / u.length
}

// residual is stepOf, less the drift by least squares.
func (d *data) residual(t *Track, s *summary, coordinate, k int) float64 {
	if d.Drift == Known {
		return d.stepOf(t, coordinate, k)
	}
	return d.stepOf(t, coordinate, k) - s.slopes[coordinate]*d.driveIn(t, k)
}

// errorAt returns the variance of a point's error, as a multiple of the track's mean.
func (u units) errorAt(t *Track, s *summary, point int) float64 {
	if t.Errors == nil || s.errorSquare == 0 {
		return 1
	}
	return numeric.Square(t.Errors[point]/u.errorSize) / s.errorSquare
}

func (d *data) summarize(t *Track) summary {
	n := t.steps()
	s := summary{freedom: float64(n * d.dimensions), errorSquare: 1}
	if t.Errors != nil {
		s.errorSquare = 0
		for _, e := range t.Errors {
			s.errorSquare += numeric.Square(e/d.errorSize) / float64(len(t.Errors))
		}
	}
	if d.Drift != Known {
		d.setSlopes(t, &s)
	}
	var squares, whole, weights float64
	for k := range n {
		span, weight := d.span(t, k), 1.0
		if span != 1 { // It says less of one frame, as H is unknown.
			weight /= 1 + numeric.Square(2*math.Log(span))
		}
		for c := range d.dimensions {
			squares += weight * numeric.Square(d.residual(t, &s, c, k)) / span
			whole += weight * numeric.Square(d.stepOf(t, c, k)) / span
		}
		weights += weight
	}
	const leastLeft = 1e-16 // Of a straight track
	s.rough = math.Log(max(squares, leastLeft*whole, 1e-200)/weights*float64(n)/max(s.freedom, 1)) / 2
	return s
}

func (d *data) setSlopes(t *Track, s *summary) {
	drives := 0.0
	for k := range t.steps() {
		drive, span := d.driveIn(t, k), d.span(t, k)
		drives += drive * drive / span
		for c := range d.dimensions {
			s.slopes[c] += drive * d.stepOf(t, c, k) / span
		}
	}
	if drives == 0 {
		return
	}
	for c := range s.slopes {
		s.slopes[c] /= drives
	}
	s.freedom -= float64(d.dimensions)
}

// variant returns the starts of some tracks, under another model of their noise and exposure. It keeps their
// statistics if those still hold.
func (d *data) variant(members []int, noise Setting, exposure float64) (part *data, isFiltered bool) {
	const mostPoints = 1024
	part = &data{Model: d.Model, units: d.units, dimensions: d.dimensions, exposure: exposure}
	part.Noise, isFiltered = noise, noise == d.Noise && exposure == d.exposure
	for _, i := range members {
		t, s := d.tracks[i], d.summaries[i]
		if len(t.Times) > mostPoints {
			t.Times, isFiltered = t.Times[:mostPoints], false // Nothing else is read beyond them.
			s = d.summarize(&t)
		}
		part.tracks, part.summaries = append(part.tracks, t), append(part.summaries, s)
	}
	return part, isFiltered
}

// sample picks members that have about so many steps together, and not too few of them.
func (d *data) sample(members []int, steps int) []int {
	const fewest = 60
	total := 0
	for _, i := range members {
		total += d.tracks[i].steps()
	}
	chosen := Spread(len(members), max(fewest, len(members)*steps/total))
	for k, index := range chosen {
		chosen[k] = members[index]
	}
	return chosen
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
