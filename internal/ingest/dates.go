package ingest

import (
	"strconv"
	"strings"
	"time"
)

var secondsIn = map[string]float64{
	"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "weeks": 7 * 86400, "months": 365.25 / 12 * 86400, "years": 365.25 * 86400,
}

var (
	plainLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2006-01", "2006/01", "2006M01", "2006-M01", "1/2006",
		"2 Jan 2006", "2-Jan-2006", "2-Jan-06", "2 Jan 06", "2/Jan/2006", "2Jan2006", "2 January 2006", "2006-Jan-2",
		"Jan 2, 2006", "Jan 2 2006", "January 2, 2006", "January 2 2006", "Mon, 2 Jan 2006", "Jan 2006", "January 2006", "Jan-2006", "2006 Jan",
		"2.1.2006", "2.1.06", // Nobody who writes dots puts the month first.
	}
	dateLayouts = map[bool][]string{
		true:  append([]string{"2/1/2006", "2-1-2006", "2/1/06"}, plainLayouts...),
		false: append([]string{"1/2/2006", "1-2-2006", "1/2/06"}, plainLayouts...),
	}
)

// dateStyle is how a file writes its dates.
type dateStyle struct {
	dayFirst bool
	// compact is 20240131, and epoch is milliseconds since 1970, as pandas writes into JSON.
	compact, epoch bool
	// clockOnly is set if there are times of day and no dates.
	clockOnly bool
}

// dateParser remembers the last date and layout, since the next cell mostly has the same.
type dateParser struct {
	dateStyle
	layout   int
	lastText string
	lastDate time.Time
}

func anyDate(cell string) (time.Time, bool) {
	if len(cell) < 4 || len(cell) > 40 || !strings.ContainsAny(cell, "0123456789") {
		return time.Time{}, false
	}
	for _, style := range []dateStyle{{}, {dayFirst: true}, {clockOnly: true}} {
		if moment, ok := (&dateParser{dateStyle: style}).parse(cell); ok {
			return moment, true
		}
	}
	return time.Time{}, false
}

// parse takes a time with no zone as UTC, so that the server's own zone never matters.
func (p *dateParser) parse(cell string) (time.Time, bool) {
	if p.epoch {
		value, ok := parseNumber(cell, '.')
		return time.UnixMilli(int64(value)), ok
	}
	var clock time.Duration
	if colon := strings.IndexByte(cell, ':'); colon >= 0 {
		date := strings.TrimRight(cell[:colon], "0123456789")
		var ok bool
		if clock, ok = parseClock(cell[len(date):]); !ok {
			return time.Time{}, false
		}
		cell = strings.TrimRight(date, " Tt,_")
	}
	if cell == "" || p.clockOnly {
		return time.Unix(0, 0).Add(clock), cell == "" && p.clockOnly
	}
	if cell != p.lastText {
		date, ok := p.parseDate(cell)
		if !ok {
			return time.Time{}, false
		}
		p.lastText, p.lastDate = cell, date
	}
	return p.lastDate.Add(clock), true
}

func (p *dateParser) parseDate(cell string) (time.Time, bool) {
	if p.compact {
		date, err := time.Parse("20060102", cell)
		return date, err == nil
	}
	if year, quarter, ok := strings.Cut(strings.ToUpper(cell), "Q"); ok && len(quarter) == 1 && quarter >= "1" && quarter <= "4" {
		date, err := time.Parse("2006", strings.TrimRight(year, " -"))
		return date.AddDate(0, 3*int(quarter[0]-'1'), 0), err == nil
	}
	layouts := dateLayouts[p.dayFirst]
	for i := range layouts {
		if date, err := time.Parse(layouts[(p.layout+i)%len(layouts)], cell); err == nil {
			p.layout = (p.layout + i) % len(layouts)
			return date, true
		}
	}
	return time.Time{}, false
}

// parseClock reads hours:minutes[:seconds], which may pass 24 hours, then AM or PM and a zone.
func parseClock(s string) (time.Duration, bool) {
	rest := strings.TrimLeft(s, "0123456789:.,")
	parts := strings.Split(s[:len(s)-len(rest)], ":")
	hours, err := strconv.Atoi(parts[0])
	if err != nil || hours > 1e6 || len(parts) > 3 || len(parts) < 2 || len(parts[1]) != 2 {
		return 0, false
	}
	minutes, err := strconv.Atoi(parts[1])
	seconds, ok := 0.0, true
	if len(parts) == 3 {
		seconds, ok = parseNumber(strings.Replace(parts[2], ",", ".", 1), '.')
	}
	if err != nil || !ok || minutes > 59 || seconds >= 61 {
		return 0, false
	}
	rest = strings.ToUpper(strings.TrimSpace(rest))
	if strings.HasPrefix(rest, "AM") || strings.HasPrefix(rest, "PM") {
		if hours %= 12; rest[0] == 'P' {
			hours += 12
		}
		rest = strings.TrimSpace(rest[2:])
	}
	clock := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute + time.Duration(seconds*1e9+0.5)
	if rest = strings.TrimPrefix(strings.TrimPrefix(rest, "UTC"), "GMT"); rest == "" || rest == "Z" {
		return clock, true
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if zone, err := time.Parse(layout, rest); err == nil {
			_, offset := zone.Zone()
			return clock - time.Duration(offset)*time.Second, true
		}
	}
	return 0, false
}

// chooseDateStyle finds the style that explains most cells, and refuses if two do but disagree.
func chooseDateStyle(cells []string, dayFirst *bool) (dateStyle, error) {
	parsers := []*dateParser{{}, {dateStyle: dateStyle{dayFirst: true}}, {dateStyle: dateStyle{clockOnly: true}}}
	var counts [3]int
	disputed := ""
	for _, cell := range cells {
		var moments [3]time.Time
		var ok [3]bool
		for i, p := range parsers {
			if moments[i], ok[i] = p.parse(cell); ok[i] {
				counts[i]++
			}
		}
		if ok[0] && ok[1] && !moments[0].Equal(moments[1]) {
			disputed = cell
		}
	}
	switch {
	case counts[2] > max(counts[0], counts[1]):
		return dateStyle{clockOnly: true}, nil
	case dayFirst != nil:
		return dateStyle{dayFirst: *dayFirst}, nil
	case counts[0] == counts[1] && disputed != "":
		return dateStyle{}, ambiguous("day_first", []string{"true", "false"}, "the date %q could have its day or its month first", disputed)
	}
	return dateStyle{dayFirst: counts[1] > counts[0]}, nil
}

// secondsSince keeps fractions of a second that a float counted from 1970 would lose.
func secondsSince(moment, base time.Time) float64 {
	return float64(moment.Unix()-base.Unix()) + float64(moment.Nanosecond()-base.Nanosecond())/1e9
}
