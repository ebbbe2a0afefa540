package cell

// This file holds the units of time, and their spellings.

import "strings"

// Unit is a unit of time. The zero value is none.
type Unit struct {
	// Name is a plural, such as "minutes".
	Name    string
	Seconds float64
}

const secondsPerDay = 86400

var (
	second = Unit{"seconds", 1}
	minute = Unit{"minutes", 60}
	day    = Unit{"days", secondsPerDay}
	// The year is the Julian one, and a month is a twelfth of it.
	month = Unit{"months", 365.25 / 12 * secondsPerDay}
	year  = Unit{"years", 365.25 * secondsPerDay}
)

var unitsBySpelling = func() map[string]Unit {
	units := map[string]Unit{}
	for unit, spellings := range map[Unit]string{
		{"nanoseconds", 1e-9}:        "ns nsec nanosecond nanoseconds",
		{"microseconds", 1e-6}:       "\u00b5s \u03bcs us usec microsecond microseconds",
		{"milliseconds", 1e-3}:       "ms msec msecs millisecond milliseconds",
		second:                       "s sec secs second seconds",
		minute:                       "min mins mn minute minutes",
		{"hours", 3600}:              "h hr hrs hour hours",
		day:                          "d day days",
		{"weeks", 7 * secondsPerDay}: "w wk wks week weeks",
		month:                        "mo mos mon mons mth mths month months",
		year:                         "y yr yrs year years",
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			units[spelling] = unit
		}
	}
	return units
}()

// UnitNamed looks up a word such as "min" or "Days". A lone "m" is none: it may be minutes, months or metres.
func UnitNamed(word string) (Unit, bool) {
	unit, ok := unitsBySpelling[strings.ToLower(strings.TrimSuffix(word, "."))]
	return unit, ok
}
