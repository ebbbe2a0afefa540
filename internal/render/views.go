// This file holds the columns and rows of each table. docs/api.md lists them.

package render

import (
	"maps"
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

// The functions that make each table, by the name of its view.
var (
	estimateTables = map[string]func(*wire.Estimate) table{
		"densities":  densityTable,
		"subjects":   subjectTable,
		"parameters": parameterTable,
	}
	studyTables = map[string]func(*wire.Study) table{
		"risks":     riskTable,
		"densities": curveTable,
	}
)

// tableOf takes any view but a simulation's paths, which have a quicker writer of their own.
func tableOf(result wire.Result, view string) table {
	switch r := result.(type) {
	case *wire.Estimate:
		return estimateTables[view](r)
	case *wire.Study:
		return studyTables[view](r)
	}
	return trueEffectTable(result.(*wire.Simulated))
}

// optional is the cell of a column that the result may lack.
func optional(column wire.Numbers, i int) any {
	if i >= len(column) {
		return nil
	}
	return column[i]
}

func densityTable(r *wire.Estimate) table {
	columns := []string{"method", "x", "density", "lower", "upper", "truth"}
	return table{columns, func(yield func(row) bool) {
		for _, d := range r.Densities {
			for j, x := range r.Grid {
				cells := row{d.Name, x, d.Values[j], optional(d.Lower, j), optional(d.Upper, j), optional(r.Truth, j)}
				if !yield(cells) {
					return
				}
			}
		}
	}}
}

func subjectTable(r *wire.Estimate) table {
	columns := []string{
		"id", "points", "plain", "corrected", "gls", "se",
		"posterior_mean", "posterior_lower", "posterior_upper",
		"misfit", "true",
	}
	return table{columns, func(yield func(row) bool) {
		s := r.Subjects
		for i, id := range s.ID {
			cells := row{
				id, s.Points[i], s.Plain[i], s.Corrected[i], optional(s.GLS, i), optional(s.SE, i),
				optional(s.PosteriorMean, i), optional(s.PosteriorLower, i), optional(s.PosteriorUpper, i),
				optional(s.Misfit, i), optional(s.True, i),
			}
			if !yield(cells) {
				return
			}
		}
	}}
}

func parameterTable(r *wire.Estimate) table {
	fit := r.Fit
	var rows []row
	for _, name := range slices.Sorted(maps.Keys(fit.Parameters)) {
		rows = append(rows, row{name, fit.Parameters[name].Value, fit.Parameters[name].SE})
	}
	if fit.EffectMean != nil && fit.EffectMeanSE != nil && fit.EffectSD != nil {
		rows = append(rows, row{"effect_mean", *fit.EffectMean, *fit.EffectMeanSE})
		rows = append(rows, row{"effect_sd", *fit.EffectSD, nil})
	}
	return table{[]string{"name", "value", "se"}, slices.Values(rows)}
}

func riskTable(r *wire.Study) table {
	columns := []string{
		"scenario", "law", "subjects", "horizon", "steps", "hurst",
		"method", "mise", "mise_se", "l1", "l1_se",
	}
	return table{columns, func(yield func(row) bool) {
		for i, scenario := range r.Scenarios {
			s := scenario.Setting()
			for _, m := range scenario.Methods {
				cells := row{
					i + 1, s.Law, s.Subjects, s.Horizon, s.Steps, s.Hurst,
					m.Name, m.MISE, m.MISESE, m.L1, m.L1SE,
				}
				if !yield(cells) {
					return
				}
			}
		}
	}}
}

func curveTable(r *wire.Study) table {
	columns := []string{"scenario", "method", "x", "mean", "lower", "upper", "truth"}
	return table{columns, func(yield func(row) bool) {
		for i, scenario := range r.Scenarios {
			for _, m := range scenario.Methods {
				for j, x := range scenario.Grid {
					if !yield(row{i + 1, m.Name, x, m.Mean[j], m.Lower[j], m.Upper[j], scenario.Truth[j]}) {
						return
					}
				}
			}
		}
	}}
}
