package smooth

// A smooth log-spline cannot follow a law that starts at a point. An edge at a multiplies the density by
//
//	(x − a)₊ᵏ   for k = 0 or 1: a jump or a corner,
//
// or for a gentler start, by the density of a lognormal law that starts at a.
// A right edge is the mirror image of a left one.
//
// (x − a)₊ is rounded off within a cell. That does the work of integrating it over each cell, and leaves the
// likelihood smooth in a, so that a is one more parameter for Newton's method, and needs no grid.

import "math"

// shape is how a density starts.
type shape int

const (
	noEdge shape = iota
	jump
	corner
	lognormal
)

// edge is a shape on one side. Its parameter u has a standard normal prior.
type edge struct {
	shape shape
	// inwards is 1 for a left edge, and −1 for a right one.
	inwards float64
	// The prior rests on a smooth first estimate of the density: on its median, and on the distances from there to
	// its 10% point on the edge's side, and to the one on the other side.
	median, near, far float64
}

// edgePriors gives the median and the log standard deviation of an edge's distance from the density's median, in
// units of near. For a jump that is 1.18 in the exponential law and 1.25 in the uniform; for a corner 1.46 in the
// gamma and 1.64 in the beta law. A lognormal's is of what lies beyond 1.
var edgePriors = [...]struct{ median, sdLog float64 }{
	jump:      {1.22, 0.25},
	corner:    {1.55, 0.25},
	lognormal: {1, 0.7},
}

// distance is that of the edge from the median.
func (e edge) distance(u float64) float64 {
	prior := edgePriors[e.shape]
	relative := prior.median * math.Exp(prior.sdLog*u)
	if e.shape == lognormal {
		relative++
	}
	return relative * e.near
}

// rounding is the scale, in cells, over which (x − a)₊ is rounded off. Sums over cells then match integrals to 0.1%.
const rounding = 0.4

// addLogFactor adds the logarithm of the edge's factor, but for a constant, to each cell.
func (e edge) addLogFactor(dst *profile, u float64) {
	if e.shape == noEdge {
		return
	}
	distance := e.distance(u)
	// The lognormal has the first estimate's median, and as much between its 10% and 90% points.
	const normalSpan = 2.563
	meanLog := math.Log(distance / rounding)
	sdLog := math.Log((distance+e.far)/(distance-e.near)) / normalSpan
	for j := range dst {
		z := (e.inwards*(middle(j)-e.median) + distance) / rounding
		switch e.shape {
		case jump:
			dst[j] -= softplus(-z)
		case corner:
			dst[j] += logSoftplus(z)
		default:
			t := logSoftplus(z)
			dst[j] -= t + (t-meanLog)*(t-meanLog)/(2*sdLog*sdLog)
		}
	}
}

// Beyond ±linearFrom, softplus is z or 0 to within 10⁻⁸.
const linearFrom = 18

// softplus is log(1 + eᶻ), a rounded z₊.
func softplus(z float64) float64 {
	if math.Abs(z) > linearFrom {
		return max(z, 0)
	}
	return math.Log1p(math.Exp(z))
}

func logSoftplus(z float64) float64 {
	if z < -linearFrom {
		return z
	}
	return math.Log(softplus(z))
}

// derivatives returns the first two of the log factor in u, by central differences. logFactor is its value at u.
func (e edge) derivatives(logFactor *profile, u float64) (first, second profile) {
	const h = 0.01
	var ahead, behind profile
	e.addLogFactor(&ahead, u+h)
	e.addLogFactor(&behind, u-h)
	for j, here := range logFactor {
		first[j] = (ahead[j] - behind[j]) / (2 * h)
		second[j] = (ahead[j] - 2*here + behind[j]) / (h * h)
	}
	return first, second
}
