// This file finds the table of each view. docs/api.md lists their columns.

package render

import "github.com/fracdens/fracdens/internal/wire"

// The functions that make each table, by the name of its view. They take the random quantities to show.
var (
	estimateTables = map[string]func(*wire.Estimate, []string) table{
		"densities":     densityTable,
		"subjects":      subjectTable,
		"parameters":    parameterTable,
		"summary":       summaryTable,
		"random":        randomTable,
		"groups":        groupTable,
		"joint":         jointTable,
		"contrasts":     contrastTable,
		"smooth":        smoothTable,
		"msd":           msdTable,
		"forecast":      forecastTable,
		"passage":       passageTable,
		"passage_times": passageTimeTable,
		"predictive":    predictiveTable,
		"candidates":    candidateTable,
	}
	studyTables = map[string]func(*wire.Study, []string) table{
		"risks":     riskTable,
		"densities": curveTable,
		"tests":     powerTable,
	}
)

// tableOf takes any view but a simulation's paths, which have a quicker writer of their own.
func tableOf(result wire.Result, view string, names []string) table {
	switch r := result.(type) {
	case *wire.Estimate:
		return estimateTables[view](r, names)
	case *wire.Study:
		return studyTables[view](r, names)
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
