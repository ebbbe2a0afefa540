// This file holds the tables of a forecast, and of the check of paths that are simulated from the fit.

package render

import (
	"fmt"
	"iter"
	"slices"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/wire"
)

// whoseColumns start each table of a forecast. whose fills them.
var whoseColumns = []string{"kind", "id", "group"}

func whose(o outlook.Outlook) row {
	if o.IsNew {
		return row{"new", nil, textOrMissing(o.Group)}
	}
	return row{"subject", o.ID, textOrMissing(o.Group)}
}

func textOrMissing(text string) any {
	if text == "" {
		return nil
	}
	return text
}

// outlooks has the new subjects, and then those that were seen.
func outlooks(r *wire.Estimate) iter.Seq[outlook.Outlook] {
	return func(yield func(outlook.Outlook) bool) {
		for _, o := range outlook.OfNew(r.Forecast) {
			if !yield(o) {
				return
			}
		}
		for i := range r.Forecast.Subjects {
			if !yield(outlook.OfSubject(r, i)) {
				return
			}
		}
	}
}

func quantileColumns(prefix string, levels []float64) (columns []string) {
	for _, level := range levels {
		columns = append(columns, fmt.Sprint(prefix, "q", level))
	}
	return columns
}

// appendNumbers adds so many cells, which are missing where the numbers are.
func appendNumbers(cells row, numbers []float64, count int) row {
	for j := range count {
		cells = append(cells, optional(numbers, j))
	}
	return cells
}

// timeTable has a row for each subject and each time k at which it has numbers.
func timeTable(r *wire.Estimate, columns []string, numbers func(o outlook.Outlook, k int) []float64) table {
	f := r.Forecast
	when := []string{"time"}
	if f.Dates != nil {
		when = append(when, "date")
	}
	return table{slices.Concat(whoseColumns, when, columns), func(yield func(row) bool) {
		for o := range outlooks(r) {
			for k, time := range f.Times {
				values := numbers(o, k)
				if values == nil {
					continue
				}
				cells := append(whose(o), time)
				if f.Dates != nil {
					cells = append(cells, f.Dates[k])
				}
				if !yield(appendNumbers(cells, values, len(columns))) {
					return
				}
			}
		}
	}}
}

func forecastTable(r *wire.Estimate, _ []string) table {
	quantiles := func(o outlook.Outlook, k int) []float64 { return o.Values[k] }
	return timeTable(r, quantileColumns("", r.Forecast.Quantiles), quantiles)
}

func passageTable(r *wire.Estimate, _ []string) table {
	return timeTable(r, []string{"chance"}, func(o outlook.Outlook, k int) []float64 { return o.Chance[k : k+1] })
}

func passageTimeTable(r *wire.Estimate, _ []string) table {
	levels, calendar := r.Forecast.Quantiles, outlook.CalendarOf(r)
	columns := slices.Concat(whoseColumns, quantileColumns("time_", levels), quantileColumns("remaining_", levels))
	if calendar != nil {
		columns = append(columns, quantileColumns("date_", levels)...)
	}
	return table{columns, func(yield func(row) bool) {
		for o := range outlooks(r) {
			cells := appendNumbers(whose(o), o.Time, len(levels))
			cells = appendNumbers(cells, o.Remaining, len(levels))
			if calendar != nil {
				for _, time := range o.Time {
					cells = append(cells, textOrMissing(calendar.Date(time)))
				}
			}
			if !yield(cells) {
				return
			}
		}
	}}
}

func predictiveTable(r *wire.Estimate, _ []string) table {
	check, calendar := r.Diagnostics.Predictive, outlook.CalendarOf(r)
	columns := []string{"time"}
	if calendar != nil {
		columns = append(columns, "date")
	}
	var rows []row
	for k, time := range check.Times {
		when := row{time}
		if calendar != nil {
			when = append(when, textOrMissing(calendar.Date(time)))
		}
		for j, level := range check.Quantiles {
			rows = append(rows, slices.Concat(when, row{level, check.Observed[k][j], check.Expected[k][j]}))
		}
	}
	return table{append(columns, "quantile", "observed", "expected"), slices.Values(rows)}
}
