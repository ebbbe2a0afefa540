// Package estimator estimates the density of the random effect φ in
//
//	dX = (a(X) + φ b(t)) dt + σ(t) dW^H.
//
// Analyze takes paths to fitted parameters and one effect for each subject. Kernel, Histogram, Normal and
// Deconvolution take a Sample of effects to a Density, and Truth measures a density's risk. Input that is
// refused gives a *model.Error.
//
// "The paper" is El Omari, El Maroufy and Fuchs, "Nonparametric estimation for fractional diffusion processes
// with random effects".
package estimator

import (
	"context"
	"errors"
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
	SuspectDrift, SuspectNoise bool
}

// Analysis is what the paths say about the model and the effects.
type Analysis struct {
	Effects *Effects
	// Fit and Diagnostics are nil if the model could not be fitted. Effects then has no GLS.
	Fit         *Fit
	Diagnostics *Diagnostics
	Warnings    []Warning
}

// Analyze fits what the model leaves unknown, and estimates each subject's effect. Data that cannot
// identify the model is no error: the paper's effects need no fit, so they come with a warning.
func Analyze(ctx context.Context, paths []model.Path, m model.Model, options Options) (*Analysis, error) {
	if err := reserveForFit(ctx, paths); err != nil {
		return nil, err
	}
	a := new(Analysis)
	if err := parallel.Do(ctx, func(ctx context.Context) error { return a.run(ctx, paths, m, options) }); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Analysis) run(ctx context.Context, paths []model.Path, m model.Model, options Options) (err error) {
	if a.Effects, err = validate(ctx, paths, m); err != nil {
		return err
	}
	data, err := mixed.NewPanel(ctx, paths, m)
	if err != nil {
		return err
	}
	fit, err := data.Fit(ctx, options.EstimateNoise)
	if reason, ok := errors.AsType[mixed.Unidentified](err); ok {
		a.Warnings = []Warning{failedFit(reason, m)}
		return nil
	} else if err != nil {
		return err
	}
	a.Fit = newFit(fit)
	if len(mixed.FreeNames(m)) > 0 {
		if a.Effects, err = papersEffects(ctx, paths, fit.Model); err != nil {
			return err
		}
	}
	if err := a.Effects.addGLS(paths, fit); err != nil {
		return err
	}

	var ofDrift, ofNoise []Warning
	err = parallel.For(ctx, 3, func(ctx context.Context, check int) (err error) {
		switch {
		case check == 0 && options.SuspectDrift:
			ofDrift, err = fit.SuspectDrift(ctx)
		case check == 1 && options.SuspectNoise:
			ofNoise, err = fit.SuspectNoise(ctx)
		case check == 2 && options.Diagnose:
			a.Diagnostics, err = diagnose(ctx, data, fit)
		}
		return err
	})
	a.Warnings = slices.Concat(ofDrift, ofNoise, fit.Warnings, a.Diagnostics.warnings(paths))
	return err
}

func failedFit(reason mixed.Unidentified, m model.Model) Warning {
	consequence := ""
	if len(m.A.Parameters()) > 0 {
		consequence = " The drift was taken as 0."
	}
	return fault.Warn("fit_failed", "The model could not be fitted: %s. "+
		"The paper's estimates need no fit and still stand, but they include the noise.%s "+
		"For more, give hurst, sigma and the drift's parameters, or observe each subject more often.",
		reason, consequence)
}

// Validate reports what Analyze would refuse in the paths, or in the known part of the model on them.
// It makes one pass over the data.
func Validate(ctx context.Context, paths []model.Path, m model.Model) error {
	_, err := validate(ctx, paths, m)
	return err
}

// validate returns the paper's effects under the known part of the model, since computing them is the check.
func validate(ctx context.Context, paths []model.Path, m model.Model) (*Effects, error) {
	if len(paths) == 0 {
		return nil, reject.Invalid("Paths", "there is no subject with two or more observations")
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	for _, name := range mixed.FreeNames(m) {
		sigmaIsTaken := m.Sigma == nil
		if name == mixed.NameHurst || name == mixed.NameNoise || name == mixed.NameSigma && sigmaIsTaken {
			return nil, reject.Invalid("Model",
				"%s already names a part of the model; give the parameter another name", name)
		}
	}
	return papersEffects(ctx, paths, knownPart(m))
}

// knownPart drops the coefficients that have parameters.
func knownPart(m model.Model) model.Model {
	if len(m.A.Parameters()) > 0 {
		m.A = nil
	}
	if len(m.Sigma.Parameters()) > 0 {
		m.Sigma = nil
	}
	return m
}
