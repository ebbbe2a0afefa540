package layout

// This file finds the numbered columns of a wide table, and judges whether their numbers are times.

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// family is the columns whose names are numbers or dates, or the same word with a number.
type family struct {
	columns []int
	// numbers holds that part of each name, and word the rest, in lower case.
	numbers []string
	word    string
	// rivals lists the words of all families of several columns, as x and y in x1, y1, x2, y2.
	rivals []string
	// hasUnits is set if each of numbers has its own, as in "30 minutes".
	hasUnits bool
}

// numberSeparators may stand between a word and its number.
const numberSeparators = " _.=#-"

// numberedName matches V1, day_7, t=0.5 and 24h.
var numberedName = regexp.MustCompile(`^([\pL_ .=#-]*?)[ _.=#-]*(\d+(?:[.,]\d+)?)\s*(\pL*)$`)

// splitNumbered parts a title into its number or date, and the word around it.
func splitNumbered(title string) (number, word string, ok bool) {
	if strings.ContainsAny(title, "([") {
		title = bracketed.ReplaceAllString(title, "") // The World Bank writes 1990 [YR1990].
	}
	date := strings.TrimPrefix(title, rNumberPrefix)
	if _, isDate := cell.AnyDate(date); isDate {
		return date, "", true
	}
	if cell.Classify(title) == cell.KindNumber {
		return title, "", true
	}
	parts := numberedName.FindStringSubmatch(title)
	if parts == nil {
		return "", "", false
	}
	before, number, after := parts[1], parts[2], parts[3]
	return number, strings.ToLower(before + after), true
}

// findNumbered returns the family that the option value names, or else the largest. It may have no columns.
func (d *detector) findNumbered() family {
	families := map[string]family{}
	for _, j := range d.columnsWhere(d.isFree) {
		number, word, ok := splitNumbered(d.title(j))
		if ok {
			f := families[word]
			families[word] = family{columns: append(f.columns, j), numbers: append(f.numbers, number), word: word}
		}
	}
	if mixed := d.inMixedUnits(families); mixed.columns != nil && !d.hasValue {
		return mixed
	}
	var largest family
	var rivals []string
	for _, word := range slices.Sorted(maps.Keys(families)) {
		f := families[word]
		if len(f.columns) < 2 {
			continue
		}
		if word != "" && strings.EqualFold(word, d.options.valueName()) {
			return f
		}
		rivals = append(rivals, word)
		if len(f.columns) > len(largest.columns) {
			largest = f
		}
	}
	largest.rivals = rivals
	return largest
}

// mayBeTimes is false for names that merely count the columns, such as R's V1, V2 and X1, X2.
func (f family) mayBeTimes() bool {
	numbers := cell.SeriesOf(f.numbers)
	if len(numbers) < 2 {
		return f.hasUnits
	}
	if f.word == "" {
		return true
	}
	if len(f.word) == 1 && f.word != "t" { // d0, d7, d14 are days, but d1, d2, d3 may be anything.
		mayBeSamples := f.word == "s" && numbers[0] != 0
		return known.timePrefixes[f.word] && !numbers.Counts() && !mayBeSamples
	}
	// The last word tells, as in weight_day_7.
	words := strings.FieldsFunc(f.word, func(r rune) bool { return strings.ContainsRune("_ .", r) })
	return len(words) > 0 && known.timePrefixes[strings.TrimSuffix(words[len(words)-1], "s")]
}

// headerHoldsTimes is false where the numbers in the header are the subjects', beside a column of times.
func (d *detector) headerHoldsTimes(f family) bool {
	if !f.mayBeTimes() {
		return false
	}
	if f.columns[0] == 0 || d.Subject != nil {
		return true
	}
	first := 0 // The column that would hold the times
	if d.isIndex(0) && f.columns[0] > 1 {
		first = 1
	}
	for d.IsAsked(first) {
		first++
	}
	switch {
	case first == f.columns[0] || !d.isNumeric(first) || d.namedAsSubject(first):
		return true
	case d.isDate(first) || d.timeRank(first) <= rankDate:
		return false
	case d.namedAsTime(first) && d.series(first).Monotone(): // A column called age may also describe the subjects.
		return false
	case f.word != "" || !d.isPlainlyTimes(first):
		return true
	}
	// Both could be the times, as in a pandas frame with no names. Subjects have whole numbers, and mostly count.
	numbers := cell.SeriesOf(f.numbers)
	return !numbers.Whole() || d.isWhole(first) && !numbers.Counts()
}

// isPlainlyTimes tells times from row numbers, even those that filtering has left with gaps.
func (d *detector) isPlainlyTimes(j int) bool {
	const beforeAnyYear = 1000
	s := d.series(j)
	if !s.Rising() {
		return false
	}
	if cells := d.cells(j); d.isDate(j) || !s.Whole() || every(cells, isYearMonth) || every(cells, isCompactDate) {
		return true
	}
	isUnlikeCounting := s[1]-s[0] > 1 || s[0] > beforeAnyYear
	return len(s) > 2 && s.Even() && isUnlikeCounting
}
