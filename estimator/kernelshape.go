package estimator

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/numeric"
)

// shapePowers gives p in (1 − u²)^p. The Gaussian has none.
var shapePowers = map[string]int{"gaussian": 0, "epanechnikov": 1, "biweight": 2, "triweight": 3}

// kernelShape is a base kernel, times the polynomial in u² that makes its moments below the order vanish:
//
//	K(u) = (c₀ + c₁u² + c₂u⁴)·base(u),   ∫K = 1,   ∫uʲK = 0 for 0 < j < order.
type kernelShape struct {
	// power is p in the base (1 − u²)^p, or 0 for exp(−u²/2).
	power, order int
	// polynomial holds c₀, c₁ and c₂.
	polynomial [3]float64
	// reach is where it ends, or for the Gaussian falls to 10⁻¹⁰ of its peak.
	reach float64
	// roughness is ∫K², and moment ∫u^order K.
	roughness, moment float64
}

type shapeKey struct {
	name  string
	order int
}

var shapes = sync.OnceValue(func() map[shapeKey]*kernelShape {
	all := map[shapeKey]*kernelShape{}
	for name, power := range shapePowers {
		for order := 2; order <= 6; order += 2 {
			all[shapeKey{name, order}] = newKernelShape(power, order)
		}
	}
	return all
})

func newKernelShape(power, order int) *kernelShape {
	k := &kernelShape{power: power, order: order, polynomial: [3]float64{1}, reach: 1}
	if power == 0 {
		k.reach = 6.8
	}
	moment := func(p int) float64 {
		integrand := func(u float64) float64 { return math.Pow(u, float64(p)) * k.at(u) }
		return quad.Fixed(integrand, -k.reach, k.reach, 64, nil, 0)
	}
	n := order / 2
	moments, target := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	moments.Apply(func(i, j int, _ float64) float64 { return moment(2 * (i + j)) }, moments)
	target.SetVec(0, 1)
	_ = mat.NewVecDense(n, k.polynomial[:n]).SolveVec(moments, target) // A matrix of moments is positive definite.
	k.roughness = k.overlap(0)
	k.moment = moment(order)
	return k
}

func (k *kernelShape) at(u float64) float64 {
	var value [1]float64
	k.addTo(value[:], 1, u, 0)
	return value[0]
}

// addTo adds weight·K(u + j·step) to each dst[j], all within the kernel's reach.
func (k *kernelShape) addTo(dst []float64, weight, u, step float64) {
	c := k.polynomial
	if k.power > 0 {
		for j := range dst {
			v := u + float64(j)*step
			base := max(0, 1-v*v)
			value := weight * (c[0] + v*v*(c[1]+v*v*c[2]))
			for range k.power {
				value *= base
			}
			dst[j] += value
		}
		return
	}
	// On an even grid the ratio of neighbouring Gaussian values changes by a constant factor.
	value := weight * math.Exp(-u*u/2)
	ratio := math.Exp(-step * (u + step/2))
	change := math.Exp(-step * step)
	if k.order == 2 {
		value *= c[0]
		for j := range dst {
			dst[j] += value
			value *= ratio
			ratio *= change
		}
		return
	}
	for j := range dst {
		v := u + float64(j)*step
		dst[j] += value * (c[0] + v*v*(c[1]+v*v*c[2]))
		value *= ratio
		ratio *= change
	}
}

// overlap is ∫K(u)K(u − distance) du.
func (k *kernelShape) overlap(distance float64) float64 {
	if distance >= 2*k.reach {
		return 0
	}
	product := func(u float64) float64 { return k.at(u) * k.at(u-distance) }
	return quad.Fixed(product, distance-k.reach, k.reach, 48, nil, 0)
}

// relativeBandwidth is the best bandwidth for n normal points, over the best for the plain Gaussian kernel.
// At order 2 it is the ratio of canonical bandwidths; at a higher order it also brings that order's rate in n.
// For a kernel of order r, the asymptotic MISE is least at
//
//	h^(2r+1) = (r!/∫uʳK)²·∫K² / (2r·n·∫(f⁽ʳ⁾)²).
func (k *kernelShape) relativeBandwidth(n float64) float64 {
	if k.power == 0 && k.order == 2 {
		return 1
	}
	r := float64(k.order)
	normalRoughness := math.Gamma(2*r+1) / (math.Pow(2, 2*r+1) * math.Gamma(r+1) * math.SqrtPi)
	ofKernel := numeric.Square(math.Gamma(r+1)/k.moment) * k.roughness
	best := math.Pow(ofKernel/(2*r*normalRoughness*n), 1/(2*r+1))
	return best / math.Pow(4/(3*n), 0.2)
}
