package estimator

import (
	"context"
	"fmt"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Validate reports what Analyze would refuse in the paths, or in the known part of the model on them.
// It makes one pass over the data.
func Validate(ctx context.Context, paths []model.Path, m model.Model) error {
	return validate(ctx, paths, model.Equation{Model: m})
}

// ValidateSubjects is Validate for AnalyzeSubjects.
func ValidateSubjects(ctx context.Context, subjects []model.Subject, e model.Equation) error {
	r, err := newRoster(subjects, e)
	if err != nil {
		return err
	}
	if IsOfTracks(subjects, e) {
		_, err := checkTracks(ctx, subjects, e, Options{})
		return err
	}
	return validate(ctx, r.paths, e)
}

func validate(ctx context.Context, paths []model.Path, given model.Equation) error {
	e, err := checkEquation(paths, given)
	if err == nil {
		_, err = checkPaths(ctx, paths, given.Model, e)
	}
	return err
}

func checkEquation(paths []model.Path, given model.Equation) (e mixed.Equation, err error) {
	if len(paths) == 0 {
		return e, reject.Invalid("Paths", "there is no subject with two or more observations")
	}
	if e, err = mixed.NewEquation(given); err != nil {
		return e, err
	}
	for _, name := range e.FreeNames() {
		sigmaIsTaken := given.Sigma == nil || e.OwnSigma
		if name == mixed.NameHurst || name == mixed.NameNoise || name == mixed.NameSigma && sigmaIsTaken {
			return e, reject.Invalid("Model",
				"%s already names a part of the model; give the parameter another name", name)
		}
	}
	return e, nil
}

// checkPaths returns the paper's effects under the known part of the model, since computing them is the check. It
// returns nil if the equation has none before it is fitted.
func checkPaths(ctx context.Context, paths []model.Path, m model.Model, e mixed.Equation) (*Effects, error) {
	if e.HasPapersForm() && len(m.B.Parameters()) == 0 {
		return papersEffects(ctx, paths, knownPart(m))
	}
	for i, path := range paths {
		if err := path.Validate(); err != nil {
			return nil, reject.Within(fmt.Sprintf("Paths[%d]", i), err)
		}
	}
	return nil, e.CheckDefined(ctx, paths)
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
