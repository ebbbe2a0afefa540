package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/model"
)

// Twice the gain in log-likelihood that chance exceeds once in a thousand. Measurement error can only be
// added, which halves its chances.
const (
	driftThreshold = 10.83
	noiseThreshold = 9.55
	// suspicionBudget bounds the tests' cost. What is too faint to find in so much data does not move the effects.
	suspicionBudget = 150_000
)

// suspect tests whether a drift or measurement error was wrongly left out.
func suspect(ctx context.Context, data *panel, f *Fit, options Options) (warnings []Warning, err error) {
	if !finite(f.LogLikelihood) || data.increments < 3*len(data.paths) || data.increments < 20 || !(data.jitter > 1e-13*data.magnitude) {
		return nil, nil
	}
	if options.SuspectDrift {
		const rate = "λ"
		s := *f.search
		if s.model.A, err = model.OfX("-" + rate + "*x"); err != nil {
			return nil, err
		}
		s.names = append(slices.Clone(s.names), freeName{name: rate, size: float64(len(data.paths)) / float64(data.increments) / data.typicalStep})
		better, err := f.challenge(ctx, data, &s, driftThreshold)
		if err != nil {
			return nil, err
		}
		if better != nil {
			warnings = append(warnings, fault.Warn("drift_suspected", `A drift -lambda*x with lambda near %.3g fits much better than none, and it changes the effects. `+
				`Estimate again with a = "-lambda*x".`, better[rate]))
		}
	}
	if options.SuspectNoise {
		s := *f.search
		s.estimateNoise = true
		better, err := f.challenge(ctx, data, &s, noiseThreshold)
		if err != nil {
			return nil, err
		}
		if better != nil {
			warnings = append(warnings, fault.Warn("noise_suspected", `Measurement error of about %.3g fits much better than none. Ignored, it pulls hurst down and distorts `+
				`the standard errors. Estimate again with noise = "estimate".`, better[nameNoise]))
		}
	}
	return warnings, nil
}

// challenge returns the parameters of a wider search if it beats the fit by the threshold and matters.
func (f *Fit) challenge(ctx context.Context, data *panel, wider *search, threshold float64) (map[string]float64, error) {
	addsNoise := wider.estimateNoise && !f.search.estimateNoise
	part, err := data.thin(ctx, suspicionBudget, !addsNoise)
	if err != nil {
		return nil, err
	}
	null := f.found
	if part != data || null.summaries == nil {
		if null, err = f.search.best(ctx, part, f.search.start(f.values)); err != nil || null.summaries == nil {
			return nil, err
		}
	}
	x := wider.start(null.values)
	if addsNoise { // If a little of it does not help, the maximum is at none.
		for j, label := range wider.labels() {
			if label == nameNoise {
				x[j] = math.Pow(float64(part.increments), -0.25) // About a standard error
			}
		}
		if little, err := wider.at(ctx, part, x); err != nil || little.logLikelihood <= null.logLikelihood {
			return nil, err
		}
	}
	other, err := wider.best(ctx, part, x)
	if err != nil || !(2*(other.logLikelihood-null.logLikelihood) > threshold) {
		return nil, err
	}
	effects, moves := make([]float64, len(null.summaries)), 0.0
	for i, s := range null.summaries {
		effects[i] = s.gls
		moves += square(other.summaries[i].gls - s.gls)
	}
	change := shiftBetween(null.summaries, other.summaries, math.Log(other.scale/null.scale))
	if math.Abs(change.logSE) < 0.05 && moves/float64(len(effects)) < 0.05*0.05*stat.PopVariance(effects, nil) {
		return nil, nil
	}
	return other.values, nil
}

func (s *search) best(ctx context.Context, data *panel, start []float64) (evaluation, error) {
	top, err := climb(s.objective(ctx, data), guess(start, float64(data.increments)))
	if err != nil {
		return evaluation{}, err
	}
	return s.at(ctx, data, top.x)
}
