package estimator

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Population describes all that varies between the subjects.
type Population struct {
	// Quantities are in the equation's order.
	Quantities []Quantity
	// Joints has one for each pair of them. For tracks it has that of σ and H, and that of D and α.
	Joints []Joint
	// Groups are in sorted order.
	Groups    []Group
	Contrasts []Contrast
	Tests     []Test
	Warnings  []Warning
}

// Quantity is something that is random, among some subjects.
type Quantity struct {
	Name string
	// Density is the Deconvolution of Sample. Over all subjects it may be the mixture of the groups' densities: where
	// those are known to differ, and so much noise would hide that.
	Sample  Sample
	Density *Density
	Spread  Spread
	// Posterior takes as its prior the density in the subject's group, moved by its covariates. A Group has none.
	Posterior *Posterior
	// Expected is what its group and covariates expect of each subject, for σ on the log scale. It may be nil.
	Expected []float64
}

// Group is some of the subjects, which share the fit with the others.
type Group struct {
	Name string
	// Members are indices of subjects.
	Members    []int
	Quantities []Quantity
}

// Population deconvolves each thing that is random. The support is that of the first, and the level is that of the
// intervals, such as 0.95. It returns nil if the model could not be fitted.
func (a *Analysis) Population(ctx context.Context, support Support, level float64) (*Population, error) {
	quantities := a.allQuantities()
	if quantities == nil {
		return nil, nil
	}
	contrasts, tests, err := a.Contrasts(level)
	if err != nil {
		return nil, err
	}
	p := &Population{Quantities: make([]Quantity, len(quantities)), Contrasts: contrasts, Tests: tests}
	for g := 0; a.subjects != nil && g < len(a.subjects.groups); g++ {
		p.Groups = append(p.Groups, Group{a.subjects.groups[g], a.subjects.members[g], make([]Quantity, len(quantities))})
	}
	if err := memory.Reserve(ctx, populationBytes(len(a.Effects.GLS), len(quantities), len(p.Groups))); err != nil {
		return nil, err
	}
	err = parallel.Do(ctx, func(ctx context.Context) error {
		if a.Tracks != nil {
			return a.describeTracks(ctx, p, support, level)
		}
		err := parallel.For(ctx, len(quantities), func(ctx context.Context, j int) error {
			if j > 0 {
				return a.describe(ctx, p, j, Support{}, level)
			}
			return a.describe(ctx, p, j, support, level)
		})
		if err != nil {
			return err
		}
		return a.addJoints(ctx, p)
	})
	if err != nil {
		return nil, err
	}
	p.addWarnings(a)
	p.Warnings = append(p.Warnings, a.warnOfExtremes()...)
	return p, nil
}

// Density returns that of quantity j over all subjects, as Population does, and saves the rest of that work.
func (a *Analysis) Density(ctx context.Context, j int, support Support) (*Density, error) {
	quantities := a.allQuantities()
	if j < 0 || j >= len(quantities) {
		return nil, reject.Invalid("", "there is no quantity %d: %d were fitted", j, len(quantities))
	}
	if a.Tracks != nil {
		q, err := a.trackQuantity(ctx, j, a.Tracks.fit.All, support)
		return q.Density, err
	}
	q := quantities[j]
	all, err := deconvolve(ctx, q.name, q.sample, support)
	if err != nil || !a.mixesGroups(q, all.Spread) {
		return all.Density, err
	}
	var groups []Group
	for _, members := range a.subjects.members {
		own, err := deconvolve(ctx, q.name, q.among(members), support)
		if err != nil {
			return nil, err
		}
		groups = append(groups, Group{Members: members, Quantities: []Quantity{own}})
	}
	return mixGroups(groups, 0), nil
}

// describe fills in quantity j, over all the subjects and in each group.
func (a *Analysis) describe(ctx context.Context, p *Population, j int, support Support, level float64) (err error) {
	q := a.allQuantities()[j]
	err = parallel.For(ctx, 1+len(p.Groups), func(ctx context.Context, g int) (err error) {
		if g == 0 {
			p.Quantities[j], err = deconvolve(ctx, q.name, q.sample, support)
		} else {
			p.Groups[g-1].Quantities[j], err = deconvolve(ctx, q.name, q.among(p.Groups[g-1].Members), support)
		}
		return err
	})
	if err != nil {
		return err
	}
	own := &p.Quantities[j]
	if a.subjects == nil || !a.subjects.hasTraits() {
		sample := q.sample
		if q.law != nil { // With other things to fit beside it, the prior is less certain than in the paper's model.
			spread, err := q.fittedScale().Spread()
			if err != nil {
				return err
			}
			sample = sample.doubted(spread, slices.Repeat([]float64{spread.MeanSE}, len(sample.Values)))
		}
		own.Posterior, err = own.Density.Posterior(ctx, sample, level)
		return err
	}
	own.Expected = q.law.Means
	if a.mixesGroups(q, own.Spread) {
		own.Density = mixGroups(p.Groups, j)
	}
	own.Posterior, err = a.posteriorByTraits(ctx, p, j, support, level)
	return err
}

