package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/mixed"
)

// observation is count subjects with about the same estimate and error.
type observation struct{ value, se, count float64 }

// binObservations pools subjects whose errors agree to a tenth, and whose estimates agree to a half of
// their error or to a cell. The scatter within a pool is known noise that its mean has lost, so it is
// put back by splitting the pool in two.
func binObservations(values, errors []float64, cell float64) []observation {
	type key struct{ error, value int }
	type pool struct{ count, value, squares, variance, origin float64 }
	var pools []pool
	index := map[key]int{}
	for i, g := range values {
		class := math.Floor(math.Log(max(errors[i], cell/8)) * 10)
		k := key{int(class), int(math.Floor(g / max(math.Exp(class/10)/2, cell)))}
		j, ok := index[k]
		if !ok {
			j, index[k], pools = len(pools), len(pools), append(pools, pool{origin: g})
		}
		p := &pools[j]
		p.count, p.value, p.squares, p.variance = p.count+1, p.value+g-p.origin, p.squares+(g-p.origin)*(g-p.origin), p.variance+errors[i]*errors[i]
	}
	var observations []observation
	for _, p := range pools {
		mean, se := p.value/p.count, math.Sqrt(p.variance/p.count)
		if scatter := math.Sqrt(max(0, p.squares/p.count-mean*mean)); scatter > 0 {
			observations = append(observations, observation{p.origin + mean - scatter, se, p.count / 2}, observation{p.origin + mean + scatter, se, p.count / 2})
		} else {
			observations = append(observations, observation{p.origin + mean, se, p.count})
		}
	}
	return observations
}

// mixture is the likelihood Σ log ∫ f(u) N(gᵢ; u, seᵢ²) du, where log f is a spline.
type mixture struct {
	*splines
	rows  []mixtureRow
	count float64

	// Room for score, which is called about a hundred times.
	scores, surplus   []float64
	squared, observed *mat.SymDense
}

// mixtureRow is an observation's mean likelihood over each cell from first on, up to a factor.
type mixtureRow struct {
	first      int
	likelihood []float64
	count      float64
}

func newMixture(s *splines, observations []observation, by mixed.Shift) *mixture {
	n := s.size()
	m := &mixture{splines: s, scores: make([]float64, n*len(observations)), surplus: make([]float64, len(s.cells)), squared: mat.NewSymDense(n, nil), observed: mat.NewSymDense(n, nil)}
	low, high := s.edges[0], s.edges[len(s.edges)-1]
	for _, o := range observations {
		se := max(o.se*math.Exp(by.LogSE), 1e-9)
		g := min(high+5*se, max(low-5*se, o.value+by.At(o.value)))
		from, _ := slices.BinarySearch(s.edges, g-8*se)
		to, _ := slices.BinarySearch(s.edges, g+8*se)
		row := mixtureRow{first: min(max(from-1, 0), len(s.cells)-1), count: o.count, likelihood: make([]float64, 0, to-from+2)}
		tail := func(j int) float64 { return math.Erfc(math.Abs(s.edges[j]-g) / (se * math.Sqrt2)) }
		before := tail(row.first)
		for j := row.first; j < max(min(to, len(s.cells)), row.first+1); j++ {
			after := tail(j + 1)
			mass := math.Abs(after - before)
			if s.edges[j] < g && g < s.edges[j+1] {
				mass = 2 - before - after
			}
			row.likelihood, before = append(row.likelihood, mass/(s.edges[j+1]-s.edges[j])+1e-100), after
		}
		m.rows, m.count = append(m.rows, row), m.count+o.count
	}
	return m
}

// splineFit is a maximum of the penalised likelihood.
type splineFit struct {
	coefficients, masses []float64
	logTotal, value      float64
	// factor is of the information plus the penalty.
	factor mat.Cholesky
}

func (m *mixture) at(coefficients []float64, rho float64) *splineFit {
	f := &splineFit{coefficients: coefficients, masses: make([]float64, len(m.cells))}
	f.logTotal = m.masses(f.masses, coefficients)
	c := mat.NewVecDense(len(coefficients), coefficients)
	f.value = -rho / 2 * mat.Inner(c, m.penalty, c)
	for _, row := range m.rows {
		f.value += row.count * math.Log(floats.Dot(row.likelihood, f.masses[row.first:row.first+len(row.likelihood)]))
	}
	return f
}

