package text

// This file writes a forecast in brief. The views forecast and passage have all of it.

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/outlook"
)

// How much is shown
const shownTimes, shownSoonest = 3, 5

// forecastPage writes one estimate's.
type forecastPage struct {
	estimatePage
	span outlook.Span
	// calendar is nil if the times are not dates.
	calendar *outlook.Calendar
}

func (p estimatePage) forecast() {
	if p.r.Forecast == nil {
		return
	}
	f := forecastPage{p, outlook.SpanOf(p.r.Forecast.Quantiles), outlook.CalendarOf(p.r)}
	f.newSubjects()
	if p.r.Forecast.Passage != nil {
		f.passage()
	}
}

func (f forecastPage) newSubjects() {
	forecast := f.r.Forecast
	var known []int // the times at which a new subject has a forecast
	for k, quantiles := range forecast.New {
		if quantiles != nil {
			known = append(known, k)
		}
	}
	shown := make([]int, min(len(known), shownTimes))
	heading := []any{indent + "at"}
	for j := range shown {
		shown[j] = known[(j+1)*len(known)/len(shown)-1]
		heading = append(heading, f.time(forecast.Times[shown[j]]))
	}
	var t table
	t.add(heading...)
	for _, o := range outlook.OfNew(forecast) {
		cells := []any{indent + f.name(o)}
		for _, k := range shown {
			cells = append(cells, f.interval(o.Values[k], f.value))
		}
		t.add(cells...)
	}
	f.gap()
	f.paragraphf("Forecast: %s (for each subject, see %s)", f.span, f.see("forecast"))
	f.table(t)
}

func (f forecastPage) passage() {
	forecast := f.r.Forecast
	last := outlook.LastTime(forecast)
	soonest, _ := outlook.Soonest(f.r, shownSoonest)
	var t table
	t.add(indent+"subject", "chance by "+f.time(forecast.Times[last]), "when: "+f.span.String())
	for _, o := range slices.Concat(outlook.OfNew(forecast), soonest) {
		t.add(indent+f.name(o), percent(o.Chance[last]), f.interval(o.Time, f.time))
	}
	f.gap()
	f.paragraphf("The next to reach %.10g (for each subject, see %s)", *forecast.Threshold, f.see("passage_times"))
	f.table(t)
}

func (f forecastPage) name(o outlook.Outlook) string {
	switch {
	case !o.IsNew:
		return o.ID
	case o.Group != "":
		return "new, " + f.r.Input.Group + "=" + o.Group
	}
	return "new"
}

func (forecastPage) value(x float64) string { return show(x) }

// time writes a date if there is one. NaN stands for a time past the forecast's last.
func (f forecastPage) time(t float64) string {
	if math.IsNaN(t) {
		return "later"
	}
	if f.calendar != nil && f.calendar.Date(t) != "" {
		return f.calendar.Date(t)
	}
	return show(t)
}

func (f forecastPage) interval(quantiles []float64, write func(float64) string) string {
	if quantiles == nil {
		return missing
	}
	lower, upper := write(quantiles[f.span.Lowest]), write(quantiles[f.span.Highest])
	middle := write(quantiles[f.span.Middle])
	if lower == upper {
		return middle
	}
	return fmt.Sprintf("%s (%s to %s)", middle, lower, upper)
}
