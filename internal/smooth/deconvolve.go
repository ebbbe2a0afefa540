// Package smooth turns the subjects' likelihoods into a density.
package smooth

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Problem is estimates with known Gaussian errors, and where to look for the density behind them.
type Problem struct {
	Values, SE []float64
	Shifts     []mixed.Shift
	// Low and High are the ends of the support.
	Low, High float64
	// Centre and Unit are robust measures of the values' place and spread.
	Centre, Unit float64
	// The rest is relative to Centre: the true effects' moments, the density's range, and the part of it in detail.
	Mean, SD, From, To, BulkFrom, BulkTo float64
}

// Result is a density, with its variance divided by its height.
type Result struct{ Curve, Dispersion Curve }

// Deconvolve returns nil if it finds no stable answer.
func Deconvolve(ctx context.Context, problem Problem) (*Result, error) {
	p := newDeconvolver(problem)
	if p == nil {
		return nil, nil
	}
	fits, err := p.fitAll(ctx)
	if err != nil || len(fits) == 0 {
		return nil, err
	}
	return p.average(fits), nil
}

// deconvolver works in standard units, (x − centre)/unit.
type deconvolver struct {
	*mixture
	centre, unit float64
	observations []observation
	shifts       []mixed.Shift
	start        []float64
	low, high    float64
}

// newDeconvolver returns nil if the support leaves no room near the data.
func newDeconvolver(sample Problem) *deconvolver {
	errors, centre := sample.SE, sample.Centre
	p := &deconvolver{centre: centre, unit: sample.Unit}
	low, high, mean := sample.Low, sample.High, sample.Mean
	from, to, bulkFrom, bulkTo := sample.From, sample.To, sample.BulkFrom, sample.BulkTo
	if !(bulkTo-bulkFrom > 1e-6*p.unit) {
		return nil
	}
	p.low, p.high = max(low, centre+from), min(high, centre+to)
	basis := newSplines(from/p.unit, bulkFrom/p.unit, bulkTo/p.unit, to/p.unit)
	values, scaled := make([]float64, len(errors)), make([]float64, len(errors))
	for i, g := range sample.Values {
		values[i], scaled[i] = (g-centre)/p.unit, errors[i]/p.unit
	}
	p.observations = binObservations(values, scaled, (bulkTo-bulkFrom)/p.unit/(bulkIntervals*cellsPerInterval))
	p.mixture = newMixture(basis, p.observations, mixed.Shift{})
	for _, s := range sample.Shifts {
		p.shifts = append(p.shifts, mixed.Shift{Offset: s.At(centre) / p.unit, Stretch: s.Stretch, LogSE: s.LogSE})
	}
	p.start = basis.parabola(mean/p.unit, numeric.Square(max(sample.SD, (to-from)/20)/p.unit))
	return p
}

type weightedFit struct {
	*splineFit
	rho, weight, bandWeight float64
}

// fitAll returns the fits that the evidence does not rule out, the best first.
func (p *deconvolver) fitAll(ctx context.Context) ([]weightedFit, error) {
	var fits []weightedFit
	start, best := p.start, math.Inf(-1)
	for exponent := 5.0; exponent >= -3; exponent -= 0.5 {
		rho := math.Pow(10, exponent)
		if f := p.maximize(start, rho); f != nil && numeric.Finite(f.value) {
			evidence := f.value + (float64(p.size()-3)*math.Log(rho)-f.factor.LogDet())/2
			fits, start, best = append(fits, weightedFit{splineFit: f, rho: rho, weight: evidence}), f.coefficients, max(best, evidence)
		}
		if err := parallel.Yield(ctx); err != nil {
			return nil, err
		}
	}
	total := 0.0
	for i := range fits {
		fits[i].weight = math.Exp(fits[i].weight - best)
		total += fits[i].weight
	}
	for i := range fits {
		fits[i].weight /= total
		// The smoothing that is best overall flattens sharp peaks and edges, and a band at that smoothing
		// misses them too often. So the band's fits are rougher, by a half and by a whole decade.
		fits[min(i+1, len(fits)-1)].bandWeight += fits[i].weight / 2
		fits[min(i+2, len(fits)-1)].bandWeight += fits[i].weight / 2
	}
	fits = slices.DeleteFunc(fits, func(f weightedFit) bool { return !(f.weight+f.bandWeight > 1e-4) })
	slices.SortStableFunc(fits, func(a, b weightedFit) int { return cmp.Compare(b.weight, a.weight) })
	return fits, nil
}

