package estimator

// What an equation must be for tracks, and how it becomes their model. All of the drift but φ·b(t) is taken off the
// steps, by the trapezoid. Any free names in it are fitted first, with one H for all and each coordinate as a subject.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/model"
)

type trackEquation struct {
	*terms.Terms
	given model.Equation
	model track.Model
	// sigma is the one given, or 1.
	sigma float64
	// bound is the model with the held names' values. Its A and B are formulas in x and t.
	bound    model.Model
	held     []Parameter
	warnings []Warning
}

const asTracks = "several coordinates, errors by point, an exposure or hurst in random"

func checkTracks(
	ctx context.Context,
	subjects []model.Subject,
	given model.Equation,
	options Options,
) (*trackEquation, error) {
	paths := make([]model.Path, len(subjects))
	for i, s := range subjects {
		if err := checkTrack(s, subjects[0]); err != nil {
			return nil, reject.Within(fmt.Sprintf("Paths[%d]", i), err)
		}
		paths[i] = s.Path
	}
	whole, err := checkEquation(paths, given)
	if err != nil {
		return nil, err
	}
	e := &trackEquation{given: given, bound: given.WithDefaults()}
	if e.Terms, err = terms.Of(given); err != nil {
		return nil, err
	}
	if err := e.checkForm(); err != nil {
		return nil, err
	}
	if err := e.setModel(subjects[0].Errors != nil, options); err != nil {
		return nil, err
	}
	if err := track.CheckExposure(paths, given.Exposure); err != nil {
		return nil, err
	}
	if given.A == nil && given.B == nil {
		return e, nil
	}
	return e, whole.CheckDefined(ctx, pathsOf(coordinatesOf(subjects)))
}

func pathsOf(subjects []model.Subject) []model.Path {
	paths := make([]model.Path, len(subjects))
	for i, s := range subjects {
		paths[i] = s.Path
	}
	return paths
}

// coordinatesOf makes a subject of each coordinate.
func coordinatesOf(subjects []model.Subject) (each []model.Subject) {
	for _, s := range subjects {
		for _, values := range s.Coordinates() {
			each = append(each, model.Subject{Path: model.Path{ID: s.ID, Times: s.Times, Values: values}})
		}
	}
	return each
}

func checkTrack(s, first model.Subject) error {
	if len(s.Others) != len(first.Others) || len(s.Others) >= model.MostCoordinates {
		return reject.Invalid("Values", "subject %s has %d coordinates; give all subjects the same number, from 1 to %d",
			quote.Text(s.ID), 1+len(s.Others), model.MostCoordinates)
	}
	coordinates := s.Coordinates()
	for _, values := range coordinates {
		if err := (model.Path{Times: s.Times, Values: values}).Validate(); err != nil {
			return err
		}
	}
	isBad := func(e float64) bool { return !(e >= 0) || !numeric.Finite(e*e) }
	switch {
	case (s.Errors == nil) != (first.Errors == nil) || s.Errors != nil && len(s.Errors) != len(s.Times):
		return reject.Invalid("Errors", "give an error for each point of every subject, or for none")
	case slices.ContainsFunc(s.Errors, isBad):
		return reject.Invalid("Errors", "subject %s has an error that is not a number of 0 or more", quote.Text(s.ID))
	case !track.Moves(coordinates):
		return reject.Invalid("Values", "subject %s never moves, so it has no step size; leave it out", quote.Text(s.ID))
	}
	return nil
}

func (e *trackEquation) checkForm() error {
	var isNumber bool
	if e.sigma, isNumber = e.bound.Sigma.Constant(); !isNumber {
		return reject.Invalid("Model.Sigma", "with %s, sigma must be a number; leave it out to have it estimated", asTracks)
	}
	if e.Smooth != nil {
		return reject.Invalid("Model.A", "with %s, the drift cannot have a smooth curve; write a formula", asTracks)
	}
	for i, name := range e.Quantities {
		if name != model.Phi && name != model.Sigma && name != model.Hurst {
			return reject.Invalid(fmt.Sprintf("Equation.Random[%d]", i), "with %s, only phi, sigma and hurst may be "+
				"random; let the subjects share %s", asTracks, quote.Text(name))
		}
	}
	e.bound.A = (*model.Coefficient)((*formula.Formula)(e.bound.A).In(formula.X))
	b := (*formula.Formula)(e.bound.B).In(formula.T)
	if e.bound.B = (*model.Coefficient)(b); b.Uses(formula.X) {
		return reject.Invalid("Model.B", "with %s, b must be a function of t alone; "+
			"write a shared term in x in a, with a name of its own", asTracks)
	}
	return nil
}

func (e *trackEquation) setModel(hasErrors bool, options Options) error {
	setting := func(isOwn bool, value float64, isGiven bool) track.Setting {
		switch {
		case isOwn:
			return track.Setting{Role: track.Own}
		case isGiven:
			return track.Setting{Role: track.Known, Value: value}
		}
		return track.Setting{Role: track.Shared}
	}
	e.model = track.Model{
		Hurst:    setting(e.OwnHurst, e.given.Hurst, e.given.Hurst != 0),
		Sigma:    setting(e.OwnSigma, e.sigma, e.given.Sigma != nil),
		Noise:    setting(false, e.given.Noise, !options.EstimateNoise),
		Drift:    setting(len(e.Random) > 0, 0, e.given.B == nil).Role,
		Exposure: e.Exposure,
	}
	if hasErrors && !options.EstimateNoise {
		if e.given.Noise > 0 {
			return reject.Invalid("Model.Noise", "the points have errors of their own; leave noise out to take them as "+
				"they are, or have it estimated as a factor on them")
		}
		e.model.Noise.Value = 1
	}
	return nil
}

