package cell

// This file reads lengths of time that name their units: "5 min", "1 h 30 min", "Day 7", pandas' "1 days 02:00:00"
// and ISO 8601's "P1DT2H". Classify takes most of them for text, since "24h" is as often a label or a title.

import (
	"regexp"
	"strings"
	"unicode"
)

// longestDuration is the most bytes in a cell that may be a duration.
const longestDuration = 60

// Duration is a length of time, which may be negative.
type Duration struct {
	Seconds float64
	// Unit is the smallest that the cell names. A clock after the days, as pandas writes it, names none.
	Unit Unit
}

// ParseDuration reads a cell that names at least one unit. Its numbers may have either decimal mark.
func ParseDuration(cell string) (Duration, bool) {
	if len(cell) > longestDuration || !strings.ContainsAny(cell, Digits) {
		return Duration{}, false
	}
	cell = toASCII(cell)
	if strings.HasPrefix(strings.TrimPrefix(cell, "-"), "P") {
		return parseISODuration(cell)
	}
	if word, number := cutWord(cell); word != "" {
		return parseUnitFirst(word, number)
	}
	return parseTerms(cell)
}

// cutWord parts the letters at the start of a text from the rest.
func cutWord(text string) (word, rest string) {
	rest = strings.TrimLeftFunc(text, unicode.IsLetter)
	return text[:len(text)-len(rest)], rest
}

// thousands matches a number whose comma may be either mark.
var thousands = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)

// cutAmount parts the unsigned number at the start of a text from the rest.
func cutAmount(text string) (amount float64, rest string, ok bool) {
	rest = strings.TrimLeft(text, Digits+".,")
	digits := text[:len(text)-len(rest)]
	if strings.Contains(digits, ",") {
		amount, ok = AnyNumber(digits)
		return amount, rest, ok && !thousands.MatchString(digits)
	}
	amount, n := ScanFloat([]byte(text), '.') // This also takes an exponent.
	return amount, text[n:], n > 0 && digits != ""
}

// cutSign returns 1 or −1.
func cutSign(text string) (sign float64, rest string) {
	if rest, isNegative := strings.CutPrefix(text, "-"); isNegative {
		return -1, rest
	}
	return 1, strings.TrimPrefix(text, "+")
}

// parseUnitFirst reads "Day 7", "week_2" and "D-1".
func parseUnitFirst(word, number string) (Duration, bool) {
	unit, isUnit := UnitNamed(word)
	if !isUnit || unit.Seconds <= second.Seconds && len(word) <= len("ms") { // S1 and MS2 are samples.
		return Duration{}, false
	}
	sign, number := cutSign(strings.TrimLeft(number, " _"))
	amount, rest, ok := cutAmount(number)
	return Duration{Seconds: sign * amount * unit.Seconds, Unit: unit}, ok && rest == ""
}

// parseTerms reads numbers with ever smaller units, and then perhaps a clock. The first sign holds for all the
// numbers. The clock has its own: Python writes an hour ago as "-1 day, 23:00:00".
func parseTerms(text string) (d Duration, ok bool) {
	sign, text := cutSign(text)
	for text != "" {
		if clock, isClock := parseStopwatch(text, false); isClock && d.Unit.Seconds >= secondsPerDay {
			d.Seconds += clock.Seconds()
			return d, true
		}
		amount, rest, ok := cutAmount(text)
		if !ok {
			return Duration{}, false
		}
		word, rest := cutWord(strings.TrimLeft(rest, " "))
		text = strings.TrimLeft(strings.TrimPrefix(rest, "."), " ,")
		unit, ok := unitBetween(d.Unit, word, text)
		if !ok || d.Unit != (Unit{}) && unit.Seconds >= d.Unit.Seconds {
			return Duration{}, false
		}
		d.Seconds += sign * amount * unit.Seconds
		d.Unit = unit
	}
	return d, d.Unit != Unit{}
}

// unitBetween also knows the units that only their neighbours explain, as in 1h30, 1h30m, 5m30s and 1y 6m.
func unitBetween(previous Unit, word, following string) (Unit, bool) {
	switch {
	case word == "":
		return minute, previous.Name == "hours" && following == ""
	case !strings.EqualFold(word, "m"):
		return UnitNamed(word)
	case previous == year:
		return month, true
	}
	return minute, previous != Unit{} || strings.HasSuffix(following, "s")
}

// isoDuration has a group for the sign, and one for each of isoUnits.
var (
	isoDuration = regexp.MustCompile(strings.ReplaceAll(
		`^(-?)P(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?$`, "#", `(-?\d+(?:[.,]\d+)?)`))
	isoUnits = []string{"y", "mo", "w", "d", "h", "min", "s"}
)

// parseISODuration allows a sign on each number, since pandas writes an hour ago as P-1DT23H0M0S.
func parseISODuration(text string) (d Duration, ok bool) {
	groups := isoDuration.FindStringSubmatch(text)
	if groups == nil {
		return Duration{}, false
	}
	sign, _ := cutSign(groups[1])
	for i, number := range groups[2:] {
		amount, isGiven := parseNumber(strings.Replace(number, ",", ".", 1), '.')
		if !isGiven {
			continue
		}
		unit := unitsBySpelling[isoUnits[i]]
		d.Seconds += sign * amount * unit.Seconds
		if d.Unit != day { // What follows the days is a clock.
			d.Unit = unit
		}
	}
	return d, true
}

// DurationUnit returns the smallest unit that cells name, if most of them are durations.
func DurationUnit(cells []string) (smallest Unit, ok bool) {
	durations := 0
	for _, cell := range cells {
		d, isDuration := ParseDuration(cell)
		if !isDuration {
			continue
		}
		durations++
		if smallest == (Unit{}) || d.Unit.Seconds < smallest.Seconds {
			smallest = d.Unit
		}
	}
	return smallest, 2*durations > len(cells)
}

// elapsedSeconds reads any cell of a column of durations. Beside them a clock is one too, and 0 needs no unit.
func elapsedSeconds(cell string) (float64, bool) {
	if d, ok := ParseDuration(cell); ok {
		return d.Seconds, true
	}
	if clock, ok := parseStopwatch(cell, false); ok {
		return clock.Seconds(), true
	}
	number, ok := AnyNumber(cell)
	return 0, ok && number == 0
}