// meanBasis is the mean of each spline under the fitted density.
func (m *mixture) meanBasis(f *splineFit) []float64 {
	mean := make([]float64, m.size())
	for j := range m.cells {
		m.cells[j].addTo(mean, f.masses[j])
	}
	return mean
}

// score returns the penalised gradient, and sets f.factor. It uses the observed information where that is
// positive definite, and else the sum of the squared scores.
func (m *mixture) score(f *splineFit, rho float64) (gradient *mat.VecDense, ok bool) {
	n, mean := m.size(), m.meanBasis(f)
	sum, scores, squared, observed := make([]float64, n), m.scores, m.squared, m.observed
	surplus := floats.ScaleTo(m.surplus, m.count, f.masses)
	clear(scores)
	for i, row := range m.rows {
		score, total := scores[i*n:(i+1)*n], floats.Dot(row.likelihood, f.masses[row.first:row.first+len(row.likelihood)])
		// The cells of one interval share their four splines, so their sums stay in registers.
		for from, end := row.first, row.first+len(row.likelihood); from < end; {
			to := min(end, (from/cellsPerInterval+1)*cellsPerInterval)
			var a, b, c, d float64
			for j, share := from, 1/total; j < to; j++ {
				posterior, v := row.likelihood[j-row.first]*f.masses[j]*share, &m.cells[j].values
				a, b, c, d = a+posterior*v[0], b+posterior*v[1], c+posterior*v[2], d+posterior*v[3]
				surplus[j] -= row.count * posterior
			}
			(&local{m.cells[from].first, [4]float64{a, b, c, d}}).addTo(score, 1)
			from = to
		}
		floats.Sub(score, mean)
		floats.AddScaled(sum, row.count, score)
		floats.Scale(math.Sqrt(row.count), score)
	}
	squared.ScaleSym(rho, m.penalty)
	blas64.Syrk(blas.Trans, 1, blas64.General{Rows: len(m.rows), Cols: n, Stride: n, Data: scores}, 1, squared.RawSymmetric())
	// Adding a constant to log f changes nothing, so that direction gets an arbitrary curvature.
	squared.SymRankOne(squared, m.count, mat.NewVecDense(n, mean))
	for i := range n {
		squared.SetSym(i, i, squared.At(i, i)+1e-8)
	}

	observed.RankTwo(squared, 1, mat.NewVecDense(n, mean), mat.NewVecDense(n, sum))
	raw := observed.RawSymmetric().Data
	for j, cell := range m.cells {
		for a, va := range cell.values {
			for b := a; b < 4; b++ {
				raw[(cell.first+a)*n+cell.first+b] += surplus[j] * va * cell.values[b]
			}
		}
	}
	gradient = mat.NewVecDense(n, nil)
	gradient.MulVec(m.penalty, mat.NewVecDense(n, f.coefficients))
	gradient.AddScaledVec(mat.NewVecDense(n, sum), -rho, gradient)
	return gradient, f.factor.Factorize(observed) || f.factor.Factorize(squared)
}

// maximize takes scoring steps, halved until they gain. It returns nil if the information is singular.
func (m *mixture) maximize(start []float64, rho float64) *splineFit {
	f := m.at(start, rho)
	for iteration := 0; ; iteration++ {
		gradient, ok := m.score(f, rho)
		if !ok {
			return nil
		}
		var step mat.VecDense
		_ = f.factor.SolveVecTo(&step, gradient) // It reports poor conditioning, but still solves.
		if mat.Dot(gradient, &step) < 1e-3 || iteration == 60 {
			return f
		}
		for length := 1.0; ; length /= 2 {
			if length < 1e-6 {
				return f
			}
			if next := m.at(floats.AddScaledTo(make([]float64, len(start)), f.coefficients, length, step.RawVector().Data), rho); next.value > f.value {
				f = next
				break
			}
		}
	}
}
