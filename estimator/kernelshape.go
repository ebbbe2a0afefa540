package estimator

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// shapePowers gives p in (1 − u²)^p. The Gaussian has none.
var shapePowers = map[string]int{"gaussian": 0, "epanechnikov": 1, "biweight": 2, "triweight": 3}

// kernelShape is a base kernel, times the polynomial in u² that makes its moments below the order vanish.
type kernelShape struct {
	power, order int
	polynomial   [3]float64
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
		return quad.Fixed(func(u float64) float64 { return math.Pow(u, float64(p)) * k.at(u) }, -k.reach, k.reach, 64, nil, 0)
	}
	n := order / 2
	moments, target := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	moments.Apply(func(i, j int, _ float64) float64 { return moment(2 * (i + j)) }, moments)
	target.SetVec(0, 1)
	_ = mat.NewVecDense(n, k.polynomial[:n]).SolveVec(moments, target) // A matrix of moments is positive definite.
	k.roughness, k.moment = k.overlap(0), moment(order)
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
			base, value := max(0, 1-v*v), weight*(c[0]+v*v*(c[1]+v*v*c[2]))
			for range k.power {
				value *= base
			}
			dst[j] += value
		}
		return
	}
	// On an even grid the ratio of neighbouring Gaussian values changes by a constant factor.
	value, ratio, change := weight*math.Exp(-u*u/2), math.Exp(-step*(u+step/2)), math.Exp(-step*step)
	if k.order == 2 {
		value *= c[0]
		for j := range dst {
			dst[j] += value
			value, ratio = value*ratio, ratio*change
		}
		return
	}
	for j := range dst {
		v := u + float64(j)*step
		dst[j] += value * (c[0] + v*v*(c[1]+v*v*c[2]))
		value, ratio = value*ratio, ratio*change
	}
}

// overlap is ∫K(u)K(u − distance) du.
func (k *kernelShape) overlap(distance float64) float64 {
	if distance >= 2*k.reach {
		return 0
	}
	return quad.Fixed(func(u float64) float64 { return k.at(u) * k.at(u-distance) }, distance-k.reach, k.reach, 48, nil, 0)
}

// relativeBandwidth is the best bandwidth for n normal points, over the best for the plain Gaussian kernel.
// At order 2 it is the ratio of canonical bandwidths; at a higher order it also brings that order's rate in n.
func (k *kernelShape) relativeBandwidth(n float64) float64 {
	if k.power == 0 && k.order == 2 {
		return 1
	}
	r := float64(k.order)
	normalRoughness := math.Gamma(2*r+1) / (math.Pow(2, 2*r+1) * math.Gamma(r+1) * math.SqrtPi)
	best := math.Pow(square(math.Gamma(r+1)/k.moment)*k.roughness/(2*r*normalRoughness*n), 1/(2*r+1))
	return best / math.Pow(4/(3*n), 0.2)
}
