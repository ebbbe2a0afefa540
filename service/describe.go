package service

// The estimator's results, restated as the parts of an answer.

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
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

func truthOn(grid []float64, law estimator.Law) wire.Numbers {
	values := make(wire.Numbers, len(grid))
	for j, x := range grid {
		values[j] = law.Density(x)
	}
	return values
}

var reportedQuantiles = []float64{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975}

func quantilesOf(d *estimator.Density) map[string]wire.Number {
	quantiles := map[string]wire.Number{}
	for _, p := range reportedQuantiles {
		quantiles[fmt.Sprint(p)] = wire.Number(d.Quantile(p))
	}
	return quantiles
}

// describeDensity adds the risks if the truth is known.
func describeDensity(
	d *estimator.Density, m method, g estimator.Grid, level float64, truth *estimator.Truth,
) wire.Density {
	mean, sd := d.Moments()
	out := wire.Density{
		Name:      m.name,
		Density:   m.density,
		Effects:   m.effects,
		Values:    d.On(g),
		Mean:      wire.Number(mean),
		SD:        wire.Number(sd),
		Quantiles: quantilesOf(d),
		Bandwidth: d.Bandwidth,
		BinWidth:  d.BinWidth,
		Edges:     d.Edges,
		Heights:   d.Heights,
	}
	out.Lower, out.Upper = d.Band(g, level)
	if truth != nil {
		ise, l1 := truth.Risk(d)
		out.ISE, out.L1 = number(ise), number(l1)
	}
	return out
}

// describeFit adds the transform's log Jacobian to the likelihood, which makes it that of the values in the file.
func describeFit(r *wire.Estimate, f *estimator.Fit, words glossary, logJacobian, level float64) {
	r.Fit.LogLikelihood = number(f.LogLikelihood + logJacobian)
	r.Fit.AIC, r.Fit.BIC = number(f.AIC-2*logJacobian), number(f.BIC-2*logJacobian)
	for _, p := range f.Parameters {
		own := wire.Parameter{Value: wire.Number(p.Value), SE: wire.Number(p.SE), AtBound: p.AtBound}
		own.Meaning, own.Unit = words.ofParameter(p.Name)
		r.Fit.Parameters[p.Name] = own
	}
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	for _, c := range f.Curves {
		curve := wire.SmoothCurve{Grid: c.Grid, Values: c.Values, Unit: words.unit(1, -1)}
		for k, value := range c.Values {
			curve.Lower, curve.Upper = append(curve.Lower, value-z*c.SE[k]), append(curve.Upper, value+z*c.SE[k])
		}
		if r.Fit.Smooth == nil {
			r.Fit.Smooth = map[string]wire.SmoothCurve{}
		}
		r.Fit.Smooth[c.Variable] = curve
	}
}

// logJacobian is that of a transform, at every value but each path's first, on which the likelihood is conditioned.
func logJacobian(transform string, transformed []model.Subject) (sum float64) {
	if transform != "log" {
		return 0
	}
	for _, s := range transformed {
		for _, values := range s.Coordinates() {
			sum -= numeric.Sum(values[1:])
		}
	}
	return sum
}

func describeSpread(r *wire.Estimate, spread estimator.Spread) {
	r.Fit.EffectMean = number(spread.Mean)
	r.Fit.EffectMeanSE = number(spread.MeanSE)
	r.Fit.EffectSD = number(spread.SD)
	r.Fit.HeterogeneityP = number(spread.PValue)
	r.Fit.NoiseShare = number(min(1, spread.NoiseShare))
}

// describeDiagnostics needs the subjects' ids in r.
func describeDiagnostics(r *wire.Estimate, d *estimator.Diagnostics, ofTracks bool) {
	r.Subjects.Misfit = d.Misfit
	v, qq := d.Variogram, d.QQ
	r.Diagnostics = wire.Diagnostics{
		QQ: &wire.QQ{
			Expected:       qq.Expected,
			Observed:       qq.Observed,
			Skewness:       wire.Number(qq.Skewness),
			ExcessKurtosis: wire.Number(qq.ExcessKurtosis),
		},
		Outliers: []string{},
	}
	if !ofTracks {
		r.Diagnostics.Variogram = &wire.Variogram{Lags: v.Lags, Observed: v.Observed, Expected: v.Expected}
	}
	for _, i := range d.Outliers {
		r.Diagnostics.Outliers = append(r.Diagnostics.Outliers, r.Subjects.ID[i])
	}
}
