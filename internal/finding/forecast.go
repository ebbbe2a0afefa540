package finding

// This file tells what is forecast, and when a threshold will be reached.

import (
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
)

// forecaster tells of one answer's forecast.
type forecaster struct {
	*teller
	*wire.Forecast
	span outlook.Span
	// last is the index of the latest time.
	last int
}

func (t *teller) tellForecast() {
	given := t.r.Forecast
	if given == nil || len(given.Times) == 0 || len(given.Quantiles) == 0 {
		return
	}
	f := forecaster{t, given, outlook.SpanOf(given.Quantiles), outlook.LastTime(given)}
	if f.Passage == nil {
		f.tellValues()
		return
	}
	f.tellKnownSubjects()
	for _, o := range f.newSubjects() {
		f.say(wire.TopicForecast, "%s %s.", f.nameNew(o), f.describeChances(o))
	}
}

// newSubjects has one of each group, if those are few, and else one of any.
func (f forecaster) newSubjects() []outlook.Outlook {
	all := outlook.OfNew(f.Forecast)
	if groups := all[1:]; len(groups) > 1 && len(groups) <= mostNamed {
		return groups
	}
	return all[:1]
}

func (f forecaster) nameNew(o outlook.Outlook) string {
	if o.Group == "" {
		return "a new " + f.r.Noun()
	}
	return "a new " + f.r.Noun() + " in " + f.group(o.Group)
}

// pick returns the middle and the ends of a list of quantiles. It is not ok unless they are a median and an interval.
func (f forecaster) pick(quantiles []float64) (_ estimate, ok bool) {
	s := f.span
	e := estimate{quantiles[s.Middle], quantiles[s.Lowest], quantiles[s.Highest]}
	return e, e.isFinite() && f.Quantiles[s.Middle] == 0.5 && s.Lowest != s.Middle && s.Middle != s.Highest
}

func (f forecaster) intervalLevel() string {
	return level(f.Quantiles[f.span.Highest] - f.Quantiles[f.span.Lowest])
}

func (f forecaster) end() string { return f.when(f.Times[f.last], exact(f.Times[f.last])) }

func (f forecaster) tellValues() {
	for _, o := range f.newSubjects() {
		quantiles := o.Values[f.last]
		if quantiles == nil {
			continue
		}
		opening := fmt.Sprintf("For %s at %s, %s", f.nameNew(o), f.end(), f.measured)
		if e, ok := f.pick(quantiles); ok {
			value, lower, upper := e.texts(valueDigits)
			f.say(wire.TopicForecast, "%s is forecast at %s%s (%s interval %s to %s).",
				opening, value, f.valueUnit, f.intervalLevel(), lower, upper)
			continue
		}
		var chances []string
		width := quantiles[f.span.Highest] - quantiles[f.span.Lowest]
		for _, j := range f.span.Indices() {
			if isFinite(quantiles[j]) {
				chances = append(chances, fmt.Sprintf("below %s%s with a chance of %s",
					beside(quantiles[j], width, valueDigits), f.valueUnit, level(f.Quantiles[j])))
			}
		}
		if chances == nil {
			f.say(wire.TopicForecast, "%s cannot be forecast, since the model's paths grow without bound.", opening)
		} else {
			f.say(wire.TopicForecast, "%s will be %s.", opening, listOf(chances))
		}
	}
}

func (f forecaster) tellKnownSubjects() {
	soonest, reached := outlook.Soonest(f.r, 1)
	all, threshold := len(f.Subjects), exact(*f.Threshold)+f.valueUnit
	var text string
	switch reached {
	case 0:
		text = fmt.Sprintf("No %s has reached %s yet.", f.r.Noun(), threshold)
	case all:
		f.say(wire.TopicForecast, "Every %s has already reached %s%s.%s",
			f.r.Noun(), threshold, f.describeSeenPassages(), f.doubtThreshold())
		return
	case 1:
		text = fmt.Sprintf("One of the %s %s has already reached %s%s.",
			count(all), f.plural(), threshold, f.describeSeenPassages())
	default:
		text = fmt.Sprintf("Of the %s %s, %s have already reached %s%s.",
			count(all), f.plural(), count(reached), threshold, f.describeSeenPassages())
	}
	if soonest == nil {
		f.say(wire.TopicForecast, "%s None is forecast to reach it between its last measurement and %s.", text, f.end())
		return
	}
	f.say(wire.TopicForecast, "%s The likeliest to be next, %s, %s.",
		text, quote.Text(soonest[0].ID), f.describePassage(soonest[0]))
}

// describePassage gives a time with its interval, or where that runs past the forecast, the chances by some times.
func (f forecaster) describePassage(o outlook.Outlook) string {
	const negligible = 1e-3 // of the forecast's span
	if o.Remaining[f.span.Highest] < negligible*f.width() {
		return "had all but reached it at its last measurement"
	}
	if e, ok := f.pick(o.Time); ok {
		value, lower, upper := e.texts(valueDigits)
		if f.date(e.lower) != "" && f.date(e.upper) != "" {
			lower, upper = f.date(e.lower), f.date(e.upper)
		}
		return fmt.Sprintf("should reach it around %s (%s interval %s to %s)",
			f.when(e.value, value), f.intervalLevel(), lower, upper)
	}
	return f.describeChances(o)
}

func (f forecaster) width() float64 { return f.Times[f.last] - slices.Min(f.Times) }

// toldQuantiles has the indices of all that were asked for, in rising order, or of three if they are many.
func (f forecaster) toldQuantiles() []int {
	const most = 5
	if len(f.Quantiles) > most {
		return f.span.Indices()
	}
	var indices []int
	for _, share := range slices.Compact(slices.Sorted(slices.Values(f.Quantiles))) {
		indices = append(indices, slices.Index(f.Quantiles, share))
	}
	return indices
}

// describeChances gives the time for each quantile, as lives are quoted: the B10 life is that for 10%. If some lie past
// the forecast, it ends with the chance by then.
func (f forecaster) describeChances(o outlook.Outlook) string {
	var chances []string
	width := o.Time[f.span.Highest] - o.Time[f.span.Lowest]
	runsPast := !isFinite(width)
	if runsPast {
		width = f.width()
	}
	for _, j := range f.toldQuantiles() {
		if time := o.Time[j]; isFinite(time) {
			chances = append(chances, level(f.Quantiles[j])+" by "+f.when(time, beside(time, width, valueDigits)))
		}
	}
	if chance := o.Chance[f.last]; runsPast && isFinite(chance) {
		chances = append(chances, percent(chance)+" by "+f.end())
	}
	if chances == nil {
		return "has no forecast of when it reaches it"
	}
	return "reaches it with a chance of " + listOf(chances)
}
