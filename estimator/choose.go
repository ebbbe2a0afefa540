package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/choose"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/model"
)

// ChoiceOptions say what Choose must keep, beside what the equation gives. The zero value leaves all else open.
type ChoiceOptions struct {
	// KeepNoise keeps the equation's Noise, or has it estimated if EstimateNoise is set.
	KeepNoise, EstimateNoise                     bool
	KeepTransform, KeepExposure, KeepCoordinates bool
	// AreLogarithms says that the values were transformed already, which the BIC then allows for.
	AreLogarithms bool
	// AsTracks chooses among the models of tracks, though IsOfTracks does not hold.
	AsTracks bool
	// Progress may be given the share that is done. It is called by one goroutine at a time.
	Progress func(share float64)
}

// Choice is the outcome of a search among models.
type Choice struct {
	// Candidates has the chosen one first, and then the runners-up.
	Candidates []Candidate
	// Summary says what was chosen, and why.
	Summary string
	// Tried counts the models that were fitted, and Subjects those on which the candidates were.
	Tried, Subjects int

	found    *choose.Choice
	subjects []model.Subject
}

// Candidate is a model that was fitted.
type Candidate struct {
	Equation model.Equation
	// A, B and Sigma are the text of the formulas that were chosen, and are empty for the others.
	A, B, Sigma string
	// Log is set if it is a model of the values' logarithms. Coordinates is how many of the subjects' it uses.
	Log, EstimateNoise bool
	Coordinates        int
	Description        string
	// BIC includes the transform's Jacobian. Weight is its share of the Choice's Forecast, once one has been made, and
	// until then what the BIC gives it.
	BIC, Weight float64
}

// Apply returns the subjects to which its Equation is to be fitted.
func (c Candidate) Apply(subjects []model.Subject) []model.Subject {
	return choose.Model{Log: c.Log, Coordinates: c.Coordinates}.Apply(subjects)
}

// Choose searches for the model that suits the subjects: the transform, the drift, what is random and the noise. It
// keeps whatever the equation gives.
func Choose(ctx context.Context, subjects []model.Subject, given model.Equation, options ChoiceOptions) (*Choice, error) {
	if resumes := subjects == nil && choose.HasSurvey(ctx); !resumes {
		if err := ValidateSubjects(ctx, subjects, given); err != nil {
			return nil, err
		}
	}
	withDrift := given // An own σ with no drift makes tracks, but here the drift is still to be chosen.
	withDrift.B = cmp.Or(given.B, model.Constant(1))
	p := choose.Problem{
		Subjects: subjects, Given: given, AsTracks: options.AsTracks || IsOfTracks(subjects, withDrift),
		AreLogarithms: options.AreLogarithms,
		KeepNoise:     options.KeepNoise || given.Noise > 0, EstimateNoise: options.EstimateNoise,
		KeepTransform: options.KeepTransform, KeepCoordinates: options.KeepCoordinates,
		KeepExposure: options.KeepExposure || given.Exposure > 0,
		Fit:          fitCandidate, Progress: orSilent(options.Progress),
	}
	c := &Choice{subjects: subjects}
	err := parallel.Do(ctx, func(ctx context.Context) (err error) {
		c.found, err = choose.Choose(ctx, p)
		return err
	})
	if err != nil {
		return nil, err
	}
	c.Summary, c.Tried, c.Subjects = c.found.Summary, c.found.Tried, len(c.found.Subjects)
	for _, own := range c.found.Candidates {
		c.Candidates = append(c.Candidates, Candidate{
			Equation: own.Equation, A: own.TextA, B: own.TextB, Sigma: own.TextSigma, Description: own.Description,
			Log: own.Log, EstimateNoise: own.EstimateNoise, Coordinates: own.Coordinates, BIC: own.BIC, Weight: own.Weight,
		})
	}
	return c, nil
}

func orSilent(progress func(float64)) func(float64) {
	if progress == nil {
		return func(float64) {}
	}
	return progress
}

// fitCandidate does no more than the likelihood needs.
func fitCandidate(ctx context.Context, subjects []model.Subject, m choose.Model) (*choose.Fit, error) {
	if IsOfTracks(subjects, m.Equation) {
		return fitTrackCandidate(ctx, subjects, m)
	}
	r, err := newRoster(subjects, m.Equation)
	if err != nil {
		return nil, err
	}
	e, err := checkEquation(r.paths, m.Equation)
	if err != nil {
		return nil, err
	}
	if err := reserveForFit(ctx, r, e, m.EstimateNoise); err != nil {
		return nil, err
	}
	if err := e.CheckDefined(ctx, r.paths); err != nil {
		return nil, err
	}
	data, err := mixed.NewPanel(ctx, r.paths, e)
	if err != nil {
		return nil, err
	}
	data.Guesses = m.Guesses
	fit, err := data.Fit(ctx, r.traits, m.EstimateNoise)
	if err != nil {
		return nil, err
	}
	for _, q := range fit.Quantities {
		if err := checkScale(q); err != nil {
			return nil, err
		}
	}
	own := &choose.Fit{BIC: newFit(fit, m.Equation, data.Increments).BIC, Mixed: fit}
	own.IsFlawed = len(fit.Warnings) > 0
	return own, nil
}

func fitTrackCandidate(ctx context.Context, subjects []model.Subject, m choose.Model) (*choose.Fit, error) {
	options := Options{EstimateNoise: m.EstimateNoise}
	e, err := checkTracks(ctx, subjects, m.Equation, options)
	if err != nil {
		return nil, err
	}
	if err := e.holdNames(ctx, subjects, options); err != nil {
		return nil, err
	}
	tracks, logJacobian, err := e.tracksOf(ctx, subjects)
	if err != nil {
		return nil, err
	}
	found, err := track.Try(ctx, tracks, e.model)
	if err != nil {
		return nil, refuseUnstable(err)
	}
	own := &choose.Fit{BIC: e.describe(found.Fit, tracks, logJacobian).BIC, IsFlawed: !found.Converged}
	own.Tracks = choose.TrackFindings{Frame: found.WholeFrame, Confounded: found.Confounded, OddZ: found.OddZ}
	own.Tracks.Drifts, own.Tracks.Persists = found.Drifting, found.Persists
	own.NoiseIsZero = slices.ContainsFunc(found.Parameters, func(p track.Parameter) bool {
		return p.Name == track.NameNoise && (p.AtBound || math.IsNaN(p.SE))
	})
	return own, nil
}
