package service

// The estimator's population, restated as the parts of an answer.

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

func (t *estimateTask) addPopulation(ctx context.Context, r *wire.Estimate, o *observed, p *estimator.Population) error {
	if p == nil {
		return nil
	}
	first := p.Quantities[0]
	describeSpread(r, first.Spread)
	r.Subjects.PosteriorMean = first.Posterior.Mean
	r.Subjects.PosteriorLower, r.Subjects.PosteriorUpper = first.Posterior.Lower, first.Posterior.Upper
	addWarnings(r, p.Warnings)

	// effects has a list for each quantity: over all subjects, and then in each group.
	effects, warnings := make([][]*wire.Effect, len(p.Quantities)), make([][]fault.Warning, len(p.Quantities))
	words := t.glossary(r, o)
	err := parallel.For(ctx, len(effects), func(ctx context.Context, j int) (err error) {
		effects[j], warnings[j], err = t.describeQuantity(ctx, p, j, words)
		return err
	})
	if err != nil {
		return err
	}
	r.Random = map[string]*wire.Effect{}
	for _, g := range p.Groups {
		r.Groups = append(r.Groups, wire.Group{Name: g.Name, Subjects: len(g.Members), Random: map[string]*wire.Effect{}})
	}
	for j, q := range p.Quantities {
		r.RandomNames, r.Random[q.Name] = append(r.RandomNames, q.Name), effects[j][0]
		r.Random[q.Name].True = o.trueValues[q.Name]
		for g := range r.Groups {
			r.Groups[g].Random[q.Name] = effects[j][1+g]
		}
		if j > 0 { // The first one's grid has had its warnings.
			addWarnings(r, warnings[j])
		}
	}
	describeJoints(r, p.Joints)
	describeContrasts(r, p)
	if o.Tracks == nil || len(r.Groups) == 0 { // Tracks' own estimates do not allow for their groups.
		addWarnings(r, suggestColumns(o.columns, r.Input.Unused, p))
	}
	return nil
}

// describeQuantity lays quantity j on one grid, for all subjects and for each group.
func (t *estimateTask) describeQuantity(
	ctx context.Context, p *estimator.Population, j int, words glossary,
) (effects []*wire.Effect, warnings []fault.Warning, err error) {
	quantities, groups := []estimator.Quantity{p.Quantities[j]}, []string{""}
	for _, g := range p.Groups {
		quantities, groups = append(quantities, g.Quantities[j]), append(groups, g.Name)
	}
	var densities []*estimator.Density
	for _, q := range quantities {
		densities = append(densities, q.Density)
	}
	grid := t.grid
	if j > 0 { // The ends that were asked for are the first quantity's.
		grid.Min, grid.Max = math.NaN(), math.NaN()
	}
	const mostPointsInAll, leastPoints = 1 << 17, 512
	mostPoints := min(t.service.limits.GridPoints, max(leastPoints, mostPointsInAll/len(densities)))
	const usualMost = 16384
	each := estimator.DensityBytes(0, min(mostPoints, max(grid.Points, usualMost)))
	if err := memory.Reserve(ctx, int64(len(densities))*each); err != nil {
		return nil, nil, err
	}
	tables, warnings, err := estimator.Tabulate(ctx, grid, mostPoints, t.level, densities...)
	for g, table := range tables {
		e := describeEffect(quantities[g], table)
		e.Meaning, e.Unit = words.ofRandom(quantities[g].Name)
		if law := t.trueLaw(quantities[g].Name, groups[g]); law != nil {
			ise, _ := estimator.NewTruth(law).Risk(densities[g])
			e.Truth, e.ISE = truthOn(table.Grid, law), number(ise)
		}
		effects = append(effects, e)
	}
	return effects, warnings, err
}

func describeEffect(q estimator.Quantity, table estimator.Table) *wire.Effect {
	mean, sd := q.Density.Moments()
	e := &wire.Effect{
		Grid: table.Grid, Values: table.Values, Lower: table.Lower, Upper: table.Upper, CDF: table.CDF,
		Mean: wire.Number(mean), SD: wire.Number(sd), Quantiles: quantilesOf(q.Density),
		VariesP: wire.Number(q.Spread.PValue), Modes: describeModes(q),
	}
	if q.Posterior != nil {
		e.PosteriorMean, e.PosteriorLower, e.PosteriorUpper = q.Posterior.Mean, q.Posterior.Lower, q.Posterior.Upper
	}
	return e
}

func describeJoints(r *wire.Estimate, joints []estimator.Joint) {
	for _, j := range joints {
		own := wire.Joint{Names: j.Names, X: j.X, Y: j.Y}
		own.Correlation, own.CorrelationSE = wire.Number(j.Correlation), wire.Number(j.CorrelationSE)
		own.Values, own.Lower, own.Upper = rowsOf(j.Values), rowsOf(j.Lower), rowsOf(j.Upper)
		r.Joint = append(r.Joint, own)
	}
}

func rowsOf(table [][]float64) (rows []wire.Numbers) {
	for _, row := range table {
		rows = append(rows, row)
	}
	return rows
}

func describeContrasts(r *wire.Estimate, p *estimator.Population) {
	for _, c := range p.Contrasts {
		r.Contrasts = append(r.Contrasts, wire.Contrast{
			Effect: c.Quantity, Term: c.Term, Value: wire.Number(c.Value), SE: wire.Number(c.SE),
			Lower: wire.Number(c.Lower), Upper: wire.Number(c.Upper), P: wire.Number(c.PValue),
		})
	}
	for _, test := range p.Tests {
		r.Tests = append(r.Tests, wire.Test{Effect: test.Quantity, Term: test.Term, P: wire.Number(test.PValue)})
	}
}
