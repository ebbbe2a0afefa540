package ingest

// This file checks the options that need no file to be checked.

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	secondsPerDay = 86400
	// longestUnit is the most characters in the option value_unit.
	longestUnit = 40
)

// timeUnit is something that dates can be counted in.
type timeUnit struct {
	name    string
	seconds float64
}

// timeUnits has the Julian year, and a twelfth of it for a month.
var timeUnits = []timeUnit{
	{"milliseconds", 0.001},
	{"seconds", 1},
	{"minutes", 60},
	{"hours", 3600},
	{"days", secondsPerDay},
	{"weeks", 7 * secondsPerDay},
	{"months", 365.25 / 12 * secondsPerDay},
	{"years", 365.25 * secondsPerDay},
}

// timeUnitNamed reads the option time_unit. A unit that is not known has no seconds.
func timeUnitNamed(option string) timeUnit {
	named, _ := cell.UnitNamed(cmp.Or(option, "days"))
	for _, unit := range timeUnits {
		if unit.name == named.Name {
			return unit
		}
	}
	return timeUnit{name: option}
}

func checkOptions(options wire.InputOptions) error {
	var unitNames []string
	for _, unit := range timeUnits {
		unitNames = append(unitNames, unit.name)
	}
	choices := []struct {
		name, value string
		allowed     []string
	}{
		{"layout", options.Layout, []string{layout.Long, layout.Rows, layout.Columns}},
		{"origin", options.Origin, []string{"subject"}},
		{"duplicates", options.Duplicates, []string{"error", "mean", "first", "last"}},
		{"transform", options.Transform, []string{"log"}},
		{"decimal", options.Decimal, []string{".", ","}},
		{"time_unit", timeUnitNamed(options.TimeUnit).name, unitNames},
	}
	for _, c := range choices {
		if c.value != "" && !slices.Contains(c.allowed, c.value) {
			return fault.Invalid("/input/"+c.name, "%s is not known; use one of %q", fault.Quote(c.value), c.allowed)
		}
	}
	if step := options.Step; step != nil && !isPositiveAndFinite(*step) {
		return fault.Invalid("/input/step", "step is %g; it must be above 0", *step)
	}
	for _, factor := range options.Scale {
		if !isPositiveAndFinite(factor) {
			return fault.Invalid(scaleField, "scale is %g; it must be above 0", factor)
		}
	}
	unit := options.ValueUnit
	if utf8.RuneCountInString(unit) > longestUnit || strings.ContainsFunc(unit, unicode.IsControl) {
		return fault.Invalid("/input/value_unit", "value_unit is a label such as µm; give one line of up to %d characters",
			longestUnit)
	}
	if _, known := format.DelimiterNamed(options.Delimiter); !known {
		return fault.Invalid("/input/delimiter", `%s is not known; use one character, or "tab" or "whitespace"`,
			fault.Quote(options.Delimiter))
	}
	return nil
}

func isPositiveAndFinite(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
