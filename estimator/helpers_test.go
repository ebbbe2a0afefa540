package estimator

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/fbm"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

var (
	background  = context.Background()
	paperNormal = Must(simulator.Normal(1, math.Sqrt(0.8)))
	paperGamma  = Must(simulator.Gamma(2, 0.9))
)

func ofX(source string) *model.Coefficient { return Must(model.OfX(source)) }
func ofT(source string) *model.Coefficient { return Must(model.OfT(source)) }

// experiment returns a function that draws paths and their true effects for a seed.
func experiment(m model.Model, law *simulator.Law, subjects int, horizon float64, steps int) func(seed int) ([]model.Path, []float64) {
	s := Must(simulator.New(background, simulator.Spec{Model: m, Times: fbm.EvenTimes(0, horizon, steps), Effects: law}))
	return func(seed int) ([]model.Path, []float64) {
		paths, effects, err := s.Paths(background, uint64(seed), subjects)
		Check(err)
		return paths, effects
	}
}

// withGaps drops each observation but the first two with a chance.
func withGaps(paths []model.Path, chance float64) []model.Path {
	rng, gappy := rand.New(rand.NewPCG(1, 2)), make([]model.Path, len(paths))
	for i, p := range paths {
		for k := range p.Times {
			if k < 2 || rng.Float64() > chance {
				gappy[i].Times, gappy[i].Values = append(gappy[i].Times, p.Times[k]), append(gappy[i].Values, p.Values[k])
			}
		}
	}
	return gappy
}

// withDropouts cuts the paths to between a tenth and all of their length.
func withDropouts(paths []model.Path) []model.Path {
	rng, cut := rand.New(rand.NewPCG(3, 4)), slices.Clone(paths)
	for i, p := range cut {
		n := len(p.Times) - rng.IntN(len(p.Times)*9/10)
		cut[i].Times, cut[i].Values = p.Times[:n], p.Values[:n]
	}
	return cut
}

func parameter(f *Fit, name string) Parameter {
	return f.Parameters[slices.IndexFunc(f.Parameters, func(p Parameter) bool { return p.Name == name })]
}

func warned(warnings []Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w Warning) bool { return w.Code == code })
}

// dense states the formulas of docs/methods.md naively, for one path and an affine or noiseless model.
func dense(p model.Path, m model.Model) (plain, corrected float64, s summary) {
	m = m.WithDefaults()
	at := func(c *model.Coefficient, x float64) float64 {
		out := []float64{0}
		c.Eval(out, []float64{x})
		return out[0]
	}
	t, x, n := p.Times, p.Values, len(p.Times)-1
	power := func(a, b float64) float64 { return math.Pow(math.Abs(a-b), 2*m.Hurst) }
	d, y, w, dx, sigma := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	leak := mat.NewDense(n, n+1, nil)
	for k := range n {
		step, mid := t[k+1]-t[k], (t[k]+t[k+1])/2
		sigma[k], d[k], dx[k] = at(m.Sigma, mid), at(m.B, mid)*step, x[k+1]-x[k]
		w[k], y[k] = at(m.B, mid)/(sigma[k]*sigma[k]), dx[k]-(at(m.A, x[k])+at(m.A, x[k+1]))/2*step
		slope := (at(m.A, x[k+1]+1e-5) - at(m.A, x[k+1]-1e-5)) / 2e-5
		leak.Set(k, k, -m.Noise*(1+slope*step/2))
		leak.Set(k, k+1, m.Noise*(1-slope*step/2))
		s.logVolume -= 2 * math.Log(1-slope*step/2)
	}
	c := mat.NewSymDense(n, nil)
	c.SymOuterK(1, leak)
	for j := range n {
		for k := j; k < n; k++ {
			c.SetSym(j, k, c.At(j, k)+sigma[j]*sigma[k]*(power(t[j+1], t[k])+power(t[j], t[k+1])-power(t[j], t[k])-power(t[j+1], t[k+1]))/2)
		}
	}
	var factor mat.Cholesky
	factor.Factorize(c)
	vector := func(v []float64) *mat.VecDense { return mat.NewVecDense(n, v) }
	var cd, cy mat.VecDense
	Check(factor.SolveVecTo(&cd, vector(d)))
	Check(factor.SolveVecTo(&cy, vector(y)))
	s.information, s.logVolume = mat.Dot(&cd, vector(d)), s.logVolume+factor.LogDet()
	s.gls = mat.Dot(&cd, vector(y)) / s.information
	s.squares = mat.Dot(&cy, vector(y)) - s.gls*s.gls*s.information
	wd := mat.Dot(vector(w), vector(d))
	return mat.Dot(vector(w), vector(dx)) / wd, mat.Dot(vector(w), vector(y)) / wd, s
}
