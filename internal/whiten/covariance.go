package whiten

import "github.com/fracdens/fracdens/model"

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
}

// NewCovariance takes Sigma, Hurst and Noise from a model with nothing unknown. driftSlope is a′.
func NewCovariance(g *Grid, m model.Model, driftSlope float64) (*Covariance, error) {
	_, sigma, err := model.Model{Sigma: m.Sigma}.At(g.Midpoints)
	if err != nil {
		return nil, err
	}
	c := &Covariance{Grid: g, Hurst: m.Hurst, Sigma: sigma, InverseSigma: make([]float64, len(sigma))}
	for k, s := range sigma {
		c.InverseSigma[k] = 1 / s
	}
	if m.Noise == 0 {
		return c, nil
	}
	c.Early, c.Late = make([]float64, len(sigma)), make([]float64, len(sigma))
	for k, s := range sigma {
		passedOn := driftSlope * g.Step(k) / 2
		c.Early[k] = m.Noise * (1 + passedOn) / s
		c.Late[k] = m.Noise * (1 - passedOn) / s
	}
	return c, nil
}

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
