package estimator

// The forecast of a Choice averages its candidates, by how well each forecasts the ends of paths that were seen.

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/choose"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/forecast"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Forecast takes the analysis of the chosen candidate. It sets the candidates' weights to those that it used.
func (c *Choice) Forecast(ctx context.Context, chosen *Analysis, options ForecastOptions) (f *Forecast, err error) {
	if chosen.fit == nil || c.found.Candidates[0].Mixed == nil { // The models of tracks differ little in where they go.
		return c.forecastByChosen(ctx, chosen, options)
	}
	if err := options.Validate(); err != nil {
		return nil, err
	}
	err = parallel.Do(ctx, func(ctx context.Context) error {
		f, err = c.average(ctx, chosen, options)
		return err
	})
	return f, err
}

func (c *Choice) forecastByChosen(ctx context.Context, chosen *Analysis, options ForecastOptions) (*Forecast, error) {
	for k := range c.Candidates {
		c.Candidates[k].Weight = 0
	}
	c.Candidates[0].Weight, options.Log = 1, options.Log || c.Candidates[0].Log
	return chosen.Forecast(ctx, options)
}

func (c *Choice) average(ctx context.Context, chosen *Analysis, options ForecastOptions) (*Forecast, error) {
	const ofTrials = 0.6
	progress := orSilent(options.Progress)
	subjects, finalists := c.found.Subjects, make([]forecast.Finalist, len(c.Candidates))
	if options.Log {
		subjects = exponentials(subjects)
	}
	fits := make([]*mixed.Fit, len(finalists))
	err := parallel.For(ctx, len(fits), func(ctx context.Context, k int) (err error) {
		own := c.found.Candidates[k]
		fits[k], err = own.Mixed.WithLaw(ctx)
		finalists[k] = forecast.Finalist{OnStarts: onStarts(fits[k]), Log: own.Log || options.Log, IsPlain: own.IsPlain}
		return unlessUnfit(err)
	})
	if err != nil {
		return nil, err
	}
	task := forecast.Problem{Subjects: subjects, Times: options.Times, Threshold: options.threshold()}
	verdict, err := forecast.Validate(ctx, task, finalists, func(s float64) { progress(ofTrials * s) })
	if err != nil {
		return nil, err
	}
	var warnings []Warning
	if verdict.New.Weights == nil {
		verdict.New.Weights = c.untriedWeights()
	}
	if verdict.Known.Weights == nil {
		verdict.Known.Weights = c.untriedWeights()
		warnings = append(warnings, fault.Warn("forecast_untested", "The paths are too short to try the models on their "+
			"ends, so half of the forecast is the plainest model's."))
	}
	models, err := c.modelsFor(ctx, chosen, fits, verdict, options.Seed)
	if err != nil {
		return nil, err
	}
	options.Progress = func(share float64) { progress(ofTrials + (1-ofTrials)*share) }
	f, err := c.blend(ctx, chosen, models, verdict, options)
	if err != nil {
		return nil, err
	}
	const notable = 1.25
	if verdict.Known.Widening > notable {
		warnings = append(warnings, fault.Warn("forecast_widened", "On the hidden ends of these paths the models were "+
			"too sure of themselves, so the forecast's intervals were made %.2g times as wide.", verdict.Known.Widening))
	}
	f.Warnings = append(f.Warnings, warnings...)
	return f, nil
}

// blend does without any model whose paths cannot be drawn.
func (c *Choice) blend(
	ctx context.Context, chosen *Analysis, models []forecast.Model, verdict forecast.Verdict, options ForecastOptions,
) (*Forecast, error) {
	for c.leaveOutUnfit(models, verdict.Known.Weights) && c.leaveOutUnfit(models, verdict.New.Weights) {
		for k, weight := range verdict.Known.Weights {
			c.Candidates[k].Weight = weight
		}
		attempt, release := memory.Scope(ctx)
		f, err := runForecast(attempt, c.subjects, chosen.subjects.members, models, verdict, options)
		failure, isOfOne := errors.AsType[forecast.Failure](err)
		if !isOfOne || unlessUnfit(err) != nil {
			return f, err
		}
		release()
		models[failure.Model].Outlook = nil
	}
	return c.forecastByChosen(ctx, chosen, options)
}

// unlessUnfit passes on any error but one that only rules out a model.
func unlessUnfit(err error) error {
	if _, ok := errors.AsType[mixed.Unidentified](err); ok || errors.Is(err, model.ErrInvalid) {
		return nil
	}
	return err
}

// onStarts takes a fit that may be nil.
func onStarts(fit *mixed.Fit) func(context.Context, []int) (forecast.Outlook, error) {
	return func(ctx context.Context, points []int) (forecast.Outlook, error) {
		const draws = 12
		if fit == nil {
			return nil, nil
		}
		ctx, release := memory.Scope(ctx)
		defer release()
		part, err := fit.OnStarts(ctx, points)
		if err != nil {
			return nil, unlessUnfit(err)
		}
		return part.Outlook(ctx, draws, 1)
	}
}

// untriedWeights gives half to the plain model.
func (c *Choice) untriedWeights() (weights []float64) {
	for _, own := range c.Candidates {
		weights = append(weights, own.Weight/2)
	}
	weights[c.plain()] += 0.5
	return weights
}

// plain is the index of the candidate to fall back on.
func (c *Choice) plain() int {
	return max(0, slices.IndexFunc(c.found.Candidates, func(own choose.Candidate) bool { return own.IsPlain }))
}

// modelsFor fits the plain one, and those that have weight, to all the subjects, if the search saw only a part.
func (c *Choice) modelsFor(
	ctx context.Context, chosen *Analysis, fits []*mixed.Fit, verdict forecast.Verdict, seed uint64,
) ([]forecast.Model, error) {
	models := make([]forecast.Model, len(fits))
	err := parallel.For(ctx, len(fits), func(ctx context.Context, k int) (err error) {
		own, fit := c.found.Candidates[k], fits[k]
		weight := max(verdict.Known.Weights[k], verdict.New.Weights[k])
		switch {
		case weight == 0 && !own.IsPlain:
			return nil
		case c.Subjects < len(c.subjects) && k == 0:
			fit = chosen.fit
		case c.Subjects < len(c.subjects):
			whole, err := fitCandidate(ctx, own.Apply(c.subjects), own.Model)
			if err != nil {
				return unlessUnfit(err)
			}
			fit = whole.Mixed
		}
		if fit == nil {
			return nil
		}
		draws := max(8, 2*int(weight*float64(drawsFor(len(c.subjects)))/2))
		outlook, err := outlookOf(ctx, fit, draws, seed)
		if err == nil {
			models[k] = forecast.Model{Outlook: outlook, Log: own.Log}
		}
		return unlessUnfit(err)
	})
	return models, err
}

// leaveOutUnfit gives the weight of models that failed to the others, or to the plain one. It reports whether any is
// left.
func (c *Choice) leaveOutUnfit(models []forecast.Model, weights []float64) bool {
	for k, m := range models {
		if m.Outlook == nil {
			weights[k] = 0
		}
	}
	if total := numeric.Sum(weights); total > 0 {
		floats.Scale(1/total, weights)
		return true
	}
	weights[c.plain()] = 1
	return models[c.plain()].Outlook != nil
}
