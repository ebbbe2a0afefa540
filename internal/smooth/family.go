package smooth

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
)

// family is the densities f ∝ left(x)·right(x)·exp(spline(x)), with a Gaussian prior on their parameters.
type family struct {
	edges  [2]edge
	spread spread
	// logPrior is that of the family itself.
	logPrior float64
}

// density is a member of a family.
type density struct {
	theta vector
	// masses are the cells' shares, and logFactors those of the two edges.
	masses     profile
	logFactors [2]profile
}

func (f *family) set(d *density, theta vector) {
	evaluateSpline(&d.masses, &theta)
	f.finish(d, theta)
}

// finish takes masses that hold the spline, and the edges' places from theta.
func (f *family) finish(d *density, theta vector) {
	d.theta = theta
	for side, e := range f.edges {
		if e.shape != noEdge {
			d.logFactors[side] = profile{}
			e.addLogFactor(&d.logFactors[side], theta[splines+side])
			floats.Add(d.masses[:], d.logFactors[side][:])
		}
	}
	const leastLog = -200 // It keeps the products of masses clear of underflow.
	top := floats.Max(d.masses[:])
	for j, v := range &d.masses {
		d.masses[j] = math.Exp(max(v-top, leastLog))
	}
	floats.Scale(1/numeric.Sum(d.masses[:]), d.masses[:])
}

func (f *family) edgeCount() (count int) {
	for _, e := range f.edges {
		if e.shape != noEdge {
			count++
		}
	}
	return count
}

// expectedCurvature is that of the spline where nothing speaks against it: a Gaussian's, unless an edge holds the
// density together.
func (f *family) expectedCurvature() float64 {
	if f.edgeCount() == 0 {
		return -1 / numeric.Square(f.spread.sd)
	}
	return 0
}

// start returns a member with about the right place and size.
func (f *family) start() vector {
	slope := 0.0
	for _, e := range f.edges {
		switch e.shape { // As in the gamma law of shape 1, or 2
		case jump:
			slope -= e.inwards / e.distance(0)
		case corner:
			slope -= 2 * e.inwards / e.distance(0)
		}
	}
	return parabola(f.spread.centre, slope, f.expectedCurvature())
}

// prior is the log density −½(θ − mean)ᵀ·precision·(θ − mean) + logConstant.
type prior struct {
	mean        vector
	precision   matrix
	logConstant float64
}

// The prior standard deviations of the spline's slope and curvature, in units of the effects' own. Beside an edge
// the spline is nearly straight, as in the gamma and the uniform law.
const (
	slopeSD                = 2.0
	curvatureSDWithoutEdge = 2.0
	curvatureSDWithEdge    = 0.15
)

// prior gives the spline's third differences the precision rho. They leave its level, slope and curvature free, and
// these get weak priors of their own, without which families could not be compared.
func (f *family) prior(rho float64) *prior {
	p := &prior{mean: parabola(f.spread.centre, 0, f.expectedCurvature()), logConstant: f.logPrior}
	for k := range intervals {
		for a, first := range thirdDifference {
			for b, second := range thirdDifference {
				p.precision[k+a][k+b] += rho * first * second
			}
		}
	}
	p.logConstant += intervals * math.Log(rho) / 2
	for side := range f.edges {
		p.precision[splines+side][splines+side] = 1
	}

	// The slope and curvature are differences over one standard deviation to either side of the centre.
	h := numeric.Clamp(f.spread.sd, 1, cells/2)
	centre := numeric.Clamp(f.spread.centre, h, cells-h)
	before, level, after := valueAt(centre-h), valueAt(centre), valueAt(centre+h)
	var slope, curvature vector
	for k := range splines {
		slope[k] = (after[k] - before[k]) / 2
		curvature[k] = after[k] - 2*level[k] + before[k]
	}
	// A rough spline has a slope and curvature of its own there: those of a thrice integrated random walk.
	fromRoughness := 0.3 * math.Pow(h/cellsPerInterval, 5) / rho
	curvatureSD := curvatureSDWithoutEdge
	if f.edgeCount() > 0 {
		curvatureSD = curvatureSDWithEdge
	}
	p.add(&level, 1)
	p.add(&slope, slopeSD*slopeSD+fromRoughness)
	p.add(&curvature, curvatureSD*curvatureSD+fromRoughness)
	return p
}

// add gives weights·θ a variance.
func (p *prior) add(weights *vector, variance float64) {
	p.precision.addOuter(1/variance, weights)
	p.logConstant -= math.Log(variance) / 2
}

// at returns the log density and its gradient.
func (p *prior) at(theta *vector) (value float64, gradient vector) {
	var apart vector
	floats.SubTo(apart[:], theta[:], p.mean[:])
	for k := range gradient {
		gradient[k] = -floats.Dot(p.precision[k][:], apart[:])
	}
	return p.logConstant + floats.Dot(gradient[:], apart[:])/2, gradient
}
