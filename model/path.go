package model

import (
	"fmt"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Path is one subject's observations. Paths may share one Times slice; nothing here writes to it.
type Path struct {
	ID string
	// Times rise strictly.
	Times  []float64
	Values []float64
}

// Validate checks that the path has at least two finite observations at rising times.
func (p Path) Validate() error {
	if len(p.Times) != len(p.Values) {
		return invalid("Values", "there are %d values for %d times; give one for each", len(p.Values), len(p.Times))
	}
	for k, v := range p.Values {
		if !numeric.Finite(v) {
			return invalid(fmt.Sprintf("Values[%d]", k), "the value is %g; it must be a finite number", v)
		}
	}
	return ValidateTimes(p.Times)
}

// ValidateTimes checks that there are at least two times, all finite and strictly rising.
func ValidateTimes(times []float64) error {
	if len(times) < 2 {
		return invalid("Times", "at least two times are needed")
	}
	field := func(k int) string { return fmt.Sprintf("Times[%d]", k) }
	for k, t := range times {
		if !numeric.Finite(t) {
			return invalid(field(k), "the time is %g; it must be a finite number", t)
		}
		if k > 0 && t <= times[k-1] {
			return invalid(field(k), "time %g follows %g; times must rise, with no repeats", t, times[k-1])
		}
	}
	return nil
}
