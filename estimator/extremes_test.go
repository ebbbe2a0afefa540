package estimator

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestASubjectThatHidesADifferenceIsNamed(t *testing.T) {
	c := trials["three groups of five"]
	subjects := c.drawOne()
	isOfExtremes := func(w Warning) bool { return w.Code == "outlying_effects" }
	if slices.ContainsFunc(populationOf(subjects, c.asked).Warnings, isOfExtremes) {
		t.Error("it warns of usual subjects")
	}
	wild := &subjects[4]
	wild.ID = "wild"
	for k, time := range wild.Times {
		wild.Values[k] += 200 * time
	}
	c.asked.Covariates = nil
	warnings := populationOf(subjects, c.asked).Warnings
	if k := slices.IndexFunc(warnings, isOfExtremes); k < 0 || !strings.Contains(warnings[k].Message, `subject "wild"`) {
		t.Errorf("the warnings are %v", warnings)
	}
}

func TestSkewedLawsSeldomHaveExtremes(t *testing.T) {
	source := rand.NewPCG(1, 2)
	for name, law := range map[string]distuv.Rander{
		"normal":      distuv.Normal{Sigma: 1, Src: source},
		"exponential": distuv.Exponential{Rate: 1, Src: source},
		"lognormal":   distuv.LogNormal{Sigma: 0.5, Src: source},
	} {
		for _, subjects := range []int{20, 60, 300} {
			const samples = 500
			alarms, values := 0, make([]float64, subjects)
			for range samples {
				for i := range values {
					values[i] = law.Rand() - 1
				}
				if extremes(values, make([]float64, subjects)) != nil {
					alarms++
				}
			}
			if alarms > samples/50 {
				t.Errorf("%s, %d subjects: %d alarms in %d", name, subjects, alarms, samples)
			}
		}
	}
}
