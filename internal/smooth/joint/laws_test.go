package joint

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/smooth"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// law is a true law of the pair. Both effects have standard deviations near 1.
type law struct {
	name    string
	draw    func(z, w float64, heads bool) (x, y float64) // From two standard normals and a coin
	density func(x, y float64) float64
}

func correlated(r float64) law {
	return law{
		"gaussian",
		func(z, w float64, _ bool) (x, y float64) { return z, r*z + math.Sqrt(1-r*r)*w },
		func(x, y float64) float64 { return binormal(x, y, r) },
	}
}

var (
	clusters = law{
		"clusters",
		func(z, w float64, heads bool) (x, y float64) {
			if heads {
				return 0.9 + 0.45*z, 0.9 + 0.45*w
			}
			return -0.9 + 0.45*z, -0.9 + 0.45*w
		},
		func(x, y float64) float64 {
			about := func(c float64) float64 { return binormal((x-c)/0.45, (y-c)/0.45, 0) / (0.45 * 0.45) }
			return (about(0.9) + about(-0.9)) / 2
		},
	}
	banana = law{
		"banana",
		func(z, w float64, _ bool) (x, y float64) { return z, 0.6*z*z + 0.5*w },
		func(x, y float64) float64 { return binormal(x, (y-0.6*x*x)/0.5, 0) / 0.5 },
	}
	// skewed has two Gamma(2) marginals, and a Gaussian copula.
	skewed = law{
		"skewed",
		func(z, w float64, _ bool) (x, y float64) {
			return gamma.Quantile(distuv.UnitNormal.CDF(z)), gamma.Quantile(distuv.UnitNormal.CDF(0.6*z + 0.8*w))
		},
		func(x, y float64) float64 {
			if min(x, y) <= 0 {
				return 0
			}
			z, w := distuv.UnitNormal.Quantile(gamma.CDF(x)), distuv.UnitNormal.Quantile(gamma.CDF(y))
			return binormal(z, w, 0.6) / binormal(z, w, 0) * gamma.Prob(x) * gamma.Prob(y)
		},
	}
	gamma = distuv.Gamma{Alpha: 2, Beta: math.Sqrt2}
)

// sample is a Problem, with the subjects' own estimates.
type sample struct {
	Problem
	estimates [2][]float64
}

// simulate draws n subjects. Their errors have the correlation r, and sizes between 0.6 and 1.6 times noise.
// The Gaussian law is fitted by moments, and the marginals by package smooth.
func simulate(l law, n int, noise, r float64, seed uint64) (s sample) {
	random := rand.New(rand.NewPCG(seed, 1))
	errors, meanVariance := make([]float64, n), 0.0
	rest := math.Sqrt(1 - r*r)
	for i := range errors {
		x, y := l.draw(random.NormFloat64(), random.NormFloat64(), random.IntN(2) == 0)
		se, z, w := noise*math.Exp(random.Float64()-0.5), random.NormFloat64(), random.NormFloat64()
		x, y = x+se*z, y+se*(r*z+rest*w)
		s.Roots = append(s.Roots, [2][2]float64{{1 / se, 0}, {-r / (se * rest), 1 / (se * rest)}})
		s.Targets = append(s.Targets, [2]float64{x / se, (y - r*x) / (se * rest)})
		s.estimates[0], s.estimates[1] = append(s.estimates[0], x), append(s.estimates[1], y)
		errors[i] = se
		meanVariance += se * se / float64(n)
	}
	for k, values := range s.estimates {
		mean, variance := stat.MeanVariance(values, nil)
		s.Mean[k], s.SD[k] = mean, math.Sqrt(max(variance-meanVariance, 0.05*variance))
		own := smooth.Problem{Values: values, SE: errors, SD: s.SD[k], Low: math.Inf(-1), High: math.Inf(1)}
		s.Marginals[k] = Must(smooth.Deconvolve(context.Background(), own)).Curve
	}
	covariance := stat.Covariance(s.estimates[0], s.estimates[1], nil) - r*meanVariance
	s.Correlation = numeric.Clamp(covariance/(s.SD[0]*s.SD[1]), -1, 1)
	return s
}

// kernel is the Gaussian kernel estimate from the subjects' own estimates, with Scott's bandwidth matrix.
func (s sample) kernel(x, y float64) (density float64) {
	n := float64(len(s.Roots))
	scale := math.Pow(n, -1.0/6)
	xWidth, yWidth := scale*stat.StdDev(s.estimates[0], nil), scale*stat.StdDev(s.estimates[1], nil)
	r := stat.Correlation(s.estimates[0], s.estimates[1], nil)
	for i, own := range s.estimates[0] {
		density += binormal((x-own)/xWidth, (y-s.estimates[1][i])/yWidth, r)
	}
	return density / (n * xWidth * yWidth)
}

// squaredErrors returns the integrated squared errors, over the answer's grids, of the answer, of the Gaussian
// copula and of the kernel estimate.
func (s sample) squaredErrors(ctx context.Context, l law) (spline, copula, kernel float64) {
	errorOf := func(x, y, f float64) float64 { return numeric.Square(f - l.density(x, y)) }
	d := Must(Deconvolve(ctx, s.Problem))
	s.Gaussian = true
	kernel = integral(d, func(x, y, _ float64) float64 { return errorOf(x, y, s.kernel(x, y)) })
	return integral(d, errorOf), integral(Must(Deconvolve(ctx, s.Problem)), errorOf), kernel
}
