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
		for k := range c.Candidates {
			c.Candidates[k].Weight = 0
		}
		c.Candidates[0].Weight, options.Log = 1, options.Log || c.Candidates[0].Log
		return chosen.Forecast(ctx, options)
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
		finalists[k] = forecast.Finalist{OnStarts: onStarts(fits[k]), Log: own.Log || options.Log}
		return unlessUnfit(err)
	})
	if err != nil {
		return nil, err
	}
	verdict, err := forecast.Validate(ctx, subjects, finalists, options.Times, func(s float64) { progress(ofTrials * s) })
	if err != nil {
		return nil, err
	}
	var warnings []Warning
	if verdict.Weights == nil {
		verdict.Weights = c.untriedWeights()
		warnings = append(warnings, fault.Warn("forecast_untested", "The paths are too short to try the models on their "+
			"ends, so half of the forecast is the plainest model's."))
	}
	models, err := c.modelsFor(ctx, chosen, fits, verdict.Weights, options.Seed)
	if err != nil {
		return nil, err
	}
	options.Progress = func(share float64) { progress(ofTrials + (1-ofTrials)*share) }
	if len(models) == 0 {
		options.Log = options.Log || c.Candidates[0].Log
		return chosen.Forecast(ctx, options)
	}
	f, err := runForecast(ctx, c.subjects, chosen.subjects.members, models, verdict.Widening, options)
	if err != nil {
		return nil, err
	}
	const notable = 1.25
	if verdict.Widening > notable {
		warnings = append(warnings, fault.Warn("forecast_widened", "On the hidden ends of these paths the models were "+
			"too sure of themselves, so the forecast's intervals were made %.2g times as wide.", verdict.Widening))
	}
	f.Warnings = append(f.Warnings, warnings...)
	return f, nil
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
	plain := slices.IndexFunc(c.found.Candidates, func(own choose.Candidate) bool { return own.IsPlain })
	weights[max(0, plain)] += 0.5
	return weights
}

// modelsFor fits those that have weight to all the subjects, if the search saw only a part.
func (c *Choice) modelsFor(
	ctx context.Context, chosen *Analysis, fits []*mixed.Fit, weights []float64, seed uint64,
) ([]forecast.Model, error) {
	models := make([]forecast.Model, len(fits))
	err := parallel.For(ctx, len(fits), func(ctx context.Context, k int) (err error) {
		own, fit := c.found.Candidates[k], fits[k]
		switch {
		case weights[k] == 0:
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
		draws := max(8, 2*int(weights[k]*float64(drawsFor(len(c.subjects)))/2))
		outlook, err := outlookOf(ctx, fit, draws, seed)
		if err == nil {
			models[k] = forecast.Model{Outlook: outlook, Log: own.Log, Weight: weights[k]}
		}
		return unlessUnfit(err)
	})
	for k, m := range models {
		weights[k] = m.Weight
	}
	if total := numeric.Sum(weights); total > 0 {
		floats.Scale(1/total, weights)
	} else {
		weights[0] = 1
	}
	for k, weight := range weights {
		models[k].Weight, c.Candidates[k].Weight = weight, weight
	}
	return slices.DeleteFunc(models, func(m forecast.Model) bool { return m.Outlook == nil }), err
}
