package estimator

import (
	"math"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/model"
)

// Fit is the model at the maximum of the Gaussian marginal likelihood, which needs only the mean and
// variance of the effects to be right, not their law.
type Fit struct {
	// Model has the fitted values in the place of its unknowns. Random names and smooth curves stay as they were, and
	// a subject's own σ is taken at its geometric mean.
	Model      model.Model
	Parameters []Parameter
	// AIC and BIC count the effects' means and variances among the parameters, and BIC the steps of all paths as the
	// observations. All three are NaN for a known model whose drift is too fast for the steps.
	LogLikelihood, AIC, BIC float64
	// Curves has one for each smooth term of the drift.
	Curves []Curve
}

// Curve is a term of the drift that was estimated with no formula. Beyond its grid it goes on straight.
type Curve struct {
	// Variable is "x" or "t".
	Variable string
	// Values and their standard errors are at the points of Grid.
	Grid, Values, SE []float64
}

// Parameter is an estimate of "hurst", "sigma", "noise" or a free name.
type Parameter struct {
	Name string
	// SE is NaN if the parameter sits on a bound or cannot be told from others.
	Value, SE float64
	AtBound   bool
}

func newFit(fitted *mixed.Fit, given model.Equation, steps int) *Fit {
	spent := float64(fitted.Spent)
	f := &Fit{
		LogLikelihood: fitted.LogLikelihood,
		AIC:           2*spent - 2*fitted.LogLikelihood,
		BIC:           math.Log(float64(steps))*spent - 2*fitted.LogLikelihood,
	}
	values := map[string]float64{}
	for _, p := range fitted.Parameters {
		f.Parameters = append(f.Parameters, Parameter(p))
		values[p.Name] = p.Value
	}
	for _, c := range fitted.Curves {
		f.Curves = append(f.Curves, Curve(c))
	}
	m := given.WithDefaults()
	f.Model = model.Model{A: m.A.Bind(values), B: m.B.Bind(values), Hurst: fitted.Hurst, Noise: fitted.Noise}
	f.Model.Sigma = (*model.Coefficient)(fitted.TypicalSigma())
	return f
}
