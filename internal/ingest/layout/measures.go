package layout

// This file judges the columns of numbers beside a time: which are subjects, which are plainly none, and whether
// they are rather different measures of one subject.

import (
	"slices"
	"strings"
	"unicode"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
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
	for _, word := range wordsOf(name) {
		if len(word) > len("wt") && (known.quantities[word] || known.surroundings[word]) {
			return word
		}
	}
	return ""
}

// wordsOf is in lower case, and nil for a name of a single word.
func wordsOf(name string) []string {
	if len(name) > longestName || !strings.ContainsAny(name, " _./-") {
		return nil
	}
	words := strings.FieldsFunc(strings.ToLower(withoutUnit(name)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	if len(words) < 2 {
		return nil
	}
	return words
}

// isSummary knows a mean, and the spread that follows it. Alone, SD may be South Dakota.
func isSummary(name string, followsSummary bool) bool {
	k := key(name)
	return known.totals[k] || known.summaries[k] || followsSummary && known.spreads[k]
}

// isMeanBefore knows a name such as Media by the spread that follows it.
func isMeanBefore(name, next string) bool {
	return known.maybeSummaries[key(name)] && isSummary(next, true) && !known.totals[key(next)]
}

// withoutSummaries drops the columns that sum up the others.
func (t *table) withoutSummaries(columns []int) (kept []int) {
	afterSummary := None // The column after the last one that was dropped
	for _, j := range columns {
		if isSummary(t.title(j), j == afterSummary) || isMeanBefore(t.title(j), t.title(j+1)) {
			afterSummary = j + 1
		} else {
			kept = append(kept, j)
		}
	}
	// "Group mean" sums up, unless most columns are such, as with the means of several groups.
	others := those(kept, func(j int) bool {
		return !slices.ContainsFunc(wordsOf(t.title(j)), func(word string) bool {
			return known.totals[word] || known.summaries[word] || slices.Contains(plainSpreads, word)
		})
	})
	if 2*len(others) > len(kept) && len(others) > 1 {
		return others
	}
	return kept
}

// plainSpreads are those that seldom name anything else.
var plainSpreads = []string{"sd", "sem", "std"}

// isCounter knows a column that numbers the readings.
func (t *table) isCounter(j int) bool {
	return known.counters[key(t.title(j))] && t.series(j).Whole() && t.series(j).Even()
}

func (t *table) holdsSurroundings(j int) bool { return known.surroundings[measureOf(t.title(j))] }

// isSecondTime knows the time in another unit, as in "elapsed since feeding (min)".
func (t *table) isSecondTime(j int) bool {
	_, hasUnit := cell.UnitNamed(unitIn(t.title(j)))
	words := wordsOf(t.title(j))
	return (hasUnit || words != nil && words[0] == "time") && t.series(j).Rising()
}

// withoutAccessories drops what an instrument writes beside its readings. A kind of column is kept if most are of it.
func (t *table) withoutAccessories(columns []int) []int {
	if len(columns) > 1 && isTemperature(t.title(columns[0])) && !isTemperature(t.title(columns[1])) {
		columns = columns[1:]
	}
	columns = t.withoutGases(columns)
	for _, isAccessory := range []func(j int) bool{t.isCounter, t.holdsSurroundings, t.isSecondTime} {
		others := slices.DeleteFunc(slices.Clone(columns), isAccessory)
		areFew := len(others) > 1 && 2*len(others) >= len(columns)
		if areFew && !t.areConditions(those(columns, isAccessory)) || t.areWells(others) {
			columns = others
		}
	}
	return columns
}

// areConditions knows columns such as "low temp" and "high temp", which have one measure among their words.
func (t *table) areConditions(columns []int) bool {
	return len(columns) > 1 && wordsOf(t.title(columns[0])) != nil && t.holdsSurroundings(columns[0]) &&
		measureOf(t.title(columns[0])) == measureOf(t.title(columns[1]))
}

// checkOwnTimes refuses a table in which a later subject has a column of times of its own.
func (d *detector) checkOwnTimes(columns []int) error {
	for k, j := range columns {
		words := wordsOf(d.title(j))
		isTimes := k > 0 && k < len(columns)-1 && words != nil && words[0] == "time" && d.series(j).Rising()
		if isTimes && d.Time != None && d.options.Layout == "" && !slices.Equal(d.cells(j), d.cells(d.Time)) {
			return refuse.Ambiguous("time", d.header.Names([]int{d.Time, j}), "the subjects seem to have times of "+
				"their own; send a row for each observation, or read one subject with the option value")
		}
	}
	return nil
}

// areMeasures reports whether columns are different things, such as a share's open, close and volume.
func (t *table) areMeasures(columns []int) bool {
	measures := map[string]bool{}
	for _, j := range columns {
		measures[measureOf(t.title(j))] = true
	}
	delete(measures, "")
	if len(measures) > 0 {
		for _, j := range columns[:min(len(columns), NamedColumns)] {
			for _, word := range append(wordsOf(t.title(j)), key(t.title(j))) {
				if known.companions[word] {
					measures[word] = true
				}
			}
		}
	}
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
	d.noteStrayColumns()
	first := d.title(d.Values[0])
	for k, j := range d.Values {
		title := d.title(j)
		isLastSpread := k == len(d.Values)-1 && known.spreads[key(title)] && len(title) > 1
		if isLastSpread || known.maybeSummaries[key(title)] || slices.Contains(plainSpreads, strings.ToLower(title)) {
			d.note("mixed_columns", "Column %s was taken for a subject. If it sums up the others, set ignore=%s.",
				fault.Quote(title), title)
		}
	}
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
