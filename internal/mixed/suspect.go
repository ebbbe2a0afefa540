package mixed

// Likelihood-ratio tests for a term that the model has wrongly left out.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

const (
	// Twice the gain in log-likelihood that chance exceeds once in a thousand: quantiles of χ² with one degree of
	// freedom. Measurement error can only be added, which halves its chances (Self and Liang 1987).
	driftThreshold = 10.83
	noiseThreshold = 9.55
	// testBudget bounds the tests' cost. What is too faint to find in so much data does not move the effects.
	testBudget = 150_000
)

// SuspectDrift warns if a drift −λx fits much better, and matters.
func (f *Fit) SuspectDrift(ctx context.Context) ([]fault.Warning, error) {
	if !f.canBeTested() {
		return nil, nil
	}
	const rate = "λ"
	wider := *f.search
	var err error
	if wider.model.A, err = model.OfX("-" + rate + "*x"); err != nil {
		return nil, err
	}
	perPath := float64(len(f.data.Paths)) / float64(f.data.Increments) / f.data.typicalStep
	wider.names = append(slices.Clone(wider.names), freeName{name: rate, size: perPath})

	part, null, err := f.nullOn(ctx, keepEveryKth)
	if err != nil || !null.exists() {
		return nil, err
	}
	alternative, err := wider.best(ctx, part, wider.coordinates(null.values))
	if err != nil || !beats(alternative, null, driftThreshold) {
		return nil, err
	}
	return []fault.Warning{fault.Warn("drift_suspected",
		"A drift -lambda*x with lambda near %.3g fits much better than none, and it changes the effects. "+
			`Estimate again with a = "-lambda*x".`, alternative.values[rate])}, nil
}

// SuspectNoise warns if measurement error fits much better, and matters.
func (f *Fit) SuspectNoise(ctx context.Context) ([]fault.Warning, error) {
	if !f.canBeTested() || f.search.estimateNoise {
		return nil, nil
	}
	wider := *f.search
	wider.estimateNoise = true

	part, null, err := f.nullOn(ctx, keepStart)
	if err != nil || !null.exists() {
		return nil, err
	}
	// If a little noise does not help, the maximum is at none.
	x := wider.coordinates(null.values)
	x[slices.Index(wider.ofNoise(), NameNoise)] = math.Pow(float64(part.Increments), -0.25) // About a standard error
	little, err := wider.at(ctx, part, x)
	if err != nil || little.logLikelihood <= null.logLikelihood {
		return nil, err
	}
	alternative, err := wider.best(ctx, part, x)
	if err != nil || !beats(alternative, null, noiseThreshold) {
		return nil, err
	}
	return []fault.Warning{fault.Warn("noise_suspected",
		"Measurement error of about %.3g fits much better than none. Ignored, it pulls hurst down and distorts "+
			`the standard errors. Estimate again with noise = "estimate".`, alternative.values[NameNoise])}, nil
}

// canBeTested is false where there is too little data for χ² to hold.
func (f *Fit) canBeTested() bool {
	const fewestIncrements, fewestEach = 20, 3
	enough := f.data.Increments >= max(fewestIncrements, fewestEach*len(f.data.Paths))
	return enough && numeric.Finite(f.LogLikelihood) && f.data.hasNoise()
}

// nullOn returns the part of the panel that a test looks at, and the fitted model's maximum on it.
func (f *Fit) nullOn(ctx context.Context, shorten shortening) (part *Panel, null evaluation, err error) {
	part, err = f.data.thin(ctx, testBudget, shorten)
	if err != nil || part == f.data && f.found.exists() {
		return part, f.found, err
	}
	null, err = f.search.best(ctx, part, f.search.coordinates(f.values))
	return part, null, err
}

// beats reports whether the alternative gains more than the threshold, and also matters: whether it changes the
// standard errors by a twentieth, or moves the effects by a twentieth of their spread.
func beats(alternative, null evaluation, threshold float64) bool {
	const noticeable = 0.05
	if !(2*(alternative.logLikelihood-null.logLikelihood) > threshold) {
		return false
	}
	effects, squaredMoves := make([]float64, len(null.statistics)), 0.0
	for i, s := range null.statistics {
		effects[i] = s.GLS
		squaredMoves += numeric.Square(alternative.statistics[i].GLS - s.GLS)
	}
	sameErrors := math.Abs(shiftBetween(null, alternative).LogSE) < noticeable
	sameEffects := squaredMoves/float64(len(effects)) < noticeable*noticeable*stat.PopVariance(effects, nil)
	return !sameErrors || !sameEffects
}
