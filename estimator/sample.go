package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/reject"
)

// Sample is one estimate of each subject's effect.
type Sample struct {
	Values []float64
	// SE holds the values' Gaussian errors. Nil means that they are taken as exact.
	SE []float64

	// starts are the subjects' first observations, on which their effects may depend. They may be nil.
	starts []float64
	// shifts are the errors that all the values share, because they rest on the same fitted parameters.
	shifts []mixed.Shift
}

func (s Sample) validate() error {
	if len(s.Values) == 0 || s.SE != nil && len(s.SE) != len(s.Values) {
		return reject.Invalid("", "a sample needs at least one value, and either no errors or one for each value")
	}
	for i, v := range s.Values {
		goodValue := math.Abs(v) < largestEffect
		goodError := s.SE == nil || s.SE[i] > 0 && s.SE[i] < largestEffect
		if !goodValue || !goodError {
			return reject.Invalid("",
				"effect %d must be a number of moderate size, with an error above 0; change the units", i+1)
		}
	}
	return nil
}

// Support is the interval in which the effects are known to lie. Either end may be infinite, and the zero
// value is the whole line.
type Support struct{ Min, Max float64 }

func (s Support) ends() (low, high float64) {
	if s == (Support{}) {
		return math.Inf(-1), math.Inf(1)
	}
	return s.Min, s.Max
}

// check refuses a bad sample, and a support that is empty or lies far from all the effects.
func (s Support) check(sample Sample) error {
	if err := sample.validate(); err != nil {
		return err
	}
	low, high := s.ends()
	if !(low < high) {
		return reject.Invalid("Support", "the support must run from a lower end to a higher one")
	}
	least, most := floats.Min(sample.Values), floats.Max(sample.Values)
	reach := most - least
	if sample.SE != nil {
		reach += 3 * floats.Min(sample.SE)
	}
	if most+reach < low || least-reach > high {
		return reject.Invalid("Support",
			"the effects lie between %.4g and %.4g, far from the support; check its units and sign", least, most)
	}
	return nil
}
