package oracle

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/model"
)

// Hierarchy is an equation whose subjects each have their own coefficients θ and their own scale τ.
type Hierarchy struct {
	// Drift is Stratonovich's, as its mean over the times of a step.
	Drift func(x float64, step [2]float64, theta []float64, tau float64) float64
	// State is σ's factor in x, and Lamperti an integral of its reciprocal. Both are nil if there is none.
	State, Lamperti func(x float64) float64
	Hurst, Noise    float64
	// Own maps independent standard normals to a subject's θ and τ. It takes so many of them.
	Own     func(subject int, z []float64) (theta []float64, tau float64)
	Normals int
}

// LogLikelihood is that of the paths given their first observations. It sums each subject's exact likelihood over an
// even lattice of the normals, which must be finer than that likelihood. Measurement error passes through no drift.
func (h Hierarchy) LogLikelihood(paths []model.Path) (total float64) {
	const nodes, spacing = 41, 0.25
	for i, p := range paths {
		own := &densePath{Hierarchy: h, Path: p, factors: map[float64]*mat.Cholesky{}}
		sum, z := 0.0, make([]float64, h.Normals)
		for index := range int(math.Pow(nodes, float64(h.Normals))) {
			weight := 1.0
			for k := range z {
				z[k], index = spacing*float64(index%nodes-nodes/2), index/nodes
				weight *= spacing * distuv.UnitNormal.Prob(z[k])
			}
			sum += weight * own.density(h.Own(i, z))
		}
		total += math.Log(sum)
	}
	return total
}

type densePath struct {
	Hierarchy
	model.Path
	// factors holds that of the residuals' covariance, by τ.
	factors map[float64]*mat.Cholesky
}

func (p *densePath) density(theta []float64, tau float64) float64 {
	n := len(p.Times) - 1
	residuals, jacobian := mat.NewVecDense(n, nil), 1.0
	for k := range n {
		const h = 1e-5
		at := func(end float64) float64 { return p.residual(k, end, theta, tau) }
		end := p.Values[k+1]
		residuals.SetVec(k, at(end))
		jacobian *= max(0, (at(end+h)-at(end-h))/(2*h))
	}
	factor := p.factor(tau)
	var solved mat.VecDense
	_ = factor.SolveVecTo(&solved, residuals) // It reports poor conditioning, but still solves.
	return jacobian * math.Exp(-(float64(n)*math.Log(2*math.Pi)+factor.LogDet()+mat.Dot(residuals, &solved))/2)
}

// residual is that of step k, if it ended at a given value.
func (p *densePath) residual(k int, end float64, theta []float64, tau float64) float64 {
	start, times, step := p.Values[k], [2]float64(p.Times[k:]), p.Times[k+1]-p.Times[k]
	early, late := p.Drift(start, times, theta, tau), p.Drift(end, times, theta, tau)
	if p.State == nil {
		return end - start - (early+late)*step/2
	}
	return p.Lamperti(end) - p.Lamperti(start) - (early/p.State(start)+late/p.State(end))*step/2
}

func (p *densePath) factor(tau float64) *mat.Cholesky {
	if p.factors[tau] != nil {
		return p.factors[tau]
	}
	n := len(p.Times) - 1
	errors := mat.NewDense(n, n+1, nil)
	for k := range n {
		errors.Set(k, k, -p.errorAt(k))
		errors.Set(k, k+1, p.errorAt(k+1))
	}
	var covariance mat.Dense
	covariance.Mul(errors, errors.T())
	covariance.Add(&covariance, shockCovariance(p.Times, model.Model{Sigma: model.Constant(tau), Hurst: p.Hurst}))
	p.factors[tau] = new(mat.Cholesky)
	p.factors[tau].Factorize(mat.NewSymDense(n, covariance.RawMatrix().Data))
	return p.factors[tau]
}

func (p *densePath) errorAt(k int) float64 {
	if p.State == nil {
		return p.Noise
	}
	return p.Noise / p.State(p.Values[k])
}
