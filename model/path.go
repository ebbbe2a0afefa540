package model

import (
	"fmt"

	"github.com/fracdens/fracdens/internal/fault"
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
		return fault.Invalid("/values", "there are %d values for %d times; give one for each", len(p.Values), len(p.Times))
	}
	for k, v := range p.Values {
		if v-v != 0 {
			return fault.Invalid(fmt.Sprint("/values/", k), "the value is %g; it must be a finite number", v)
		}
	}
	return ValidateTimes(p.Times)
}

// ValidateTimes checks that there are at least two times, all finite and strictly rising.
func ValidateTimes(times []float64) error {
	if len(times) < 2 {
		return fault.Invalid("/times", "at least two times are needed")
	}
	for k, t := range times {
		if t-t != 0 {
			return fault.Invalid(fmt.Sprint("/times/", k), "the time is %g; it must be a finite number", t)
		}
		if k > 0 && t <= times[k-1] {
			return fault.Invalid(fmt.Sprint("/times/", k), "time %g follows %g; times must rise, with no repeats", t, times[k-1])
		}
	}
	return nil
}
