package layout

// This file joins a time that stands in several columns: a year, a month and a day, or a day and its hour.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// part says what a column adds to a time.
type part uint8

// The parts, from the largest. A day is of the month if there is one, and else of the year or of the study.
const (
	noPart part = iota
	partDate
	// partYearMonth is 202401.
	partYearMonth
	// partDottedMonth is 2024.01.
	partDottedMonth
	partYear
	partQuarter
	partMonth
	partWeek
	partDay
	partClock
	// partHourMinute is 1730.
	partHourMinute
	partHour
	partMinute
	partSecond
	// partAmount is a number, and partUnit the unit beside it. They join no other part.
	partAmount
	partUnit
)

const (
	secondsPerDay = 86400
	hoursPerDay   = 24
	// firstCalendarYear tells a year of the calendar from an age.
	firstCalendarYear, lastCalendarYear = 1000, 9999
)

var partUnits = map[part]string{
	partYear: "years", partMonth: "months", partWeek: "weeks", partDay: "days",
	partHour: "hours", partMinute: "minutes", partSecond: "seconds",
}

func (p part) unit() cell.Unit {
	unit, _ := cell.UnitNamed(partUnits[p])
	return unit
}

type timePart struct {
	column int
	part
}

// JoinedTime reads a time from its parts.
type JoinedTime struct {
	parts []timePart
	// hasCalendar is set if the parts make a date, and not a length of time.
	hasCalendar bool
	// dates is the style of partDate.
	dates cell.DateStyle
	// smallest is the least unit of partUnit in the sample, and numbers is how the file writes its numbers.
	smallest cell.Unit
	numbers  cell.Conventions
}

// Columns lists those of the parts. It is nil if there is no joined time.
func (t *JoinedTime) Columns() (columns []int) {
	if t == nil {
		return nil
	}
	for _, p := range t.parts {
		columns = append(columns, p.column)
	}
	return columns
}

func (t *JoinedTime) has(wanted part) bool {
	return slices.ContainsFunc(t.parts, func(p timePart) bool { return p.part == wanted })
}

// Seconds counts from the start of 1970, or from the zero of a length of time. It is NaN if a part is missing.
// An error comes with the column at fault.
func (t *JoinedTime) Seconds(cellAt func(j int) string) (seconds float64, column int, err error) {
	if t.parts[0].part == partAmount {
		return t.secondsWithUnit(cellAt)
	}
	date := time.Unix(0, 0).UTC()
	for _, p := range t.parts {
		text := cellAt(p.column)
		if cell.IsMissing(text) {
			return math.NaN(), p.column, nil
		}
		var more float64
		var ok bool
		if t.hasCalendar && p.part <= partDay {
			date, ok = t.narrowed(date, p.part, text)
		} else {
			more, ok = lengthOf(p.part, text)
		}
		if !ok {
			return 0, p.column, fmt.Errorf("%s does not fit as a part of the time; mend it, "+
				"or name another column with the option time", fault.Quote(text))
		}
		seconds += more
	}
	return float64(date.Unix()) + seconds, None, nil
}

// narrowed moves from the start of a year or a month to that of one of its parts.
func (t *JoinedTime) narrowed(start time.Time, p part, text string) (time.Time, bool) {
	if p == partDate && t.dates == cell.Compact {
		text = asDigits(text)
	}
	if p == partDate {
		return t.dates.Parse(text)
	}
	if p == partDottedMonth {
		year, month, ok := dotted(text)
		return time.Date(year, time.Month(month), 1, 0, 0, 0, 0, time.UTC), ok && month >= 1 && month <= monthsPerYear
	}
	n, ok := wholeNumberOf(p, ungrouped(text, t.numbers.Decimal))
	date := start
	switch p {
	case partYearMonth:
		date = time.Date(n/100, time.Month(n%100), 1, 0, 0, 0, 0, time.UTC)
		return date, ok && date.Year() == n/100 && date.Year() >= earliestYear && date.Year() <= latestYear
	case partYear:
		return time.Date(n, 1, 1, 0, 0, 0, 0, time.UTC), ok && n >= firstCalendarYear && n <= lastCalendarYear
	case partQuarter:
		date = start.AddDate(0, 3*(n-1), 0)
	case partMonth:
		date = start.AddDate(0, n-1, 0)
	case partWeek:
		date = start.AddDate(0, 0, 7*(n-1))
	case partDay:
		date = start.AddDate(0, 0, n-1)
		ok = ok && (date.Month() == start.Month() || !t.has(partMonth) && !t.has(partYearMonth))
	}
	return date, ok && date.Year() == start.Year()
}

