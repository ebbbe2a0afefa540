package layout

// This file judges the columns of numbers beside a time: which are subjects, which are plainly none, and whether
// they are rather different measures of one subject.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// measureOf is the key of a name that says what was measured, and not on whom. It is empty for any other.
func measureOf(name string) string {
	k := key(name)
	_, isCoordinate := known.coordinates[k]
	switch {
	case isTemperature(name):
		return "temperature"
	case isCoordinate || known.quantities[k] || known.surroundings[k]:
		return k
	}
	return ""
}

// isSummary knows a mean, and the spread that follows it. Alone, SD may be South Dakota.
func isSummary(name string, followsSummary bool) bool {
	k := key(name)
	return known.totals[k] || known.summaries[k] || followsSummary && known.spreads[k]
}

// withoutSummaries drops the columns that sum up the others.
func (t *table) withoutSummaries(columns []int) (kept []int) {
	afterSummary := None // The column after the last one that was dropped
	for _, j := range columns {
		if isSummary(t.title(j), j == afterSummary) {
			afterSummary = j + 1
		} else {
			kept = append(kept, j)
		}
	}
	return kept
}

// isCounter knows a column that numbers the readings.
func (t *table) isCounter(j int) bool {
	return known.counters[key(t.title(j))] && t.series(j).Whole() && t.series(j).Even()
}

func (t *table) holdsSurroundings(j int) bool { return known.surroundings[measureOf(t.title(j))] }

// isSecondTime knows the time in another unit, as in "elapsed since feeding (min)".
func (t *table) isSecondTime(j int) bool {
	_, hasUnit := cell.UnitNamed(unitIn(t.title(j)))
	return hasUnit && t.series(j).Rising()
}

// withoutAccessories drops what an instrument writes beside its readings. A kind of column is kept if most are of it.
func (t *table) withoutAccessories(columns []int) []int {
	if len(columns) > 1 && isTemperature(t.title(columns[0])) && !isTemperature(t.title(columns[1])) {
		columns = columns[1:]
	}
	for _, isAccessory := range []func(j int) bool{t.isCounter, t.holdsSurroundings, t.isSecondTime} {
		others := slices.DeleteFunc(slices.Clone(columns), isAccessory)
		if len(others) > 1 && 2*len(others) >= len(columns) || t.areWells(others) {
			columns = others
		}
	}
	return columns
}

// areMeasures reports whether columns are different things, such as a share's open, close and volume.
func (t *table) areMeasures(columns []int) bool {
	measures := map[string]bool{}
	for _, j := range columns {
		measures[measureOf(t.title(j))] = true
	}
	delete(measures, "")
	isTrack := len(columns) > fewMeasures && t.holdsTrackFeatures(columns)
	isBesideSurroundings := len(columns) == 2 && len(measures) == 1 &&
		t.holdsSurroundings(columns[0]) != t.holdsSurroundings(columns[1])
	inLetters := !slices.ContainsFunc(columns, func(j int) bool { return len(t.title(j)) > 1 })
	return isTrack || isBesideSurroundings || !inLetters && len(measures) > 1 && 2*len(measures) >= len(columns)
}

// holdsTrackFeatures tells x, y, mass and size from subjects that are called w, x, y and z.
func (t *table) holdsTrackFeatures(columns []int) bool {
	return t.header.axesAmong(columns) != nil &&
		slices.ContainsFunc(columns, func(j int) bool { return len(t.title(j)) > 1 && measureOf(t.title(j)) != "" })
}

// holdsOneSubject reports whether the numbers beside the time call for the option value.
func (d *detector) holdsOneSubject() bool {
	columns := those(d.measured(), func(j int) bool { return !d.namedAsTime(j) })
	readings := d.withoutSummaries(columns)
	if len(readings) == 0 {
		return len(columns) > 1
	}
	return d.areMeasures(d.withoutAccessories(readings))
}

// noteMixedColumns warns of subjects that may be none.
func (d *detector) noteMixedColumns() {
	if len(d.Values) < 2 || d.options.Layout != "" && !d.options.IsBlock {
		return
	}
	first := d.title(d.Values[0])
	for _, j := range d.Values[1:min(len(d.Values), NamedColumns)] {
		title := d.title(j)
		differInUnit := unitIn(title) != unitIn(first) && isUnit(unitIn(title)) && isUnit(unitIn(first))
		differInMeasure := measureOf(title) != measureOf(first) && len(measureOf(title)+measureOf(first)) > 2
		if differInUnit || differInMeasure || d.levels != nil {
			d.note("mixed_columns", "Columns %s and %s were both taken for subjects. If they measure different "+
				"things, name one with the option value, or pass over some with ignore.",
				fault.Quote(first), fault.Quote(title))
			return
		}
	}
}

// isUnit tells what stands in the brackets of "mass (g)" from a label, as in "rat (control)".
func isUnit(text string) bool {
	_, isTime := cell.UnitNamed(text)
	lower := strings.ToLower(text)
	return isTime || lengthUnits[lower] != "" || known.units[lower] || strings.ContainsAny(text, "/%°")
}
