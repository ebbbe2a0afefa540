package mixed

// Likelihood-ratio tests for a term that the model has wrongly left out, or has no need of.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/terms"
)

const (
	// Twice the gain in log-likelihood that chance exceeds once in a thousand: quantiles of χ² with one degree of
	// freedom. Measurement error can only be added, which halves its chances (Self and Liang 1987).
	driftThreshold = 10.83
	noiseThreshold = 9.55
	// testBudget bounds the tests' cost. What is too faint to find in so much data does not move the effects.
	testBudget = 150_000
)

// SuspectDrift warns if the drift fits much better with −λx added, and that matters.
func (f *Fit) SuspectDrift(ctx context.Context) ([]fault.Warning, error) {
	if !f.canBeTested() {
		return nil, nil
	}
	const rate = "the pull back" // No formula can hold this name.
	minusX, err := formula.Parse("-x", formula.X)
	if err != nil {
		return nil, err
	}
	if f.search.law != nil && f.search.law.probes.spans(f.final.system, minusX) {
		return nil, nil
	}
	wider := f.search.clone()
	pull := formula.Name(rate).Times(minusX)
	wider.equation = wider.equation.changed(func(t *terms.Terms) { t.Rest = t.Rest.Plus(pull) })
	perPath := float64(len(f.data.Paths)) / float64(f.data.Increments) / f.data.typicalStep
	wider.names = append(wider.names, freeName{name: rate, size: perPath})

	part, null, err := f.nullOn(ctx, keepEveryKth)
	if err != nil || !null.exists() {
		return nil, err
	}
	alternative, err := wider.on(part).best(ctx, wider.coordinates(null.values))
	if err != nil {
		return nil, err
	}
	if wins, err := beats(ctx, alternative, null, driftThreshold); !wins {
		return nil, err
	}
	finding := fault.Finding{Name: f.unusedRateName()}
	isOfNoise, err := f.noiseExplains(ctx, wider, part, null, alternative)
	if isOfNoise {
		finding.Cause = fault.NoiseExplains
	}
	message := "A drift -%[1]s*x with %[1]s near %.3[2]g fits much better than none, and it changes the effects."
	if !terms.IsNumber(f.search.equation.Rest, 0) {
		message = "The drift fits much better with -%[1]s*x added, for %[1]s near %.3[2]g, " +
			"and that changes the effects."
	}
	w := fault.Found(fault.Warn("drift_suspected", message, finding.Name, alternative.values[rate]), finding)
	advice := fmt.Sprintf(`Estimate again with a = "-%s*x".`, finding.Name)
	if f.search.equation.Rest.Uses(formula.X) {
		advice = "Estimate again with such a term in a."
	}
	return []fault.Warning{fault.Advised(w, advice)}, err
}

// unusedRateName is lambda, or if the equation has that, the first of lambda2, lambda3… that it has not.
func (f *Fit) unusedRateName() string {
	used := slices.Concat(f.search.equation.FreeNames(), f.search.equation.Quantities)
	name := "lambda"
	for k := 2; slices.Contains(used, name); k++ {
		name = fmt.Sprint("lambda", k)
	}
	return name
}

// noiseExplains reports whether a pull back gains nothing once measurement error is allowed for. Both make a step
// undo the one before. pulled is the search that has the pull back, and withPull its maximum.
func (f *Fit) noiseExplains(ctx context.Context, pulled *search, part *Panel, null, withPull evaluation) (bool, error) {
	if f.hasMeasurementError() {
		return false, nil
	}
	withBoth, helps, err := pulled.withNoise(ctx, part, withPull)
	if !helps {
		return false, err
	}
	withNoise, helps, err := f.search.withNoise(ctx, part, null)
	return helps && 2*(withBoth.logLikelihood-withNoise.logLikelihood) < driftThreshold, err
}

func (f *Fit) hasMeasurementError() bool {
	return f.search.estimateNoise || f.search.equation.Noise > 0
}

// withNoise returns the maximum with measurement error added, given that without. If a little does not help, the
// maximum is at none, and is not sought.
func (s *search) withNoise(ctx context.Context, part *Panel, without evaluation) (_ evaluation, helps bool, _ error) {
	wider := s.clone()
	wider.estimateNoise = true
	x := wider.coordinates(without.values)
	x[slices.Index(wider.ofNoise(), NameNoise)] = math.Pow(float64(part.Increments), -0.25) // About a standard error
	little, err := wider.on(part).at(ctx, x)
	if err != nil || little.logLikelihood <= without.logLikelihood {
		return without, false, err
	}
	best, err := wider.on(part).best(ctx, x)
	return best, err == nil, err
}

