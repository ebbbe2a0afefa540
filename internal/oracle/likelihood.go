package oracle

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// Population is the Gaussian law of a subject's true start ξ and effect φ. With z₁ and z₂ standard normal,
//
//	ξ = StartMean + StartSD·z₁,   φ = Mean + WithStart·z₁ + Own·z₂.
type Population struct{ StartMean, StartSD, Mean, WithStart, Own float64 }

// LogLikelihood is the log density of all the observations, less that of the first ones alone under the normal
// law that fits them best. If all paths start alike, it is that of the later ones given the first.
//
// Each path is one Gaussian vector, whose mean and covariance come from running the trapezoid rule forwards.
// So it needs no Jacobian, no sufficient statistics, and no formula for how errors enter the increments.
func LogLikelihood(paths []model.Path, m model.Model, population Population) (total float64) {
	m = m.WithDefaults()
	starts, alike := make([]float64, len(paths)), true
	for i, p := range paths {
		starts[i] = p.Values[0]
		alike = alike && starts[i] == starts[0]
	}
	var ofStarts distuv.Normal
	ofStarts.Mu, ofStarts.Sigma = stat.PopMeanStdDev(starts, nil)
	if alike { // Then the first observation must say nothing of its own error, as under a flat law.
		const wide = 1e3
		population.StartMean, population.StartSD, population.WithStart = starts[0], wide, 0
		ofStarts = distuv.Normal{Mu: starts[0], Sigma: math.Hypot(wide, m.Noise)}
	}
	for _, p := range paths {
		total += logDensity(p, m, population) - ofStarts.LogProb(p.Values[0])
	}
	return total
}

func logDensity(p model.Path, m model.Model, population Population) float64 {
	t, n := p.Times, len(p.Times)-1
	intercept, rate, affine := m.A.Affine()
	if !affine {
		return nonlinearLogDensity(p, m, population)
	}
	// The true path is mean + loadings·(z₁, z₂, shocks).
	mean, loadings := make([]float64, n+1), mat.NewDense(n+1, n+2, nil)
	mean[0] = population.StartMean
	loadings.Set(0, 0, population.StartSD)
	for k := range n {
		step := t[k+1] - t[k]
		design := at(m.B, (t[k]+t[k+1])/2) * step
		before, after := 1+rate*step/2, 1-rate*step/2
		mean[k+1] = (before*mean[k] + intercept*step + population.Mean*design) / after
		added := make([]float64, n+2)
		added[0], added[1], added[2+k] = population.WithStart*design, population.Own*design, 1
		for j := range added {
			loadings.Set(k+1, j, (before*loadings.At(k, j)+added[j])/after)
		}
	}
	sources := mat.NewDense(n+2, n+2, nil)
	sources.Set(0, 0, 1)
	sources.Set(1, 1, 1)
	sources.Slice(2, n+2, 2, n+2).(*mat.Dense).Copy(shockCovariance(t, m))
	var covariance mat.Dense
	covariance.Product(loadings, sources, loadings.T())
	for k := range n + 1 {
		covariance.Set(k, k, covariance.At(k, k)+m.Noise*m.Noise)
	}
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(n+1, covariance.RawMatrix().Data)) {
		return math.Inf(-1)
	}
	distance := stat.Mahalanobis(mat.NewVecDense(n+1, p.Values), mat.NewVecDense(n+1, mean), &factor)
	return -(float64(n+1)*math.Log(2*math.Pi) + factor.LogDet() + distance*distance) / 2
}

// nonlinearLogDensity changes variables to the path with its drift taken off. It needs exact measurements.
func nonlinearLogDensity(p model.Path, m model.Model, population Population) float64 {
	x := p.Values
	driftless, logJacobian := []float64{x[0]}, 0.0
	for k := range len(x) - 1 {
		half := (p.Times[k+1] - p.Times[k]) / 2
		driftless = append(driftless, driftless[k]+x[k+1]-x[k]-half*(at(m.A, x[k])+at(m.A, x[k+1])))
		logJacobian += math.Log(1 - half*slope(m.A, x[k+1]))
	}
	m.A = model.Constant(0)
	return logJacobian + logDensity(model.Path{Times: p.Times, Values: driftless}, m, population)
}

// Maximize finds the maximum of LogLikelihood near a start, over the population and the parameters together.
func Maximize(
	paths []model.Path, bind func(parameters []float64) model.Model, start []float64, population Population,
) (parameters []float64, best Population, value float64) {
	unpack := func(x []float64) Population { return Population{x[0], x[1], x[2], x[3], x[4]} }
	p := population
	x := append([]float64{p.StartMean, p.StartSD, p.Mean, p.WithStart, p.Own}, start...)
	loss := func(x []float64) float64 { return -LogLikelihood(paths, bind(x[5:]), unpack(x)) }
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-6, Iterations: 150}}
	result := testkit.Must(optimize.Minimize(optimize.Problem{Func: loss}, x, settings, &optimize.NelderMead{}))
	return result.X[5:], unpack(result.X), -result.F
}
