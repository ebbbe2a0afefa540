package estimator

// A subject's posterior, where groups and covariates tell something of it beforehand.

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// posteriorByTraits deconvolves what the groups and covariates leave unexplained, and moves that density to each
// subject's expected value. A group has its own density if it is large enough, and else that of all the subjects.
func (a *Analysis) posteriorByTraits(
	ctx context.Context, p *Population, j int, support Support, level float64,
) (*Posterior, error) {
	q, n := a.quantities[j], len(a.subjects.paths)
	everyone := make([]int, n)
	for i := range everyone {
		everyone[i] = i
	}
	groups := a.subjects.members
	if groups == nil {
		groups = [][]int{everyone}
	}
	priorOf := func(ctx context.Context, subjects []int) (*Density, error) {
		return Deconvolution{}.Estimate(ctx, q.fittedScale().subset(subjects, q.law.Means), Support{})
	}
	var pooled *Density
	if slices.ContainsFunc(groups, func(members []int) bool { return len(members) < fewestToDeconvolve }) {
		var err error
		if pooled, err = priorOf(ctx, everyone); err != nil {
			return nil, err
		}
	}

	all := &Posterior{Mean: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	meanErrors := sync.OnceValue(func() []float64 { return a.meanErrors(q) })
	return all, parallel.For(ctx, len(groups), func(ctx context.Context, g int) (err error) {
		members, prior, offsets := groups[g], pooled, q.law.Means
		switch {
		case len(members) < fewestToDeconvolve:
		case len(a.subjects.traits.Covariates) > 0:
			if prior, err = priorOf(ctx, members); err != nil {
				return err
			}
		default: // The group's density is known already, and heeds the support.
			prior, offsets = p.Groups[g].Quantities[j].Density.onFittedScale(), make([]float64, n)
		}
		sample := q.fittedScale().subset(members, offsets)
		for _, i := range members {
			sample.meanErrors = append(sample.meanErrors, meanErrors()[i])
		}
		var of func(float64) float64
		restore := func(value, offset float64) float64 { return value + offset }
		if q.sample.logs != nil {
			of, restore = math.Exp, func(value, offset float64) float64 { return value * math.Exp(offset) }
		}
		own, err := prior.posterior(ctx, sample, level, of)
		low, high := support.ends()
		for k, i := range members {
			all.Mean[i] = numeric.Clamp(restore(own.Mean[k], offsets[i]), low, high)
			all.Lower[i] = numeric.Clamp(restore(own.Lower[k], offsets[i]), low, high)
			all.Upper[i] = numeric.Clamp(restore(own.Upper[k], offsets[i]), low, high)
		}
		return err
	})
}

func (d *Density) onFittedScale() *Density {
	if d.ofLog != nil {
		return d.ofLog
	}
	return d
}

// meanErrors returns the standard error of each subject's expected value.
func (a *Analysis) meanErrors(q quantity) []float64 {
	traits := a.subjects.traits
	var centres []float64
	for _, c := range traits.Covariates {
		centres = append(centres, stat.Mean(c.Values, nil))
	}
	errors := make([]float64, len(a.subjects.paths))
	row := mat.NewVecDense(len(q.law.Coefficients), nil)
	for i := range errors {
		row.Zero()
		row.SetVec(0, 1)
		if traits.Groups > 0 {
			row.SetVec(traits.Group[i], 1)
		}
		for c, covariate := range traits.Covariates {
			row.SetVec(max(1, traits.Groups)+c, covariate.Values[i]-centres[c])
		}
		errors[i] = math.Sqrt(max(0, mat.Inner(row, q.law.NullCovariance, row)))
	}
	return errors
}
