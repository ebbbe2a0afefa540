package layout

// This file reads the times in a header that has several units, or times before zero.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// inMixedUnits joins families such as 0min, 30min and 1h, 2h. It has no columns unless their times then rise.
func (d *detector) inMixedUnits(families map[string]family) (mixed family) {
	durations := map[int]string{}
	units := map[cell.Unit]bool{}
	start := None // A first time of 0 needs no unit.
	for word, f := range families {
		unit, isUnit := cell.UnitNamed(strings.TrimPrefix(word, "t")) // As in T30min
		if isStart := (word == "" || word == "t") && slices.Equal(f.numbers, []string{"0"}); isStart {
			start = f.columns[0]
		}
		if !isUnit {
			continue
		}
		units[unit] = true
		for k, j := range f.columns {
			mixed.columns = append(mixed.columns, j)
			durations[j] = f.numbers[k] + " " + unit.Name
			if isNegative(separatorOf(d.title(j)), d.title(j)) {
				durations[j] = "-" + durations[j]
			}
		}
	}
	slices.Sort(mixed.columns)
	hasStart := start != None && mixed.columns != nil && start == mixed.columns[0]-1
	if hasStart {
		_, word, _ := strings.Cut(durations[start+1], " ")
		mixed.columns, durations[start] = slices.Insert(mixed.columns, 0, start), "0 "+word
	}
	var seconds cell.Series
	for _, j := range mixed.columns {
		mixed.numbers = append(mixed.numbers, durations[j])
		if moment, ok := cell.Elapsed.Parse(durations[j]); ok {
			seconds = append(seconds, float64(moment.UnixMicro()))
		}
	}
	// S1 and D1 may be a sample and a well.
	hasWords := slices.ContainsFunc(mixed.columns, func(j int) bool {
		return len(strings.Trim(d.title(j), cell.Digits)) > 1 || cell.IsDigit(d.title(j)[0])
	})
	if len(units) < 2 && !hasStart || len(seconds) < len(mixed.columns) || !seconds.Rising() || !hasWords {
		return family{}
	}
	mixed.hasUnits = true
	return mixed
}

// separatorOf is what stands between a title's word and its number.
func separatorOf(title string) string {
	before := title[:max(0, strings.IndexAny(title, cell.Digits))]
	return before[len(strings.TrimRight(before, numberSeparators)):]
}

// isNegative knows a minus that can be no separator: one that comes first, or after another.
func isNegative(separator, title string) bool {
	return strings.HasSuffix(separator, "-") && (len(separator) > 1 || strings.HasPrefix(title, "-"))
}

// signed gives a minus to the first times of a family, where it stands in their names, as in "day -7". R writes it
// as a full stop, as in X.7. A mark that all names have is a separator, unless the numbers count down.
func (d *detector) signed(f family) []string {
	if f.word == "" {
		return f.numbers
	}
	usual := separatorOf(d.title(f.columns[len(f.columns)-1]))
	countsDown := !cell.SeriesOf(f.numbers).Rising() && strings.HasSuffix(usual, "-")
	numbers := slices.Clone(f.numbers)
	marked := 0
	for k, j := range f.columns {
		separator := separatorOf(d.title(j))
		isMinus := isNegative(separator, d.title(j)) || countsDown && strings.HasSuffix(separator, "-")
		isOdd := separator != usual && endsInAny(separator, "-", ".") && len(separator) >= len(usual)
		if !isMinus && !isOdd {
			break
		}
		numbers[k] = "-" + numbers[k]
		marked++
	}
	if marked == 0 || !cell.SeriesOf(numbers).Rising() {
		return f.numbers
	}
	if first := d.title(f.columns[0]); !isNegative(separatorOf(first), first) {
		d.note("times_adjusted", "The header %s was read as the time %s. If that is wrong, write the times as plain "+
			"numbers.", fault.Quote(first), numbers[0])
	}
	return numbers
}

// timesUnderAnyWord takes wt_0, wt_4, wt_8 for times, where a table has no others. Subjects seldom start at 0, and
// never skip numbers so.
func (d *detector) timesUnderAnyWord(f family) bool {
	numbers := cell.SeriesOf(f.numbers)
	if d.hasStep || d.Time != None || !numbers.Rising() || numbers.Counts() {
		return false
	}
	labelsRows := func(j int) bool { return (d.isText(j) || d.namedAsID(j)) && d.unique(j) }
	return numbers[0] == 0 && d.firstColumnsWhere(labelsRows) != nil
}
