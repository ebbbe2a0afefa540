package estimator

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/forecast"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/model"
)

// ForecastOptions say what to forecast.
type ForecastOptions struct {
	// Times rise, and there are at most 1,000. Quantiles are shares between 0 and 1.
	Times, Quantiles []float64
	// Threshold is nil unless the passage of one is wanted.
	Threshold *float64
	// Log says that the subjects' values are logarithms. The threshold and the answer are then in the units before that.
	Log bool
	// The same Seed gives the same digits.
	Seed uint64
	// Progress may be given the share that is done. It is called by one goroutine at a time.
	Progress func(share float64)
}

// Forecast says where each subject goes from its last observation, and where a new one would: from all the subjects,
// and from each group in sorted order.
type Forecast struct {
	Subjects []Outcome
	New      Outcome
	Groups   []Outcome
	Warnings []Warning
}

// Outcome is the forecast for one subject.
type Outcome struct {
	// Quantiles has those of what will be measured at each time. It is nil at a time that is not ahead. One that lies
	// among paths which blow up is NaN.
	Quantiles [][]float64
	// Passage has the chance that the path has reached the threshold by each time. Time has the quantiles of when, which
	// are NaN past the last time.
	Passage, Time []float64
}

// Validate checks what needs no data.
func (o ForecastOptions) Validate() error {
	if len(o.Times) == 0 || len(o.Times) > forecast.MostTimes {
		return reject.Invalid("Forecast.Times", "a forecast needs from 1 to %d times", forecast.MostTimes)
	}
	for k, time := range o.Times {
		if !numeric.Finite(time*time) || k > 0 && time <= o.Times[k-1] {
			return reject.Invalid("Forecast.Times", "the times must be finite and rise, with no repeats; %g does not", time)
		}
	}
	const mostQuantiles, furthest = 99, 0.001
	isBad := func(share float64) bool { return !(share >= furthest && share <= 1-furthest) }
	if len(o.Quantiles) == 0 || len(o.Quantiles) > mostQuantiles || slices.ContainsFunc(o.Quantiles, isBad) {
		return reject.Invalid("Forecast.Quantiles", "give up to %d quantiles, as shares from %g to %g, such as 0.05",
			mostQuantiles, furthest, 1-furthest)
	}
	if o.Threshold != nil && !numeric.Finite(*o.Threshold) {
		return reject.Invalid("Forecast.Threshold", "the threshold must be a finite number")
	}
	return nil
}

// threshold is NaN if there is none.
func (o ForecastOptions) threshold() float64 {
	if o.Threshold == nil {
		return math.NaN()
	}
	return *o.Threshold
}

// ValidateForecast reports what keeps subjects from being forecast under an equation.
func ValidateForecast(subjects []model.Subject, e model.Equation) error {
	switch {
	case len(subjects) > 0 && len(subjects[0].Others) > 0:
		return reject.Invalid("Forecast", "a forecast is of one coordinate; name just one in value")
	case e.Exposure > 0:
		return reject.Invalid("Forecast", "blurred values cannot be forecast; leave out exposure")
	}
	return nil
}

// Forecast draws paths ahead, with the noise's memory and the uncertainty of all that was fitted.
func (a *Analysis) Forecast(ctx context.Context, options ForecastOptions) (f *Forecast, err error) {
	if a.subjects == nil || a.Fit == nil {
		return nil, reject.Invalid("Forecast", "a forecast needs a fit, and the model could not be fitted; "+
			"give hurst and sigma, or observe each subject more often")
	}
	subjects := a.subjects.whole()
	if err := cmp.Or(options.Validate(), ValidateForecast(subjects, a.equation)); err != nil {
		return nil, err
	}
	err = parallel.Do(ctx, func(ctx context.Context) error {
		outlook, err := a.outlook(ctx, options.Seed)
		if err != nil {
			return err
		}
		alone := forecast.Verdict{Known: forecast.Alone(), New: forecast.Alone()}
		f, err = runForecast(ctx, subjects, a.subjects.members, []forecast.Model{{Outlook: outlook}}, alone, options)
		return err
	})
	return f, err
}

// drawsFor returns how many of the shared parameters. Many subjects leave less doubt of them, and make each dearer.
func drawsFor(subjects int) int {
	const many, veryMany = 1000, 20_000
	switch {
	case subjects > veryMany:
		return 8
	case subjects > many:
		return 16
	}
	return 48
}

func (a *Analysis) outlook(ctx context.Context, seed uint64) (forecast.Outlook, error) {
	if a.Tracks != nil {
		return a.Tracks.outlook(ctx, a.Fit.Model)
	}
	return outlookOf(ctx, a.fit, drawsFor(len(a.subjects.paths)), seed)
}

func outlookOf(ctx context.Context, fit *mixed.Fit, draws int, seed uint64) (forecast.Outlook, error) {
	fit, err := fit.WithLaw(ctx)
	if reason, ok := errors.AsType[mixed.Unidentified](err); ok {
		return nil, reject.Invalid("Forecast", "a forecast needs the law of the effects, and %s", reason)
	} else if err != nil {
		return nil, err
	}
	return fit.Outlook(ctx, draws, seed)
}

