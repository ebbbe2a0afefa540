package finding

// This file finds the words for what was measured, and for its times.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
)

// units speak in the file's own words where it states no unit.
type units struct {
	// measured names the value, such as `"weight"` or `"x" × 0.16`. valueUnit is such as " µm", or empty.
	measured, valueUnit string
	// perTime is such as "per hour". A time is written between beforeTime and afterTime.
	perTime, beforeTime, afterTime string
	// calendar is nil if the times are not dates.
	calendar *outlook.Calendar
}

// timeWords are the titles of columns that can only be a unit. A title such as "s" or "d" may be anything.
var timeWords = []string{"millisecond", "second", "minute", "hour", "day", "week", "month", "year", "frame", "cycle"}

func unitsOf(r *wire.Estimate) units {
	in := r.Input
	u := units{measured: "the value", perTime: "per unit of time", beforeTime: "time ", calendar: outlook.CalendarOf(r)}
	if title := valueTitle(in); title != "" {
		u.measured = title
	}
	if in.ValueUnit != "" {
		u.valueUnit = " " + in.ValueUnit
	} else if scale := in.ScaleOf(0); scale != 1 {
		u.measured += " × " + exact(scale)
	}

	title := strings.ToLower(wire.ColumnTitle(in.Time))
	singular := strings.TrimSuffix(title, "s")
	switch {
	case in.TimeUnit != "":
		u.perTime, u.beforeTime, u.afterTime = "per "+strings.TrimSuffix(in.TimeUnit, "s"), "", " "+in.TimeUnit
	case in.Step != nil, title == "", title == "time", title == "t": // A step turns frames into some other unit.
	case !slices.Contains(timeWords, singular):
		u.perTime, u.beforeTime = "per unit of "+quote.Text(in.Time), quote.Text(in.Time)+" = "
	case title == singular: // as in "day 12"
		u.perTime, u.beforeTime = "per "+singular, singular+" "
	default: // as in "4000 hours"
		u.perTime, u.beforeTime, u.afterTime = "per "+singular, "", " "+title
	}
	return u
}

// valueTitle is in quotes, or empty if the column has none that says anything.
func valueTitle(in wire.InputReport) string {
	if title := wire.ColumnTitle(in.Value); title != "" && !strings.EqualFold(title, "value") {
		return quote.Text(title)
	}
	return ""
}

// date is empty if the time has none.
func (u units) date(time float64) string {
	if u.calendar == nil {
		return ""
	}
	return u.calendar.Date(time)
}

// when writes a time as its date, or else as the given number with its unit.
func (u units) when(time float64, number string) string {
	if date := u.date(time); date != "" {
		return date
	}
	return u.instant(number)
}

// instant writes a time that has been rounded.
func (u units) instant(number string) string { return u.beforeTime + number + u.afterTime }
