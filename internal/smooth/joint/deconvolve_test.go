package joint

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/smooth"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// The errors are about 0.4 of the effects' spread, and have a correlation of −0.8.
func TestRecoversLawsUnderCorrelatedErrors(t *testing.T) {
	for _, c := range []struct {
		law law
		// The most that the integrated squared error may be, as a share of each rival's
		ofCopula, ofKernel float64
	}{
		{correlated(0.6), 2, 0.2},
		{clusters, 0.3, 0.3},
		{banana, 0.3, 0.5},
	} {
		const samples = 3
		var spline, copula, kernel float64
		for seed := range uint64(samples) {
			a, b, k := simulate(c.law, 1000, 0.4, -0.8, seed).squaredErrors(t.Context(), c.law)
			spline, copula, kernel = spline+1000*a/samples, copula+1000*b/samples, kernel+1000*k/samples
		}
		t.Logf("%s, 1,000 × ISE: spline %.2f, copula %.2f, kernel %.2f", c.law.name, spline, copula, kernel)
		if !(spline < c.ofCopula*copula && spline < c.ofKernel*kernel) {
			t.Errorf("%s: the error is too great", c.law.name)
		}
	}
}

func correlationOf(d *Density) float64 {
	mean := func(g func(x, y float64) float64) float64 {
		return integral(d, func(x, y, f float64) float64 { return g(x, y) * f }) / massOf(d)
	}
	a, b := mean(func(x, _ float64) float64 { return x }), mean(func(_, y float64) float64 { return y })
	xx := mean(func(x, _ float64) float64 { return (x - a) * (x - a) })
	yy := mean(func(_, y float64) float64 { return (y - b) * (y - b) })
	return mean(func(x, y float64) float64 { return (x - a) * (y - b) }) / math.Sqrt(xx*yy)
}

// checkTable checks that the answer is a density, whose marginals are the problem's.
func checkTable(t *testing.T, d *Density, p Problem) {
	t.Helper()
	if all := slices.Concat(d.Values...); !(slices.Min(all) >= 0 && numeric.Finite(slices.Max(all))) {
		t.Fatalf("the values run from %g to %g", slices.Min(all), slices.Max(all))
	}
	Near(t, "the mass", massOf(d), 0.97, 0.03)
	var sums [2]smooth.Curve
	for i := range points {
		column := make([]float64, points)
		for j := range column {
			column[j] = d.Values[j][i]
		}
		sums[0].Add(d.X[i], integrate.Trapezoidal(d.Y, d.Values[i]))
		sums[1].Add(d.Y[i], integrate.Trapezoidal(d.X, column))
	}
	for k, sum := range sums {
		_, distance := sum.Distance(p.Marginals[k])
		Near(t, "the distance from the marginal, beyond the mass left out", distance, 1-massOf(d), 0.01)
	}
}

