package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/smooth"
)

// Quantity is something that follows from a track's H and s, in the tracks' own units.
type Quantity int

// With the unit of length L, log σ = s + log L − H·log Δ, and log D = 2(s + log L) − log 2Δ.
const (
	Hurst Quantity = iota
	LogSigma
	LogDiffusion
)

func (f *fitted) direction(q Quantity, v *values) mixture.Direction {
	switch q {
	case Hurst:
		return f.form.direction(v, 1, 0, 0)
	case LogSigma:
		return f.form.direction(v, -math.Log(f.frame), 1, math.Log(f.length))
	}
	return f.form.direction(v, 0, 2, 2*math.Log(f.length)-math.Log(2*f.frame))
}

// quantities lists those that vary.
func (f *fitted) quantities() (all []Quantity) {
	if f.form.ownHurst {
		all = append(all, Hurst)
	}
	if f.form.ownStep {
		all = append(all, LogSigma)
	}
	if all != nil {
		all = append(all, LogDiffusion)
	}
	return all
}

// directions has one for each of the quantities.
func (f *fitted) directions() (all []mixture.Direction) {
	for _, q := range f.quantities() {
		all = append(all, f.direction(q, &f.values))
	}
	return all
}

// offsetSEs has, for each of the quantities, the error that a shared H or σ leaves in it at a point of the lattice.
func (f *fitted) offsetSEs() (all []float64) {
	for _, q := range f.quantities() {
		_, se := f.derive(func(v *values) float64 { return f.direction(q, v).Offset })
		all = append(all, se)
	}
	return all
}

// Population is all the tracks, or a group of them.
type Population struct {
	// Members leaves out the outliers. Weights has what each counts for, or is nil if they count alike.
	Members   []int
	Weights   []float64
	Marginals map[Quantity]*Marginal

	// byTracks is the law of the tracks, and shown is that or else the law of their steps.
	byTracks, shown *fitted
}

// Marginal is the density of one quantity.
type Marginal struct {
	// Variances has that of each of the curve's heights.
	Curve     smooth.Curve
	Variances []float64
	// Mean is the law's, and VarianceSE the error of its variance.
	Mean, MeanSE, VarianceSE float64
	// Scores has a number for each member. Their weighted mean is Mean, and their scatter gives its error at known
	// shared parameters: they are the pseudo-values of the infinitesimal jackknife.
	Scores []float64
	// Shifts are the independent errors that the shared parameters leave in Mean. They are alike in all populations.
	Shifts []float64

	// sampling is the variance of Mean at known shared parameters.
	sampling float64
}

