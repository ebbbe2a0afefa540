package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/model"
)

// residuals holds scratch space for a nonlinear drift.
type residuals struct{ drift, nudged, nudgedDrift []float64 }

// compute writes (yₖ − effect·dₖ)/σ(mₖ), from step first on, to every stride-th entry of dst. It returns
// the log Jacobian Σ log(1 − ½a′(Xₖ₊₁)Δₖ), which is NaN if the steps are too long for the drift.
func (r *residuals) compute(dst []float64, stride int, v *covariance, a *model.Coefficient, x []float64, first int, effect float64) float64 {
	x = x[first:]
	n := len(x) - 1
	design, inverse := v.design[first:][:n], v.inverse[first:][:n]
	intercept, slope, affine := a.Affine()
	if affine && v.even {
		push, pull := intercept*v.step(0), slope*v.step(0)/2
		for k, after := range x[1:] {
			dst[k*stride] = (after - x[k] - push - pull*(x[k]+after) - effect*design[k]) * inverse[k]
		}
		return float64(n) * math.Log1p(-pull)
	}

	r.drift, r.nudged, r.nudgedDrift = resize(r.drift, n+1), resize(r.nudged, n+1), resize(r.nudgedDrift, n+1)
	a.Eval(r.drift, x)
	if !affine {
		nudge := 1e-6*(floats.Max(x)-floats.Min(x)) + 1e-9*math.Abs(x[0]) + 1e-100
		for k := range x {
			r.nudged[k] = x[k] + nudge
		}
		a.Eval(r.nudgedDrift, r.nudged)
	}
	logJacobian, product := 0.0, 1.0
	for k := range n {
		half := v.step(first+k) / 2
		dst[k*stride] = (x[k+1] - x[k] - half*(r.drift[k]+r.drift[k+1]) - effect*design[k]) * inverse[k]
		if !affine {
			slope = (r.nudgedDrift[k+1] - r.drift[k+1]) / (r.nudged[k+1] - x[k+1])
		}
		if product *= 1 - slope*half; !(product > 1e-100 && product < 1e100) {
			logJacobian, product = logJacobian+math.Log(product), 1
		}
	}
	return logJacobian + math.Log(product)
}
