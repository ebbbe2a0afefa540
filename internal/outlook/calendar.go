package outlook

import (
	"math"
	"time"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	secondsPerDay = 86400
	// The seconds from 1970 to the years 1 and 10000, between which a date can be written.
	firstSecond, lastSecond = -62135596800, 253402300800
	// leastDaysForDates is the span of time from which the time of day no longer matters.
	leastDaysForDates = 30
)

// Calendar turns a result's times back into the file's dates.
type Calendar struct {
	origin      float64 // in seconds from 1970
	unitSeconds float64
	layout      string
}

// CalendarOf is nil unless time 0 is one date for all subjects.
func CalendarOf(r *wire.Estimate) *Calendar {
	origin, err := time.Parse(time.RFC3339Nano, r.Input.TimeOrigin)
	unit, isKnown := cell.UnitNamed(r.Input.TimeUnit)
	if err != nil || !isKnown {
		return nil
	}
	c := &Calendar{origin: float64(origin.UnixMicro()) / 1e6, unitSeconds: unit.Seconds, layout: time.DateOnly}
	if !isDaily(r.Preview, unit.Seconds) {
		c.layout = time.RFC3339
	}
	return c
}

// isDaily reports whether the paths are long, and have at most one point a day.
func isDaily(paths []wire.Preview, unitSeconds float64) bool {
	const leastStep = 0.9 // days, since one may be an hour short
	longest, days := 0.0, unitSeconds/secondsPerDay
	for _, path := range paths {
		for k := 1; k < len(path.Times); k++ {
			if days*(path.Times[k]-path.Times[k-1]) < leastStep {
				return false
			}
			longest = max(longest, days*path.Times[k])
		}
	}
	return longest >= leastDaysForDates
}

// Moment returns a time's, in UTC and to the second. It is not ok for a NaN, or outside the years 1 to 9999.
func (c *Calendar) Moment(t float64) (moment time.Time, ok bool) {
	seconds := math.Round(c.origin + t*c.unitSeconds)
	if !(seconds >= firstSecond && seconds < lastSecond) {
		return moment, false
	}
	return time.Unix(int64(seconds), 0).UTC(), true
}

// Time is the inverse of Moment.
func (c *Calendar) Time(moment time.Time) float64 {
	return (float64(moment.Unix()) - c.origin) / c.unitSeconds
}

// Date writes a time's, with the time of day if the data is that fine. It is empty if there is none.
func (c *Calendar) Date(t float64) string {
	moment, ok := c.Moment(t)
	if !ok {
		return ""
	}
	return moment.Format(c.layout)
}
