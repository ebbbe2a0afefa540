// This file holds the table of the models that auto tried.

package render

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/wire"
)

func candidateTable(r *wire.Estimate, _ []string) table {
	var rows []row
	for i, c := range r.Choice.Candidates {
		m := c.Model
		var hurst any
		if m.Hurst != nil {
			hurst = *m.Hurst
		}
		var random []string
		for _, name := range m.Random {
			random = append(random, string(name))
		}
		rows = append(rows, row{
			i + 1, c.Description, c.BIC, c.Weight, textOrMissing(c.Transform),
			rawCell(m.A), rawCell(m.B), rawCell(m.Sigma), hurst, rawCell(m.Noise),
			textOrMissing(strings.Join(random, ",")),
		})
	}
	columns := []string{
		"rank", "description", "bic", "weight", "transform", "a", "b", "sigma", "hurst", "noise", "random",
	}
	return table{columns, slices.Values(rows)}
}

// rawCell is a field's formula or number. A table of values stays JSON.
func rawCell(field wire.Raw) any {
	var text string
	switch {
	case !wire.Given(field):
		return nil
	case field.Kind() == '0':
		return numeral(field)
	case json.Unmarshal(field, &text) == nil:
		return text
	}
	return string(field)
}
