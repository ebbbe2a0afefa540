// This file holds the tables of what varies between the subjects.

package render

import (
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

// part is a random quantity among some of the subjects.
type part struct {
	*wire.Effect
	name     string
	group    any // nil for all subjects
	subjects int
}

// partsOf has each quantity over all subjects, and then in each group.
func partsOf(r *wire.Estimate, names []string) (parts []part) {
	for _, name := range names {
		parts = append(parts, part{r.Random[name], name, nil, len(r.Subjects.ID)})
		for _, g := range r.Groups {
			parts = append(parts, part{g.Random[name], name, g.Name, g.Subjects})
		}
	}
	return parts
}

func summaryTable(r *wire.Estimate, names []string) table {
	levels := []string{"0.025", "0.05", "0.25", "0.5", "0.75", "0.95", "0.975"}
	columns := []string{"effect", "group", "subjects", "meaning", "unit", "mean", "sd"}
	for _, level := range levels {
		columns = append(columns, "q"+level)
	}
	columns = append(columns, "varies_p", "ise", "modes")
	parts, mostModes := partsOf(r, names), 0
	for _, p := range parts {
		mostModes = max(mostModes, len(p.Modes))
	}
	for k := range mostModes {
		columns = append(columns, fmt.Sprint("mode_", k+1), fmt.Sprint("share_", k+1))
	}
	var rows []row
	for _, p := range parts {
		cells := row{p.name, p.group, p.subjects, p.Meaning, p.Unit, p.Mean, p.SD}
		for _, level := range levels {
			cells = append(cells, p.Quantiles[level])
		}
		var ise any
		if p.ISE != nil {
			ise = *p.ISE
		}
		cells = append(cells, p.VariesP, ise, len(p.Modes))
		for _, mode := range p.Modes {
			cells = append(cells, mode.At, mode.Share)
		}
		rows = append(rows, append(cells, make(row, len(columns)-len(cells))...))
	}
	return table{columns, slices.Values(rows)}
}

func randomTable(r *wire.Estimate, names []string) table { return partTable(partsOf(r, names)) }

func groupTable(r *wire.Estimate, names []string) table {
	return partTable(slices.DeleteFunc(partsOf(r, names), func(p part) bool { return p.group == nil }))
}

func partTable(parts []part) table {
	columns := []string{"effect", "group", "x", "density", "lower", "upper", "cdf", "truth"}
	return table{columns, func(yield func(row) bool) {
		for _, p := range parts {
			for j, x := range p.Grid {
				cells := row{
					p.name, p.group, x, p.Values[j],
					optional(p.Lower, j), optional(p.Upper, j), optional(p.CDF, j), optional(p.Truth, j),
				}
				if !yield(cells) {
					return
				}
			}
		}
	}}
}

func jointTable(r *wire.Estimate, names []string) table {
	columns := []string{"x_effect", "y_effect", "x", "y", "density", "correlation", "correlation_se", "lower", "upper"}
	return table{columns, func(yield func(row) bool) {
		for _, pair := range r.JointsOf(names) {
			for i, x := range pair.X {
				var lower, upper wire.Numbers
				if pair.Lower != nil {
					lower, upper = pair.Lower[i], pair.Upper[i]
				}
				for j, y := range pair.Y {
					cells := row{
						pair.Names[0], pair.Names[1], x, y, pair.Values[i][j], pair.Correlation, pair.CorrelationSE,
						optional(lower, j), optional(upper, j),
					}
					if !yield(cells) {
						return
					}
				}
			}
		}
	}}
}

// contrastTable gives each contrast the test that it is a part of, and that of a scale its ratio.
func contrastTable(r *wire.Estimate, names []string) table {
	var rows []row
	for _, test := range r.ComparisonsOf(names) {
		for _, c := range test.Contrasts {
			var ratio, lower, upper any
			if r.Notation(c.Effect).IsScale {
				ratio, lower, upper = c.Ratio()
			}
			rows = append(rows, row{
				c.Effect, c.Term, c.Value, c.SE, c.Lower, c.Upper, c.P, test.Term, test.P, ratio, lower, upper,
			})
		}
	}
	columns := []string{
		"effect", "term", "value", "se", "lower", "upper", "p", "test", "test_p", "ratio", "ratio_lower", "ratio_upper",
	}
	return table{columns, slices.Values(rows)}
}
