package estimator

import "github.com/fracdens/fracdens/internal/reject"

// Effects holds three estimates of each subject's effect. On steps Δₖ with midpoints mₖ, let
//
//	dₖ = b(mₖ)Δₖ,   wₖ = b(mₖ)/σ²(mₖ),   yₖ = ΔXₖ − ½(a(Xₖ) + a(Xₖ₊₁))Δₖ,
//
// and let C be the covariance of y's noise.
//
// In an equation of another form, they are estimates of the first thing that is random. Plain and Corrected are then
// both the subject's own maximum-likelihood estimate. GLS and SE are the peak and the width of its likelihood, with
// any other random coefficients integrated out under their Gaussian law.
type Effects struct {
	// Plain is w·ΔX / w·d, the paper's estimate for an unknown drift. Any drift biases it.
	Plain []float64
	// Corrected is w·y / w·d, the paper's estimate for a known drift.
	Corrected []float64
	// GLS is dᵀC⁻¹y / dᵀC⁻¹d, the maximum-likelihood estimate, and SE is (dᵀC⁻¹d)^(−½).
	GLS, SE []float64

	// rest holds all of the GLS sample but its values and their errors.
	rest Sample
	// hurst is the H that a Reducer took.
	hurst float64
}

// largestEffect keeps fourth powers within floating point.
const largestEffect = 1e70

// PlainSample returns the plain effects.
func (e *Effects) PlainSample() Sample { return Sample{Values: e.Plain} }

// CorrectedSample returns the corrected effects, with the uncertainty of any fitted parameters.
func (e *Effects) CorrectedSample() Sample { return Sample{Values: e.Corrected, shifts: e.rest.shifts} }

// GLSSample returns the GLS effects, with their errors and the uncertainty of any fitted parameters.
func (e *Effects) GLSSample() Sample {
	s := e.rest
	s.Values, s.SE = e.GLS, e.SE
	if len(s.Values) != len(e.rest.Values) { // The caller has changed the subjects.
		return Sample{Values: e.GLS, SE: e.SE, shifts: s.shifts}
	}
	return s
}

func checkSE(se float64) error {
	if !(se > 1/largestEffect && se < largestEffect) {
		return reject.Invalid("Model.Sigma",
			"the effects' standard error is %g, which is beyond computing with; change the units", se)
	}
	return nil
}
