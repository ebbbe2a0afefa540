package simulator

import (
	"math"

	"github.com/fracdens/fracdens/internal/fbm"
)

// filteredAutocovariance returns that of ξₖ = ∫ e^(z(k+1−s)) dW^H(s), over unit steps from k to k+1.
//
// With ρ(t) = ½|t|^2H, and G(u) = e^z sinh(z(1−|u|))/z the filter's autocorrelation on [−1, 1],
//
//	γ(k) = ∫ G(u) ρ″(k+u) du.
//
// At lags 0 and 1, where ρ″ is singular, this is integrated by parts twice. At longer lags ρ″ is
// expanded in powers of u/k, which leaves a series in the even moments of G.
func filteredAutocovariance(hurst, z float64) func(lag int) float64 {
	if z == 0 {
		return func(lag int) float64 { return fbm.Autocovariance(hurst, lag) }
	}
	p := 2 * hurst
	var moments [30]float64
	var near [2]float64
	overUnitInterval(func(u, weight float64) {
		g := weight * math.Exp(z*u) * (1 - u) * meanExp(2*z*(1-u))
		near[0] += g * fbm.Variance(hurst, u)
		near[1] += g * (math.Expm1(p*math.Log1p(u)) + math.Expm1(p*math.Log1p(-u))) / 2
		for j := 0; j < len(moments) && g > 1e-200; j, g = j+1, g*u*u {
			moments[j] += 2 * g
		}
	})
	near[0] = math.Exp(z) + z*z*near[0]
	near[1] = math.Exp(z)*fbm.Autocovariance(hurst, 1) + z*z*near[1]
	return func(lag int) float64 {
		if lag < 2 {
			return near[lag]
		}
		k, sum, term := float64(lag), 0.0, p*(p-1)/2
		for j := 0; j < len(moments) && math.Abs(term*moments[j]) > 1e-17*math.Abs(sum); j++ {
			sum += term * moments[j]
			power := float64(2 * j)
			term *= (p - 2 - power) * (p - 3 - power) / ((power + 1) * (power + 2) * k * k)
		}
		return sum * fbm.Variance(hurst, k) / (k * k)
	}
}

// overUnitInterval visits the nodes of a quadrature rule whose panels halve towards both ends, where
// the integrands have cusps and, for a stiff drift, all their mass.
func overUnitInterval(visit func(u, weight float64)) {
	for width := 0.25; width > 1e-15; width /= 2 {
		for i, x := range nodes {
			visit(width*(1+x), width*nodeWeights[i])
			visit(1-width*(1+x), width*nodeWeights[i])
		}
	}
}