func newPopulation(ctx context.Context, law *fitted, bySteps, compare bool) (p *Population, err error) {
	p = &Population{Members: law.members, byTracks: law, shown: law, Marginals: map[Quantity]*Marginal{}}
	if bySteps {
		if p.shown, err = law.among(ctx, law.members, true); err != nil {
			return nil, err
		}
		p.Weights = p.shown.weights
	}
	quantities := law.quantities()
	marginals, influences := make([]*Marginal, len(quantities)), make([]lanes.Matrix, len(quantities))
	err = parallel.For(ctx, len(quantities), func(_ context.Context, j int) error {
		marginals[j], influences[j] = p.shown.marginal(j)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for j, q := range quantities {
		p.Marginals[q] = marginals[j]
	}
	if compare {
		err = p.shown.addScores(ctx, marginals, influences)
	}
	return p, err
}

// marginal returns that of quantity j, and the influence of a track on its mean.
func (f *fitted) marginal(j int) (*Marginal, lanes.Matrix) {
	const points = 241
	d, offsetSE := f.directions()[j], f.offsetSEs()[j]
	mean := f.Mean(d.At)
	variance := f.Mean(func(u, v float64) float64 { return numeric.Square(d.At(u, v) - mean.Value) })
	m := &Marginal{Mean: mean.Value, VarianceSE: math.Sqrt(variance.Variance)}
	m.MeanSE = math.Hypot(math.Sqrt(mean.Variance), offsetSE)
	m.Shifts = f.shifts(mean.ByShared)
	m.sampling = mean.Variance - numeric.Square(floats.Norm(m.Shifts, 2))

	if sd := math.Sqrt(variance.Value); !f.form.ownStep && sd < max(offsetSE, leastSE) {
		// With σ shared and Δ near 1, D hardly varies with H, and its curve shows its error.
		law := distuv.Normal{Mu: mean.Value, Sigma: max(math.Hypot(sd, offsetSE), leastSE)}
		for _, z := range numeric.Span(-5, 5, points) {
			height := law.Prob(law.Mu + z*law.Sigma)
			m.Curve.Add(law.Mu+z*law.Sigma, height)
			m.Variances = append(m.Variances, height*height*(1+z*z))
		}
		return m, mean.Influence
	}
	bulk := f.bulk(d)
	m.Curve.X = numeric.Span(bulk.low, bulk.high, points)
	estimate := f.Marginal(d, m.Curve.X)
	m.Curve.Y, m.Variances = estimate.Values, estimate.Variances
	mass := m.Curve.Mass()
	floats.Scale(1/mass, m.Curve.Y)
	floats.Scale(1/(mass*mass), m.Variances)
	for k := range m.Variances {
		below, above := max(k-1, 0), min(k+1, points-1)
		slope := (m.Curve.Y[above] - m.Curve.Y[below]) / (m.Curve.X[above] - m.Curve.X[below])
		m.Variances[k] += numeric.Square(slope * offsetSE)
	}
	return m, mean.Influence
}

// bulk returns the range of a quantity, less the ends that have next to no mass.
func (f *fitted) bulk(d mixture.Direction) interval {
	const tail = 1e-6
	var h histogram
	h.set(f.Masses, 0, f.Lattice, d)
	low, high := d.Range(f.Lattice)
	return interval{max(low, h.quantile(tail)-2*h.width), min(high, h.quantile(1-tail)+2*h.width)}
}

// shifts multiplies derivatives in the shared parameters by a root of their covariance.
func (f *fitted) shifts(derivatives []float64) (shifts []float64) {
	if len(derivatives) == 0 {
		return nil
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(f.Covariance, true)
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		along := mat.Dot(vectors.ColView(k), mat.NewVecDense(len(derivatives), derivatives))
		shifts = append(shifts, along*math.Sqrt(max(0, value)))
	}
	return shifts
}

func (f *fitted) addScores(ctx context.Context, marginals []*Marginal, influences []lanes.Matrix) error {
	weights := f.weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(f.members))
	}
	total := numeric.Sum(weights)
	weighted := make([]lanes.Matrix, len(marginals))
	for j, m := range marginals {
		m.Scores, weighted[j] = make([]float64, len(f.members)), lanes.NewMatrix(f.Masses.Height, f.Masses.Width)
		lanes.AddProducts(weighted[j].Rows(), influences[j].Rows(), f.Masses.Rows())
	}
	err := f.visit(ctx, f.members, func(int) visitor {
		return func(k int, _ *reader, t mixture.Table) {
			sum := func(m lanes.Matrix) float64 { return lanes.Inner(t.Rows(), m.Lines(t.First, t.First+t.Height).Rows()) }
			marginal := sum(f.Masses)
			for j, m := range marginals {
				m.Scores[k] = total * sum(weighted[j]) / marginal
			}
		}
	})
	for _, m := range marginals {
		centre := 0.0
		for k, score := range m.Scores {
			centre += weights[k] * score / total
		}
		floats.AddConst(-centre, m.Scores)
		// Among few tracks the scores scatter too little, since the law has been fitted to them.
		variance := 0.0
		for k, score := range m.Scores {
			variance += numeric.Square(weights[k] * score / total)
		}
		if variance > 0 && variance < m.sampling {
			const most = 1.5
			floats.Scale(min(most, math.Sqrt(m.sampling/variance)), m.Scores)
		}
		floats.AddConst(m.Mean, m.Scores)
	}
	return err
}
