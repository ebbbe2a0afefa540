package mixed

// A path's residuals, by the trapezoid rule, and the Jacobian of the map from the path to them:
//
//	yₖ = ΔXₖ − ½(a(Xₖ) + a(Xₖ₊₁))Δₖ,   J = Π (1 − ½a′(Xₖ₊₁)Δₖ).
//
// Without J a likelihood would favour whichever drift makes the residuals smallest.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Residuals computes those of one cohort's paths. It keeps room from one path to the next, so each goroutine
// needs its own.
type Residuals struct {
	Cohort     *Cohort
	Covariance *whiten.Covariance

	// drift holds a(x). nudged is x moved a little, and nudgedDrift the drift there.
	drift, nudged, nudgedDrift []float64
}

// Of returns (yₖ − effect·dₖ)/σ(mₖ) for a path's values.
func (r *Residuals) Of(x []float64, a *model.Coefficient, effect float64) []float64 {
	residuals := make([]float64, len(x)-1)
	r.write(residuals, 1, x, 0, a, effect)
	return residuals
}

// write puts (yₖ − effect·dₖ)/σ(mₖ), from step first on, into every stride-th entry of dst. It returns those
// steps' share of log J, which is NaN if they are too long for the drift.
func (r *Residuals) write(dst []float64, stride int, x []float64, first int, a *model.Coefficient, effect float64) float64 {
	x = x[first:]
	n := len(x) - 1
	design := r.Cohort.Design[first:][:n]
	inverseSigma := r.Covariance.InverseSigma[first:][:n]
	intercept, slope, affine := a.Affine()
	if affine && r.Cohort.Even {
		offset, halfRate := intercept*r.Cohort.Step(0), slope*r.Cohort.Step(0)/2
		for k, after := range x[1:] {
			dst[k*stride] = (after - x[k] - offset - halfRate*(x[k]+after) - effect*design[k]) * inverseSigma[k]
		}
		return float64(n) * math.Log1p(-halfRate)
	}

	r.drift = numeric.Resize(r.drift, len(x))
	a.Eval(r.drift, x)
	if !affine {
		r.nudge(x, a)
	}
	// A logarithm is taken only when the product nears the ends of floating point.
	logJacobian, product := 0.0, 1.0
	for k := range n {
		halfStep := r.Cohort.Step(first+k) / 2
		dst[k*stride] = (x[k+1] - x[k] - halfStep*(r.drift[k]+r.drift[k+1]) - effect*design[k]) * inverseSigma[k]
		if !affine {
			slope = (r.nudgedDrift[k+1] - r.drift[k+1]) / (r.nudged[k+1] - x[k+1])
		}
		product *= 1 - slope*halfStep
		if !(product > 1e-100 && product < 1e100) {
			logJacobian += math.Log(product)
			product = 1
		}
	}
	return logJacobian + math.Log(product)
}

// nudge evaluates the drift just above each x, for a′ by a forward difference.
func (r *Residuals) nudge(x []float64, a *model.Coefficient) {
	h := 1e-6*(floats.Max(x)-floats.Min(x)) + 1e-9*math.Abs(x[0]) + 1e-100
	r.nudged = numeric.Resize(r.nudged, len(x))
	for k := range x {
		r.nudged[k] = x[k] + h
	}
	r.nudgedDrift = numeric.Resize(r.nudgedDrift, len(x))
	a.Eval(r.nudgedDrift, r.nudged)
}