func TestAwkwardProblems(t *testing.T) {
	// everySubject replaces the roots, and keeps the estimates.
	everySubject := func(s sample, root func(i int) [2][2]float64) sample {
		for i := range s.Roots {
			s.Roots[i] = root(i)
			for k, row := range s.Roots[i] {
				s.Targets[i][k] = row[0]*s.estimates[0][i] + row[1]*s.estimates[1][i]
			}
		}
		return s
	}
	sharp := func(r float64) sample { return simulate(correlated(r), 300, 0.01, 0, 1) }
	// misled has a wrong correlation, so that the Gaussian copula would not pass.
	misled := func(s sample, correlation float64) sample {
		s.Correlation = correlation
		return s
	}
	var outliers sample
	{
		drawn, far := 0, correlated(-0.7)
		far.draw = func(z, w float64, heads bool) (x, y float64) {
			if drawn++; drawn%50 == 0 {
				return 1e4 + z, 1e3 + w
			}
			return correlated(-0.7).draw(z, w, heads)
		}
		outliers = simulate(far, 500, 0.2, 0.7, 1)
	}
	for name, c := range map[string]struct {
		sample
		correlation, tolerance float64
	}{
		"exact values": {misled(everySubject(sharp(0.7), func(int) [2][2]float64 {
			return [2][2]float64{{1e200, 0}, {0, 1e200}}
		}), 0), 0.7, 0.07},
		"singular roots": {misled(everySubject(sharp(0.7), func(i int) [2][2]float64 {
			sin, cos := math.Sincos(float64(i))
			return [2][2]float64{{50 * cos, 50 * sin}, {}}
		}), 0), 0.7, 0.1},
		"roots of 0": {everySubject(sharp(0.7), func(int) [2][2]float64 { return [2][2]float64{} }), 0.7, 0.07},
		"errors far wider than the law": {everySubject(sharp(0.7), func(int) [2][2]float64 {
			return [2][2]float64{{1e-4, 0}, {-1e-4, 1e-4}}
		}), 0.7, 0.07},
		"some roots of 0 or NaN": {misled(everySubject(sharp(0.7), func(i int) [2][2]float64 {
			size := []float64{0, math.NaN(), math.Inf(1), 50, 50, 50}[i%6]
			return [2][2]float64{{size, 0}, {0, size}}
		}), 0), 0.7, 0.1},
		"a rising line":            {misled(sharp(1), 1), 1, 0.02},
		"a falling line":           {misled(sharp(-1), -1), -1, 0.02},
		"a false correlation of 1": {misled(sharp(-0.5), 1), -0.5, 0.1},
		"far outliers":             {outliers, -0.7, 0.07},
		"edges":                    {misled(simulate(skewed, 1000, 0.2, 0.9, 1), 0), 0.57, 0.07},
		"20 subjects":              {simulate(correlated(0.7), 20, 0.3, 0.99, 1), 0.7, 0.3},
		"more than are fitted":     {misled(simulate(correlated(0.7), 2*mostSubjects, 0.1, -0.9, 1), 0), 0.7, 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			d := Must(Deconvolve(t.Context(), c.Problem))
			checkTable(t, d, c.Problem)
			Near(t, "the correlation", correlationOf(d), c.correlation, c.tolerance)
			if span := d.X[points-1] - d.X[0]; span > 12 {
				t.Errorf("the grid spans %g standard deviations", span)
			}
			c.Gaussian = true
			checkTable(t, Must(Deconvolve(t.Context(), c.Problem)), c.Problem)
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	p := simulate(banana, 200, 0.3, 0.9, 1).Problem
	want := Must(Deconvolve(t.Context(), p))
	scales, shifts := [2]float64{3e-9, 7e12}, [2]float64{1e-6, -5e13}
	for k, scale := range scales {
		p.Mean[k], p.SD[k] = scale*p.Mean[k]+shifts[k], scale*p.SD[k]
		for i, x := range p.Marginals[k].X {
			p.Marginals[k].X[i] = scale*x + shifts[k]
			p.Marginals[k].Y[i] /= scale
		}
		for i := range p.Roots {
			for row := range 2 {
				p.Roots[i][row][k] /= scale
				p.Targets[i][row] += p.Roots[i][row][k] * shifts[k]
			}
		}
	}
	got := Must(Deconvolve(t.Context(), p))
	for i := range points {
		Near(t, "x", (got.X[i]-shifts[0])/scales[0], want.X[i], 1e-8)
		Near(t, "y", (got.Y[i]-shifts[1])/scales[1], want.Y[i], 1e-8)
		for j := range points {
			Near(t, "the density", got.Values[i][j]*scales[0]*scales[1], want.Values[i][j], 1e-8)
		}
	}
}

func TestWorkersDoNotMatter(t *testing.T) {
	p := simulate(clusters, 3*batchSize, 0.3, 0.9, 1).Problem
	one := Must(Deconvolve(parallel.NewPool(1).With(t.Context()), p))
	several := Must(Deconvolve(parallel.NewPool(5).With(t.Context()), p))
	if !reflect.DeepEqual(one, several) {
		t.Error("the answers differ")
	}
}

func TestCancelled(t *testing.T) {
	p := simulate(banana, 50, 0.3, 0.9, 1).Problem
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Deconvolve(ctx, p); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
	x, y := newAxis(p.Marginals[0], 0, 1), newAxis(p.Marginals[1], 0, 1)
	if _, err := search(ctx, p.subjects(x, y), standardPrior()); !errors.Is(err, context.Canceled) {
		t.Errorf("the search's error is %v", err)
	}
}

func BenchmarkDeconvolve(b *testing.B) {
	for _, l := range []law{correlated(0.6), clusters, banana} {
		for _, n := range []int{60, 1000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", l.name, n), func(b *testing.B) {
				p, ctx := simulate(l, n, 0.4, -0.8, 1).Problem, parallel.NewPool(1).With(b.Context())
				b.ReportAllocs()
				for b.Loop() {
					Must(Deconvolve(ctx, p))
				}
			})
		}
	}
}