// trackOutlook has draws for each track. Their posteriors also serve as the law of a new one.
type trackOutlook struct {
	like  mixed.Belief
	draws [][]track.Draw
}

func (t *Tracks) outlook(ctx context.Context, fitted model.Model) (forecast.Outlook, error) {
	e, err := mixed.NewEquation(model.Equation{Model: model.Model{A: fitted.A, B: fitted.B}})
	if err != nil {
		return nil, err
	}
	o := trackOutlook{like: mixed.Belief{Dynamics: mixed.NewDynamics(e), Noise: t.fit.Noise()}}
	const draws = 24
	o.draws, err = t.fit.Draws(ctx, draws)
	return o, err
}

func (o trackOutlook) Draws() int { return len(o.draws[0]) }

func (o trackOutlook) Prior(draw, subject int) mixed.Belief { return o.Posterior(draw, subject) }

func (o trackOutlook) Posterior(draw, subject int) mixed.Belief {
	b, own := o.like, o.draws[subject][draw]
	b.Hurst, b.Scale, b.Mean[0], b.Root[0][0] = own.Hurst, own.Sigma, own.Drift, own.DriftSD
	return b
}

// runForecast takes models of the subjects as they are, or of their logarithms.
func runForecast(
	ctx context.Context, subjects []model.Subject, groups [][]int, models []forecast.Model, blends forecast.Verdict,
	options ForecastOptions,
) (*Forecast, error) {
	p := forecast.Problem{
		Subjects: subjects, Groups: groups, Models: models, Known: blends.Known, New: blends.New,
		Times: options.Times, Quantiles: options.Quantiles, Threshold: options.threshold(), Seed: options.Seed,
	}
	if options.Log {
		p.Subjects = exponentials(subjects)
		for k := range models {
			models[k].Log = true
		}
	}
	answer, err := forecast.Forecast(ctx, p, orSilent(options.Progress))
	if err != nil {
		return nil, err
	}
	f := &Forecast{New: Outcome(answer.New), Warnings: forecastWarnings(subjects, options, answer)}
	for _, o := range answer.Subjects {
		f.Subjects = append(f.Subjects, Outcome(o))
	}
	for _, o := range answer.Groups {
		f.Groups = append(f.Groups, Outcome(o))
	}
	return f, nil
}

func exponentials(subjects []model.Subject) []model.Subject {
	restored := slices.Clone(subjects)
	for i, s := range subjects {
		restored[i].Values = make([]float64, len(s.Values))
		for k, value := range s.Values {
			restored[i].Values[k] = math.Exp(value)
		}
	}
	return restored
}

func forecastWarnings(subjects []model.Subject, o ForecastOptions, answer *forecast.Answer) (warnings []Warning) {
	const farthest = 1 + 1e-9 // in spans of the data, with room for rounding
	first, last := math.Inf(1), math.Inf(-1)
	for _, s := range subjects {
		first, last = min(first, s.Times[0]), max(last, s.Times[len(s.Times)-1])
	}
	if beyond := (o.Times[len(o.Times)-1] - last) / (last - first); beyond > farthest {
		warnings = append(warnings, fault.Warn("forecast_far", "The forecast goes %.2g times as far beyond the data as "+
			"the data span. Out there it rests on the model's form, which nothing has tested.", beyond))
	}
	blowsUp := func(o forecast.Outcome) bool { return math.IsNaN(numeric.Sum(slices.Concat(o.Quantiles...))) }
	if blowsUp(answer.New) || slices.ContainsFunc(answer.Subjects, blowsUp) {
		const what = "Under this model some paths grow without bound before the last time, as a crack does when it " +
			"breaks, so some of the values ahead are missing. "
		w := fault.Warn("forecast_diverges", what+"Forecast less far.")
		if o.Threshold != nil {
			w.Message, w.Severity = what+"The times at which the threshold is reached still stand.", fault.Note
		}
		warnings = append(warnings, w)
	}
	return warnings
}

// Predictive compares quantiles over the subjects, at some times: Observed[k] of the data at Times[k], and Expected[k]
// of paths that are drawn from the fit. Large data has an evenly spread part looked at.
type Predictive struct {
	Times, Quantiles   []float64
	Observed, Expected [][]float64
	// Followed has the share of the subjects that were under observation at each time.
	Followed []float64
}

// checkPredictive returns nil if the fit cannot be simulated.
func checkPredictive(ctx context.Context, paths []model.Path, fit *mixed.Fit) (*Predictive, error) {
	const mostSubjects = 128
	chosen := track.Spread(len(paths), mostSubjects)
	some := make([]model.Path, len(chosen))
	for k, i := range chosen {
		some[k] = paths[i]
	}
	p, err := forecast.Check(ctx, some, fit.Priors(chosen))
	if errors.Is(err, model.ErrInvalid) {
		return nil, nil
	}
	return (*Predictive)(p), err
}
