package service

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// calendar turns dates into the data's times. Its zero value has none.
type calendar struct {
	origin  time.Time
	seconds float64
}

func (t *estimateTask) calendar() (c calendar) {
	if t.data == nil || t.data.Report.TimeOrigin == "" {
		return c
	}
	origin, err := time.Parse(time.RFC3339Nano, t.data.Report.TimeOrigin)
	if err != nil {
		return c
	}
	return calendar{origin, ingest.SecondsIn(t.data.Report.TimeUnit)}
}

func (c calendar) timeOf(text string) (float64, error) {
	if value, err := strconv.ParseFloat(text, 64); err == nil {
		return value, nil
	}
	if c.seconds == 0 {
		return 0, fault.Invalid("", "%s is not a number, and the data's times are not dates from one origin; "+
			"give a time as the data has them", fault.Quote(text))
	}
	const yearFirst = len("2024-")
	date, isDate := cell.AnyDate(text)
	if !isDate || len(text) < yearFirst || text[yearFirst-1] != '-' {
		return 0, fault.Invalid("", "%s is neither a number nor a date; write a date as 2024-12-31", fault.Quote(text))
	}
	return c.elapsed(date), nil
}

// datesOf leaves out the time of day if all are at midnight.
func (c calendar) datesOf(times []float64) (dates []string) {
	const furthest = 2.5e11 // Seconds: some 8,000 years
	var moments []time.Time
	layout := time.DateOnly
	for _, t := range times {
		if c.seconds == 0 || math.Abs(t*c.seconds) > furthest {
			return nil
		}
		whole, part := math.Modf(t * c.seconds)
		moment := time.Unix(c.origin.Unix()+int64(whole), int64(c.origin.Nanosecond())+int64(part*1e9))
		moments = append(moments, moment.UTC().Round(time.Millisecond))
		if last := moments[len(moments)-1]; !last.Equal(last.Truncate(24 * time.Hour)) {
			layout = time.RFC3339Nano
		}
	}
	for _, moment := range moments {
		dates = append(dates, moment.Format(layout))
	}
	return dates
}

// firstsOfMonths returns times about a step apart, or nil if the step is much under a month.
func (c calendar) firstsOfMonths(first, last, step float64) (times []float64) {
	const secondsPerMonth, leastMonths = 2_629_746, 0.7
	months := step * c.seconds / secondsPerMonth
	strides := []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600}
	k := slices.IndexFunc(strides, func(stride int) bool { return float64(stride) >= leastMonths*months })
	if months < leastMonths || k < 0 {
		return nil
	}
	// Months are counted from the year 0, so that a stride of years falls on round ones.
	for month := c.origin.Year() * 12 / strides[k] * strides[k]; ; month += strides[k] {
		t := c.elapsed(time.Date(0, time.Month(1+month), 1, 0, 0, 0, 0, time.UTC))
		if t > last {
			return times
		}
		if t >= first {
			times = append(times, t)
		}
	}
}

func (c calendar) elapsed(date time.Time) float64 {
	seconds := float64(date.Unix()-c.origin.Unix()) + float64(date.Nanosecond()-c.origin.Nanosecond())/1e9
	return seconds / c.seconds
}
