// This file holds the tables of a study.

package render

import (
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

var settingColumns = []string{"scenario", "law", "subjects", "horizon", "steps", "hurst"}

// settingCells describe scenario i, with the law of one quantity.
func settingCells(r *wire.Study, i int, name string) row {
	s := r.Scenarios[i].Setting(name)
	return row{i + 1, s.Law, s.Subjects, s.Horizon, s.Steps, float64(s.Hurst)}
}

// hasRecording reports whether the scenarios say how tracks are recorded. The paper's model keeps its columns.
func hasRecording(r *wire.Study) bool {
	return r.Scenarios[0].Random != nil && slices.ContainsFunc(r.Scenarios, func(s wire.ScenarioResult) bool {
		return s.Setting(s.Names()[0]).Recording != ""
	})
}

// riskTable names each row's quantity, unless the model is the paper's.
func riskTable(r *wire.Study, names []string) table {
	columns := slices.Concat(settingColumns, []string{"method", "mise", "mise_se", "l1", "l1_se"})
	if r.Scenarios[0].Random != nil {
		columns = append(columns, "effect")
	}
	if hasRecording(r) {
		columns = append(columns, "recording")
	}
	return table{columns, func(yield func(row) bool) {
		for i, scenario := range r.Scenarios {
			for _, name := range names {
				setting, recording := settingCells(r, i, name), scenario.Setting(name).Recording
				for _, m := range scenario.Quantity(name).Methods {
					cells := slices.Concat(setting, row{m.Name, m.MISE, m.MISESE, m.L1, m.L1SE, name, recording})
					if !yield(cells[:len(columns)]) {
						return
					}
				}
			}
		}
	}}
}

func curveTable(r *wire.Study, names []string) table {
	columns := []string{"scenario", "method", "x", "mean", "lower", "upper", "truth"}
	return table{columns, func(yield func(row) bool) {
		for i, scenario := range r.Scenarios {
			scenario = scenario.Quantity(names[0])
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

func powerTable(r *wire.Study, names []string) table {
	columns := slices.Concat(settingColumns, []string{"effect", "term", "power"})
	if hasRecording(r) {
		columns = append(columns, "recording")
	}
	var rows []row
	for i, scenario := range r.Scenarios {
		for _, test := range scenario.Tests {
			if slices.Contains(names, test.Effect) {
				recording := scenario.Setting(test.Effect).Recording
				cells := append(settingCells(r, i, test.Effect), test.Effect, test.Term, test.Power, recording)
				rows = append(rows, cells[:len(columns)])
			}
		}
	}
	return table{columns, slices.Values(rows)}
}
