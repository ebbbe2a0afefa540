package fbm

import (
	"math"
	"slices"
)

// EvenTimes returns steps+1 evenly spaced times from first to last.
func EvenTimes(first, last float64, steps int) []float64 {
	times := make([]float64, steps+1)
	for k := range times {
		times[k] = first + (last-first)*float64(k)/float64(steps)
	}
	times[steps] = last
	return times
}

// Even reports whether rising times are evenly spaced, to within floating-point error.
func Even(times []float64) bool { return evenWithin(times, 0) }

// EvenButRounded reports whether the times are those of an even grid that was saved with few digits,
// such as thirtieths of a second in milliseconds. Jitter at full precision does not count.
func EvenButRounded(times []float64) bool {
	n := len(times) - 1
	if n < 8 {
		return false
	}
	step := (times[n] - times[0]) / float64(n)
	if !evenWithin(times, step/10) {
		return false
	}
	unit := roundingUnit(times)
	if unit >= 1 && unit > step/20 {
		return false // Whole numbers such as days 0, 14, 29 are meant as they stand.
	}
	return evenWithin(times, unit)
}

func evenWithin(times []float64, tolerance float64) bool {
	n := len(times) - 1
	step := (times[n] - times[0]) / float64(n)
	tolerance += min(1e-3*step, 1e-9*step+1e-15*max(math.Abs(times[0]), math.Abs(times[n])))
	for k, t := range times {
		if math.Abs(t-times[0]-step*float64(k)) > tolerance {
			return false
		}
	}
	return true
}

// roundingUnit is the last digit kept in the largest times, in decimal or in single precision.
func roundingUnit(times []float64) float64 {
	largest := times[len(times)-8:]
	top := math.Abs(largest[7])
	if -times[0] > top {
		largest, top = times[:8], -times[0]
	}
	all := func(holds func(t float64) bool) bool {
		for _, t := range largest {
			if !holds(t) {
				return false
			}
		}
		return true
	}
	for power := math.Floor(math.Log10(top)); power > math.Log10(top)-13; power-- {
		unit := math.Pow(10, power)
		if all(func(t float64) bool { return math.Abs(t-unit*math.Round(t/unit)) <= 1e-15*top }) {
			return unit
		}
	}
	if all(func(t float64) bool { return float64(float32(t)) == t }) {
		return top / (1 << 22)
	}
	return 0
}

// Lattice finds the longest tick of which every step is a whole multiple, with at most limit ticks
// from the first time to the last.
func Lattice(times []float64, limit int) (tick float64, ok bool) {
	span := times[len(times)-1] - times[0]
	tick = span
	for _, t := range times[1:] {
		// Euclid's algorithm. Dividing the span anew each time keeps rounding errors from growing.
		for rest := math.Abs(math.Remainder(t-times[0], tick)); rest > 1e-11*span; {
			if span/rest > float64(limit) {
				return 0, false
			}
			tick, rest = rest, math.Abs(math.Remainder(tick, rest))
		}
		tick = span / math.Round(span/tick)
	}
	return tick, onLattice(times, tick)
}

// onLattice reports whether all times lie a whole number of ticks from the first, and no two on one tick.
func onLattice(times []float64, tick float64) bool {
	for k, t := range times[1:] {
		ticks := (t - times[0]) / tick
		if math.Abs(ticks-math.Round(ticks)) > 1e-7 || t-times[k] < tick/2 {
			return false
		}
	}
	return true
}

// Steps returns the spans between rising times, from the shortest to the longest.
func Steps(times []float64) []float64 {
	steps := make([]float64, len(times)-1)
	for k := range steps {
		steps[k] = times[k+1] - times[k]
	}
	slices.Sort(steps)
	return steps
}
