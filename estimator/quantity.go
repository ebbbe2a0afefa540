package estimator

import (
	"context"
	"math"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// quantity is the subjects' estimates of something that is random.
type quantity struct {
	name   string
	sample Sample
	// law is nil in the paper's model with one population.
	law *mixed.Law
}

// fittedScale returns the sample on the scale on which it was fitted, which for σ is the logarithm.
func (q quantity) fittedScale() Sample {
	if q.sample.logs != nil {
		return *q.sample.logs
	}
	return q.sample
}

// checkScale refuses a quantity whose errors are too large or small to compute with.
func checkScale(fitted mixed.Quantity) error {
	for _, se := range fitted.SE {
		if err := checkSE(se); err != nil {
			return err
		}
	}
	if fitted.Name == model.Sigma {
		return checkSE(math.Exp(fitted.Law.Mean))
	}
	return nil
}

func (a *Analysis) addQuantities(ctx context.Context) error {
	a.quantities = make([]quantity, len(a.fit.Quantities))
	return parallel.For(ctx, len(a.quantities), func(ctx context.Context, j int) error {
		fitted := a.fit.Quantities[j]
		sample := Sample{Values: fitted.Values, SE: fitted.SE, shifts: fitted.Shifts}
		if err := checkScale(fitted); err != nil {
			return err
		}
		if fitted.Law == nil {
			sample.starts = make([]float64, len(sample.Values))
			for i, path := range a.subjects.paths {
				sample.starts[i] = path.Values[0]
			}
		} else {
			p, err := a.testVariation(ctx, j, sample)
			if err != nil {
				return err
			}
			sample.fitted = &fittedSpread{fitted.Law.Mean, fitted.Law.SD, p, numeric.Sum(sample.Values)}
		}
		if fitted.Name == model.Sigma {
			sample.likelihood = a.fit.ScaleLikelihood
			sample = sample.exponential()
		}
		a.quantities[j] = quantity{fitted.Name, sample, fitted.Law}
		return nil
	})
}

// testVariation fits the model again with the quantity shared, unless Cochran's Q already leaves no doubt. That alone
// is only roughly χ² where other things vary too.
func (a *Analysis) testVariation(ctx context.Context, j int, sample Sample) (float64, error) {
	const beyondDoubt = 1e-12
	p := sample.testEquality(sample.precisionWeightedMean())
	if p < beyondDoubt || len(sample.Values) == 1 {
		return p, nil
	}
	refitted, err := a.fit.TestVariation(ctx, j)
	if math.IsNaN(refitted) {
		return p, err
	}
	return refitted, err
}

// allQuantities also serves an Analysis that holds only the Effects of a Reducer.
func (a *Analysis) allQuantities() []quantity {
	if a.quantities == nil && a.Effects.GLS != nil {
		return []quantity{{name: model.Phi, sample: a.Effects.GLSSample()}}
	}
	return a.quantities
}
