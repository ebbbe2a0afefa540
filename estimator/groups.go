package estimator

// What groups and covariates add to the subjects' own estimates: a prior for each subject, and the density of all.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/smooth"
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

	overall, err := q.fittedScale().subset(everyone, q.law.Means).Spread()
	if err != nil {
		return nil, err
	}
	all := &Posterior{Mean: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	meanErrors := a.meanErrors(q)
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
		var meanSEs []float64
		for _, i := range members {
			meanSEs = append(meanSEs, meanErrors[i])
		}
		spread := overall
		if prior != pooled {
			if spread, err = sample.Spread(); err != nil {
				return err
			}
		}
		sample = sample.doubted(spread, meanSEs)
		var of func(float64) float64
		restore := func(value, offset float64) float64 { return value + offset }
		if q.sample.logs != nil {
			of, restore = math.Exp, func(value, offset float64) float64 { return value * math.Exp(offset) }
		}
		own, err := prior.posterior(ctx, sample, level, of)
		if err != nil {
			return err
		}
		low, high := support.ends()
		for k, i := range members {
			all.Mean[i] = numeric.Clamp(restore(own.Mean[k], offsets[i]), low, high)
			all.Lower[i] = numeric.Clamp(restore(own.Lower[k], offsets[i]), low, high)
			all.Upper[i] = numeric.Clamp(restore(own.Upper[k], offsets[i]), low, high)
		}
		return nil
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
	centres := a.subjects.centres()
	errors := make([]float64, len(a.subjects.paths))
	row := mat.NewVecDense(len(q.law.Coefficients), nil)
	for i := range errors {
		a.subjects.setRow(row, i, centres)
		errors[i] = math.Sqrt(max(0, mat.Inner(row, q.law.Sampling, row)))
	}
	return errors
}

// mixesGroups is false for groups that are small, or not seen to differ, since their means would add mere noise.
func (a *Analysis) mixesGroups(q quantity, all Spread) bool {
	const leastMeanSize, level = 10, 0.05
	if a.subjects == nil || len(a.subjects.groups) < 2 || all.NoiseShare <= 0.5 {
		return false
	}
	groups := len(a.subjects.groups)
	return len(a.subjects.paths) >= leastMeanSize*groups && q.regression(a.subjects).testZero(1, groups) < level
}

// mixGroups weighs the groups' densities of quantity j, and their bands, by their subjects.
func mixGroups(groups []Group, j int) *Density {
	const pointsEach = 400
	var parts []*Density
	var weights, points []float64
	for _, g := range groups {
		part := g.Quantities[j].Density.onFittedScale()
		parts, weights = append(parts, part), append(weights, float64(len(g.Members)))
		for k := 0; k < len(part.curve.X); k += 1 + len(part.curve.X)/pointsEach {
			points = append(points, part.curve.X[k])
		}
		points = append(points, part.curve.X[len(part.curve.X)-1])
	}
	floats.Scale(1/numeric.Sum(weights), weights)
	slices.Sort(points)
	mixture := &Density{curve: smooth.Curve{X: slices.Compact(points)}}
	mixture.curve.Y = make([]float64, len(mixture.curve.X))
	for g, part := range parts {
		floats.AddScaled(mixture.curve.Y, weights[g], part.at(mixture.curve.X))
	}
	floats.Scale(1/mixture.curve.Mass(), mixture.curve.Y)
	mixture.detail = 1 / (pointsPerPeak * floats.Max(mixture.curve.Y))
	mixture.band = func(points, values []float64, level float64) (lower, upper []float64) {
		lower, upper = make([]float64, len(points)), make([]float64, len(points))
		for g, part := range parts {
			low, high := part.band(points, part.at(points), level)
			floats.AddScaled(lower, weights[g], low)
			floats.AddScaled(upper, weights[g], high)
		}
		for k, f := range values {
			lower[k], upper[k] = min(lower[k], f), max(upper[k], f)
		}
		return lower, upper
	}
	if groups[0].Quantities[j].Density.ofLog != nil {
		return mixture.exponential()
	}
	return mixture
}