// wholeNumberOf also reads Q1, and the English names of the months.
func wholeNumberOf(p part, text string) (int, bool) {
	const largest = 1e6
	for _, spelling := range []string{"Jan", "January"} {
		if p != partMonth || cell.IsDigit(text[0]) {
			break
		}
		if date, err := time.Parse(spelling, text); err == nil {
			return int(date.Month()), true
		}
	}
	if p == partQuarter {
		text = strings.TrimLeft(text, "Qq")
	}
	x, ok := cell.AnyNumber(text)
	if !ok || x != math.Trunc(x) || math.Abs(x) > largest {
		return 0, false
	}
	return int(x), true
}

// lengthOf is in seconds.
func lengthOf(p part, text string) (float64, bool) {
	const longest = 1e15
	if p == partClock {
		moment, ok := cell.ClockOnly.Parse(text)
		seconds := float64(moment.Unix()) + float64(moment.Nanosecond())/1e9
		return seconds, ok && seconds <= secondsPerDay
	}
	x, ok := cell.AnyNumber(text)
	if p == partHourMinute {
		hours, minutes := math.Trunc(x/100), math.Mod(x, 100)
		return 3600*hours + 60*minutes, ok && x == math.Trunc(x) && x >= 0 && x <= 100*hoursPerDay && minutes < 60
	}
	x *= p.unit().Seconds
	return x, ok && math.Abs(x) < longest
}

// partOf goes by a column's cells where those are dates, and else by its name or its unit.
func (t *table) partOf(j int) part {
	switch {
	case t.isDate(j) && t.holdsClock(j):
		return partClock
	case t.isDate(j):
		return partDate
	}
	return cmp.Or(known.timeParts[key(t.title(j))], known.timeParts[strings.ToLower(unitIn(t.title(j)))])
}

// joinedFrom returns nil unless the parts make a time in nearly all rows.
func (d *detector) joinedFrom(parts []timePart) (*JoinedTime, error) {
	slices.SortStableFunc(parts, func(a, b timePart) int { return cmp.Compare(a.part, b.part) })
	t := &JoinedTime{parts: parts}
	largest := parts[0]
	switch cells := d.cells(largest.column); largest.part {
	case partDate:
		t.hasCalendar, t.dates = true, cell.Compact
		if !every(cells, isCompactDate) {
			var err error
			if t.dates, err = cell.ChooseDateStyle(cells, d.options.DayFirst); err != nil {
				return nil, err
			}
		}
	case partYearMonth:
		t.hasCalendar = true
	case partYear:
		years := cell.SeriesOf(cells)
		t.hasCalendar = years != nil && years[0] >= firstCalendarYear
	}
	different := slices.CompactFunc(slices.Clone(parts), func(a, b timePart) bool { return a.part == b.part })
	repeatsPart := len(different) < len(parts)
	lacksYear := !t.hasCalendar && (t.has(partQuarter) || largest.part == partMonth || largest.unit().Seconds == 0)
	isDateTwice := largest.part == partDate && len(parts) > 1 && parts[1].part <= partDay
	if repeatsPart || lacksYear || isDateTwice {
		return nil, nil
	}
	rows := spread(d.rows, votingRows)
	faults := 0
	for _, r := range rows {
		if _, _, err := t.Seconds(r.cell); err != nil {
			faults++
		}
	}
	if 4*faults > len(rows) {
		return nil, nil
	}
	return t, nil
}

// takeJoined makes the first part's column the time. In the sample it then holds the whole time, as a number.
func (d *detector) takeJoined(t *JoinedTime) {
	d.Joined, d.Time = t, t.parts[0].column
	d.rows, d.kinds = slices.Clone(d.rows), slices.Clone(d.kinds)
	d.kinds[d.Time] = cell.KindNumber
	for i, r := range d.rows {
		if seconds, _, err := t.Seconds(r.cell); err == nil && d.Time < len(r.Cells) {
			d.rows[i] = r.with(d.Time, strconv.FormatFloat(seconds, 'f', -1, 64))
		}
	}
}

