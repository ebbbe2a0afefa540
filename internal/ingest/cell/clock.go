package cell

// This file reads times of day: hours:minutes[:seconds], then perhaps AM or PM, then perhaps a zone.

import (
	"strconv"
	"strings"
	"time"
)

// mostHours lets a stopwatch pass 24 hours, and keeps within a time.Duration.
const mostHours = 1_000_000

// IsClock reports whether a cell is a time of day with no date.
func IsClock(cell string) bool {
	_, ok := parseClock(cell)
	return ok
}

// cutClock parts a cell into its date and its time of day. Either may be absent.
func cutClock(cell string) (date string, clock time.Duration, ok bool) {
	beforeColon, _, hasClock := strings.Cut(cell, ":")
	if !hasClock {
		return cell, 0, true
	}
	date = strings.TrimRight(beforeColon, Digits)
	clock, ok = parseClock(cell[len(date):])
	return strings.TrimRight(date, " Tt,_"), clock, ok
}

// parseClock returns the time since midnight UTC.
func parseClock(text string) (time.Duration, bool) {
	suffix := strings.TrimLeft(text, Digits+":.,")
	hours, withinHour, ok := parseClockDigits(text[:len(text)-len(suffix)])
	if !ok {
		return 0, false
	}
	suffix = strings.ToUpper(strings.TrimSpace(suffix))
	if zone, isMorning := strings.CutPrefix(suffix, "AM"); isMorning {
		hours %= 12
		suffix = zone
	} else if zone, isAfternoon := strings.CutPrefix(suffix, "PM"); isAfternoon {
		hours = hours%12 + 12
		suffix = zone
	}
	offset, ok := parseZone(strings.TrimSpace(suffix))
	return time.Duration(hours)*time.Hour + withinHour - offset, ok
}

func parseClockDigits(text string) (hours int, withinHour time.Duration, ok bool) {
	parts := strings.Split(text, ":")
	if len(parts) < 2 || len(parts) > 3 || len(parts[1]) != 2 {
		return 0, 0, false
	}
	hours, err := strconv.Atoi(parts[0])
	if err != nil || hours > mostHours {
		return 0, 0, false
	}
	minutes, err := strconv.Atoi(parts[1])
	if err != nil || minutes > 59 {
		return 0, 0, false
	}
	withinHour = time.Duration(minutes) * time.Minute
	if len(parts) == 2 {
		return hours, withinHour, true
	}
	seconds, ok := parseNumber(strings.Replace(parts[2], ",", ".", 1), '.')
	if !ok || seconds >= 61 { // 60 is a leap second.
		return 0, 0, false
	}
	return hours, withinHour + time.Duration(seconds*1e9+0.5), true
}

// parseZone returns how far a zone is ahead of UTC.
func parseZone(text string) (time.Duration, bool) {
	text = strings.TrimPrefix(strings.TrimPrefix(text, "UTC"), "GMT")
	if text == "" || text == "Z" {
		return 0, true
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if moment, err := time.Parse(layout, text); err == nil {
			_, seconds := moment.Zone()
			return time.Duration(seconds) * time.Second, true
		}
	}
	return 0, false
}
