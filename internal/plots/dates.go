// This file labels an axis of time, with dates if the file has them.

package plots

import (
	"time"

	"gonum.org/v1/plot"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/wire"
)

// maxTimeIntervals leaves room for long labels in a narrow panel.
const maxTimeIntervals = 5

// labelTimes comes after the x axis has its range. Less than a few days keep their numbers.
func (p panel) labelTimes(r *wire.Estimate) {
	p.X.Label.Text, p.X.Tick.Marker = timeLabel(r.Input), roundTicks{intervals: maxTimeIntervals}
	if calendar := outlook.CalendarOf(r); calendar != nil {
		if ticks := dateTicks(calendar, p.X.Min, p.X.Max); ticks != nil {
			p.X.Label.Text, p.X.Tick.Marker = "date", ticks
		}
	}
}

// dateTicks falls on the starts of days, months or years. It is nil if fewer than two would.
func dateTicks(calendar *outlook.Calendar, low, high float64) plot.ConstantTicks {
	const (
		maxMonthLabels, maxDayLabels = 4, 3 // since they are long
		daysPerMonth                 = 30.44
		monthsPerYear                = 12
		leastYearsForNumber          = 2.5
	)
	from, isFromValid := calendar.Moment(low)
	to, isToValid := calendar.Moment(high)
	if !isFromValid || !isToValid {
		return nil
	}
	var ticks plot.ConstantTicks
	add := func(moment time.Time, layout string) {
		if !moment.Before(from) && !moment.After(to) {
			ticks = append(ticks, plot.Tick{Value: calendar.Time(moment), Label: moment.Format(layout)})
		}
	}
	days := float64(to.Unix()-from.Unix()) / (24 * time.Hour).Seconds()
	switch months := days / daysPerMonth; {
	case months >= leastYearsForNumber*monthsPerYear:
		years := roundTicks{intervals: maxTimeIntervals}.Ticks(float64(from.Year()), float64(to.Year()+1))
		for _, year := range years {
			if whole := int(year.Value); float64(whole) == year.Value {
				add(time.Date(whole, time.January, 1, 0, 0, 0, 0, time.UTC), "2006")
			}
		}
	case months >= 2:
		step := 1 + int(months/maxMonthLabels)
		for month := 0; month < monthsPerYear+int(months)+step; month += step {
			add(time.Date(from.Year(), time.January+time.Month(month), 1, 0, 0, 0, 0, time.UTC), "2006-01")
		}
	default:
		step := 1 + int(days/maxDayLabels)
		for day := 1; day <= int(days)+1; day += step {
			add(time.Date(from.Year(), from.Month(), from.Day()+day, 0, 0, 0, 0, time.UTC), time.DateOnly)
		}
	}
	if len(ticks) < 2 {
		return nil
	}
	return ticks
}
