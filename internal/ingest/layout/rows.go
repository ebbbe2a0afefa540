package layout

// This file finds the values and the labels of a table with a row for each subject.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// labelReach is how far to its right a column of text makes a column of numbers one more label, such as an age.
const labelReach = 3

// The ranks of a label with no known name, after those of the known names.
const (
	rankTextLabel = unranked + iota
	rankWholeLabel
	rankIndexLabel
	rankOtherLabel
)

func (d *detector) fillRows(numbered family) error {
	if len(numbered.rivals) > 1 {
		return refuse.Ambiguous("value", numbered.rivals, "the columns hold several series of values")
	}
	d.Values = numbered.columns
	switch {
	case numbered.mayBeTimes() || d.timesUnderAnyWord(numbered):
		if err := d.takeHeaderTimes(numbered); err != nil {
			return err
		}
	case !d.hasStep:
		return d.noTimes()
	case len(d.Values) < 2 || len(d.Values) < len(d.measured())/2: // The names do not tell the values.
		first := d.firstAfterLabels()
		d.Values = d.columnsWhere(func(j int) bool { return j >= first && d.isFree(j) })
		d.Values = d.withoutSummaries(d.Values)
		if len(d.Values) == 0 {
			return refuse.Unreadable("no column of numbers follows the labels; check the delimiter")
		}
	}
	if name := d.options.valueName(); name != "" && !strings.EqualFold(name, numbered.word) {
		d.note("option_unused", "Each row is a subject, and no columns begin with %s, so the option value was not "+
			"used. To read a single column, set layout.", fault.Quote(name))
	}
	d.filterSummaryRows()
	if d.Subject != nil {
		return nil
	}
	return d.findRowLabel()
}

// filterSummaryRows drops rows such as SD that follow a mean, and a plate's temperature. Reading knows a total itself.
func (d *detector) filterSummaryRows() {
	summaries := map[string]bool{}
	followsSummary := false
	hasWells := slices.ContainsFunc(spread(d.rows, votingRows), func(r *record) bool { return isWell(r.cell(0)) })
	for i, r := range d.rows {
		label, isLast := r.cell(0), i == len(d.rows)-1
		followsSummary = label != "" && !cell.IsDigit(label[0]) &&
			(isSummary(label, followsSummary) || !isLast && isMeanBefore(label, d.rows[i+1].cell(0)))
		if followsSummary && !IsTotal(label) || hasWells && (known.surroundings[measureOf(label)] || isGas(label)) {
			summaries[label] = true
		}
		if isLast && known.maybeSummaries[key(label)] {
			d.note("mixed_rows", "The row %s was taken for a subject. If it sums up the others, set where=%s!=%s.",
				fault.Quote(label), d.header.Name(0), label)
		}
	}
	if len(summaries) > 0 && 2*len(summaries) < len(d.rows) {
		isSubject := func(label string) bool { return !summaries[label] }
		d.Filters = append(d.Filters, Filter{Column: 0, Keep: isSubject, Reason: Accessory, NamesNoSubject: true})
	}
}

func (d *detector) takeHeaderTimes(numbered family) error {
	d.headerTimes = d.signed(numbered)
	if !numbered.mayBeTimes() {
		d.note("layout_guessed", "The numbers in names such as %s were taken for the times. If that is wrong, "+
			"set layout and step.", fault.Quote(d.title(numbered.columns[1])))
	}
	for i, j := range numbered.columns[1:] {
		between := numbered.columns[i] + 1
		if between < j && d.isNumber(between) && d.isFree(between) { // A time mistyped, as l for 1
			return refuse.UnreadableAt(0, between+1,
				"the header %s stands among the times, but is not one; mend it, or take the column out",
				fault.Quote(d.title(between)))
		}
	}
	// pandas numbers both the rows and the columns of a bare matrix, so either could be the subjects.
	columnsCount := numbered.word == "" && cell.SeriesOf(numbered.numbers).Counts()
	if !d.hasStep && columnsCount && d.isIndex(0) && d.series(0).Counts() {
		d.guess(GuessedLayout)
	}
	return nil
}

// firstAfterLabels is the column at which the values begin.
func (d *detector) firstAfterLabels() (first int) {
	for j := range d.width() {
		switch {
		case d.isLabel(j):
			first = j + 1
		case j == 0 && d.firstColumnNumbersRows():
			d.guess(GuessedSubject)
			first = 1
		case d.isNumber(j) && !d.textFollows(j):
			return first
		}
	}
	return first
}

func (d *detector) isLabel(j int) bool {
	return !d.isFree(j) || d.isIndex(j) || d.isText(j) || d.isDate(j) || d.namedAsSubject(j)
}

// textFollows passes over a group or covariates at the row's end, which come after the values.
func (d *detector) textFollows(j int) bool {
	end := d.width()
	for end > j+1 && d.IsAsked(end-1) {
		end--
	}
	return slices.Contains(d.kinds[j+1:min(j+1+labelReach, end)], cell.KindText)
}

// firstColumnNumbersRows reports whether a first column with no telling name holds ids, and not the first values.
func (d *detector) firstColumnNumbersRows() bool {
	const fewestToCount = 4
	s := d.series(0)
	if d.width() < 3 || !s.Whole() || !s.Rising() {
		return false
	}
	if len(s) == 2 && !s.Counts() { // Two numbers rise by chance.
		return false
	}
	return len(s) >= fewestToCount && s.Counts() || !d.isWhole(1)
}

// findRowLabel chooses the column of ids. It leaves Subject empty if the rows are to be numbered.
func (d *detector) findRowLabel() error {
	labels := d.firstColumnsWhere(func(j int) bool { return d.hasNoRole(j) && d.kinds[j] != cell.KindMissing })
	slices.SortStableFunc(labels, func(a, b int) int { return cmp.Compare(d.labelRank(a), d.labelRank(b)) })
	if len(labels) > 0 && (d.unique(labels[0]) || d.namedAsID(labels[0])) {
		d.Subject = labels[:1]
		return nil
	}
	labels = those(labels, func(j int) bool { return d.isText(j) || d.isIndex(j) || d.isWhole(j) })
	unique := those(labels, func(j int) bool { return d.unique(j) })
	switch {
	case unique != nil && (len(labels) == 1 || !d.namedAsSubject(labels[0])):
		d.Subject = unique[:1]
	case len(labels) > 1 && slices.Contains(d.Group, d.columnBeside(labels[0])):
		d.Subject = labels[:1] // Reading says that each group numbers its own.
	case len(labels) > 1: // One country has a row for each indicator, say.
		return refuse.Ambiguous("where", nil, "the labels in column %q repeat, so the rows may hold different "+
			"quantities; name the subject's column, or keep one kind of row", d.header.Name(labels[0]))
	}
	d.guess(GuessedSubject)
	return nil
}

func (d *detector) labelRank(j int) rank {
	switch {
	case d.namedAsSubject(j):
		return d.subjectRank(j)
	case d.isText(j):
		return rankTextLabel
	case d.isIndex(j):
		return rankIndexLabel
	case j < d.Values[0] && d.isWhole(j):
		return rankWholeLabel
	}
	return rankOtherLabel
}
