package layout

// This file holds the data of a sample, and the questions that can be asked of its columns.

import (
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

const (
	// NamedColumns is how many of the first columns are searched for a role. A table with more has a subject or
	// a time in each of the rest.
	NamedColumns = 200
	// votingRows is about how many rows decide what a column holds.
	votingRows = 60
)

// Header holds the titles of a table's columns. It is nil if there are none.
type Header []string

// Title is a column's cell in the header, which may be empty.
func (h Header) Title(j int) string {
	if j < len(h) {
		return h[j]
	}
	return ""
}

// Name is what the user would call a column: its title, or its position.
func (h Header) Name(j int) string {
	if title := h.Title(j); title != "" {
		return title
	}
	return strconv.Itoa(j + 1)
}

// Names returns the Name of each column.
func (h Header) Names(columns []int) []string {
	names := make([]string, len(columns))
	for i, j := range columns {
		names[i] = h.Name(j)
	}
	return names
}

// table is a sample of a file's data, with its header.
type table struct {
	header Header
	rows   []*record
	// kinds holds what most cells of each column are.
	kinds []cell.Kind
	// levels is nil unless the header has several rows that together name each column.
	levels *levels
	// delimiter hints at the decimal mark.
	delimiter byte
}

// columnKinds takes a vote in each column, among the records that hold a number at all.
func columnKinds(records []*record) []cell.Kind {
	type tally [cell.KindText + 1]int
	var tallies []tally
	for _, r := range spread(records, votingRows) {
		if !r.hasNumbers() {
			continue
		}
		for j := range r.Cells {
			if j == len(tallies) {
				tallies = append(tallies, tally{})
			}
			tallies[j][r.kind(j)]++
		}
	}
	kinds := make([]cell.Kind, len(tallies))
	for j, votes := range tallies {
		switch {
		case votes[cell.KindText] > votes[cell.KindNumber]+votes[cell.KindDate]:
			kinds[j] = cell.KindText
		case votes[cell.KindDate] > votes[cell.KindNumber]:
			kinds[j] = cell.KindDate
		case votes[cell.KindNumber] > 0:
			kinds[j] = cell.KindNumber
		}
	}
	return kinds
}

func (t *table) width() int         { return len(t.kinds) }
func (t *table) title(j int) string { return t.header.Title(j) }

func (t *table) isText(j int) bool   { return t.kinds[j] == cell.KindText }
func (t *table) isNumber(j int) bool { return t.kinds[j] == cell.KindNumber }
func (t *table) isDate(j int) bool   { return t.kinds[j] == cell.KindDate }

// isNumeric is true of numbers and dates, and false beyond the table's width.
func (t *table) isNumeric(j int) bool { return j < t.width() && t.kinds[j].Numeric() }

// isWhole is also true of a column with no number at all.
func (t *table) isWhole(j int) bool { return t.series(j).Whole() }

// columnsWhere lists the columns that pass a test.
func (t *table) columnsWhere(test func(j int) bool) []int { return columnsBelow(t.width(), test) }

// firstColumnsWhere is columnsWhere among the first NamedColumns.
func (t *table) firstColumnsWhere(test func(j int) bool) []int {
	return columnsBelow(min(t.width(), NamedColumns), test)
}

func allBelow(end int) []int { return columnsBelow(end, func(int) bool { return true }) }

func columnsBelow(end int, test func(j int) bool) (columns []int) {
	for j := range end {
		if test(j) {
			columns = append(columns, j)
		}
	}
	return columns
}

// cells returns a column's cells that are not missing.
func (t *table) cells(j int) (cells []string) {
	for _, r := range t.rows {
		if !cell.IsMissing(r.cell(j)) {
			cells = append(cells, r.Cells[j])
		}
	}
	return cells
}

func (t *table) series(j int) cell.Series { return cell.SeriesOf(t.cells(j)) }

// joined is one key for a record's cells in several columns.
func joined(r *record, columns []int) (key string) {
	for _, j := range columns {
		key += r.cell(j) + "\x00"
	}
	return key
}

// distinct counts the different combinations of the columns' cells, and the rows that have them all.
func (t *table) distinct(columns ...int) (different, rows int) {
	seen := make(map[string]bool, len(t.rows))
	for _, r := range t.rows {
		isAbsent := func(j int) bool { // Among names, NA is one more.
			return r.cell(j) == "" || !t.isText(j) && cell.IsMissing(r.cell(j))
		}
		if !slices.ContainsFunc(columns, isAbsent) {
			seen[joined(r, columns)] = true
			rows++
		}
	}
	return len(seen), rows
}

// unique reports whether no two rows agree in all of the columns.
func (t *table) unique(columns ...int) bool {
	different, rows := t.distinct(columns...)
	return different == rows
}

func (t *table) repeats(j int) bool { return !t.unique(j) }

func (t *table) varies(j int) bool { return len(slices.Compact(t.cells(j))) > 1 }

// withoutCopies drops columns that repeat their neighbour in the list, as trackpy's index repeats frame.
func (t *table) withoutCopies(columns []int) []int {
	return slices.CompactFunc(columns, func(a, b int) bool { return slices.Equal(t.cells(a), t.cells(b)) })
}

// those returns the columns that pass a test, or nil.
func those(columns []int, test func(j int) bool) (kept []int) {
	for _, j := range columns {
		if test(j) {
			kept = append(kept, j)
		}
	}
	return kept
}

// preferring returns the columns that pass a test, or all of them if none does.
func preferring(columns []int, test func(j int) bool) []int {
	if kept := those(columns, test); kept != nil {
		return kept
	}
	return columns
}

func setOf[T comparable](list []T) map[T]bool {
	set := make(map[T]bool, len(list))
	for _, item := range list {
		set[item] = true
	}
	return set
}
