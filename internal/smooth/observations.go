package smooth

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// observation is count subjects with about the same estimate and error, in cells.
type observation struct {
	value, se, count float64
	// fromTails is the estimate's likelihood under the tails, for each unit of the bulk's mass.
	fromTails float64
	// shape is nil if the likelihood is Gaussian.
	shape shapeFunc
}

// shapeFunc returns a log-likelihood at distances from an observation's value, for one goroutine.
type shapeFunc func() func(distance float64) float64

// reach is the number of standard errors beyond which an estimate's likelihood is taken as 0.
const reach = 8

// observe returns what the estimates say of the domain. That costs the same for any number of subjects.
func observe(p Problem, d *domain, below, above tail) []observation {
	var pooled pools
	for i, g := range p.Values {
		value, se := d.toCells(g), max(p.SE[i]/d.cellWidth(), 1e-9)
		// However far beyond the support an estimate lies, it says only that the effect is at the end.
		const furthest = 5
		nearest := min(cells+furthest*se, max(-furthest*se, value))
		if nearest == value || d.side[i] == 0 {
			pooled.add(i, nearest, se)
		}
	}
	observations := pooled.observations(func(subject int) shapeFunc {
		if p.Likelihood == nil {
			return nil
		}
		return func() func(float64) float64 {
			own := p.Likelihood(subject)
			return func(distance float64) float64 { return own(p.Values[subject] + distance*d.cellWidth()) }
		}
	})
	perCell := d.cellWidth() / (1 - below.mass - above.mass)
	for i, o := range observations {
		x := d.fromCells(o.value)
		fromBelow := below.curve.At(min(x, d.low)) * distuv.UnitNormal.CDF(-o.value/o.se)
		fromAbove := above.curve.At(max(x, d.high)) * distuv.UnitNormal.CDF((o.value-cells)/o.se)
		observations[i].fromTails = (fromBelow + fromAbove) * perCell
	}
	slices.SortStableFunc(observations, func(a, b observation) int { return cmp.Compare(a.value, b.value) })
	return observations
}

// pools gathers subjects whose errors agree to a tenth, and whose estimates agree to most of their error, or to
// a cell.
type pools struct {
	index map[poolKey]int
	all   []pool
}

type poolKey struct{ errorClass, bin int }

// pool holds sums over its subjects. Those of the estimates are about origin, which is that of the first.
type pool struct {
	first                                  int
	origin, count, sum, squares, variances float64
}

func (p *pools) add(subject int, value, se float64) {
	const classesPerUnit, leastSE, binInErrors = 10, 1.0 / 8, 0.8
	class := math.Floor(math.Log(max(se, leastSE)) * classesPerUnit)
	binWidth := max(binInErrors*math.Exp(class/classesPerUnit), 1)
	key := poolKey{int(class), int(math.Floor(value / binWidth))}
	if p.index == nil {
		p.index = map[poolKey]int{}
	}
	j, known := p.index[key]
	if !known {
		j = len(p.all)
		p.index[key] = j
		p.all = append(p.all, pool{first: subject, origin: value})
	}
	own := &p.all[j]
	own.count++
	own.sum += value - own.origin
	own.squares += (value - own.origin) * (value - own.origin)
	own.variances += se * se
}

// observations splits each pool in two, a standard deviation to either side, which keeps its mean and variance.
// The first subject lends it the shape of its likelihood.
func (p *pools) observations(shapeOf func(subject int) shapeFunc) (all []observation) {
	for _, own := range p.all {
		offset := own.sum / own.count
		scatter := math.Sqrt(max(0, own.squares/own.count-offset*offset))
		o := observation{value: own.origin + offset, se: math.Sqrt(own.variances / own.count), count: own.count}
		o.shape = shapeOf(own.first)
		if scatter == 0 {
			all = append(all, o)
			continue
		}
		o.count /= 2
		for _, side := range []float64{-scatter, scatter} {
			half := o
			half.value += side
			all = append(all, half)
		}
	}
	return all
}