// holdNames fits the free names of a and b.
func (e *trackEquation) holdNames(ctx context.Context, subjects []model.Subject, options Options) error {
	names := slices.Concat(e.bound.A.Parameters(), e.bound.B.Parameters())
	if len(names) == 0 {
		return nil
	}
	ctx, release := memory.Scope(ctx)
	defer release()
	first := model.Equation{Model: e.given.Model, Random: slices.Clone(e.Quantities)}
	first.Random = slices.DeleteFunc(first.Random, func(name string) bool { return name == model.Hurst })
	if len(first.Random) == 0 {
		first.Random = []string{model.Sigma}
	}
	moving := slices.DeleteFunc(
		coordinatesOf(subjects),
		func(s model.Subject) bool { return !track.Moves(s.Coordinates()) },
	)
	estimateNoise := options.EstimateNoise || subjects[0].Errors != nil
	fitted, err := analyze(ctx, &roster{paths: pathsOf(moving)}, first, Options{EstimateNoise: estimateNoise})
	if err != nil {
		return err
	}
	if fitted.Fit == nil {
		return reject.Invalid("Model.A", "the drift's free names could not be fitted; write their values")
	}
	values := map[string]float64{}
	for _, p := range fitted.Fit.Parameters {
		if slices.Contains(names, p.Name) {
			e.held, values[p.Name] = append(e.held, p), p.Value
		}
	}
	e.bound.A, e.bound.B = e.bound.A.Bind(values), e.bound.B.Bind(values)
	e.warnings = append(e.warnings, fault.Warn("drift_held", "%s was fitted first, with one H and one measurement error "+
		"for all, no blur, and each coordinate as a subject. The rest takes it as known, so the bands leave out its error.",
		strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")))
	return nil
}

// tracksOf also returns the log Jacobian of taking off the drift.
func (e *trackEquation) tracksOf(ctx context.Context, subjects []model.Subject) ([]track.Track, float64, error) {
	a, b := (*formula.Formula)(e.bound.A), (*formula.Formula)(e.bound.B)
	hasDrift, hasDrive := !terms.IsNumber(a, 0), !terms.IsNumber(b, 1)
	const bytesPerTrack, bytesPerNumber = 200, 8
	bytes := bytesPerTrack * int64(len(subjects))
	for i := 0; i < len(subjects) && (hasDrift || hasDrive); i++ {
		bytes += bytesPerNumber * int64(len(subjects[i].Times)*(2+len(subjects[i].Others)))
	}
	if err := memory.Reserve(ctx, bytes); err != nil {
		return nil, 0, err
	}
	tracks, logJacobians, slope := make([]track.Track, len(subjects)), make([]float64, len(subjects)), a.Slope()
	err := parallel.Ranges(
		ctx,
		len(subjects),
		mixed.PathsPerTask(len(subjects[0].Times)),
		func(_ context.Context, from, to int) error {
			for i := from; i < to; i++ {
				s, t := &subjects[i], &tracks[i]
				*t = track.Track{Times: s.Times, Coordinates: s.Coordinates(), Errors: s.Errors}
				if hasDrive {
					t.Drive = mixed.IntegralsOverSteps(b, s.Times)
				}
				for c := 0; c < len(t.Coordinates) && hasDrift; c++ {
					var logJacobian float64
					t.Coordinates[c], logJacobian = withoutDrift(a, slope, s.Times, t.Coordinates[c])
					logJacobians[i] += logJacobian
				}
				if !numeric.Finite(logJacobians[i] + numeric.Sum(t.Drive) + t.Coordinates[0][len(s.Times)-1]) {
					return reject.Invalid("Model.A", "the drift is undefined on subject %s, or too fast for its steps; "+
						"change it, or leave that subject out", quote.Text(s.ID))
				}
			}
			return nil
		},
	)
	return tracks, numeric.Sum(logJacobians), err
}

// withoutDrift takes the integral of a off a path. Its Jacobian is Π(1 − ½a′(Xₖ₊₁)Δₖ).
func withoutDrift(a, slope *formula.Formula, times, values []float64) (rest []float64, logJacobian float64) {
	middles, steps := numeric.Midpoints(times), len(times)-1
	early, late, slopes := make([]float64, steps), make([]float64, steps), make([]float64, steps)
	a.EvalAt(early, values[:steps], middles)
	a.EvalAt(late, values[1:], middles)
	slope.EvalAt(slopes, values[1:], middles)
	rest = make([]float64, len(values))
	for k := range steps {
		span := times[k+1] - times[k]
		rest[k+1] = rest[k] + values[k+1] - values[k] - (early[k]+late[k])*span/2
		logJacobian += math.Log(1 - slopes[k]*span/2)
	}
	return rest, logJacobian
}
