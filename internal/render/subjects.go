// This file holds the table of an estimate's subjects.

package render

import (
	"regexp"
	"slices"
	"strings"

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
	return columns
}

// appendUsersColumns puts "column_" before a name that is taken. Case is ignored, as spreadsheets and SQL ignore it.
func appendUsersColumns(columns []subjectColumn, users []wire.Column) []subjectColumn {
	taken, wanted := map[string]bool{}, map[string]bool{}
	for _, column := range columns {
		taken[strings.ToLower(column.name)] = true
	}
	for _, column := range users {
		wanted[strings.ToLower(column.Name)] = true
	}
	for _, column := range users {
		name := column.Name
		for taken[strings.ToLower(name)] || name != column.Name && wanted[strings.ToLower(name)] {
			name = "column_" + name
		}
		taken[strings.ToLower(name)] = true
		columns = append(columns, usersColumn(name, column.Values))
	}
	return columns
}

// jsonNumber is from RFC 8259, section 6. The exponent is kept short, so that every reader has room for it.
var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d{0,16})(\.\d+)?([eE][-+]?\d{1,2})?$`)

// usersColumn holds numbers if all its values are written as such. A code such as 007 is not.
func usersColumn(name string, values []string) subjectColumn {
	isText := slices.ContainsFunc(values, func(value string) bool {
		return value != "" && !jsonNumber.MatchString(value)
	})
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
