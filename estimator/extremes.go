package estimator

// Contrasts compare means, and one subject far from all the others can both move a mean and hide a difference.

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/model"
)

// warnOfExtremes names the subjects that outweigh the rest in a quantity's contrasts.
func (a *Analysis) warnOfExtremes() (warnings []Warning) {
	if a.Tracks != nil || a.subjects == nil || !a.subjects.hasTraits() {
		return nil
	}
	for _, q := range a.quantities {
		if q.name == model.Sigma { // Those are outlying_subjects.
			continue
		}
		var names []string
		for _, i := range extremes(q.residuals(a.subjects), q.sample.SE) {
			names = append(names, "subject "+quote.Text(a.subjects.paths[i].ID))
		}
		if names != nil {
			w := fault.Warn("outlying_effects", "The %s of %s lies so far from all the others that it outweighs them "+
				"in the means, and can hide a difference or make one.", q.name, strings.Join(names, " and of "))
			warnings = append(warnings, fault.Advised(w, "Look at each such path, and compare with a run that leaves it out."))
		}
	}
	return warnings
}

// residuals are the estimates less their fitted means. An extreme subject shifts its group's mean, so each group is
// then centred on its median.
func (q quantity) residuals(r *roster) []float64 {
	residuals := make([]float64, len(q.sample.Values))
	for i, value := range q.sample.Values {
		residuals[i] = value - q.law.Means[i]
	}
	for _, members := range r.members {
		var own []float64
		for _, i := range members {
			own = append(own, residuals[i])
		}
		slices.Sort(own)
		median := numeric.Quantile(own, 0.5)
		for _, i := range members {
			residuals[i] -= median
		}
	}
	return residuals
}

// extremes returns up to three subjects that each lie ten standard deviations from the rest, their own error counted,
// and that together hold over half of the squares.
func extremes(residuals, se []float64) []int {
	const most, fewestOthers, farOut = 3, 10, 10
	order := make([]int, len(residuals))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(residuals[j]), math.Abs(residuals[i])) })
	sorted := make([]float64, len(order))
	for k, i := range order {
		sorted[k] = residuals[i]
	}
	for count := min(most, len(order)/(fewestOthers+1)); count > 0; count-- {
		centre, sd := stat.MeanStdDev(sorted[count:], nil)
		squares, allAreFar := 0.0, true
		for _, i := range order[:count] {
			distance := math.Abs(residuals[i] - centre)
			squares += distance * distance
			allAreFar = allAreFar && distance > farOut*math.Hypot(sd, se[i])
		}
		if allAreFar && squares > sd*sd*float64(len(order)) {
			return order[:count]
		}
	}
	return nil
}
