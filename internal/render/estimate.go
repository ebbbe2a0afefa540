// This file holds the tables of an estimate's densities and of its fit.

package render

import (
	"maps"
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

func densityTable(r *wire.Estimate, names []string) table {
	columns := []string{"method", "x", "density", "lower", "upper", "truth"}
	q := r.Quantity(names[0])
	return table{columns, func(yield func(row) bool) {
		for _, d := range q.Densities {
			for j, x := range q.Grid {
				cells := row{d.Name, x, d.Values[j], optional(d.Lower, j), optional(d.Upper, j), optional(q.Truth, j)}
				if !yield(cells) {
					return
				}
			}
		}
	}}
}

func parameterTable(r *wire.Estimate, _ []string) table {
	fit := r.Fit
	columns := []string{"name", "value", "se", "meaning", "unit"}
	var rows []row
	for _, name := range slices.Sorted(maps.Keys(fit.Parameters)) {
		p := fit.Parameters[name]
		rows = append(rows, row{name, p.Value, p.SE, p.Meaning, p.Unit})
	}
	if fit.EffectMean != nil && fit.EffectMeanSE != nil && fit.EffectSD != nil {
		first := r.Quantity(r.Names()[0])
		rows = append(rows,
			row{"effect_mean", *fit.EffectMean, *fit.EffectMeanSE, "the mean of " + first.Name, first.Unit},
			row{"effect_sd", *fit.EffectSD, nil, "the standard deviation of " + first.Name, first.Unit})
	}
	isPapersModel := r.HasOnlyPhi() && r.Tracks == nil && r.Contrasts == nil && fit.Smooth == nil
	if isPapersModel { // Programs rely on its having three columns.
		columns = columns[:3]
		for i := range rows {
			rows[i] = rows[i][:3]
		}
	}
	return table{columns, slices.Values(rows)}
}

func smoothTable(r *wire.Estimate, _ []string) table {
	return table{[]string{"variable", "at", "value", "lower", "upper"}, func(yield func(row) bool) {
		for _, variable := range slices.Sorted(maps.Keys(r.Fit.Smooth)) {
			curve := r.Fit.Smooth[variable]
			for j, at := range curve.Grid {
				if !yield(row{variable, at, curve.Values[j], curve.Lower[j], curve.Upper[j]}) {
					return
				}
			}
		}
	}}
}

func msdTable(r *wire.Estimate, _ []string) table {
	var rows []row
	for i, msd := range r.Diagnostics.MSD {
		var group any
		if i > 0 {
			group = msd.Group
		}
		for k, lag := range msd.Lags {
			rows = append(rows, row{group, lag, msd.Observed[k], msd.Expected[k], msd.SE[k]})
		}
	}
	return table{[]string{"group", "lag", "observed", "expected", "se"}, slices.Values(rows)}
}
