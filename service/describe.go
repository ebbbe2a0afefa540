package service

// The estimator's results, restated as the parts of an answer.

import (
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

func number(value float64) *wire.Number { return new(wire.Number(value)) }

// addWarnings leaves out repeats.
func addWarnings(r *wire.Estimate, warnings []fault.Warning) {
	for _, w := range warnings {
		if !slices.Contains(r.Warnings, w) {
			r.Warnings = append(r.Warnings, w)
		}
	}
}

func truthOn(grid []float64, sim *simulation) wire.Numbers {
	values := make(wire.Numbers, len(grid))
	for j, x := range grid {
		values[j] = sim.law.Density(x)
	}
	return values
}

var reportedQuantiles = []float64{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975}

// describeDensity adds the risks if the truth is known.
func describeDensity(d *estimator.Density, m method, g estimator.Grid, level float64, truth *estimator.Truth) wire.Density {
	mean, sd := d.Moments()
	out := wire.Density{
		Name:      m.name,
		Density:   m.density,
		Effects:   m.effects,
		Values:    d.On(g),
		Mean:      wire.Number(mean),
		SD:        wire.Number(sd),
		Quantiles: map[string]wire.Number{},
		Bandwidth: d.Bandwidth,
		BinWidth:  d.BinWidth,
		Edges:     d.Edges,
		Heights:   d.Heights,
	}
	out.Lower, out.Upper = d.Band(g, level)
	for _, p := range reportedQuantiles {
		out.Quantiles[fmt.Sprint(p)] = wire.Number(d.Quantile(p))
	}
	if truth != nil {
		ise, l1 := truth.Risk(d)
		out.ISE, out.L1 = number(ise), number(l1)
	}
	return out
}

func describeFit(r *wire.Estimate, f *estimator.Fit) {
	r.Fit.LogLikelihood = number(f.LogLikelihood)
	r.Fit.AIC = number(f.AIC)
	for _, p := range f.Parameters {
		r.Fit.Parameters[p.Name] = wire.Parameter{Value: wire.Number(p.Value), SE: wire.Number(p.SE), AtBound: p.AtBound}
	}
}

func describeSpread(r *wire.Estimate, spread estimator.Spread) {
	r.Fit.EffectMean = number(spread.Mean)
	r.Fit.EffectMeanSE = number(spread.MeanSE)
	r.Fit.EffectSD = number(spread.SD)
	r.Fit.HeterogeneityP = number(spread.PValue)
	r.Fit.NoiseShare = number(min(1, spread.NoiseShare))
}

// describeDiagnostics needs the subjects' ids in r.
func describeDiagnostics(r *wire.Estimate, d *estimator.Diagnostics) {
	r.Subjects.Misfit = d.Misfit
	v, qq := d.Variogram, d.QQ
	r.Diagnostics = wire.Diagnostics{
		Variogram: &wire.Variogram{Lags: v.Lags, Observed: v.Observed, Expected: v.Expected},
		QQ: &wire.QQ{
			Expected:       qq.Expected,
			Observed:       qq.Observed,
			Skewness:       wire.Number(qq.Skewness),
			ExcessKurtosis: wire.Number(qq.ExcessKurtosis),
		},
		Outliers: []string{},
	}
	for _, i := range d.Outliers {
		r.Diagnostics.Outliers = append(r.Diagnostics.Outliers, r.Subjects.ID[i])
	}
}
