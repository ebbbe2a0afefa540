// Package oracle states the formulas of docs/methods.md with dense matrices, for tests to judge the fast code by.
// It shares no computation with that code, and must stay so.
package oracle

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// Subject is what one path says of its effect, under a known model.
type Subject struct {
	// Plain is w·ΔX / w·d, Corrected is w·y / w·d, and GLS is dᵀC⁻¹y / dᵀC⁻¹d.
	Plain, Corrected, GLS float64
	// Information is dᵀC⁻¹d, and Squares is rᵀC⁻¹r for r = y − GLS·d.
	Information, Squares float64
}

// Effects follows the section "Effects". With measurement error the drift must be affine.
func Effects(p model.Path, m model.Model) Subject {
	m = m.WithDefaults()
	t, x := p.Times, p.Values
	n := len(t) - 1
	vector := func() *mat.VecDense { return mat.NewVecDense(n, nil) }
	d, w, dx, y := vector(), vector(), vector(), vector()
	errorWeights := mat.NewDense(n, n+1, nil) // How the errors of measurement enter y
	for k := range n {
		step, middle := t[k+1]-t[k], (t[k]+t[k+1])/2
		d.SetVec(k, at(m.B, middle)*step)
		w.SetVec(k, at(m.B, middle)/math.Pow(at(m.Sigma, middle), 2))
		dx.SetVec(k, x[k+1]-x[k])
		y.SetVec(k, x[k+1]-x[k]-(at(m.A, x[k])+at(m.A, x[k+1]))/2*step)
		errorWeights.Set(k, k, -1-slope(m.A, x[k])*step/2)
		errorWeights.Set(k, k+1, 1-slope(m.A, x[k+1])*step/2)
	}
	var covariance mat.SymDense
	covariance.SymOuterK(m.Noise*m.Noise, errorWeights)
	covariance.AddSym(&covariance, shockCovariance(t, m))

	var factor mat.Cholesky
	factor.Factorize(&covariance)
	solvedD, solvedY := vector(), vector()
	testkit.Check(factor.SolveVecTo(solvedD, d))
	testkit.Check(factor.SolveVecTo(solvedY, y))
	s := Subject{
		Plain:       mat.Dot(w, dx) / mat.Dot(w, d),
		Corrected:   mat.Dot(w, y) / mat.Dot(w, d),
		GLS:         mat.Dot(solvedD, y) / mat.Dot(solvedD, d),
		Information: mat.Dot(solvedD, d),
	}
	s.Squares = mat.Dot(solvedY, y) - s.GLS*s.GLS*s.Information
	return s
}

// shockCovariance is that of σ(mₖ)ΔW^Hₖ, from Cov(W(s), W(t)) = ½(s^2H + t^2H − |t − s|^2H).
func shockCovariance(t []float64, m model.Model) *mat.SymDense {
	n := len(t) - 1
	sigma := make([]float64, n)
	for k := range sigma {
		sigma[k] = at(m.Sigma, (t[k]+t[k+1])/2)
	}
	power := func(j, k int) float64 { return math.Pow(math.Abs(t[j]-t[k]), 2*m.Hurst) }
	covariance := mat.NewSymDense(n, nil)
	for j := range n {
		for k := j; k < n; k++ {
			ofIncrements := (power(j+1, k) + power(j, k+1) - power(j, k) - power(j+1, k+1)) / 2
			covariance.SetSym(j, k, sigma[j]*sigma[k]*ofIncrements)
		}
	}
	return covariance
}

func at(c *model.Coefficient, x float64) float64 {
	value := []float64{0}
	c.Eval(value, []float64{x})
	return value[0]
}

// slope is a central difference.
func slope(c *model.Coefficient, x float64) float64 {
	const h = 1e-4
	return (at(c, x+h) - at(c, x-h)) / (2 * h)
}
