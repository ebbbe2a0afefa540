package joint

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/numeric"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// Averaged over a cell, the likelihood is the density of the target under N(R·middle, I + R·Cov(cell)·Rᵀ).
func TestTableIsTheLikelihoodAveragedOverCells(t *testing.T) {
	x, y := &axis{low: -2, high: 5}, &axis{low: 10, high: 11}
	for name, root := range map[string][2][2]float64{
		"wide":       {{0.1, 0}, {0.05, 0.3}},
		"correlated": {{3, 0}, {-8, 50}},
		"exact":      {{1e5, 2e4}, {0, 1e6}},
		"singular":   {{2, -9}, {4, -18}},
		"x alone":    {{2, 0}, {0, 0}},
		"y alone":    {{0, 0}, {0, 30}},
	} {
		r := mat.NewDense(2, 2, append(root[0][:], root[1][:]...))
		target := [2]float64{root[0][0]*1.3 + root[0][1]*10.7 + 0.5, root[1][0]*1.3 + root[1][1]*10.7 - 1}
		var scaled, covariance, precision mat.Dense
		scaled.Mul(r, mat.NewDiagDense(2, []float64{cellSD * x.cellWidth(), cellSD * y.cellWidth()}))
		covariance.Mul(&scaled, scaled.T())
		covariance.Add(&covariance, mat.NewDiagDense(2, []float64{1, 1}))
		Check(precision.Inverse(&covariance))

		var got, logs lattice
		highest := math.Inf(-1)
		for i, u := range numeric.Span(x.low, x.high, cells) {
			for j, v := range numeric.Span(y.low, y.high, cells) {
				var miss mat.VecDense
				miss.MulVec(r, mat.NewVecDense(2, []float64{u, v}))
				miss.SubVec(&miss, mat.NewVecDense(2, target[:]))
				logs[i][j] = -mat.Inner(&miss, &precision, &miss) / 2
				highest = max(highest, logs[i][j])
			}
		}
		newGaussian(root, target, x, y).tabulate(&got)
		for i := range got {
			for j := range got {
				Near(t, name, got[i][j], math.Exp(logs[i][j]-highest), math.Exp(negligible))
			}
		}
	}
}

// cubic is the B-spline about 0 with knots 1 apart, by truncated powers.
func cubic(x float64) float64 {
	return (math.Pow(max(0, 2-math.Abs(x)), 3) - 4*math.Pow(max(0, 1-math.Abs(x)), 3)) / 6
}

func naiveLogLikelihood(subjects []subject, theta *vector) (sum float64) {
	var masses lattice
	total := 0.0
	for i := range cells {
		for j := range cells {
			log := 0.0
			for k := range coefficients {
				x, y := float64(i)-peakOf(k/splines), float64(j)-peakOf(k%splines)
				log += theta[k] * cubic(x/side) * cubic(y/side)
			}
			masses[i][j] = math.Exp(log)
			total += masses[i][j]
		}
	}
	for _, s := range subjects {
		var table lattice
		s.tabulate(&table)
		own := 0.0
		for i := range cells {
			for j := range cells {
				own += table[i][j] * masses[i][j] / total
			}
		}
		sum += math.Log(own)
	}
	return sum
}

func randomVector(random *rand.Rand) (v vector) {
	for k := range coefficients {
		v[k] = random.NormFloat64()
	}
	return v
}

func dense(m *matrix) *mat.SymDense {
	d := mat.NewSymDense(coefficients, nil)
	for column := range coefficients {
		for row := range column + 1 {
			d.SetSym(row, column, *m.at(row, column))
		}
	}
	return d
}

func asGonum(v *vector) *mat.VecDense { return mat.NewVecDense(coefficients, v[:coefficients]) }

