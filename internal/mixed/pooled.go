package mixed

// A balanced panel costs as much as one subject. Where τ is shared, no column follows the path and all subjects have
// one mean, those with the same times have the same R. At a change δ of the means, the residual of each is eᵢ + Rδ, so
// the likelihood needs only Σeᵢ and Σeᵢeᵢᵀ of them.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/parallel"
)

// pooled holds the classes' sums, for the coefficients and the variances of one population.
type pooled struct {
	classes      []pooledClass
	coefficients []float64
	logScale     float64
}

// pooledClass is subjects who share R.
type pooledClass struct {
	// form is the first one's.
	form packed
	// observations counts their steps, and their starts if those are latent.
	count, observations float64
	// constant and within sum the terms of those names in marginal.go.
	constant, within float64
	sum              latentVector
	products         latentFactor
}

func (p *population) canPool() bool {
	return !p.ownSigma && p.regressors == 1 && len(p.curveScales) == 0 && !p.system.expandsJacobian()
}

// pool is done once for each table. Any later population on it differs only in its factor and its scale.
func (p *population) pool(ctx context.Context, coefficients []float64) (*pooled, error) {
	if p.table.pooled != nil {
		return p.table.pooled, nil
	}
	const subjectsPerRun = 2048
	var runs [][]int
	for _, cohort := range p.data.Cohorts {
		runs = slices.AppendSeq(runs, slices.Chunk(cohort.Members, subjectsPerRun))
	}
	classes := make([][]pooledClass, len(runs))
	runsPerTask := max(1, subjectsPerRun*len(runs)/len(p.data.Paths))
	err := parallel.Ranges(ctx, len(runs), runsPerTask, func(_ context.Context, from, to int) error {
		m := p.newMarginal()
		for r := from; r < to; r++ {
			classes[r] = m.classesOf(runs[r], coefficients)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	p.table.pooled = &pooled{slices.Concat(classes...), slices.Clone(coefficients), p.logScale}
	return p.table.pooled, nil
}

// classesOf takes members of one cohort, in its order.
func (m *marginal) classesOf(members []int, coefficients []float64) (classes []pooledClass) {
	steps := 0.0
	for _, subject := range members {
		m.choose(subject, coefficients)
		m.condition(m.logScale)
		if m.steps != steps {
			classes, steps = append(classes, pooledClass{form: slices.Clone(m.form)}), m.steps
		}
		classes[len(classes)-1].add(m)
	}
	return classes
}

func (c *pooledClass) add(m *marginal) {
	c.count++
	c.observations += m.steps + float64(m.system.firstColumn())
	c.constant += m.constant
	c.within += m.within(m.form)
	e := m.residual()
	for i, own := range e[:m.latent] {
		c.sum[i] += own
		for j, other := range e[:m.latent] {
			c.products[i][j] += own * other
		}
	}
}

// sumPooled returns the derivatives at the pooled coefficients, which it copies to dst.
func (p *population) sumPooled(ctx context.Context, dst []float64) (*derivatives, error) {
	all, err := p.pool(ctx, dst)
	if err != nil {
		return nil, err
	}
	copy(dst, all.coefficients)
	sums := &derivatives{gradient: make([]float64, p.latent), information: make(packed, packedSize(p.latent))}
	// A greater scale divides R and the residuals alike.
	logRatio := p.logScale - all.logScale
	shrink := math.Exp(-logRatio)
	m, information, columns := p.newMarginal(), make(packed, packedSize(p.latent)), make([]latentVector, p.latent)
	for _, c := range all.classes {
		floats.ScaleTo(m.form, shrink, c.form)
		m.inflate(&p.factor)
		m.information(information, columns)
		floats.AddScaled(sums.information, c.count, information)
		m.inflation.forward(c.sum[:p.latent])
		squares := c.within
		for j := range p.latent {
			sums.gradient[j] -= shrink * floats.Dot(columns[j][:], c.sum[:])
			m.inflation.solve(c.products[j][:p.latent])
			squares += c.products[j][j]
		}
		volume := c.constant + 2*c.observations*logRatio + c.count*m.inflation.logDet(p.latent)
		sums.logLikelihood -= (volume + shrink*shrink*squares) / 2
	}
	return sums, nil
}
