// This file holds the table of an estimate's subjects.

package render

import (
	"fmt"

	"github.com/fracdens/fracdens/internal/wire"
)

// subjectColumn gives the cell of subject i.
type subjectColumn struct {
	name string
	cell func(i int) any
}

func numberColumn(name string, values wire.Numbers) subjectColumn {
	return subjectColumn{name, func(i int) any { return optional(values, i) }}
}

func textColumn(name string, values []string) subjectColumn {
	return subjectColumn{name, func(i int) any { return values[i] }}
}

// subjectTable starts with the columns that it always has, which describe the first of the names.
func subjectTable(r *wire.Estimate, names []string) table {
	s := r.Quantity(names[0]).Subjects
	columns := []subjectColumn{
		textColumn("id", s.ID),
		{"points", func(i int) any { return s.Points[i] }},
		numberColumn("plain", s.Plain),
		numberColumn("corrected", s.Corrected),
		numberColumn("gls", s.GLS),
		numberColumn("se", s.SE),
		numberColumn("posterior_mean", s.PosteriorMean),
		numberColumn("posterior_lower", s.PosteriorLower),
		numberColumn("posterior_upper", s.PosteriorUpper),
		numberColumn("misfit", s.Misfit),
		numberColumn("true", s.True),
	}
	if s.Group != nil {
		columns = append(columns, textColumn("group", s.Group))
	}
	if !r.HasOnlyPhi() {
		for _, name := range r.RandomNames {
			columns = append(columns, posteriorColumns(name, r.Random[name])...)
		}
	}
	columns = appendUsersColumns(columns, s.Columns)

	var header []string
	for _, column := range columns {
		header = append(header, column.name)
	}
	return table{header, func(yield func(row) bool) {
		for i := range s.ID {
			cells := make(row, len(columns))
			for j, column := range columns {
				cells[j] = column.cell(i)
			}
			if !yield(cells) {
				return
			}
		}
	}}
}

func posteriorColumns(name string, e *wire.Effect) []subjectColumn {
	columns := []subjectColumn{
		numberColumn("posterior_mean_"+name, e.PosteriorMean),
		numberColumn("posterior_lower_"+name, e.PosteriorLower),
		numberColumn("posterior_upper_"+name, e.PosteriorUpper),
	}
	if e.True != nil {
		columns = append(columns, numberColumn("true_"+name, e.True))
	}
	for k, mode := range e.Modes {
		if mode.Posterior != nil {
			columns = append(columns, numberColumn(fmt.Sprintf("chance_mode_%d_%s", k+1, name), mode.Posterior))
		}
	}
	return columns
}

func appendUsersColumns(columns []subjectColumn, users []wire.Column) []subjectColumn {
	var ours []string
	for _, column := range columns {
		ours = append(ours, column.name)
	}
	for _, column := range wire.Beside(ours, users) {
		columns = append(columns, usersColumn(column))
	}
	return columns
}

func usersColumn(column wire.Column) subjectColumn {
	name, values, isText := column.Name, column.Values, !column.HoldsNumbers()
	return subjectColumn{name, func(i int) any {
		switch {
		case values[i] == "":
			return nil
		case isText:
			return values[i]
		}
		return numeral(values[i])
	}}
}
