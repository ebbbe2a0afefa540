package estimator

// Contrasts are coefficients of the regression of a quantity on the groups and the covariates, from the one fit. Their
// variances allow for the d means and slopes that N subjects have paid for, and they are judged by Student's t and
// Fisher's F with N − d degrees of freedom. Where the subjects' errors are equal, that is the analysis of variance of
// their estimates.

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/reject"
)

// Contrast is a group's difference from the first, or a covariate's slope. For σ and D it is on the log scale.
type Contrast struct {
	Quantity string
	// Term is such as "Diet=2" for a group, and a covariate's name for its slope.
	Term string
	// Lower and Upper bound its interval, and PValue tests whether it is 0.
	Value, SE, Lower, Upper, PValue float64
}

// Test asks whether the groups together, or a covariate, make any difference to a quantity.
type Test struct {
	Quantity, Term string
	PValue         float64
}

func (t Test) explains(quantity string) bool { return t.Quantity == quantity && t.PValue < 0.05 }

// Contrasts returns those of each quantity, with intervals at a level such as 0.95, and their tests. There are none
// without groups or covariates.
func (a *Analysis) Contrasts(level float64) (contrasts []Contrast, tests []Test, err error) {
	if err := checkLevel(level); err != nil {
		return nil, nil, err
	}
	for j, q := range a.quantities {
		if a.subjects.hasTraits() {
			ownContrasts, ownTests := q.contrasts(a.regressionOf(j), a.subjects, level)
			contrasts, tests = append(contrasts, ownContrasts...), append(tests, ownTests...)
		}
	}
	return contrasts, tests, nil
}

func checkLevel(level float64) error {
	if !(level > 0 && level < 1) {
		return reject.Invalid("Level", "level is %g; it must lie between 0 and 1, such as 0.95", level)
	}
	return nil
}

// regression is that of a quantity on the groups and covariates.
type regression struct {
	*mixed.Law
	// sampling takes the place of the law's.
	sampling *mat.SymDense
	// unequal is nil if the groups share one variance.
	unequal []groupScatter
}

func (a *Analysis) regressionOf(j int) regression {
	if a.Tracks != nil {
		return a.trackRegression(j)
	}
	return a.quantities[j].regression(a.subjects)
}

func (q quantity) regression(r *roster) regression {
	own := regression{q.law, q.law.Sampling, q.unequalScatter(r)}
	if own.unequal != nil {
		own.sampling = mat.NewSymDense(len(q.law.Coefficients), nil)
		for _, g := range own.unequal {
			own.sampling.AddSym(own.sampling, g.covariance)
		}
	}
	return own
}

// freedom is that of coefficient k's variance.
func (r regression) freedom(k int) float64 {
	if r.unequal == nil {
		return r.Freedom
	}
	return freedomOf(r.unequal, k)
}

func (q quantity) contrasts(own regression, r *roster, level float64) (contrasts []Contrast, tests []Test) {
	add := func(term string, k int) {
		value, se := own.Coefficients[k], math.Sqrt(own.sampling.At(k, k)+own.FromParameters.At(k, k))
		reach := distuv.StudentsT{Sigma: 1, Nu: own.freedom(k)}.Quantile((1 + level) / 2)
		contrasts = append(contrasts, Contrast{
			Quantity: q.name, Term: term,
			Value: value, SE: se, Lower: value - reach*se, Upper: value + reach*se, PValue: own.testZero(k, k+1),
		})
	}
	for g := 1; g < len(r.groups); g++ {
		add(r.grouping+"="+r.groups[g], g)
	}
	if len(r.groups) > 1 {
		tests = append(tests, Test{q.name, r.grouping, own.testZero(1, len(r.groups))})
	}
	for c, covariate := range r.traits.Covariates {
		k := max(1, len(r.groups)) + c
		add(covariate.Name, k)
		tests = append(tests, Test{q.name, covariate.Name, own.testZero(k, k+1)})
	}
	return contrasts, tests
}

// testZero is Wald's test of the coefficients from ≤ k < to. It gives 1 if the data say nothing of them.
func (r regression) testZero(from, to int) float64 {
	values, count := mat.NewVecDense(to-from, r.Coefficients[from:to]), float64(to-from)
	var covariance mat.SymDense
	covariance.AddSym(r.sampling.SliceSym(from, to), r.FromNull.SliceSym(from, to))
	var factor mat.Cholesky
	var solved mat.VecDense
	if !factor.Factorize(&covariance) || factor.SolveVecTo(&solved, values) != nil {
		return 1
	}
	divisor, freedom := 1.0, r.freedom(from)
	if r.unequal != nil && count > 1 {
		divisor, freedom = welch(r.unequal)
	}
	return fSurvival(mat.Dot(values, &solved)/count/divisor, count, freedom)
}

// fSurvival does not round a small chance to 0, as 1 − CDF would.
func fSurvival(f, numerator, denominator float64) float64 {
	return distuv.F{D1: denominator, D2: numerator}.CDF(1 / max(f, 1e-100))
}
