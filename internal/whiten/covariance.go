package whiten

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// Covariance is that of a path's residuals, in units of σ at the middle of each step:
//
//	yₖ/σ(mₖ) = ΔW^Hₖ + Late[k]·uₖ₊₁ − Early[k]·uₖ,
//
// where ν·uₖ is the error of measurement k, and the uₖ are independent standard normals. The trapezoid of a
// drift with slope a′ passes some of each error on, so Early and Late are ν(1 ± ½a′Δₖ)/σ(mₖ).
type Covariance struct {
	*Grid
	Hurst float64
	// Sigma is σ(mₖ), and InverseSigma its reciprocal.
	Sigma, InverseSigma []float64
	// Early and Late are nil without measurement error.
	Early, Late []float64
	// StartWeight is what a unit of error in the first measurement takes from the first residual.
	StartWeight float64
}

// Errors describes those of measurement.
type Errors struct {
	// SD is ν, and DriftSlope is a′.
	SD, DriftSlope float64
	// Factors multiplies the error at each time. Nil is 1.
	Factors []float64
	// FirstIsKnown leaves out the error of the first measurement, for a caller that conditions on it.
	FirstIsKnown bool
}

// NewCovariance takes a σ(t) with nothing unknown.
func NewCovariance(g *Grid, sigmaOfTime *model.Coefficient, hurst float64, errors Errors) (*Covariance, error) {
	c := new(Covariance)
	if err := c.Set(g, sigmaOfTime, hurst, errors); err != nil {
		return nil, err
	}
	return c, nil
}

// Set is NewCovariance in memory that it reuses.
func (c *Covariance) Set(g *Grid, sigmaOfTime *model.Coefficient, hurst float64, errors Errors) error {
	c.Grid, c.Hurst = g, hurst
	if err := c.setSigma(sigmaOfTime); err != nil {
		return err
	}
	weights := func(k int) (early, late float64) {
		passedOn := errors.DriftSlope * g.Step(k) / 2
		early, late = (1+passedOn)*c.InverseSigma[k], (1-passedOn)*c.InverseSigma[k]
		if errors.Factors == nil {
			return early, late
		}
		return early * errors.Factors[k], late * errors.Factors[k+1]
	}
	c.StartWeight, _ = weights(0)
	if errors.SD == 0 {
		c.Early, c.Late = nil, nil
		return nil
	}
	c.Early, c.Late = numeric.Resize(c.Early, g.Steps()), numeric.Resize(c.Late, g.Steps())
	for k := range c.Early {
		early, late := weights(k)
		c.Early[k], c.Late[k] = errors.SD*early, errors.SD*late
	}
	if errors.FirstIsKnown {
		c.Early[0] = 0
	}
	return nil
}

func (c *Covariance) setSigma(ofTime *model.Coefficient) error {
	c.Sigma, c.InverseSigma = numeric.Resize(c.Sigma, c.Steps()), numeric.Resize(c.InverseSigma, c.Steps())
	if ofTime == nil {
		ofTime = unitSigma
	}
	ofTime.Eval(c.Sigma, c.Midpoints)
	previous, inverse := math.NaN(), 0.0
	for k, sigma := range c.Sigma {
		if sigma != previous { // Most often σ is constant.
			if !(sigma > 0 && sigma <= math.MaxFloat64) {
				_, _, err := model.Model{Sigma: ofTime}.At(c.Midpoints[k : k+1]) // It has the words for this.
				return err
			}
			previous, inverse = sigma, 1/sigma
		}
		c.InverseSigma[k] = inverse
	}
	return nil
}

var unitSigma = model.Constant(1)

// Scaled returns a copy of a series with each step divided by its σ.
func (c *Covariance) Scaled(series []float64) []float64 {
	scaled := make([]float64, len(series))
	for k, v := range series {
		scaled[k] = v / c.Sigma[k]
	}
	return scaled
}

// measurement is what measurement error adds to the variance of residual k, and to its covariance with k−1.
func (c *Covariance) measurement(k int) (variance, withPrevious float64) {
	if c.Early == nil {
		return 0, 0
	}
	if k > 0 {
		withPrevious = -c.Late[k-1] * c.Early[k]
	}
	return c.Early[k]*c.Early[k] + c.Late[k]*c.Late[k], withPrevious
}
