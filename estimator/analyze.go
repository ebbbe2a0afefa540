// Package estimator estimates the density of the random effect φ in
//
//	dX = (a(X) + φ b(t)) dt + σ(t) dW^H.
//
// Analyze takes paths to fitted parameters and one effect for each subject. Kernel, Histogram, Normal and
// Deconvolution take a Sample of effects to a Density, and Truth measures a density's risk. AnalyzeSubjects fits an
// equation in which more varies, or whose subjects have groups, and Analysis.Population describes all that varies.
// Input that is refused gives a *model.Error.
//
// "The paper" is El Omari, El Maroufy and Fuchs, "Nonparametric estimation for fractional diffusion processes
// with random effects".
package estimator

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Warning is a caveat on an answer: a stable Code, and a Message that says what to do next.
type Warning = fault.Warning

// Options steer Analyze. The zero value fits what the model leaves unknown, and no more.
type Options struct {
	// EstimateNoise fits the measurement error too, in the place of Model.Noise.
	EstimateNoise bool
	// Diagnose checks the model against the data.
	Diagnose bool
	// SuspectDrift and SuspectNoise test whether a drift −λx, or measurement error, was wrongly left out.
	// For tracks they need Diagnose, and the drift is one that all share.
	SuspectDrift, SuspectNoise bool
	// SuspectBlur tests whether tracks were wrongly given no exposure.
	SuspectBlur bool
	// BySteps makes the densities of tracks' σ and H count each track by its steps.
	BySteps bool
}

// Analysis is what the paths say about the model and the effects.
type Analysis struct {
	Effects *Effects
	// Fit and Diagnostics are nil if the model could not be fitted. Effects then has no GLS.
	Fit         *Fit
	Diagnostics *Diagnostics
	Warnings    []Warning
	// Tracks is nil unless IsOfTracks holds.
	Tracks *Tracks

	// fit is nil if there was none. quantities has one for each thing that is random.
	fit        *mixed.Fit
	quantities []quantity
	subjects   *roster
	equation   model.Equation
}

// Analyze fits what the model leaves unknown, and estimates each subject's effect. Data that cannot
// identify the paper's model is no error: the paper's effects need no fit, so they come with a warning.
func Analyze(ctx context.Context, paths []model.Path, m model.Model, options Options) (*Analysis, error) {
	return analyze(ctx, &roster{paths: paths}, model.Equation{Model: m}, options)
}

// AnalyzeSubjects is Analyze for any equation. One that has no paper's effects to fall back on is refused if the data
// cannot identify it.
func AnalyzeSubjects(
	ctx context.Context, subjects []model.Subject, e model.Equation, options Options,
) (*Analysis, error) {
	c, err := newRoster(subjects, e)
	if err != nil {
		return nil, err
	}
	if !IsOfTracks(subjects, e) {
		return analyze(ctx, c, e, options)
	}
	c.addClusters(subjects)
	a := &Analysis{subjects: c, equation: e}
	if err := parallel.Do(ctx, func(ctx context.Context) error { return a.runTracks(ctx, subjects, e, options) }); err != nil {
		return nil, err
	}
	return a, nil
}

// Names lists the quantities that Population describes. Tracks have more than the equation has random: a φ for each
// coordinate, and then model.Diffusion and model.Alpha.
func (a *Analysis) Names() (names []string) {
	for _, q := range a.allQuantities() {
		names = append(names, q.name)
	}
	return names
}

func analyze(ctx context.Context, c *roster, e model.Equation, options Options) (*Analysis, error) {
	a := &Analysis{subjects: c, equation: e}
	if err := parallel.Do(ctx, func(ctx context.Context) error { return a.run(ctx, e, options) }); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Analysis) run(ctx context.Context, given model.Equation, options Options) error {
	paths := a.subjects.paths
	e, err := checkEquation(paths, given)
	if err != nil {
		return err
	}
	if err := reserveForFit(ctx, a.subjects, e, options.EstimateNoise); err != nil {
		return err
	}
	if a.Effects, err = checkPaths(ctx, paths, given.Model, e); err != nil {
		return err
	}
	data, err := mixed.NewPanel(ctx, paths, e)
	if err != nil {
		return err
	}
	fit, err := data.Fit(ctx, a.subjects.traits, options.EstimateNoise)
	if reason, ok := errors.AsType[mixed.Unidentified](err); ok {
		return a.withoutFit(reason, given.Model)
	} else if err != nil {
		return err
	}
	a.fit, a.Fit = fit, newFit(fit, given, data.Increments)
	if err := a.addQuantities(ctx); err != nil {
		return err
	}
	if err := a.addEffects(ctx, e); err != nil {
		return err
	}

	var ofDrift, ofNoise []Warning
	var predictive *Predictive
	err = parallel.For(ctx, 4, func(ctx context.Context, check int) (err error) {
		switch {
		case check == 0 && options.SuspectDrift:
			ofDrift, err = fit.SuspectDrift(ctx)
		case check == 1 && options.Diagnose:
			a.Diagnostics, err = diagnose(ctx, data, fit)
		case check == 2 && options.Diagnose:
			predictive, err = checkPredictive(ctx, paths, fit)
		case check == 3 && options.SuspectNoise: // It comes last, since it can use the workers that fall idle.
			ofNoise, err = fit.SuspectNoise(ctx)
		}
		return err
	})
	if a.Diagnostics != nil {
		a.Diagnostics.Predictive = predictive
	}
	a.Warnings = slices.Concat(ofDrift, ofNoise, fit.Warnings, a.Diagnostics.warnings(paths))
	return err
}

// addEffects follows addQuantities.
func (a *Analysis) addEffects(ctx context.Context, e mixed.Equation) (err error) {
	first := a.quantities[0].sample
	switch {
	case !e.HasPapersForm():
		own, err := a.fit.OwnEstimates(ctx, 0)
		if err != nil {
			return err
		}
		for i := 0; i < len(own) && first.logs != nil; i++ {
			own[i] = math.Exp(own[i])
		}
		a.Effects = &Effects{Plain: own, Corrected: slices.Clone(own)}
	case len(e.FreeNames()) > 0:
		if a.Effects, err = papersEffects(ctx, a.subjects.paths, a.Fit.Model); err != nil {
			return err
		}
	}
	a.Effects.GLS, a.Effects.SE, a.Effects.rest = first.Values, first.SE, first
	return nil
}

// withoutFit warns, or if there are no effects to fall back on, refuses.
func (a *Analysis) withoutFit(reason mixed.Unidentified, m model.Model) error {
	if a.Effects == nil {
		return reject.Invalid("Model", "the model could not be fitted: %s; put fewer names in random, "+
			"give hurst, sigma and the free names, or observe each subject more often", reason)
	}
	consequence := ""
	if len(m.A.Parameters()) > 0 {
		consequence = " The drift was taken as 0."
	}
	a.Warnings = []Warning{fault.Warn("fit_failed", "The model could not be fitted: %s. "+
		"The paper's estimates need no fit and still stand, but they include the noise.%s "+
		"For more, give hurst, sigma and the drift's parameters, or observe each subject more often.",
		reason, consequence)}
	return nil
}
