package layout

// This file finds the time and the subjects of a table with a column for each subject.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

func (d *detector) fillColumns(numbered family) error {
	if d.Time == None && !d.hasStep {
		if err := d.findUnnamedTime(numbered); err != nil {
			return err
		}
	}
	if d.hasValue {
		return d.applyValueOption()
	}
	inYears := d.Time != None && d.Joined == nil && d.partOf(d.Time) == partYear
	isNumbered := setOf(numbered.columns)
	d.Values = d.columnsWhere(func(j int) bool {
		if !d.mayHoldValues(j) || d.isDate(j) {
			return false
		}
		isLabel := d.isText(j) && !isNumbered[j] && !isWell(d.title(j)) // Text in one of rat1, rat2, … is a fault.
		isPartOfYear := inYears && len(d.title(j)) > 1 && known.timeParts[strings.ToLower(d.title(j))] != noPart
		return !isLabel && !d.namedAsTime(j) && !isPartOfYear
	})
	if err := d.checkOwnTimes(d.Values); err != nil {
		return err
	}
	d.Values = d.withoutSummaries(d.Values)
	d.IsGrid = d.options.IsBlock && d.isPlateGrid(d.Values)
	d.Values = d.withoutAccessories(d.Values)
	d.noteMixedColumns()
	if len(d.Values) == 0 {
		return refuse.Unreadable("no column of numbers stands beside the time; check the delimiter")
	}
	return nil
}

// findUnnamedTime takes a pandas index of times, or else a first column of numbers that rises.
func (d *detector) findUnnamedTime(numbered family) error {
	if d.findTimeByUnits() {
		return nil
	}
	if d.isIndex(0) && d.isPlainlyTimes(0) {
		d.Time = 0
		return nil
	}
	measured := d.measured()
	if len(measured) < 2 {
		return d.noTimes()
	}
	first := measured[0]
	isSubject := slices.Contains(numbered.columns, first) || d.namedAsSubject(first)
	if isSubject || !d.series(first).Rising() {
		return d.noTimes()
	}
	d.Time = first
	d.guess(GuessedTime)
	return nil
}