func TestDerivativesMatchDifferencesOfANaiveLikelihood(t *testing.T) {
	s := simulate(banana, batchSize+30, 0.3, 0.8, 1)
	x, y := newAxis(s.Marginals[0], 0, 1), newAxis(s.Marginals[1], 0, 1)
	subjects := s.subjects(x, y)
	random := rand.New(rand.NewPCG(1, 2))
	theta := randomVector(random)
	l := Must(newLikelihood(t.Context(), subjects))
	Check(l.evaluate(t.Context(), &theta))
	Check(l.sumOuter(t.Context()))
	var information matrix
	l.information(&information, false)

	here := naiveLogLikelihood(subjects, &theta)
	Near(t, "the log-likelihood", l.value, here, 1e-9)
	for range 3 {
		const h = 1e-3
		direction, ahead, behind := randomVector(random), theta, theta
		ahead.addScaled(h, &direction)
		behind.addScaled(-h, &direction)
		after, before := naiveLogLikelihood(subjects, &ahead), naiveLogLikelihood(subjects, &behind)
		Near(t, "the slope", l.gradient.dot(&direction), (after-before)/(2*h), 1e-4)
		curvature := -mat.Inner(asGonum(&direction), dense(&information), asGonum(&direction))
		Near(t, "the curvature", curvature, (after-2*here+before)/(h*h), 1e-4)
	}
}

func standardPrior() *prior {
	a := newAxis(normalCurve(0, 1), 0, 1)
	return newPrior(a, a, 0.5)
}

// The evidence compares penalties, so the prior's constant must follow ρ as a Gaussian's does.
func TestPriorIsAGaussianDensity(t *testing.T) {
	p, theta := standardPrior(), randomVector(rand.New(rand.NewPCG(3, 4)))
	offset := theta
	offset.addScaled(-1, &p.centre)
	var constants []float64
	for _, rho := range []float64{0.01, 3} {
		var precision matrix
		p.addPrecision(&precision, rho)
		var want mat.Cholesky
		if !want.Factorize(dense(&precision)) {
			t.Fatal("the precision is not positive definite")
		}
		logDensity, gradient := p.at(&theta, rho)
		squares := mat.Inner(asGonum(&offset), dense(&precision), asGonum(&offset))
		constants = append(constants, logDensity-(want.LogDet()-squares)/2)

		if !precision.factorize() {
			t.Fatal("the precision has no factor")
		}
		Near(t, "the log determinant", precision.logDet(), want.LogDet(), 1e-6)
		for k, step := range precision.solve(gradient) {
			Near(t, "the step to the centre", step, -offset[k], 1e-5)
		}
	}
	Near(t, "the constant", constants[0], constants[1], 1e-6)
}

func TestOnlyAGaussianIsFreeOfRoughness(t *testing.T) {
	const n, m = splines, splines - 3
	p := &prior{}
	for name, c := range map[string]struct {
		surface func(x, y float64) float64
		want    float64
	}{
		"a quadratic": {func(x, y float64) float64 { return 1 + x - 2*y + x*x - 3*x*y + y*y/2 }, 0},
		"x³":          {func(x, _ float64) float64 { return x * x * x }, 6 * 6 * m * n},
		"xy²":         {func(x, y float64) float64 { return x * y * y }, 3 * 2 * 2 * (n - 1) * (n - 2)},
	} {
		var theta vector
		for k := range coefficients {
			theta[k] = c.surface(float64(k/splines), float64(k%splines))
		}
		logDensity, _ := p.at(&theta, 1)
		Near(t, "the roughness of "+name, -2*logDensity, c.want, 1e-6)
	}
}

func TestThinningKeepsTheLawInAnyOrder(t *testing.T) {
	a := newAxis(normalCurve(0, 1), 0, 1)
	var p Problem
	for i := range 2 * mostSubjects { // Every other subject would be one side only.
		x := distuv.UnitNormal.Quantile(0.5+0.99*float64(i)/(4*mostSubjects)) * float64(2*(i%2)-1)
		p.Roots = append(p.Roots, [2][2]float64{{9, 0}, {0, 9}})
		p.Targets = append(p.Targets, [2]float64{9 * x, 0})
	}
	chosen, sum := choose(p.subjects(a, a)), 0.0
	for _, s := range chosen {
		x, _, _ := s.place()
		sum += float64(x)
	}
	Near(t, "the number chosen", float64(len(chosen)), mostSubjects, 0)
	Near(t, "their mean cell", sum/mostSubjects, (cells-1)/2.0, 0.02)
}
