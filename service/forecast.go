package service

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

var usualQuantiles = []float64{0.05, 0.5, 0.95}

// parseForecast holds it to the limit on the answer's size.
func (t *estimateTask) parseForecast(given *wire.ForecastRequest) error {
	if given == nil {
		return nil
	}
	o := &estimator.ForecastOptions{Quantiles: given.Quantiles, Threshold: given.Threshold, Seed: 1}
	if given.Seed != nil {
		o.Seed = *given.Seed
	}
	if o.Quantiles == nil {
		o.Quantiles = usualQuantiles
	}
	c := t.calendar()
	for k, text := range given.Times {
		value, err := c.timeOf(string(text))
		if err != nil {
			return fault.Under(fmt.Sprint("/forecast/times/", k), err)
		}
		o.Times = append(o.Times, value)
	}
	if given.Times == nil {
		o.Times = t.usualTimes(o.Threshold != nil)
	}
	if err := o.Validate(); err != nil {
		return err
	}
	example := model.Subject{Others: make([][]float64, t.dimensions()-1)}
	if err := estimator.ValidateForecast([]model.Subject{example}, t.equationFor(t.simulation).Equation); err != nil {
		return err
	}
	t.forecast = o
	if limit := t.service.limits.ForecastNumbers; t.forecastNumbers() > limit {
		return fault.Limit(
			"/forecast",
			"the forecast's subjects × times × quantiles",
			limit,
			"FRACDENS_MAX_FORECAST_NUMBERS",
		)
	}
	return nil
}

func (t *estimateTask) countSubjects() int {
	if t.data == nil {
		return t.simulation.subjects
	}
	return len(t.data.Paths)
}

func (t *estimateTask) forecastNumbers() int64 {
	if t.forecast == nil {
		return 0
	}
	return int64(t.countSubjects()+1+t.countGroups()) * int64(len(t.forecast.Times)*len(t.forecast.Quantiles))
}

// usualTimes are round, and run from the data's start to half its span beyond its end. For a threshold they run a
// whole span beyond, since a time of passage past the last of them is not told.
func (t *estimateTask) usualTimes(hasThreshold bool) (times []float64) {
	const about = 24
	first, last := math.Inf(1), math.Inf(-1)
	switch {
	case t.data != nil:
		for _, path := range t.data.Paths {
			first, last = min(first, path.Times[0]), max(last, path.Times[len(path.Times)-1])
		}
	case t.simulation.given.Times != nil:
		first, last = t.simulation.given.Times[0], t.simulation.given.Times[t.simulation.steps]
	default:
		first, last = 0, *t.simulation.given.Horizon
	}
	if hasThreshold {
		last += last - first
	} else {
		last += (last - first) / 2
	}
	if dated := t.calendar().firstsOfMonths(first, last, (last-first)/about); dated != nil {
		return dated
	}
	exponent := math.Floor(math.Log10((last - first) / about))
	multiple := []float64{1, 2, 5, 10}[slices.IndexFunc([]float64{1.5, 3.5, 7.5, math.Inf(1)}, func(bound float64) bool {
		return !((last-first)/about/math.Pow(10, exponent) >= bound)
	})]
	step := multiple * math.Pow(10, exponent)
	for k := range int((last-first)/step + 1 + 1e-9) {
		value, _ := strconv.ParseFloat(fmt.Sprintf("%.14g", (math.Ceil(first/step-1e-9)+float64(k))*step), 64)
		if k == 0 || value <= last+1e-9*step {
			times = append(times, value)
		}
	}
	return slices.Compact(times)
}

func (t *estimateTask) addForecast(ctx context.Context, r *wire.Estimate, o *observed, progress func(float64)) (err error) {
	defer t.service.metrics.stage("forecast")()
	options := *t.forecast
	options.Log, options.Progress = t.transform == "log", progress
	var f *estimator.Forecast
	if t.choice != nil {
		options.Log = options.Log && !t.choice.Candidates[0].Log // The search's own subjects are as they were read.
		f, err = t.choice.Forecast(ctx, o.Analysis, options)
	} else {
		f, err = o.Forecast(ctx, options)
	}
	if err != nil {
		return err
	}
	addWarnings(r, f.Warnings)
	r.Forecast = &wire.Forecast{
		Times: options.Times, Dates: t.calendar().datesOf(options.Times), Quantiles: options.Quantiles,
		Threshold: options.Threshold, New: quantilesAhead(f.New),
	}
	for _, own := range f.Subjects {
		r.Forecast.Subjects = append(r.Forecast.Subjects, quantilesAhead(own))
	}
	for g, own := range f.Groups {
		r.Forecast.Groups = append(r.Forecast.Groups, wire.GroupForecast{
			Name: r.Groups[g].Name, New: quantilesAhead(own), Passage: own.Passage, PassageTime: own.Time,
		})
	}
	if options.Threshold != nil {
		r.Forecast.Passage = describePassage(f, o.paths)
	}
	return nil
}

func quantilesAhead(o estimator.Outcome) []wire.MaybeNumbers {
	rows := make([]wire.MaybeNumbers, len(o.Quantiles))
	for k, row := range o.Quantiles {
		rows[k] = row
	}
	return rows
}

func describePassage(f *estimator.Forecast, paths []model.Path) *wire.Passage {
	p := &wire.Passage{New: f.New.Passage, Time: wire.PassageTime{New: f.New.Time}}
	for i, own := range f.Subjects {
		remaining, times := slices.Clone(own.Time), paths[i].Times
		for k, when := range remaining {
			if numeric.Finite(when) {
				remaining[k] = max(0, when-times[len(times)-1])
			}
		}
		p.Subjects, p.Time.Subjects = append(p.Subjects, own.Passage), append(p.Time.Subjects, own.Time)
		p.Remaining = append(p.Remaining, remaining)
	}
	return p
}

// describePredictive undoes the transform.
func describePredictive(p *estimator.Predictive, transform string) *wire.Predictive {
	if p == nil {
		return nil
	}
	own := &wire.Predictive{
		Times:     p.Times,
		Quantiles: p.Quantiles,
		Observed:  rowsOf(p.Observed),
		Expected:  rowsOf(p.Expected),
		Followed:  p.Followed,
	}
	for _, row := range slices.Concat(own.Observed, own.Expected) {
		for k := 0; k < len(row) && transform == "log"; k++ {
			row[k] = math.Exp(row[k])
		}
	}
	return own
}
