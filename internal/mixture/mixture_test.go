package mixture

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// replicated is subjects whose u is measured twice, with a shared variance of error, and whose v is measured once.
type replicated struct {
	lattice  Lattice
	values   [][3]float64
	variants [][]float64
}

const errorOfV = 0.5

func (r replicated) Open(variants [][]float64) Reader {
	r.variants = variants
	return r
}

func (replicated) Close() {}

func (r replicated) Table(subject, variant int) Table {
	t, own, variance := Table{Matrix: r.lattice.newMatrix()}, r.values[subject], r.variants[variant][0]
	for k := range t.Height {
		ofV := numeric.Square((own[2] - r.lattice.Outer.At(k)) / errorOfV)
		for j := range t.Width {
			u := r.lattice.Inner.At(j)
			t.Line(k)[j] = -(ofV + (numeric.Square(own[0]-u)+numeric.Square(own[1]-u))/variance) / 2
		}
	}
	lanes.Exp(t.Rows(), 0)
	t.LogScale = -math.Log(variance)
	return t
}

func problemOf(n int, draw func(*rand.Rand) (u, v float64)) (Problem, replicated) {
	random := rand.New(rand.NewPCG(1, 2))
	r := replicated{lattice: Lattice{Inner: Axis{-5, 5, 32, 20}, Outer: Axis{-5, 5, 32, 8}}}
	p := Problem{Lattice: r.lattice, Start: Gaussian{SD: [2]float64{2, 2}}}
	for i := range n {
		u, v := draw(random)
		own := [3]float64{u + 0.6*random.NormFloat64(), u + 0.6*random.NormFloat64(), v + errorOfV*random.NormFloat64()}
		r.values, p.Members = append(r.values, own), append(p.Members, i)
	}
	p.Source, p.Shared = r, []Parameter{{Value: 1, Low: 0.01, High: 10, Unit: 0.1, Proportional: true}}
	return p, r
}

// With a Gaussian law this is the one-way analysis of variance, whose estimates and errors have closed forms.
func TestGaussianFitMatchesTheAnalysisOfVariance(t *testing.T) {
	const n = 800
	p, r := problemOf(n, func(random *rand.Rand) (u, v float64) {
		u = random.NormFloat64()
		return u + 0.5, 0.6*u + 0.8*random.NormFloat64()
	})
	p.Stiffest = 1
	law := Must(Fit(t.Context(), p))
	var within float64
	var means, others []float64
	for _, own := range r.values {
		within += numeric.Square(own[0]-own[1]) / 2 / n
		means, others = append(means, (own[0]+own[1])/2), append(others, own[2])
	}
	Near(t, "the shared variance", law.Shared[0], within, 0.002)
	Near(t, "its error", law.SE(0), within*math.Sqrt(2./n), 0.001)
	centre, scatter := stat.PopMeanVariance(means, nil)
	mean := law.Mean(func(u, _ float64) float64 { return u })
	Near(t, "the mean", mean.Value, centre, 0.003)
	Near(t, "its variance", mean.Variance*n, scatter, 0.05*scatter)
	Near(t, "the parameters", law.Freedom, 5, 0.1)

	sum := distuv.Normal{Mu: centre + stat.Mean(others, nil)}
	spreading := 2 * numeric.Square(r.lattice.Inner.Width()) / 4 // Of the cells' masses, along both axes
	sum.Sigma = math.Sqrt(spreading + scatter - within/2 + stat.PopVariance(others, nil) - errorOfV*errorOfV +
		2*stat.Covariance(means, others, nil))
	points := numeric.Span(-3, 4, 8)
	for k, value := range law.Marginal(Direction{Inner: 1, Outer: 1}, points).Values {
		Near(t, "the density of u + v", value, sum.Prob(points[k]), 0.002)
	}
}

func TestEvidenceFindsTwoPeaks(t *testing.T) {
	p, _ := problemOf(1500, func(random *rand.Rand) (u, v float64) {
		return 0.7*random.NormFloat64() + float64(4*random.IntN(2)-2), random.NormFloat64()
	})
	points := []float64{-2, 2, 0}
	found := Must(Fit(t.Context(), p)).Marginal(Direction{Inner: 1}, points)
	if valley := found.Values[2]; valley > 0.15*found.Values[0] { // Smoothing fills it in part: it is truly 0.034.
		t.Errorf("the valley is %g high", valley)
	}
	for k, x := range points[:2] {
		want := (distuv.Normal{Mu: -2, Sigma: 0.7}.Prob(x) + distuv.Normal{Mu: 2, Sigma: 0.7}.Prob(x)) / 2
		Near(t, "the density", found.Values[k], want, min(0.04, 3*math.Sqrt(found.Variances[k])))
	}
}
