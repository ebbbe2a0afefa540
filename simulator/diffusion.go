package simulator

// The law of the apparent coefficient of diffusion at one frame Δ. With τ a subject's own factor on σ,
//
//	log D = log(σ²/2Δ) + 2 log τ + 2H log Δ.

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// diffusion returns nil if there is no such group, no frame, or no constant σ.
func (p *population) diffusion(spec Spec, group string) *Law {
	sigma, constant := spec.Model.WithDefaults().Sigma.Constant()
	if !constant || model.ValidateTimes(spec.Times) != nil {
		return nil
	}
	frame := numeric.Quantile(fbm.Steps(spec.Times), 0.5)
	perHurst := 2 * math.Log(frame)
	ofSigma, ofHurst := slices.Index(p.names, model.Sigma), slices.Index(p.names, model.Hurst)
	if perHurst == 0 {
		ofHurst = -1
	}
	if ofSigma < 0 && ofHurst < 0 {
		return nil
	}
	// Groups that have the same two laws share one of D.
	known := map[[2]*Law]*Law{}
	law := p.mixedOver(group, func(g *groupLaws) *Law {
		pair := [2]*Law{g.law(ofSigma), g.law(ofHurst)}
		if known[pair] == nil {
			known[pair] = logDiffusion(pair[0], pair[1], perHurst, p.copula.between(ofSigma, ofHurst))
		}
		return known[pair]
	})
	shifted := p.shifted(law, func(c covariate) float64 { return 2*c.slope(ofSigma) + perHurst*c.slope(ofHurst) })
	if shifted == nil {
		return nil
	}
	// A random H leaves Model.Hurst at 0.
	return shifted.exponential().times(sigma * sigma * math.Pow(frame, 2*spec.Model.Hurst-1) / 2)
}

// logDiffusion is the law of 2 log τ + perHurst·H, where the normal scores of τ and H have a correlation. Either law
// may be nil, which leaves its term out.
func logDiffusion(sigma, hurst *Law, perHurst, correlation float64) *Law {
	switch {
	case hurst == nil:
		return sigma.logarithm().times(2)
	case sigma == nil:
		return hurst.times(perHurst)
	case !sigma.HasDensity() || !hurst.HasDensity():
		return sumOf([]*Law{sigma.logarithm().times(2), hurst.times(perHurst)})
	}
	sign := math.Copysign(1, perHurst)
	return correlatedSum(
		func(z float64) float64 { return 2 * math.Log(max(sigma.atScore(z), math.SmallestNonzeroFloat64)) },
		func(z float64) float64 { return perHurst * hurst.atScore(sign*z) },
		sign*correlation)
}

// correlatedSum is the law of a(z) + b(z′), for rising functions of standard normals with a correlation ρ:
//
//	P(a + b ≤ y) = ∫ Φ((a⁻¹(y − b(z′)) − ρz′) / √(1 − ρ²)) dΦ(z′).
//
// That is tabulated when it is first needed.
func correlatedSum(a, b func(z float64) float64, correlation float64) *Law {
	const scoreCount, knotCount = 961, 1025
	spread := math.Sqrt(1 - correlation*correlation)
	table := sync.OnceValue(func() *interp.FritschButland {
		scores := numeric.Span(-farthestScore, farthestScore, scoreCount)
		wide, narrow, weights := valuesAt(a, scores), valuesAt(b, scores), valuesAt(distuv.UnitNormal.Prob, scores)
		const lowerQuartile, upperQuartile = scoreCount * 4 / 9, scoreCount * 5 / 9
		if wide[upperQuartile]-wide[lowerQuartile] < narrow[upperQuartile]-narrow[lowerQuartile] {
			wide, narrow = narrow, wide
		}
		const leastMargin = 1e-9 // It keeps the knots apart.
		low, high := wide[0]+narrow[0], wide[scoreCount-1]+narrow[scoreCount-1]
		margin := leastMargin * (1 + math.Abs(low))
		knots := numeric.Span(low-margin, high+margin, knotCount)
		total := numeric.Sum(weights)
		cdf := valuesAt(func(y float64) (sum float64) {
			for i, z := range scores {
				sum += weights[i] * distuv.UnitNormal.CDF((scoreOf(y-narrow[i], wide, scores)-correlation*z)/spread)
			}
			return sum / total
		}, knots)
		curve := new(interp.FritschButland)
		_ = curve.Fit(knots, cdf) // Its error is always nil.
		return curve
	})
	return &Law{
		draw: func(src rand.Source, _ int) float64 {
			random := rand.New(src)
			z := random.NormFloat64()
			return a(correlation*z+spread*random.NormFloat64()) + b(z)
		},
		cdf: func(y float64) float64 { return table().Predict(y) },
		density: func(y float64) float64 {
			if p := table().Predict(y); p <= 0 || p >= 1 {
				return 0
			}
			return max(table().PredictDerivative(y), 0)
		},
	}
}

func valuesAt(f func(float64) float64, points []float64) []float64 {
	values := make([]float64, len(points))
	for i, x := range points {
		values[i] = f(x)
	}
	return values
}

// scoreOf inverts a rising table, and is infinite beyond it.
func scoreOf(x float64, values, scores []float64) float64 {
	switch i := sort.SearchFloat64s(values, x); i {
	case 0:
		return math.Inf(-1)
	case len(values):
		return math.Inf(1)
	default:
		return scores[i-1] + (scores[i]-scores[i-1])*(x-values[i-1])/(values[i]-values[i-1])
	}
}
