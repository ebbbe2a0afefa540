package mixed

// A subject's own τ is integrated out by adaptive Gauss–Hermite quadrature (Liu and Pierce 1994), over
//
//	z = (log τ − its mean)/its standard deviation,
//
// with the nodes about the mode of z given the squares within the subject.

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
)

// node is a point of a rule for the standard normal law.
type node struct{ z, weight float64 }

// The middle node of each rule is its last, so that a marginal is left conditioned on it.
var (
	threeNodes = []node{{-math.Sqrt(3), 1.0 / 6}, {math.Sqrt(3), 1.0 / 6}, {0, 2.0 / 3}}
	fiveNodes  = []node{
		{-2.8569700138728056, 0.011257411327720691}, {2.8569700138728056, 0.011257411327720691},
		{-1.3556261799742659, 0.22207592200561266}, {1.3556261799742659, 0.22207592200561266}, {0, 8.0 / 15},
	}
)

const mostNodes = 5

// integral is one subject's likelihood, and the posterior of its z.
type integral struct {
	logLikelihood float64
	// nodes has weights that sum to 1. If τ is shared there is one, at 0.
	nodes []node
}

func (i integral) moments() (mean, variance float64) {
	for _, n := range i.nodes {
		mean += n.weight * n.z
	}
	for _, n := range i.nodes {
		variance += n.weight * numeric.Square(n.z-mean)
	}
	return mean, variance
}

// integrate takes the mean of the subject's log τ, and room for the nodes. It calls visit with the index of each
// node, while the marginal is conditioned on it.
func (m *marginal) integrate(meanLogScale float64, room *[mostNodes]node, visit func(int)) integral {
	if !m.system.OwnSigma {
		room[0] = node{0, 1}
		value := m.logLikelihood(meanLogScale)
		visit(0)
		return integral{value, room[:1]}
	}
	const nearlyNormalFrom = 100 // Steps
	rule := fiveNodes
	if m.steps >= nearlyNormalFrom {
		rule = threeNodes
	}
	mode, sd := m.modeOfScale(meanLogScale)
	nodes, top := room[:len(rule)], math.Inf(-1)
	var logs [mostNodes]float64
	for k, n := range rule {
		z := mode + sd*n.z
		nodes[k] = node{z, n.weight * sd}
		logs[k] = m.logLikelihood(meanLogScale+m.scaleSD*z) + (n.z*n.z-z*z)/2
		top = max(top, logs[k])
		visit(k)
	}
	total := 0.0
	for k := range nodes {
		nodes[k].weight *= math.Exp(logs[k] - top)
		total += nodes[k].weight
	}
	for k := range nodes {
		nodes[k].weight /= total
	}
	return integral{top + math.Log(total), nodes}
}

// squaresWithin returns what the subject's own coefficients cannot explain, for τ = 1, with its degrees of freedom.
// logVolume is the part of twice the negative log-likelihood that depends on τ through the measurement error.
func (m *marginal) squaresWithin(logScale float64) (squares, freedom, logVolume float64) {
	stored := m.table.size()
	own := m.table.at(m.interpolated, m.subject, m.steps, m.noise, logScale)
	form := m.room[:packedSize(m.size())]
	gram := own.gram(stored)
	copy(form, gram)
	if y := form.row(m.size() - 1); stored > m.size() { // Itô's column changes little, and is left at its origin.
		copy(y, gram.row(stored-1))
		y[len(y)-1] = gram[len(gram)-1]
	}
	if m.system.latentStart {
		form[0] += math.Exp(2*logScale) / (m.noise * m.noise)
	}
	form.eliminate(m.size(), m.latent)
	freedom, logVolume = m.steps, *own.logVolume()
	for j := m.system.firstColumn(); j < m.latent; j++ {
		if form.at(j, j) > 0 {
			freedom--
		}
	}
	return m.within(form), max(0, freedom), logVolume
}

// modeOfScale returns the mode of z, and the standard deviation of a normal law with the same curvature there.
func (m *marginal) modeOfScale(meanLogScale float64) (z, sd float64) {
	squares, freedom, _ := m.squaresWithin(meanLogScale)
	width := m.scaleSD
	// Without measurement error the log density is −freedom·log τ − squares/(2τ²) − z²/2.
	derivatives := func(z float64) (slope, curvature float64) {
		ratio := squares * math.Exp(-2*(meanLogScale+width*z))
		return width*(ratio-freedom) - z, 2*width*width*ratio + 1
	}
	if squares > 0 && freedom > 0 {
		information := 2 * freedom * width * width
		z = (math.Log(squares/freedom)/2 - meanLogScale) / width * information / (1 + information)
	}
	if m.table.varies() {
		h := 0.5 / math.Sqrt(1+2*freedom*width*width)
		logDensity := func(z float64) float64 {
			logScale := meanLogScale + width*z
			squares, _, logVolume := m.squaresWithin(logScale)
			return -freedom*logScale - (squares*math.Exp(-2*logScale)+logVolume+z*z)/2
		}
		derivatives = func(z float64) (slope, curvature float64) {
			before, here, after := logDensity(z-h), logDensity(z), logDensity(z+h)
			return (after - before) / (2 * h), max(1, (2*here-before-after)/(h*h))
		}
	}
	const mostSteps, closeEnough = 30, 0.1
	for range mostSteps {
		slope, curvature := derivatives(z)
		step := numeric.Clamp(slope/curvature, -1/width, 1/width)
		z, sd = z+step, 1/math.Sqrt(curvature)
		if !(math.Abs(step) > closeEnough*sd) {
			break
		}
	}
	return z, sd
}
