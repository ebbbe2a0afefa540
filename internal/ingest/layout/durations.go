package layout

// This file finds a time column with no telling name by the units in its cells.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// findTimeByUnits takes the only column of cells such as "Day 7" or "30 min", if it never repeats within a subject.
// One that does is a label, such as the length of a treatment.
func (d *detector) findTimeByUnits() bool {
	found := d.firstColumnsWhere(func(j int) bool {
		if d.hasStep || !d.isText(j) || !d.hasNoRole(j) || d.namedAsSubject(j) {
			return false
		}
		_, areDurations := cell.DurationUnit(d.cells(j))
		return areDurations && d.unique(append(slices.Clone(d.Subject), j)...)
	})
	if len(found) != 1 {
		return false
	}
	d.Time = found[0]
	d.guess(GuessedTime)
	return true
}

// sharesDuration reports whether two records have durations in one column. The first is then a row of data, even if
// its value is a word, and not a further header.
func sharesDuration(r, other *record) bool {
	return r.count(func(j int) bool {
		_, isDuration := cell.ParseDuration(r.cell(j))
		_, isOtherDuration := cell.ParseDuration(other.cell(j))
		return isDuration && isOtherDuration
	}) > 0
}