// average blends the fits. The band's variance has three parts: each fit's Laplace approximation, the
// spread between the fits, and what the uncertainty of the model's parameters does to the best one.
func (p *deconvolver) average(fits []weightedFit) *Result {
	var points []local
	d := new(Result)
	for j := range p.cells {
		for _, x := range numeric.Span(p.edges[j], p.edges[j+1], 4)[:3] {
			points, d.Curve.X = append(points, p.within(j/cellsPerInterval, x)), append(d.Curve.X, p.centre+p.unit*x)
		}
	}
	points = append(points, p.within((len(p.cells)-1)/cellsPerInterval, p.edges[len(p.cells)]))
	d.Curve.X[0], d.Curve.X = p.low, append(d.Curve.X, p.high)
	heights := func(f *splineFit) []float64 {
		y := make([]float64, len(points))
		for k := range points {
			// The likelihood saw the spline only in the middle of each cell. Where that is very steep it
			// could hide a spike between two middles, or beyond the last.
			before, after := max(0, (k-2)/3), min(len(p.cells)-1, (k+1)/3)
			y[k] = min(points[k].dot(f.coefficients), 0.1+max(p.cells[before].dot(f.coefficients), p.cells[after].dot(f.coefficients)))
		}
		top := floats.Max(y)
		for k := range y {
			y[k] = math.Exp(y[k] - top)
		}
		floats.Scale(1/Curve{d.Curve.X, y}.Mass(), y)
		return y
	}

	d.Curve.Y = make([]float64, len(points))
	variance := make([]float64, len(points))
	curves := make([][]float64, len(fits))
	for i, f := range fits {
		curves[i] = heights(f.splineFit)
		floats.AddScaled(d.Curve.Y, f.weight, curves[i])
	}
	for i, f := range fits {
		for k, logVariance := range p.logVariances(f.splineFit, points) {
			apart := math.Sqrt(curves[i][k]) - math.Sqrt(d.Curve.Y[k])
			variance[k] += f.bandWeight * (curves[i][k]*logVariance + 4*apart*apart)
		}
	}
	best := curves[0]
	for _, s := range p.shifts {
		if moved := newMixture(p.splines, p.observations, s).maximize(fits[0].coefficients, fits[0].rho); moved != nil {
			for k, y := range heights(moved) {
				variance[k] += 4 * numeric.Square(math.Sqrt(y)-math.Sqrt(best[k]))
			}
		}
	}
	d.Dispersion = Curve{d.Curve.X, variance}
	return d
}

// logVariances returns the variance of log f at the points.
func (p *deconvolver) logVariances(f *splineFit, points []local) []float64 {
	var covariance mat.SymDense
	_ = f.factor.InverseTo(&covariance) // It reports poor conditioning, but still inverts.
	mean := mat.NewVecDense(p.size(), p.meanBasis(f))
	var withMean mat.VecDense
	withMean.MulVec(&covariance, mean)
	ofMean := mat.Dot(mean, &withMean)
	full := mat.DenseCopyOf(&covariance)
	variances := make([]float64, len(points))
	for k, point := range points {
		v := ofMean - 2*point.dot(withMean.RawVector().Data)
		for a, va := range point.values {
			v += va * point.dot(full.RawRowView(point.first+a))
		}
		variances[k] = max(0, v)
	}
	return variances
}