// SuspectNoise warns if measurement error was left out, fits much better, and matters.
func (f *Fit) SuspectNoise(ctx context.Context) ([]fault.Warning, error) {
	if !f.canBeTested() || f.hasMeasurementError() {
		return nil, nil
	}
	part, null, err := f.nullOn(ctx, keepStart)
	if err != nil || !null.exists() {
		return nil, err
	}
	alternative, helps, err := f.search.withNoise(ctx, part, null)
	if !helps {
		return nil, err
	}
	if alternative.values[NameNoise] < f.leastNoise() {
		return nil, nil
	}
	if wins, err := beats(ctx, alternative, null, noiseThreshold); !wins {
		return nil, err
	}
	w := fault.Warn("noise_suspected", "Measurement error of about %.3g fits much better than none. "+
		"Ignored, it pulls hurst down and distorts the standard errors.", alternative.values[NameNoise])
	return []fault.Warning{fault.Advised(w, `Estimate again with noise = "estimate".`)}, nil
}

// canBeTested is false where there is too little data for χ² to hold.
func (f *Fit) canBeTested() bool {
	const fewestIncrements, fewestEach = 20, 3
	enough := f.data.Increments >= max(fewestIncrements, fewestEach*len(f.data.Paths))
	return enough && (f.converged || f.search.law == nil) && numeric.Finite(f.LogLikelihood) && f.data.hasNoise()
}

// nullOn returns the part of the panel that a test looks at, and the fitted model's maximum on it.
func (f *Fit) nullOn(ctx context.Context, shorten shortening) (part *Panel, null evaluation, err error) {
	part, err = f.data.thin(ctx, testBudget, shorten)
	if err != nil || part == f.data && f.found.exists() {
		return part, f.found, err
	}
	null, err = f.search.on(part).best(ctx, f.search.coordinates(f.values))
	return part, null, err
}

// beats reports whether the alternative gains more than the threshold, and also matters: whether it changes the
// standard errors by a twentieth, or moves the effects by a twentieth of their spread.
func beats(ctx context.Context, alternative, null evaluation, threshold float64) (bool, error) {
	const noticeable = 0.05
	if !(2*(alternative.logLikelihood-null.logLikelihood) > threshold) {
		return false, nil
	}
	before, err := null.estimates(ctx)
	if err != nil {
		return false, err
	}
	after, err := alternative.estimates(ctx)
	if err != nil {
		return false, err
	}
	for j, own := range before {
		meanSquaredMove := numeric.Square(floats.Distance(own.Values, after[j].Values, 2)) / float64(len(own.Values))
		sameErrors := math.Abs(shiftBetween(own, after[j]).LogSE) < noticeable
		sameEffects := meanSquaredMove < noticeable*noticeable*stat.PopVariance(own.Values, nil)
		if !sameErrors || !sameEffects {
			return true, nil
		}
	}
	return false, nil
}

// TestVariation returns the chance of so great a gain from letting quantity j vary, if all subjects shared it. The
// gain is twice that in log-likelihood. With k parameters spent on it, of which the variance cannot be negative,
// its law is χ² with k − 1 or k degrees of freedom, at even odds (Stram and Lee 1994). It is NaN if the
// model cannot be fitted so.
func (f *Fit) TestVariation(ctx context.Context, j int) (p float64, err error) {
	if !f.converged {
		return math.NaN(), nil
	}
	null := &Fit{data: f.data, search: f.search.clone()}
	law := null.search.law
	law.shared = f.search.law.regressionOf(f.search.equation, j)
	maximum, err := null.maximizeFromBest(ctx, []values{f.values})
	if err != nil || !numeric.Finite(maximum.Value) {
		return math.NaN(), err
	}
	spent := float64(law.regressors - 1 + len(f.search.law.start) - len(null.search.law.start))
	gain := 2 * (f.found.logLikelihood - maximum.Value)
	const leastGain = 0.01 // The searches are no closer than this.
	if !(gain > leastGain) {
		return 1, nil
	}
	p = distuv.ChiSquared{K: spent}.Survival(gain) / 2
	if spent > 1 {
		p += distuv.ChiSquared{K: spent - 1}.Survival(gain) / 2
	}
	return p, nil
}
