package layout

// This file holds the conventions of NONMEM's and Monolix's tables, which mix observations with doses and other
// events, and the names that CDISC gives the columns of clinical trials.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

var pharmacometrics = field{
	uniqueIDs:   "usubjid",
	subjectIDs:  "subjid patient patientid",
	notSubjects: "evid studyid siteid domain",

	dates:     "adt adtm",
	timeUnits: "ady afrlt",
	values:    "dv aval stresn",
	measures:  "stresc",

	unitColumns: "frltu rrltu",
	unitEndings: "u",

	endpoints:      "dvid ytype paramcd testcd",
	maybeEndpoints: "cmt analyte",

	// CDISC puts the two letters of a domain first, as in VSSTRESN.
	afterDomain: "stresn stresc testcd",
	notes:       []string{"TABLE NO."},

	filters: eventFilters,
	check:   checkEvents,
}

// eventFlags are the columns in which anything but 0 marks a row that is no observation.
var eventFlags = []struct{ key, reason string }{
	{"evid", "EVID is not 0"},
	{"mdv", "MDV is not 0"},
}

// Censored ends the reason for which a value beyond a limit of quantification is left out.
const Censored = " marks it as censored"

func eventFilters(d *detector) (filters []Filter) {
	for _, flag := range eventFlags {
		for _, j := range d.columnsKeyed(flag.key) {
			filters = append(filters, Filter{Column: j, Keep: isZeroOrMissing, Reason: flag.reason})
		}
	}
	hasDV := d.columnsKeyed("dv") != nil // Elsewhere AMT, C and CENS may mean anything.
	// Without those flags, NONMEM takes a row with an amount for a dose.
	if hasDV && filters == nil {
		for _, j := range d.columnsKeyed("amt") {
			isObservation := func(r *record) bool { return isZeroOrMissing(r.cell(j)) }
			if slices.ContainsFunc(d.rows, isObservation) {
				filters = append(filters, Filter{Column: j, Keep: isZeroOrMissing, Reason: "AMT is not 0"})
			}
		}
	}
	if hasDV && d.title(0) == "C" { // The column for NONMEM's IGNORE=C
		isUnmarked := func(text string) bool { return text != "C" }
		filters = append(filters, Filter{Column: 0, Keep: isUnmarked, Reason: "marked C"})
	}
	flags := d.columnsKeyed("blq", "bql", "bloq", "blqfl")
	if hasDV {
		flags = append(flags, d.censoringColumns()...)
	}
	for _, j := range flags {
		if !d.IsAskedOf(j) && d.holdsFlags(j) {
			filters = append(filters, Filter{Column: j, Keep: isUnflagged, Reason: d.title(j) + Censored})
		}
	}
	return filters
}

var censoringKeys = []string{"cens", "censored", "censoring"}

func (t *table) censoringColumns() []int { return t.columnsKeyed(censoringKeys...) }

// studyDays finds CDISC's day of the study, such as VSDY.
func (d *detector) studyDays() []int {
	if d.columnsKeyed("usubjid") == nil {
		return nil
	}
	return d.firstColumnsWhere(func(j int) bool {
		return d.hasNoRole(j) && len(d.title(j)) == len("VSDY") && strings.HasSuffix(d.title(j), "DY")
	})
}

func isZeroOrMissing(text string) bool {
	return text == "0" || cell.IsMissing(text) || cell.Same(text, "0")
}

func isUnflagged(text string) bool {
	return isZeroOrMissing(text) || slices.Contains([]string{"n", "no", "f", "false"}, strings.ToLower(text))
}

// holdsFlags is false of a column that gives the limit itself.
func (t *table) holdsFlags(j int) bool {
	return t.isWhole(j) && slices.ContainsFunc(t.rows, func(r *record) bool { return isUnflagged(r.cell(j)) })
}

// IsReset reports whether an EVID empties the compartments, after which the time may start again.
func IsReset(evid string) bool { return cell.Same(evid, "3") || cell.Same(evid, "4") }

func checkEvents(d *detector) error {
	if d.Shape != Long {
		return nil
	}
	d.IsInOrder = key(d.title(d.Values[0])) == "dv"
	if events := those(d.columnsKeyed("evid"), func(j int) bool { return !d.isIgnored(j) }); events != nil {
		d.Events = events[0]
	}
	// In a table of survival the flag is the subject's, and says nothing of its values.
	for _, j := range those(d.censoringColumns(), d.hasNoRole) {
		if !d.IsAskedOf(j) && d.variesInSomeSubject(j) {
			d.note("censored_values", "Column %s seems to mark censored values, which were taken as measured. "+
				"To leave them out, set where=%s=0.", fault.Quote(d.title(j)), d.title(j))
		}
	}
	return nil
}