// joinAskedTime is for the option time. A part with no telling name is the one that follows the part before it.
func (d *detector) joinAskedTime(columns []int) error {
	if t := d.timeWithUnit(columns[0], columns[1]); t != nil && len(columns) == 2 {
		d.takeJoined(t)
		return nil
	}
	following := map[part]part{
		noPart: partYear, partYear: partMonth, partMonth: partDay, partYearMonth: partDay,
		partDate: partHour, partDay: partHour, partHour: partMinute, partMinute: partSecond,
	}
	var parts []timePart
	before := noPart
	for _, j := range columns {
		p, cells := d.partOf(j), d.cells(j)
		switch {
		case p != noPart:
		case every(cells, isCompactDate):
			p = partDate
		case every(cells, isYearMonth):
			p = partYearMonth
		case following[before] == partHour && areHoursAndMinutes(cells):
			p = partHourMinute
		default:
			p = following[before]
			mayBeMinutes := p == partHour && !d.liesWithin(j, 0, hoursPerDay)
			if p == noPart || mayBeMinutes || p == partYear && !d.liesWithin(j, firstCalendarYear, lastCalendarYear) {
				return fault.Invalid(timeField, "the unit of column %s is not known; "+
					"add it to the header, as (h), (min) or (hhmm)", fault.Quote(d.header.Name(j)))
			}
		}
		parts, before = append(parts, timePart{j, p}), p
	}
	t, err := d.joinedFrom(parts)
	if t == nil {
		return cmp.Or(err, error(fault.Invalid(timeField, "these columns do not make a time; "+
			"join such as year+month+day, date+hour or day+time")))
	}
	d.takeJoined(t)
	return nil
}

func (t *table) liesWithin(j int, low, high float64) bool {
	return !slices.ContainsFunc(t.series(j), func(x float64) bool { return x < low || x > high })
}

// findJoinedTime is given the columns that could be the time by their names. It joins them where any one alone would
// be wrong: a year and its parts, and a day that changes beside a time of day.
func (d *detector) findJoinedTime(found []int) bool {
	columns := map[part][]int{}
	for _, j := range d.firstColumnsWhere(d.hasNoRole) {
		columns[d.partOf(j)] = append(columns[d.partOf(j)], j)
	}
	var parts []timePart
	take := func(p part) bool {
		if len(columns[p]) == 1 {
			parts = append(parts, timePart{columns[p][0], p})
		}
		return len(columns[p]) == 1
	}
	switch {
	case take(partYear) && take(partMonth):
		_ = take(partDay) && (take(partClock) || take(partHour) && take(partMinute) && take(partSecond))
	case parts != nil && d.options.Duplicates == "" && take(partQuarter):
	case parts == nil && take(partDay) && take(partClock) && d.clockNeedsDay(parts[0].column, parts[1].column):
	default:
		return false
	}
	t, _ := d.joinedFrom(parts) // Only a column of dates can be ambiguous.
	if t == nil || t.has(partYear) && !t.hasCalendar {
		return false
	}
	if slices.ContainsFunc(found, func(j int) bool { return !slices.Contains(t.Columns(), j) }) {
		return false
	}
	d.takeJoined(t)
	return true
}

// clockNeedsDay is false of a day that only describes each subject, and of a stopwatch.
func (d *detector) clockNeedsDay(day, clock int) bool {
	if slices.ContainsFunc(d.cells(clock), func(text string) bool { _, ok := lengthOf(partClock, text); return !ok }) {
		return false
	}
	byClock := *d
	byClock.Time = clock
	if byClock.Subject == nil {
		byClock.Subject = bestRanked(d.firstColumnsWhere(d.hasNoRole), d.subjectRank)
	}
	if byClock.Subject == nil {
		byClock.Subject = d.firstColumnsWhere(func(j int) bool { return d.isText(j) && d.looksLikeLabels(j) })
	}
	return byClock.variesInSomeSubject(day)
}

func isYearMonth(text string) bool {
	_, ok := new(JoinedTime).narrowed(time.Time{}, partYearMonth, text)
	return ok
}

// asDigits writes a whole number plainly, however a program has spelled it.
func asDigits(text string) string {
	if x, ok := cell.AnyNumber(text); ok && x == math.Trunc(x) {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return text
}

// areHoursAndMinutes knows 1730 by the minutes, which never reach 60, where the numbers go beyond a day's minutes.
func areHoursAndMinutes(cells []string) bool {
	numbers := cell.SeriesOf(cells)
	return numbers != nil && every(cells, isBareClock) && slices.Max(numbers) > 60*hoursPerDay
}
