package mixed

// Which form of the likelihood suits a panel.

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Fit estimates what the panel's equation leaves unknown, and if so asked the measurement error.
//
// The first observation's error is also in the first increment, so a regression on that observation would explain
// noise and call it an effect. With measurement error the true start is therefore latent, like the effects.
func (p *Panel) Fit(ctx context.Context, traits Traits, estimateNoise bool) (_ *Fit, err error) {
	if err := p.checkMoving(); err != nil {
		return nil, err
	}
	hasErrors := estimateNoise || p.equation.Noise > 0
	closedForm := p.equation.IsPapers() && traits.isEmpty()
	if hasErrors || !closedForm {
		if p.between, err = newBetween(p, traits); err != nil {
			return nil, err
		}
	}
	if hasErrors && p.between.usesStarts() {
		latent, err := p.startsHoldErrors(ctx, estimateNoise, closedForm)
		if err != nil {
			return nil, err
		}
		if latent {
			f, err := p.fitRefined(ctx, form{estimateNoise: estimateNoise, latentStart: true})
			if _, failed := errors.AsType[Unidentified](err); !failed {
				return f, err
			}
		}
	}
	return p.fitRefined(ctx, form{estimateNoise: estimateNoise, closed: closedForm})
}

// startsHoldErrors reports whether the first observations vary enough to be as noisy as the others. Where that is in
// doubt, a rough fit to a part of the panel tells how noisy those are.
func (p *Panel) startsHoldErrors(ctx context.Context, estimateNoise, closedForm bool) (bool, error) {
	if !estimateNoise {
		return !p.startsAreTooAlike(p.equation.Noise), nil
	}
	if noiseAtMost := p.roughSD / math.Sqrt2; !p.startsAreTooAlike(noiseAtMost) {
		return true, nil
	}
	pilot, err := p.thin(ctx, pilotBudget, keepStart)
	if err != nil {
		return false, err
	}
	rough, err := pilot.fit(ctx, form{estimateNoise: estimateNoise, closed: closedForm})
	if _, failed := errors.AsType[Unidentified](err); failed {
		return false, nil
	}
	return err == nil && !p.startsAreTooAlike(rough.Noise), err
}

// startsAreTooAlike reports whether the first observations cannot hold so much error, as when each path was
// shifted to about the same start.
func (p *Panel) startsAreTooAlike(noise float64) bool {
	const chance, leastRatio = 1e-4, 0.5
	ratio, n := p.between.startSD/noise, float64(len(p.Paths))
	chi := distuv.ChiSquared{K: n - float64(p.between.columns)}
	return ratio < leastRatio && chi.CDF(n*ratio*ratio) < chance
}

// form is what is settled of a fit before its search.
type form struct {
	estimateNoise bool
	// closed is set if the population has a closed form.
	closed      bool
	latentStart bool
	fineCurves  bool
}

// fitRefined fits again with finer curves, if they may be needed, and keeps those if they fit clearly better.
func (p *Panel) fitRefined(ctx context.Context, form form) (*Fit, error) {
	const clearGain, greatGain = 2, 20
	f, err := p.fit(ctx, form)
	if err != nil || !f.converged || f.final.solution == nil || !f.final.solution.needsFinerCurves() {
		return f, err
	}
	form.fineCurves = true
	fine, err := p.fit(ctx, form)
	if _, failed := errors.AsType[Unidentified](err); failed {
		return f, nil
	} else if err != nil || fine.LogLikelihood < f.LogLikelihood+clearGain {
		return f, err
	}
	if fine.LogLikelihood > f.LogLikelihood+greatGain && fine.final.solution.needsFinerCurves() {
		fine.warn("curve_too_fine", "A smooth curve may have more detail than its splines can follow, and its band "+
			"does not count that. Write its sharp or periodic part as a formula, beside the smooth term.")
	}
	return fine, nil
}
