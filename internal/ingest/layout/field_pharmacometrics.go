package layout

// This file holds the conventions of NONMEM's tables, which mix observations with doses and other events.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

var pharmacometrics = field{
	subjectIDs: "subjid usubjid patient patientid",
	values:     "dv",
	filters:    eventFilters,
}

// eventFlags are the columns in which anything but 0 marks a row that is no observation.
var eventFlags = []struct{ key, reason string }{
	{"evid", "EVID is not 0"},
	{"mdv", "MDV is not 0"},
}

func eventFilters(t *table) (filters []Filter) {
	for _, flag := range eventFlags {
		for _, j := range t.columnsKeyed(flag.key) {
			filters = append(filters, Filter{Column: j, Keep: isZeroOrMissing, Reason: flag.reason})
		}
	}
	if t.columnsKeyed("dv") == nil { // Elsewhere AMT and C may mean anything.
		return filters
	}
	if filters == nil { // Without those flags, NONMEM takes a row with an amount for a dose.
		for _, j := range t.columnsKeyed("amt") {
			isObservation := func(r *record) bool { return isZeroOrMissing(r.cell(j)) }
			if slices.ContainsFunc(t.rows, isObservation) {
				filters = append(filters, Filter{Column: j, Keep: isZeroOrMissing, Reason: "AMT is not 0"})
			}
		}
	}
	if t.title(0) == "C" { // The column for NONMEM's IGNORE=C
		isUnmarked := func(text string) bool { return text != "C" }
		filters = append(filters, Filter{Column: 0, Keep: isUnmarked, Reason: "marked C"})
	}
	return filters
}

func isZeroOrMissing(text string) bool { return cell.IsMissing(text) || cell.Same(text, "0") }
