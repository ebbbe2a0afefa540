package estimator

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
)

// Sample is one estimate of each subject's effect.
type Sample struct {
	Values []float64
	// SE holds the values' Gaussian errors. Nil means that they are taken as exact.
	SE []float64

	starts []float64
	shifts []shift
}

func (s Sample) validate() error {
	if len(s.Values) == 0 || s.SE != nil && len(s.SE) != len(s.Values) {
		return fault.Invalid("", "a sample needs at least one value, and either no errors or one for each value")
	}
	for i, v := range s.Values {
		if !(math.Abs(v) < largestEffect) || s.SE != nil && !(s.SE[i] > 0 && s.SE[i] < largestEffect) {
			return fault.Invalid("", "effect %d must be a number of moderate size, with an error above 0; change the units", i+1)
		}
	}
	return nil
}

// shift is what one standard error of the fitted parameters, along one axis, does to all effects together:
// an effect g moves by offset + stretch·g, and the logarithm of its error by logSE.
type shift struct{ offset, stretch, logSE float64 }

func (s shift) times(factor float64) shift {
	return shift{s.offset * factor, s.stretch * factor, s.logSE * factor}
}

func (s shift) at(g float64) float64 { return s.offset + s.stretch*g }

func shiftBetween(before, after []summary, logScale float64) shift {
	effects, moves, weights := make([]float64, len(before)), make([]float64, len(before)), make([]float64, len(before))
	s := shift{logSE: logScale}
	for i := range before {
		effects[i], moves[i], weights[i] = before[i].gls, after[i].gls-before[i].gls, before[i].information
		s.logSE += math.Log(before[i].information/after[i].information) / 2 / float64(len(before))
	}
	floats.Scale(1/floats.Min(weights), weights)
	if s.offset, s.stretch = stat.LinearRegression(effects, moves, weights, false); !finite(s.offset + s.stretch) {
		s.offset, s.stretch = stat.Mean(moves, weights), 0
	}
	return s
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

// check refuses a support that is empty, or that lies far from all the effects.
func (s Support) check(sample Sample) error {
	if err := sample.validate(); err != nil {
		return err
	}
	low, high := s.ends()
	if !(low < high) {
		return fault.Invalid("/support", "the support must run from a lower end to a higher one")
	}
	least, most := floats.Min(sample.Values), floats.Max(sample.Values)
	reach := most - least
	if sample.SE != nil {
		reach += 3 * floats.Min(sample.SE)
	}
	if most+reach < low || least-reach > high {
		return fault.Invalid("/support", "the effects lie between %.4g and %.4g, far from the support; check its units and sign", least, most)
	}
	return nil
}

// ordered is a sample in rising order, with the measures of spread that the rules of thumb use.
type ordered struct {
	values []float64
	// sd is above 0 even if all values agree. iqr is 0 if the middle half is tied.
	sd, iqr  float64
	warnings []Warning
}

func order(values []float64) ordered {
	o := ordered{values: slices.Sorted(slices.Values(values))}
	n, distinct := len(values), 1
	size := max(-o.values[0], o.values[n-1])
	for i := 1; i < n; i++ {
		if o.values[i]-o.values[i-1] > 1e-12*math.Abs(o.values[i]) {
			distinct++
		}
	}
	if o.sd = stat.StdDev(values, nil); !(o.sd > 1e-11*size) {
		if o.sd = size / 10; !(o.sd > 1/largestEffect) {
			o.sd = 1
		}
		what := fmt.Sprintf("All %d effects equal %.6g", n, o.values[0])
		if n == 1 {
			what = "There is only one subject"
		}
		o.warnings = []Warning{fault.Warn("no_spread", "%s, so the curve's width is arbitrary and only its place has meaning.", what)}
		return o
	}
	lower, upper := quantile(o.values, 0.25), quantile(o.values, 0.75)
	if o.iqr = upper - lower; o.iqr <= 1e-11*max(-lower, upper) || o.iqr < 1e-14*o.sd {
		o.iqr = 0
	}
	if o.iqr == 0 || 5*distinct <= 4*n {
		o.warnings = []Warning{fault.Warn("tied_effects", "The %d effects take only %d different values, so narrow peaks may come from rounding. "+
			"If you see such peaks, give a wider bandwidth or bin_width.", n, distinct)}
	}
	return o
}

// scale is the lesser of the standard deviation and the interquartile range over divisor, unless that is 0.
func (o ordered) scale(divisor float64) float64 {
	if o.iqr == 0 {
		return o.sd
	}
	return min(o.sd, o.iqr/divisor)
}

func (o ordered) n() float64 { return float64(len(o.values)) }

// quantile is R's default, type 7, which gonum lacks.
func quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	return sorted[i] + part*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}