// among returns the sample of a group. One too small to deconvolve says little of its variance, so that is
// moderated by the fit's, which counts as a few more subjects.
func (q quantity) among(subjects []int) Sample {
	const borrowed = 4
	part := q.fittedScale().subset(subjects, nil)
	if own, err := part.Spread(); err == nil && len(subjects) < fewestToDeconvolve {
		n := float64(len(subjects))
		variance := (n*own.SD*own.SD + borrowed*q.law.WithinSD*q.law.WithinSD) / (n - 1 + borrowed)
		part.fitted = &fittedSpread{own.Mean, math.Sqrt(variance), own.PValue, numeric.Sum(part.Values)}
	}
	if q.sample.logs == nil {
		return part
	}
	scale := q.sample.subset(subjects, nil)
	scale.logs = &part
	return scale
}

// deconvolve drops a support that lies far from the sample, and says so.
func deconvolve(ctx context.Context, name string, sample Sample, support Support) (q Quantity, err error) {
	q = Quantity{Name: name, Sample: sample}
	if q.Spread, err = sample.Spread(); err != nil {
		return q, err
	}
	q.Density, err = Deconvolution{}.Estimate(ctx, sample, support)
	if e, ok := errors.AsType[*model.Error](err); !ok || e.Field != "Support" {
		return q, err
	}
	if q.Density, err = (Deconvolution{}).Estimate(ctx, sample, Support{}); err == nil {
		q.Density.Warnings = append(q.Density.Warnings, fault.Warn("support_ignored",
			"Some fitted values of %s lie far from the support, so their density and posteriors ignore it. "+
				"Check its units and sign.", name))
	}
	return q, err
}

func (p *Population) addWarnings(a *Analysis) {
	add := func(warnings ...Warning) {
		for _, w := range warnings {
			if !slices.Contains(p.Warnings, w) {
				p.Warnings = append(p.Warnings, w)
			}
		}
	}
	for _, q := range p.Quantities {
		add(q.Density.Warnings...)
		alone := len(p.Quantities) == 1
		isPapers := alone && q.Name == model.Phi && len(p.Contrasts) == 0
		isOfDrift := !slices.Contains([]string{model.Sigma, model.Hurst, model.Alpha, model.Diffusion}, q.Name)
		switch {
		case len(q.Sample.Values) == 1:
		case isPapers && a.Tracks == nil:
			add(q.Spread.Warnings(a.hurst())...)
		case isOfDrift && q.Spread.mayBeHidden(a.hurst()):
			add(q.Spread.warnOfMemory(q.Name, a.hurst())...)
		case a.Tracks != nil:
			add(a.warningsOn(p, q)...)
		case !q.Spread.varies() && slices.ContainsFunc(p.Tests, func(t Test) bool { return t.explains(q.Name) }):
			add(fault.Warn("no_heterogeneity", "The groups or covariates make a difference to %s. Beyond that it "+
				"differs between subjects no more than noise explains, so its curves show what the data cannot rule "+
				"out, not a real spread. This holds only if the model fits.", q.Name))
		default:
			add(q.Spread.warningsOn(q.Name, alone)...)
		}
	}
	small := 0
	for _, g := range p.Groups {
		if len(g.Members) < fewestToDeconvolve {
			small++
		}
		for _, q := range g.Quantities {
			add(slices.DeleteFunc(slices.Clone(q.Density.Warnings), func(w Warning) bool { return w.Code == "few_subjects" })...)
		}
	}
	if small > 0 && len(a.Effects.GLS) >= fewestToDeconvolve {
		const manyPerGroup = 10
		consequence := ""
		if len(p.Quantities) > 1 && len(a.Effects.GLS) < manyPerGroup*len(p.Groups) {
			consequence = " The noise of so many means may also widen the densities of all subjects: " +
				"compare them with those without groups."
		}
		add(fault.Warn("few_subjects", "%d of the %d groups have under %d subjects, so their densities are fitted "+
			"normal laws, and say nothing of shape. The contrasts still stand.%s",
			small, len(p.Groups), fewestToDeconvolve, consequence))
	}
}

func (a *Analysis) hurst() float64 {
	if a.Fit == nil {
		return a.Effects.hurst
	}
	return a.Fit.Model.Hurst
}
