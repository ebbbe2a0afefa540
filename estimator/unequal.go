package estimator

// The fit gives all groups one variance. If a small group varies more, its contrasts are then far too sure. So where
// Bartlett's test finds that the groups' estimates scatter unequally, each group counts with its own scatter, and the
// degrees of freedom are those of Welch (1947, 1951).

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
)

// groupScatter is one group's share of the uncertainty of a regression.
type groupScatter struct {
	// dispersion is its estimates' variance over the fit's, and has freedom degrees of freedom.
	dispersion, freedom float64
	// weight sums its subjects' precisions.
	weight float64
	// covariance is what it adds to that of the coefficients.
	covariance *mat.SymDense
}

// unequalScatter returns nil if the groups may have one variance, or are too small or too many to tell.
func (q quantity) unequalScatter(r *roster) []groupScatter {
	const level, smallest, most = 0.02, 3, 30
	if len(r.groups) < 2 || len(r.groups) > most {
		return nil
	}
	sample, columns := q.fittedScale(), len(q.law.Coefficients)
	groups, normal := make([]groupScatter, len(r.groups)), mat.NewSymDense(columns, nil)
	row, centres := mat.NewVecDense(columns, nil), r.centres()
	for g, members := range r.members {
		if len(members) < smallest {
			return nil
		}
		own := groupScatter{covariance: mat.NewSymDense(columns, nil)}
		var squares, noise float64
		for _, i := range members {
			weight := 1 / (numeric.Square(q.law.WithinSD) + numeric.Square(sample.SE[i]))
			squares += weight * numeric.Square(sample.Values[i]-q.law.Means[i])
			noise += numeric.Square(weight * sample.SE[i])
			own.weight += weight
			r.setRow(row, i, centres)
			own.covariance.SymRankOne(own.covariance, weight, row)
		}
		normal.AddSym(normal, own.covariance)
		n := float64(len(members))
		own.freedom = max(1, n-1-n*float64(len(centres))/float64(len(r.paths)))
		own.dispersion = max(squares/own.freedom, noise/own.weight)
		groups[g] = own
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !(bartlett(groups) < level) || !factor.Factorize(normal) {
		return nil
	}
	_ = factor.InverseTo(&inverse) // It reports poor conditioning, but still inverts.
	for g, own := range groups {
		var sandwich mat.Dense
		sandwich.Product(&inverse, own.covariance, &inverse)
		groups[g].covariance.ScaleSym(own.dispersion, mat.NewSymDense(columns, sandwich.RawMatrix().Data))
	}
	return groups
}

// bartlett returns the p-value of the test that the dispersions are equal.
func bartlett(groups []groupScatter) float64 {
	var freedom, pooled, logs, inverses float64
	for _, g := range groups {
		freedom += g.freedom
		pooled += g.freedom * g.dispersion
		logs += g.freedom * math.Log(g.dispersion)
		inverses += 1 / g.freedom
	}
	k := float64(len(groups) - 1)
	statistic := (freedom*math.Log(pooled/freedom) - logs) / (1 + (inverses-1/freedom)/(3*k))
	if !(statistic > 0) {
		return 1
	}
	return distuv.ChiSquared{K: k}.Survival(statistic)
}

// freedomOf returns Satterthwaite's degrees of freedom for one coefficient.
func freedomOf(groups []groupScatter, k int) float64 {
	var variance, scatter float64
	for _, g := range groups {
		variance += g.covariance.At(k, k)
		scatter += numeric.Square(g.covariance.At(k, k)) / g.freedom
	}
	return variance * variance / scatter
}

// welch returns what F is divided by in the test of all the groups, and its degrees of freedom.
func welch(groups []groupScatter) (divisor, freedom float64) {
	var total, spread float64
	for _, g := range groups {
		total += g.weight / g.dispersion
	}
	for _, g := range groups {
		spread += numeric.Square(1-g.weight/g.dispersion/total) / g.freedom
	}
	k := float64(len(groups))
	return 1 + 2*(k-2)/(k*k-1)*spread, (k*k - 1) / (3 * spread)
}
