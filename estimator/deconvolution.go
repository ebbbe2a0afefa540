package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
)

// Deconvolution estimates the density of the true effects from estimates with known Gaussian errors.
//
// It writes log f as cubic B-splines, and maximises the likelihood less ½ρ times their squared third
// differences, a penalty that leaves a Gaussian free. The curves for ρ from 10⁵ down to 10⁻³ are averaged
// by their Laplace evidence. With under 20 subjects, or effects that are not seen to vary, it is Normal.
type Deconvolution struct{}

const fewestToDeconvolve = 20

// Estimate deconvolves the sample.
func (Deconvolution) Estimate(ctx context.Context, sample Sample, support Support) (*Density, error) {
	if err := support.check(sample); err != nil {
		return nil, err
	}
	spread, err := sample.Spread()
	if err != nil {
		return nil, err
	}
	fallBack := func(warnings ...Warning) (*Density, error) {
		d := normalDensity(sample, spread, support)
		d.Warnings = append(d.Warnings, warnings...)
		return d, nil
	}
	if len(sample.Values) < fewestToDeconvolve {
		return fallBack(fault.Warn("few_subjects", "With under %d subjects the shape of the density cannot be learnt, so deconvolution gives the fitted normal law.", fewestToDeconvolve))
	}
	if !spread.varies() || spread.SD < 1e-9*math.Abs(spread.Mean) {
		return fallBack()
	}
	p := newDeconvolver(sample, spread, support)
	var fits []weightedFit
	if p != nil {
		if fits, err = p.fitAll(ctx); err != nil {
			return nil, err
		}
	}
	if len(fits) == 0 {
		return fallBack(fault.Warn("deconvolution_failed", "The deconvolution found no stable answer, so it gives the fitted normal law. Check the support, and look for outliers among the subjects."))
	}
	return p.average(fits), nil
}

// deconvolver works in standard units, (x − centre)/unit.
type deconvolver struct {
	*mixture
	centre, unit float64
	observations []observation
	shifts       []shift
	start        []float64
	low, high    float64
}

// newDeconvolver returns nil if the support leaves no room near the data.
func newDeconvolver(sample Sample, spread Spread, support Support) *deconvolver {
	errors := sample.SE
	if errors == nil {
		errors = make([]float64, len(sample.Values))
	}
	// An estimate with an unusually large error says little of where the effects lie, so it is pulled in.
	typical, centre := quantile(slices.Sorted(slices.Values(errors)), 0.5), quantile(slices.Sorted(slices.Values(sample.Values)), 0.5)
	pulled := make([]float64, len(errors))
	for i, g := range sample.Values {
		pulled[i] = (g - centre) * math.Sqrt((spread.SD*spread.SD+typical*typical)/(spread.SD*spread.SD+square(max(typical, errors[i]))))
	}
	o := order(pulled)
	p := &deconvolver{centre: centre, unit: o.scale(1.349)}
	low, high := support.ends()
	least, most, mean := o.values[0], o.values[len(pulled)-1], spread.Mean-centre
	pad := (most - least) / 10
	from, to := max(low-centre, min(least-pad, mean-4*spread.SD)), min(high-centre, max(most+pad, mean+4*spread.SD))
	bulkFrom, bulkTo := max(from, quantile(o.values, 0.02)-3*p.unit), min(to, quantile(o.values, 0.98)+3*p.unit)
	if o.iqr > 0 && bulkTo-bulkFrom > 40*p.unit {
		bulkFrom, bulkTo = max(bulkFrom, -20*p.unit), min(bulkTo, 20*p.unit)
	}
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
	p.mixture = newMixture(basis, p.observations, shift{})
	for _, s := range sample.shifts {
		p.shifts = append(p.shifts, shift{s.at(centre) / p.unit, s.stretch, s.logSE})
	}
	p.start = basis.parabola(mean/p.unit, square(max(spread.SD, (to-from)/20)/p.unit))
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
		if f := p.maximize(start, rho); f != nil && finite(f.value) {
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
func (p *deconvolver) average(fits []weightedFit) *Density {
	var points []local
	d := &Density{detail: math.Inf(1)}
	for j := range p.cells {
		for _, x := range (Grid{p.edges[j], p.edges[j+1], 4}).Values()[:3] {
			points, d.curve.x = append(points, p.within(j/cellsPerInterval, x)), append(d.curve.x, p.centre+p.unit*x)
		}
	}
	points = append(points, p.within((len(p.cells)-1)/cellsPerInterval, p.edges[len(p.cells)]))
	d.curve.x[0], d.curve.x = p.low, append(d.curve.x, p.high)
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
		floats.Scale(1/curve{d.curve.x, y}.mass(), y)
		return y
	}

	d.curve.y = make([]float64, len(points))
	variance := make([]float64, len(points))
	curves := make([][]float64, len(fits))
	for i, f := range fits {
		curves[i] = heights(f.splineFit)
		floats.AddScaled(d.curve.y, f.weight, curves[i])
	}
	for i, f := range fits {
		for k, logVariance := range p.logVariances(f.splineFit, points) {
			apart := math.Sqrt(curves[i][k]) - math.Sqrt(d.curve.y[k])
			variance[k] += f.bandWeight * (curves[i][k]*logVariance + 4*apart*apart)
		}
	}
	best := curves[0]
	for _, s := range p.shifts {
		if moved := newMixture(p.splines, p.observations, s).maximize(fits[0].coefficients, fits[0].rho); moved != nil {
			for k, y := range heights(moved) {
				variance[k] += 4 * square(math.Sqrt(y)-math.Sqrt(best[k]))
			}
		}
	}
	d.variance = func(x, _ float64) float64 { return curve{d.curve.x, variance}.at(x) }
	d.detail = 1 / (12 * floats.Max(d.curve.y))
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
