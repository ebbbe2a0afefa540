package cell

// This file reads dates, with or without a time of day, and chooses the style in which a file writes them.

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// DateStyle is how a file writes its dates.
type DateStyle uint8

// The styles. The first two differ only in dates such as 01/02/2024.
const (
	MonthFirst DateStyle = iota
	DayFirst
	// ClockOnly is times of day with no dates, or a stopwatch, which may pass 24 hours or be negative.
	ClockOnly
	// Compact is 20240131.
	Compact
	// Epoch is milliseconds since 1970, as pandas writes into JSON.
	Epoch
	// MinutesFirst is ClockOnly where 01:30 is a minute and a half.
	MinutesFirst
	// Elapsed is durations that name their units. They are given as moments after the start of 1970.
	Elapsed
)

// HasCalendar reports whether times in the style fall on a date.
func (s DateStyle) HasCalendar() bool { return s != ClockOnly && s != MinutesFirst && s != Elapsed }

// evidentStyles are those that cannot be taken for plain numbers.
var evidentStyles = [...]DateStyle{MonthFirst, DayFirst, ClockOnly}

var (
	// sharedLayouts mean the same whether a file has the day or the month first.
	sharedLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2006-01", "2006/01", "2006M01", "2006-M01", "1/2006",
		"2 Jan 2006", "2-Jan-2006", "2-Jan-06", "2 Jan 06", "2/Jan/2006", "2Jan2006", "2 January 2006", "2006-Jan-2",
		"Jan 2, 2006", "Jan 2 2006", "January 2, 2006", "January 2 2006", "Mon, 2 Jan 2006",
		"Jan 2006", "January 2006", "Jan-2006", "2006 Jan",
		"2.1.2006", "2.1.06", // Nobody who writes dots puts the month first.
	}
	dayFirstLayouts   = slices.Concat([]string{"2/1/2006", "2-1-2006", "2/1/06"}, sharedLayouts)
	monthFirstLayouts = slices.Concat([]string{"1/2/2006", "1-2-2006", "1/2/06"}, sharedLayouts)
)

// AnyDate reads a date or a time of day in the first style that fits.
func AnyDate(cell string) (time.Time, bool) {
	const shortest, longest = len("1:00"), 40
	if len(cell) < shortest || len(cell) > longest || !strings.ContainsAny(cell, Digits) {
		return time.Time{}, false
	}
	for _, style := range evidentStyles {
		if moment, ok := style.Parse(cell); ok {
			return moment, true
		}
	}
	return time.Time{}, false
}

// Parse reads one cell. A time with no zone is UTC, so that the server's own zone never matters.
func (s DateStyle) Parse(cell string) (time.Time, bool) {
	parser := dateParser{style: s}
	return parser.parse(cell)
}

// dateParser remembers the last date and layout, since the next cell mostly has the same.
type dateParser struct {
	style      DateStyle
	lastLayout int
	lastText   string
	lastDate   time.Time
}

func (p *dateParser) parse(cell string) (time.Time, bool) {
	switch p.style {
	case Epoch:
		milliseconds, ok := parseNumber(cell, '.')
		return time.UnixMilli(int64(milliseconds)), ok
	case ClockOnly, MinutesFirst:
		return parseWithoutDate(cell, p.style == MinutesFirst)
	case Elapsed:
		seconds, ok := elapsedSeconds(cell)
		whole, fraction := math.Modf(seconds)
		return time.Unix(int64(whole), int64(math.Round(fraction*1e9))), ok && math.Abs(seconds) < exactIDs
	}
	dateText, clock, ok := cutClock(cell)
	if !ok || dateText == "" {
		return time.Time{}, false
	}
	if dateText != p.lastText {
		date, ok := p.parseDate(dateText)
		if !ok {
			return time.Time{}, false
		}
		p.lastText, p.lastDate = dateText, date
	}
	return p.lastDate.Add(clock), true
}

// parseWithoutDate also takes days before a clock, since Python writes them only from the second day on.
func parseWithoutDate(cell string, minutesFirst bool) (time.Time, bool) {
	if !strings.Contains(cell, ":") {
		return time.Time{}, false
	}
	if length, ok := parseStopwatch(cell, minutesFirst); ok {
		return time.Unix(0, 0).Add(length), true
	}
	if date, clock, ok := cutClock(cell); ok && date == "" {
		return time.Unix(0, 0).Add(clock), true
	}
	return Elapsed.Parse(cell)
}

func (p *dateParser) parseDate(text string) (time.Time, bool) {
	if p.style == Compact {
		date, err := time.Parse("20060102", text)
		return date, err == nil
	}
	if !mayBeginDate(text) {
		return time.Time{}, false
	}
	year, quarter, _ := strings.Cut(strings.ToUpper(text), "Q")
	if len(quarter) == 1 && quarter >= "1" && quarter <= "4" { // Statistics offices write 2024-Q1.
		date, err := time.Parse("2006", strings.TrimRight(year, " -"))
		return date.AddDate(0, 3*int(quarter[0]-'1'), 0), err == nil
	}
	layouts := monthFirstLayouts
	if p.style == DayFirst {
		layouts = dayFirstLayouts
	}
	for tried := range layouts {
		i := (p.lastLayout + tried) % len(layouts)
		if date, err := time.Parse(layouts[i], text); err == nil {
			p.lastLayout = i
			return date, true
		}
	}
	return time.Time{}, false
}

// mayBeginDate spares the names in a wide header a trial of every layout. Each begins with a digit, a month or a
// weekday.
func mayBeginDate(text string) bool {
	const names, short = "janfebmaraprmayjunjulaugsepoctnovdecmontuewedthufrisatsun", len("jan")
	return len(text) >= short && (IsDigit(text[0]) || strings.Contains(names, strings.ToLower(text[:short])))
}

// ChooseDateStyle finds the style that explains most cells, and refuses if two do but disagree. dayFirst is the
// user's word on the order of day and month, or nil.
func ChooseDateStyle(cells []string, dayFirst *bool) (DateStyle, error) {
	var parsers [len(evidentStyles)]dateParser
	for _, style := range evidentStyles {
		parsers[style].style = style
	}
	var explained [len(evidentStyles)]int
	disputed := ""
	for _, cell := range cells {
		var moments [len(evidentStyles)]time.Time
		var fits [len(evidentStyles)]bool
		for _, style := range evidentStyles {
			moments[style], fits[style] = parsers[style].parse(cell)
			if fits[style] {
				explained[style]++
			}
		}
		if fits[MonthFirst] && fits[DayFirst] && !moments[MonthFirst].Equal(moments[DayFirst]) {
			disputed = cell
		}
	}
	switch {
	case explained[ClockOnly] > max(explained[MonthFirst], explained[DayFirst]):
		if showMinutesFirst(cells) {
			return MinutesFirst, nil
		}
		return ClockOnly, nil
	case dayFirst != nil && *dayFirst:
		return DayFirst, nil
	case dayFirst != nil:
		return MonthFirst, nil
	case explained[DayFirst] > explained[MonthFirst]:
		return DayFirst, nil
	case explained[DayFirst] == explained[MonthFirst] && disputed != "":
		return MonthFirst, refuse.Ambiguous("day_first", []string{"true", "false"},
			"the date %q could have its day or its month first", disputed)
	}
	return MonthFirst, nil
}
