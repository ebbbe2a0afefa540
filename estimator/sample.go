package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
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
	// fitted is nil unless the fit knows more of the true effects than the values tell.
	fitted *fittedSpread
	// likelihood is nil if the errors are Gaussian. Else it gives a subject's log-likelihood, for one goroutine.
	likelihood func(subject int) func(effect float64) float64
	// doubt may hold the uncertainty of the subjects' prior.
	doubt *priorDoubt
	// logs is set for a positive scale, whose density is estimated as that of its logarithm.
	logs *Sample
}

// fittedSpread takes the place of the same fields of a Spread, for values that have the given total.
type fittedSpread struct{ mean, sd, pValue, total float64 }

// exponential returns the sample of eˣ, with its errors by the delta method.
func (s Sample) exponential() Sample {
	e := Sample{logs: &s}
	for i, v := range s.Values {
		const widestError = 3 // Beyond that an estimate says next to nothing, and may be any size.
		v = s.fitted.mean + (v-s.fitted.mean)*min(1, numeric.Square(widestError/s.SE[i]))
		e.Values, e.SE = append(e.Values, math.Exp(v)), append(e.SE, math.Exp(v)*s.SE[i])
	}
	return e
}

// subset keeps some subjects, with the errors that all share. Each value has an offset taken off, if offsets is set.
func (s Sample) subset(subjects []int, offsets []float64) Sample {
	part := Sample{shifts: slices.Clone(s.shifts)}
	offsetOf := func(k int) float64 {
		if offsets == nil {
			return 0
		}
		return offsets[subjects[k]]
	}
	for k, i := range subjects {
		part.Values, part.SE = append(part.Values, s.Values[i]-offsetOf(k)), append(part.SE, s.SE[i])
		for j, shift := range s.shifts {
			part.shifts[j].Offset += shift.Stretch * offsetOf(k) / float64(len(subjects))
		}
	}
	if s.likelihood != nil {
		part.likelihood = func(k int) func(float64) float64 {
			own, offset := s.likelihood(subjects[k]), offsetOf(k)
			return func(effect float64) float64 { return own(effect + offset) }
		}
	}
	return part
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

// ofLog returns the support of the logarithm of a positive scale, kept within what can be computed with.
func (s Support) ofLog() Support {
	low, high := s.ends()
	within := func(x float64) float64 { return numeric.Clamp(x, 1/largestEffect, largestEffect) }
	return Support{math.Log(within(low)), math.Log(within(high))}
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
