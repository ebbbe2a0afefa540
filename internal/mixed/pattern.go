package mixed

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// TimePattern returns the p-value of the subjects' residuals rising and falling together. It sums each subject's in
// stretches of time, and asks in each whether their signs agree.
func (f *Fit) TimePattern() float64 {
	const stretches = 24
	from, to := math.Inf(1), math.Inf(-1)
	for _, path := range f.data.Paths {
		from, to = min(from, path.Times[0]), max(to, path.Times[len(path.Times)-1])
	}
	var sums, squares [stretches]float64
	for _, cohort := range f.Cohorts() {
		residuals, err := f.Residuals(&cohort, cohort.Members)
		if err != nil {
			return 1
		}
		for k, i := range cohort.Members {
			var own [stretches]float64
			times := f.data.Paths[i].Times
			values, _ := residuals.Of(k)
			for step, value := range values {
				own[min(stretches-1, int(stretches*((times[step]+times[step+1])/2-from)/(to-from)))] += value
			}
			for s, value := range own {
				sums[s], squares[s] = sums[s]+value, squares[s]+value*value
			}
		}
	}
	var statistic, freedom float64
	for s, sum := range sums {
		if squares[s] > 0 {
			statistic, freedom = statistic+sum*sum/squares[s], freedom+1
		}
	}
	if freedom == 0 || !numeric.Finite(statistic) {
		return 1
	}
	return distuv.ChiSquared{K: freedom}.Survival(statistic)
}
