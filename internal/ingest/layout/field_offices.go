package layout

// This file holds the conventions of the World Bank, Eurostat, the OECD and others that follow SDMX.

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

var statisticsOffices = field{
	subjectNouns:   "country countryname region geo refarea",
	dates:          "timeperiod period",
	values:         "obsvalue",
	maybeEndpoints: "indicator indicatorname indicatorcode",
	check:          checkJointLabels,
}

// jointLabels takes apart the corner of Eurostat's tables, unit,geo\TIME_PERIOD. It is nil for any other title.
func jointLabels(title string) []string {
	labels, across, _ := strings.Cut(title, `\`)
	if !strings.HasPrefix(strings.ToLower(across), "time") {
		return nil
	}
	return strings.Split(labels, ",")
}

// jointLabel is one of the labels in a cell below that corner.
func jointLabel(text string, k int) string { return Header(strings.Split(text, ",")).Title(k) }

// DelimiterOf is "tab" for the head of such a table, whose commas and spaces would mislead. It is empty for any other.
func DelimiterOf(head []byte) string {
	corner, _, hasTab := bytes.Cut(head[:min(len(head), longestTitle)], []byte("\t"))
	if hasTab && !bytes.ContainsAny(corner, "\r\n") && jointLabels(string(corner)) != nil {
		return "tab"
	}
	return ""
}

// mostLabels is how many may stand before the corner, where commas have parted them.
const mostLabels = 12

// hasFlags reports whether a sample is such a table, whose values may be followed by letters.
func hasFlags(records []*record) bool {
	return slices.ContainsFunc(records[:min(len(records), headerDepth)], func(r *record) bool {
		isCorner := func(text string) bool { return text != "" && !cell.IsDigit(text[0]) && jointLabels(text) != nil }
		return slices.ContainsFunc(r.Cells[:min(len(r.Cells), mostLabels)], isCorner)
	})
}

// flagged matches "2.5 p" for provisional, or ": c" for confidential.
var flagged = regexp.MustCompile(`^(:|[-\d.,]+) +[a-z]{1,4}$|^(:|[-\d.,]+) +[a-z]{0,4}@[A-Z]$`)

// WithoutFlags returns the value alone.
func WithoutFlags(text string) string {
	if at := strings.IndexByte(text, ' '); at > 0 && flagged.MatchString(text) {
		return text[:at]
	}
	return text
}

// checkJointLabels warns if the rows differ in more than their place, and so may be in different units.
func checkJointLabels(d *detector) error {
	names := jointLabels(d.title(0))
	for k, name := range names {
		if d.Shape != Rows || len(names) < 2 || subjectRankOf(name) != unranked && name != "unit" {
			continue
		}
		first := jointLabel(d.kept.rows[0].cell(0), k)
		differs := func(r *record) bool { return !cell.IsMissing(r.cell(0)) && jointLabel(r.cell(0), k) != first }
		if slices.ContainsFunc(d.kept.rows, differs) {
			d.note("mixed_rows", "The rows differ in %s, and all were taken for subjects. To keep one kind, set "+
				"where=%s=%s.", fault.Quote(name), name, first)
		}
	}
	return nil
}
