package layout

// This file finds the time and the value of a table with a row for each observation.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

func (d *detector) fillLong() error {
	if d.hasValue && d.Values == nil {
		if err := d.applyValueOption(); err != nil {
			return err
		}
	}
	for _, j := range d.Values {
		if j == d.Time || slices.Contains(d.Subject, j) {
			return fault.Invalid(ValueField, "value names the column of the time or the subject")
		}
	}
	if d.Subject == nil {
		if err := d.findSubject(); err != nil {
			return err
		}
	}
	if d.Time == None {
		if err := d.findTimeByCells(); err != nil {
			return err
		}
	}
	if d.Values == nil {
		return d.findValue()
	}
	return nil
}

// bySubject returns a column's cells that are not missing, subject by subject.
func (d *detector) bySubject(j int) map[string][]string {
	groups := map[string][]string{}
	for _, r := range d.rows {
		if !cell.IsMissing(r.cell(j)) {
			id := joined(r, d.Subject)
			groups[id] = append(groups[id], r.Cells[j])
		}
	}
	return groups
}

// findTimeByCells is for a table with no header, or with names that no field knows. It takes the column that
// never repeats within a subject, and that rises or that the subjects share.
func (d *detector) findTimeByCells() error {
	if d.findTimeByUnits() {
		return nil
	}
	measured := d.measured()
	candidates := those(measured, func(j int) bool { return d.hasNoRole(j) && !d.namedAsValue(j) })
	if d.hasStep { // Then only the frame numbers of a file with no header can be the times.
		mayHaveFrames := d.header == nil && len(measured) > 1
		candidates = those(candidates, func(j int) bool { return mayHaveFrames && d.isWhole(j) })
	}
	unrepeated := those(candidates, func(j int) bool { return d.unique(append(slices.Clone(d.Subject), j)...) })
	rising := those(unrepeated, d.risesInEachSubject)
	shared := those(unrepeated, d.isSharedBySubjects)
	leavesValue := len(measured) > 1 || d.Values != nil
	switch {
	case len(shared) == 1 && (rising == nil || slices.Contains(rising, shared[0])):
		d.Time = shared[0]
	case len(rising) == 1 && leavesValue:
		d.Time = rising[0]
	case d.hasStep:
		return nil
	case len(rising) > 1 || len(shared) > 1:
		return d.severalCould("time", candidates)
	default:
		return d.noTimes()
	}
	d.guess(GuessedTime)
	return nil
}

func (d *detector) risesInEachSubject(j int) bool {
	for _, cells := range d.bySubject(j) {
		if len(cells) > 1 && !cell.SeriesOf(cells).Rising() {
			return false
		}
	}
	return true
}

// isSharedBySubjects reports whether a third or more of a column's cells have come before.
func (d *detector) isSharedBySubjects(j int) bool {
	different, rows := d.distinct(j)
	return 3*different <= 2*rows
}

// findValue takes the column with the most telling name, or else the only column of numbers that varies.
func (d *detector) findValue() error {
	found := bestRanked(d.firstColumnsWhere(d.isFree), d.valueRank)
	if found == nil {
		found = those(d.measured(), func(j int) bool {
			return !d.namedAsID(j) && !d.namedAsTime(j) && !known.notSubjects[key(d.title(j))]
		})
		found = preferring(found, func(j int) bool { return !slices.Contains(censoringKeys, key(d.title(j))) })
	}
	if coordinates := those(found, d.namedAsCoordinate); d.areTracked(coordinates) {
		others := slices.DeleteFunc(found, d.namedAsCoordinate)
		return d.severalCould("value", append(coordinates, others...))
	}
	if len(found) > 1 {
		d.guess(GuessedValue)
		found = preferring(found, d.variesInSomeSubject)
	}
	if len(found) == 0 { // Reading the only column left says what is wrong with its cells.
		found = d.columnsWhere(func(j int) bool { return d.isFree(j) && !d.isIndex(j) })
	}
	if len(found) == 0 {
		return refuse.Unreadable("no column is left to hold the values; " +
			"a long table needs a subject, a time and a value")
	}
	if len(found) > 1 {
		return d.severalCould("value", found)
	}
	d.Values = found
	return nil
}

// areTracked is false of coordinates that say where a tree or a weather station stands.
func (d *detector) areTracked(coordinates []int) bool {
	return len(coordinates) > 1 && slices.ContainsFunc(coordinates, d.variesInSomeSubject)
}

// variesInSomeSubject is false of a column such as a dose or a diet, which describes a subject.
func (d *detector) variesInSomeSubject(j int) bool {
	for _, cells := range d.bySubject(j) {
		if len(slices.Compact(cells)) > 1 {
			return true
		}
	}
	return false
}
