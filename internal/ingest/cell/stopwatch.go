package cell

// This file reads lengths of time that are written like a clock: Excel's 26:00:00, .NET's 1.02:00:00, and mm:ss.

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// parseStopwatch reads [sign][days.]hours:minutes[:seconds]. Two parts are minutes and seconds if minutesFirst is
// set, or if the second has a fraction.
func parseStopwatch(text string, minutesFirst bool) (time.Duration, bool) {
	sign, text := cutSign(toASCII(text))
	first, rest, hasColon := strings.Cut(text, ":")
	if !hasColon || strings.Trim(text, Digits+":.,") != "" {
		return 0, false
	}
	if hasTwoParts(text) && (minutesFirst || len(rest) > len("59")) {
		length, ok := parseMinutesAndSeconds(first, rest)
		return time.Duration(sign) * length, ok
	}
	days := 0
	if dayDigits, hourDigits, hasDays := strings.Cut(first, "."); hasDays {
		var err error
		days, err = strconv.Atoi(dayDigits)
		if err != nil || days > mostHours/24 || len(hourDigits) != 2 || hasTwoParts(text) {
			return 0, false
		}
		text = text[len(dayDigits)+1:]
	}
	hours, withinHour, ok := parseClockDigits(text)
	length := time.Duration(24*days+hours)*time.Hour + withinHour
	return time.Duration(sign) * length, ok && (days == 0 || hours < 24)
}

func hasTwoParts(clock string) bool { return strings.Count(clock, ":") == 1 }

func parseMinutesAndSeconds(minuteDigits, secondDigits string) (time.Duration, bool) {
	minutes, err := strconv.Atoi(minuteDigits)
	if err != nil || minutes > mostHours {
		return 0, false
	}
	secondDigits = strings.Replace(secondDigits, ",", ".", 1)
	whole, _, _ := strings.Cut(secondDigits, ".")
	seconds, ok := parseNumber(secondDigits, '.')
	length := time.Duration(minutes)*time.Minute + time.Duration(seconds*1e9+0.5)
	return length, ok && len(whole) == 2 && seconds < 60
}

var minutesTitle = regexp.MustCompile(`(?i)(^|[^:\pL])(mm?|mins?|minutes) ?: ?(ss?|secs?|seconds)($|\PL)|` +
	`(^|[^_\pL]|time_)(mm_?ss|min_sec)($|\PL)`)

// NamesMinutesAndSeconds reports whether a title says so, as "Time (mm:ss)" does.
func NamesMinutesAndSeconds(title string) bool { return minutesTitle.MatchString(title) }

// showMinutesFirst reports whether clocks of two parts are plainly minutes and seconds. They are if one has a
// fraction, or if they lead up to clocks of three parts only when read so, as in 59:30, 1:00:00.
func showMinutesFirst(cells []string) bool {
	var asHours, asMinutes Series
	threeParts := 0
	for _, cell := range cells {
		minutes, ok := parseStopwatch(cell, true)
		if !ok {
			continue
		}
		if !hasTwoParts(cell) {
			threeParts++
		} else if strings.ContainsAny(cell, ".,") {
			return true
		}
		hours, _ := parseStopwatch(cell, false)
		asHours = append(asHours, hours.Seconds())
		asMinutes = append(asMinutes, minutes.Seconds())
	}
	return threeParts > 0 && asMinutes.falls() < asHours.falls()
}
