package estimator

import (
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/model"
)

// Fit is the model at the maximum of the Gaussian marginal likelihood, which needs only the mean and
// variance of the effects to be right, not their law.
type Fit struct {
	// Model has nothing left unknown.
	Model      model.Model
	Parameters []Parameter
	// AIC counts the effects' mean and variance among the parameters. Both are NaN for a known model
	// whose drift is too fast for the steps.
	LogLikelihood, AIC float64
}

// Parameter is an estimate of "hurst", "sigma", "noise" or a free name.
type Parameter struct {
	Name string
	// SE is NaN if the parameter sits on a bound or cannot be told from others.
	Value, SE float64
	AtBound   bool
}

func newFit(fitted *mixed.Fit) *Fit {
	f := &Fit{Model: fitted.Model, LogLikelihood: fitted.LogLikelihood, AIC: fitted.AIC}
	for _, p := range fitted.Parameters {
		f.Parameters = append(f.Parameters, Parameter(p))
	}
	return f
}
