package track

import (
	"math"

	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/model"
)

// values are what the tracks share, in the package's units.
type values struct {
	// noise is ν².
	noise float64
	// hurst and step are H and s, where those do not vary. If H does, step is the s of a track with H = ½.
	hurst, step float64
	// A track's φ has the mean drifts and the variance driftVariance, in each coordinate.
	drifts        [model.MostCoordinates]float64
	driftVariance float64
}

// parameter names one of the values.
type parameter int

const (
	noiseVariance parameter = iota
	sharedHurst
	sharedStep
	driftVariance
	// driftMean has one more after it for each further coordinate.
	driftMean
)

func (v *values) of(p parameter) *float64 {
	if p >= driftMean {
		return &v.drifts[p-driftMean]
	}
	return [...]*float64{&v.noise, &v.hurst, &v.step, &v.driftVariance}[p]
}

// form is a model as package mixture sees it. If H varies it is the inner axis, and s the outer. Else s is the inner.
type form struct {
	lattice           mixture.Lattice
	ownHurst, ownStep bool
	// tilt is what s gains with H where it is not a track's own: log Δ if σ is shared.
	tilt float64
	// values are known, or are where the search for the free ones begins.
	values
	free []parameter
}

// with returns the values with the free ones replaced.
func (f *form) with(shared []float64) values {
	v := f.values
	for a, p := range f.free {
		*v.of(p) = shared[a]
	}
	return v
}

// at returns H and s at a point of the lattice.
func (f *form) at(v *values, inner, outer float64) (hurst, step float64) {
	hurst = v.hurst
	switch {
	case f.ownHurst && f.ownStep:
		return inner, outer
	case f.ownStep:
		return hurst, inner
	case f.ownHurst:
		hurst = inner
	}
	return hurst, v.step + f.tilt*(hurst-0.5)
}

// direction returns ofHurst·H + ofStep·s + offset as a function of the lattice.
func (f *form) direction(v *values, ofHurst, ofStep, offset float64) mixture.Direction {
	at := func(inner, outer float64) float64 {
		hurst, step := f.at(v, inner, outer)
		return ofHurst*hurst + ofStep*step + offset
	}
	switch {
	case f.ownHurst && f.ownStep:
		return mixture.Direction{Inner: ofHurst, Outer: ofStep, Offset: offset}
	case f.ownStep:
		return mixture.Direction{Inner: ofStep, Offset: at(0, 0)}
	case f.ownHurst:
		return mixture.Direction{Inner: ofHurst + ofStep*f.tilt, Offset: at(0, 0)}
	}
	return mixture.Direction{Offset: at(0, 0)}
}

// interval is a range of H or of s.
type interval struct{ low, high float64 }

func (r interval) length() float64 { return r.high - r.low }

var everyHurst = interval{leastHurst, mostHurst}

// setLattice uses the range of each quantity that varies.
func (f *form) setLattice(hursts, steps interval) {
	const wideRange = 5
	axis := func(r interval, cells, splines int) mixture.Axis {
		return mixture.Axis{Low: r.low, High: r.high, Cells: cells, Splines: splines}
	}
	stepCells := 64
	if steps.length() > wideRange {
		stepCells = 96
	}
	f.lattice = mixture.Lattice{Inner: axis(interval{}, 16, 1), Outer: axis(interval{}, 1, 1)}
	switch {
	case f.ownHurst && f.ownStep:
		f.lattice = mixture.Lattice{Inner: axis(hursts, 32, 14), Outer: axis(steps, stepCells, 16)}
	case f.ownHurst:
		f.lattice.Inner = axis(hursts, 64, 16)
	case f.ownStep:
		f.lattice.Inner = axis(steps, stepCells+32, 24)
	}
}

// curvatures bounds how sharply the log-likelihood of so many numbers bends along each axis. One number has the
// information 2 about s, and up to about 6 about an H that is not near 1.
func (f *form) curvatures(numbers float64) (inner, outer float64) {
	const ofStep, ofHurst = 2, 6
	switch {
	case f.ownHurst && f.ownStep:
		return ofHurst * numbers, ofStep * numbers
	case f.ownHurst:
		return (ofHurst + ofStep*f.tilt*f.tilt) * numbers, 0
	case f.ownStep:
		return ofStep * numbers, 0
	}
	return 0, 0
}

// parameters describes the free values.
func (f *form) parameters(r *rough) (parameters []mixture.Parameter) {
	variance := func(unit float64) mixture.Parameter {
		return mixture.Parameter{Low: 2 * mixture.DifferenceStep * unit, High: math.Inf(1), Unit: unit, Proportional: true}
	}
	for _, p := range f.free {
		own := mixture.Parameter{Low: math.Inf(-1), High: math.Inf(1), Unit: r.driftSD, Orthogonal: true}
		switch p {
		case noiseVariance:
			own = variance(0.02 * r.slowSquare)
		case driftVariance:
			own = variance(r.leastDriftVariance)
		case sharedHurst:
			own = mixture.Parameter{Low: leastHurst, High: mostHurst, Unit: 0.15}
		case sharedStep:
			const reach = 12
			own = mixture.Parameter{Low: r.steps.low - reach, High: r.steps.high + reach, Unit: 0.7}
		}
		own.Value = max(own.Low, min(own.High, *f.of(p)))
		parameters = append(parameters, own)
	}
	return parameters
}
