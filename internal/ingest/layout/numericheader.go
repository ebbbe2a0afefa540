package layout

// This file decides whether a row with numbers is a header, of times or of the subjects' numbers, or the first
// row of data.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

const (
	// comparedRows is about how many rows a possible header is compared with.
	comparedRows = 20

	// So many numbers in a row are needed before a trait of theirs is more than chance.
	fewestForPattern    = 3
	fewestBesideRepeats = 4
	fewestWithoutLabel  = 5
	fewestForMonotony   = 8
)

// numericRow is a record with numbers that may be the header.
type numericRow struct {
	*record
	// labels counts its cells before the first number, and numbers holds those from there on.
	labels  int
	numbers cell.Series
	// below is the rest of the sample.
	below table
}

// isNumericHeader judges r. underWords says that a row of words above it could be the header too.
func (h *heading) isNumericHeader(r *record, below []*record, underWords, hasStep bool) bool {
	row := numericRow{record: r, below: table{rows: below, kinds: h.kinds}}
	for row.labels < len(r.Cells) && !r.kind(row.labels).Numeric() {
		row.labels++
	}
	row.numbers = cell.SeriesOf(r.cellsFrom(row.labels))
	switch {
	case len(below) == 0 || len(row.numbers) == 0:
		return false
	case underWords: // Only a label that says so will do.
		return row.hasHeaderLabel() && row.numbers.Monotone()
	case h.namesColumns(r):
		return true
	case row.hasHeaderLabel():
		return len(row.numbers) > 1
	case row.hasDatesAboveNumbers():
		return true
	case !row.numbers.Monotone():
		return false
	case row.labels > 0 && h.isNumeric(0): // Words, or nothing, above a column of numbers
		return true
	case row.labels > 0 && r.cell(0) == "": // The empty corner that pandas writes
		return true
	case row.mayBeData():
		return false
	case hasStep: // Then a header can only count the columns.
		return row.numbers.Counts() && !row.anyBelow(cell.Series.Whole)
	}
	return row.looksLikeTimes()
}

// namesColumns is for a header with a few numbers among its words, as in "time, a, 12".
func (h *heading) namesColumns(r *record) bool {
	isKnownWord := func(j int) bool { return j < scoredCells && h.isWord(r, j) && isKnownName(r.Cells[j]) }
	return h.words(r) > r.numbers() || r.count(isKnownWord) > 0
}

// hasHeaderLabel is for "id, 0, 7, 14". A known name that comes again below is a subject's id.
func (r numericRow) hasHeaderLabel() bool {
	label := r.cell(0)
	isKnown := isKnownName(label) || NamesMovies(label) || jointLabels(label) != nil
	return r.labels > 0 && isKnown && !slices.Contains(r.below.cells(0), label)
}

func (r numericRow) hasDatesAboveNumbers() bool {
	isDate := func(row *record) bool { return row.kind(r.labels) == cell.KindDate }
	return len(r.numbers) > 1 && isDate(r.record) && !isDate(r.below.rows[0])
}

// mayBeData reports whether the row, monotone as it is, reads as well as the first of a table with no header.
func (r numericRow) mayBeData() bool {
	count := len(r.numbers)
	if count < fewestForPattern || r.anyBelow(cell.Series.Even) {
		return true
	}
	if r.labels > 0 { // A long table's rows are short, and repeat their id.
		return count < fewestBesideRepeats && r.below.repeats(0)
	}
	if count >= fewestWithoutLabel {
		return false
	}
	firstColumn := r.below.series(0)
	hasNumberedIDs := count < fewestBesideRepeats && r.below.repeats(0) && firstColumn.Whole()
	hasTimesDown := !r.numbers.Counts() && slices.Concat(r.numbers[:1], firstColumn).Rising()
	return hasNumberedIDs || hasTimesDown
}

// looksLikeTimes rests on times being evenly spaced or rounder than measurements, and rising where those
// mostly do not.
func (r numericRow) looksLikeTimes() bool {
	count := len(r.numbers)
	aloneIsWhole := r.numbers.Whole() && !r.anyBelow(cell.Series.Whole)
	aloneIsMonotone := count >= fewestForMonotony && !r.anyBelow(cell.Series.Monotone)
	aloneIsRound := (r.labels > 0 || count >= fewestWithoutLabel) && r.isRounderThanBelow()
	return r.numbers.Even() || aloneIsWhole || aloneIsMonotone || aloneIsRound
}

// anyBelow reports whether the numbers of some row below have a trait.
func (r numericRow) anyBelow(trait func(cell.Series) bool) bool {
	return slices.ContainsFunc(spread(r.below.rows, comparedRows), func(other *record) bool {
		return trait(cell.SeriesOf(other.cellsFrom(r.labels)))
	})
}

// isRounderThanBelow reports whether the row's numbers are on average a character shorter than any other row's.
func (r numericRow) isRounderThanBelow() bool {
	meanLength := func(row *record) float64 {
		return float64(len(strings.Join(row.cellsFrom(r.labels), ""))) / float64(row.numbers())
	}
	own := meanLength(r.record)
	return !slices.ContainsFunc(spread(r.below.rows, comparedRows), func(other *record) bool {
		return meanLength(other) < own+1
	})
}
