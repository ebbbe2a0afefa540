// Package explain asks whether a column of texts explains some values, by weighted least squares and Fisher's F.
//
// The values' scatter is taken from the values themselves, and not from a model of their errors. So a column is found
// even where leaving it out has misled that model.
package explain

import (
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Finding is how well a column explains the values.
type Finding struct {
	// Share is that of their weighted variance.
	PValue, Share float64
	// AsSlope is set if the column does so as a number, and not as the names of groups.
	AsSlope bool
}

// By tries the texts as groups, and if they are numbers as a slope. It passes over those that are empty.
func By(texts []string, values, weights []float64) Finding {
	var s sample
	for i, text := range texts {
		if text != "" {
			s.texts, s.values, s.weights = append(s.texts, text), append(s.values, values[i]), append(s.weights, weights[i])
		}
	}
	none := Finding{PValue: 1}
	if len(s.texts) < 3 {
		return none
	}
	floats.Scale(1/floats.Min(s.weights), s.weights) // gonum takes them for counts.
	byGroups, groups := s.fitGroups()
	bySlope := s.fitSlope()
	switch {
	case byGroups == nil && bySlope == nil:
		return none
	case byGroups == nil:
		found := s.test(bySlope, 1)
		found.AsSlope = true
		return found
	}
	found := s.test(byGroups, groups-1)
	if bySlope != nil && groups > 2 { // Two tries have twice the chance. Few levels are groups, whichever found them.
		found.PValue = min(1, 2*min(found.PValue, s.test(bySlope, 1).PValue))
	}
	return found
}

type sample struct {
	texts           []string
	values, weights []float64
}

// fitGroups returns each value's group's mean, or nil unless there are a few groups, none of them of one.
func (s sample) fitGroups() (fitted []float64, groups int) {
	const mostGroups = 24
	type sums struct{ count, weights, weighted float64 }
	byName := map[string]sums{}
	for i, text := range s.texts {
		own := byName[text]
		byName[text] = sums{own.count + 1, own.weights + s.weights[i], own.weighted + s.weights[i]*s.values[i]}
	}
	if len(byName) < 2 || len(byName) > mostGroups {
		return nil, 0
	}
	for _, text := range s.texts {
		own := byName[text]
		if own.count == 1 {
			return nil, 0
		}
		fitted = append(fitted, own.weighted/own.weights)
	}
	return fitted, len(byName)
}

// fitSlope returns the values on a line, or nil unless all the texts are numbers and some differ.
func (s sample) fitSlope() (fitted []float64) {
	numbers := make([]float64, len(s.texts))
	for i, text := range s.texts {
		var err error
		if numbers[i], err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err != nil {
			return nil
		}
	}
	intercept, slope := stat.LinearRegression(numbers, s.values, s.weights, false)
	if !numeric.Finite(intercept + slope) {
		return nil
	}
	for _, x := range numbers {
		fitted = append(fitted, intercept+slope*x)
	}
	return fitted
}

// test takes fitted values that have spent some parameters beyond the mean.
func (s sample) test(fitted []float64, spent int) Finding {
	share := stat.RSquaredFrom(fitted, s.values, s.weights)
	if !(share > 0) {
		return Finding{PValue: 1}
	}
	// F's tail is a beta law's, in the share that is left.
	left := distuv.Beta{Alpha: float64(len(fitted)-spent-1) / 2, Beta: float64(spent) / 2}
	return Finding{PValue: left.CDF(1 - share), Share: share}
}
