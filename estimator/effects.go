package estimator

import (
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// Effects holds three estimates of each subject's effect. On steps Δₖ with midpoints mₖ, let
//
//	dₖ = b(mₖ)Δₖ,   wₖ = b(mₖ)/σ²(mₖ),   yₖ = ΔXₖ − ½(a(Xₖ) + a(Xₖ₊₁))Δₖ,
//
// and let C be the covariance of y's noise.
type Effects struct {
	// Plain is w·ΔX / w·d, the paper's estimate for an unknown drift. Any drift biases it.
	Plain []float64
	// Corrected is w·y / w·d, the paper's estimate for a known drift.
	Corrected []float64
	// GLS is dᵀC⁻¹y / dᵀC⁻¹d, the maximum-likelihood estimate, and SE is (dᵀC⁻¹d)^(−½).
	GLS, SE []float64

	// starts and shifts are as in Sample.
	starts []float64
	shifts []mixed.Shift
}

// largestEffect keeps fourth powers within floating point.
const largestEffect = 1e70

// PlainSample returns the plain effects.
func (e *Effects) PlainSample() Sample { return Sample{Values: e.Plain} }

// CorrectedSample returns the corrected effects, with the uncertainty of any fitted parameters.
func (e *Effects) CorrectedSample() Sample { return Sample{Values: e.Corrected, shifts: e.shifts} }

// GLSSample returns the GLS effects, with their errors and the uncertainty of any fitted parameters.
func (e *Effects) GLSSample() Sample {
	return Sample{Values: e.GLS, SE: e.SE, starts: e.starts, shifts: e.shifts}
}

func (e *Effects) addGLS(paths []model.Path, fit *mixed.Fit) error {
	n := len(paths)
	e.GLS, e.SE, e.starts = make([]float64, n), make([]float64, n), make([]float64, n)
	e.shifts = fit.Shifts
	for i, s := range fit.Statistics {
		e.GLS[i] = s.GLS
		e.SE[i] = fit.SE(i)
		e.starts[i] = paths[i].Values[0]
		if err := checkSE(e.SE[i]); err != nil {
			return err
		}
	}
	return nil
}

func checkSE(se float64) error {
	if !(se > 1/largestEffect && se < largestEffect) {
		return reject.Invalid("Model.Sigma",
			"the effects' standard error is %g, which is beyond computing with; change the units", se)
	}
	return nil
}
