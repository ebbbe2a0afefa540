// This file tells a person at a terminal which model was chosen, and what it forecasts.

package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/wire"
)

// How much is shown. The tables have all.
const shownRunnersUp, shownTimes, shownSoonest = 3, 4, 5

// leastShownWeight has a model shown, whatever its rank.
const leastShownWeight = 0.1

func (s summary) choice(r *wire.Estimate) {
	c := r.Choice
	if c == nil {
		return
	}
	s.line(c.Summary)
	request, _ := json.Marshal(c.Request) // Without it, there are no flags to show.
	if flags, _ := flagsOf(request); flags != nil {
		s.line("These flags repeat the fit, without --auto: " + commandLine(flags))
	}
	if len(c.Candidates) > 1 {
		weight := "weight"
		if r.Forecast != nil {
			weight = "share of forecast"
		}
		s.line()
		s.line(fmt.Sprintf("of %d models", c.Tried), "BIC", weight, "(see --format csv --view candidates)")
		for i, candidate := range c.Candidates {
			place := "  runner-up"
			if i == 0 {
				place = "  chosen"
			}
			if i <= shownRunnersUp || candidate.Weight >= leastShownWeight {
				s.line(place, fmt.Sprintf("%.1f", candidate.BIC), percent(float64(candidate.Weight)), candidate.Description)
			}
		}
	}
	s.line()
}

// forecastSummary writes one estimate's.
type forecastSummary struct {
	summary
	r        *wire.Estimate
	span     outlook.Span
	calendar *outlook.Calendar
}

func (s summary) forecast(r *wire.Estimate) {
	if r.Forecast == nil {
		return
	}
	f := forecastSummary{s, r, outlook.SpanOf(r.Forecast.Quantiles), outlook.CalendarOf(r)}
	f.newSubjects()
	if r.Forecast.Passage != nil {
		f.passage()
	}
}

func (f forecastSummary) newSubjects() {
	forecast := f.r.Forecast
	var known []int // the times at which a new subject has a forecast
	for k, quantiles := range forecast.New {
		if quantiles != nil {
			known = append(known, k)
		}
	}
	f.line()
	f.linef("Forecast of a new subject: %s. For each subject, see --view forecast.", f.span)
	shown := make([]int, min(len(known), shownTimes))
	heading := []any{"  at"}
	for j := range shown {
		shown[j] = known[(j+1)*len(known)/len(shown)-1]
		heading = append(heading, f.time(forecast.Times[shown[j]]))
	}
	f.line(heading...)
	for _, o := range outlook.OfNew(forecast) {
		cells := []any{"  " + f.name(o)}
		for _, k := range shown {
			cells = append(cells, f.interval(o.Values[k], quantity))
		}
		f.line(cells...)
	}
}

func (f forecastSummary) passage() {
	forecast := f.r.Forecast
	last := outlook.LastTime(forecast)
	soonest, reached := outlook.Soonest(f.r, shownSoonest)
	f.line()
	f.linef("%d of %d subjects have reached %.10g. A new one, and the soonest of the others (see --view passage):",
		reached, len(forecast.Subjects), *forecast.Threshold)
	f.line("  subject", "chance by "+f.time(forecast.Times[last]), "when: "+f.span.String())
	for _, o := range slices.Concat(outlook.OfNew(forecast), soonest) {
		f.line("  "+f.name(o), percent(o.Chance[last]), f.interval(o.Time, f.time))
	}
}

func (f forecastSummary) name(o outlook.Outlook) string {
	switch {
	case !o.IsNew:
		return o.ID
	case o.Group != "":
		return "new, " + f.r.Input.Group + "=" + o.Group
	}
	return "new"
}

// time writes a date if there is one. NaN stands for a time past the forecast's last.
func (f forecastSummary) time(t float64) string {
	if math.IsNaN(t) {
		return "later"
	}
	if f.calendar != nil && f.calendar.Date(t) != "" {
		return f.calendar.Date(t)
	}
	return quantity(t)
}

func (f forecastSummary) interval(quantiles []float64, write func(float64) string) string {
	if quantiles == nil {
		return "–"
	}
	lower, upper := write(quantiles[f.span.Lowest]), write(quantiles[f.span.Highest])
	middle := write(quantiles[f.span.Middle])
	if lower == upper {
		return middle
	}
	return fmt.Sprintf("%s (%s to %s)", middle, lower, upper)
}

// quantity keeps whole numbers of ordinary size free of exponents, since hours and cycles run to six digits.
func quantity(x float64) string {
	if size := math.Abs(x); size >= 1e3 && size < 1e9 {
		return fmt.Sprintf("%.0f", x)
	}
	return show(wire.Number(x))
}

// percent does not round a chance to a certainty.
func percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return "–"
	case share < 0.005:
		return "<1%"
	case share >= 0.995:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}
