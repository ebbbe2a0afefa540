package cell

// This file describes a run of numbers, by the traits that tell times and ids from measurements.

import (
	"math"
	"slices"
)

// StepTolerance is the relative difference within which two steps are equal, since files round their times.
const StepTolerance = 1e-3

// Series is a run of numbers. Every trait that speaks of steps needs two numbers or more.
type Series []float64

// SeriesOf reads cells in any convention, dates as milliseconds. It skips what is neither number nor date.
func SeriesOf(cells []string) (s Series) {
	for _, cell := range cells {
		if value, ok := AnyNumber(cell); ok {
			s = append(s, value)
		} else if moment, ok := AnyDate(cell); ok {
			s = append(s, float64(moment.UnixMilli()))
		}
	}
	return s
}

func (s Series) everyStep(holds func(step float64) bool) bool {
	for k := 1; k < len(s); k++ {
		if !holds(s[k] - s[k-1]) {
			return false
		}
	}
	return len(s) > 1
}

// falls counts the steps down.
func (s Series) falls() (n int) {
	for k := 1; k < len(s); k++ {
		if s[k] < s[k-1] {
			n++
		}
	}
	return n
}

// Rising reports whether every step is up.
func (s Series) Rising() bool { return s.everyStep(func(step float64) bool { return step > 0 }) }

// Monotone reports whether every step is up, or every step down.
func (s Series) Monotone() bool {
	return s.Rising() || s.everyStep(func(step float64) bool { return step < 0 })
}

// Even reports whether the series rises by equal steps.
func (s Series) Even() bool {
	isLikeFirst := func(step float64) bool { return math.Abs(step-(s[1]-s[0])) < StepTolerance*step }
	return s.Rising() && s.everyStep(isLikeFirst)
}

// Whole reports whether no number has a fraction.
func (s Series) Whole() bool {
	return !slices.ContainsFunc(s, func(value float64) bool { return value != math.Trunc(value) })
}

// Counts reports whether the series is 0, 1, 2, … or 1, 2, 3, …
func (s Series) Counts() bool {
	return s.everyStep(func(step float64) bool { return step == 1 }) && (s[0] == 0 || s[0] == 1)
}
