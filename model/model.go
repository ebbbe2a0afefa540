// Package model holds what the simulator and the estimators both speak: the coefficients of
//
//	dX = (a(X) + φ b(t)) dt + σ(t) dW^H
//
// and observed paths.
package model

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
)

// Model is the equation that all subjects share. What is left at its zero value is unknown to
// estimator.Analyze, which estimates Hurst and a constant Sigma; everywhere else a nil Sigma is 1.
type Model struct {
	// A is the drift. If it was written in one variable, that is x. Nil is 0.
	A *Coefficient
	// B multiplies the random effect. If it was written in one variable, that is t. Nil is 1.
	B *Coefficient
	// Sigma scales the fractional noise. It is a function of t, or one of t times one of x.
	Sigma *Coefficient
	// Hurst is the index H of the noise, in (0, 1).
	Hurst float64
	// Noise is the standard deviation of independent errors of measurement.
	Noise float64
}

// WithDefaults returns the model with a = 0, b = 1 and σ = 1 in the place of nil.
func (m Model) WithDefaults() Model {
	if m.A == nil {
		m.A = Constant(0)
	}
	if m.B == nil {
		m.B = Constant(1)
	}
	if m.Sigma == nil {
		m.Sigma = Constant(1)
	}
	return m
}

// Validate checks what can be checked without data. It allows unknowns.
func (m Model) Validate() error {
	if m.Hurst != 0 && !(m.Hurst > 0 && m.Hurst < 1) {
		return invalid("Model.Hurst", "hurst is %g; it must lie strictly between 0 and 1", m.Hurst)
	}
	if !(m.Noise >= 0) || math.IsInf(m.Noise, 0) {
		return invalid("Model.Noise", "noise is %g; a standard deviation must be 0 or more", m.Noise)
	}
	m = m.WithDefaults()
	if b, ok := m.B.Constant(); ok && b == 0 {
		return invalid("Model.B", "b is zero throughout, so the effect leaves no trace; leave b out to use 1")
	}
	if sigma, ok := m.Sigma.Constant(); ok && !(sigma > 0) {
		return invalid("Model.Sigma", "sigma is %g; it must be above 0", sigma)
	}
	return nil
}

// At evaluates a b and a σ that have no x at times, and checks that b is finite and σ positive there.
func (m Model) At(times []float64) (b, sigma []float64, err error) {
	m = m.WithDefaults()
	b, sigma = make([]float64, len(times)), make([]float64, len(times))
	m.B.Eval(b, times)
	m.Sigma.Eval(sigma, times)
	for k, t := range times {
		if !numeric.Finite(b[k]) {
			return nil, nil, invalid("Model.B", "b is %g at t = %g; %s", b[k], t, m.B.advice("finite"))
		}
		if !(sigma[k] > 0) || math.IsInf(sigma[k], 0) {
			return nil, nil, invalid("Model.Sigma", "sigma is %g at t = %g; %s",
				sigma[k], t, m.Sigma.advice("finite and above 0"))
		}
	}
	return b, sigma, nil
}
