package estimator

import "github.com/fracdens/fracdens/model"

// covariance is that of a cohort's residuals yₖ/σ(mₖ): increments of fBm, plus the measurement errors ε
// at the two ends of each step, as late[k]·εₖ₊₁ − early[k]·εₖ.
type covariance struct {
	*cohort
	hurst float64
	// sigma is σ(mₖ), and inverse its reciprocal.
	sigma, inverse []float64
	// early and late are nil without measurement error.
	early, late []float64
}

// newCovariance needs a model with defaults.
func newCovariance(c *cohort, m model.Model) (*covariance, error) {
	_, sigma, err := model.Model{Sigma: m.Sigma}.At(c.midpoints)
	if err != nil {
		return nil, err
	}
	v := &covariance{cohort: c, hurst: m.Hurst, sigma: sigma, inverse: make([]float64, len(sigma))}
	for k, s := range sigma {
		v.inverse[k] = 1 / s
	}
	if m.Noise > 0 {
		v.early, v.late = make([]float64, len(sigma)), make([]float64, len(sigma))
		slope := noiseSlope(m)
		for k := range sigma {
			leak := slope * c.step(k) / 2
			v.early[k], v.late[k] = m.Noise*(1+leak)/sigma[k], m.Noise*(1-leak)/sigma[k]
		}
	}
	return v, nil
}

// noiseSlope is the a′ with which measurement error passes through the drift: 0 unless that is affine.
func noiseSlope(m model.Model) float64 {
	if _, slope, ok := m.A.Affine(); ok && m.Noise > 0 {
		return slope
	}
	return 0
}

// measurement is what measurement error adds to the variance of residual k, and to its covariance with k−1.
func (v *covariance) measurement(k int) (variance, previous float64) {
	if v.early == nil {
		return 0, 0
	}
	if k > 0 {
		previous = -v.late[k-1] * v.early[k]
	}
	return v.early[k]*v.early[k] + v.late[k]*v.late[k], previous
}

// scaledDesign is dₖ/σ(mₖ).
func (v *covariance) scaledDesign() []float64 {
	scaled := make([]float64, len(v.sigma))
	for k := range scaled {
		scaled[k] = v.design[k] / v.sigma[k]
	}
	return scaled
}

// cumulate returns the running sums of increments, from 0.
func cumulate(increments []float64) []float64 {
	sums := make([]float64, len(increments)+1)
	for k, v := range increments {
		sums[k+1] = sums[k] + v
	}
	return sums
}
