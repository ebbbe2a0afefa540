package optimize

import (
	"math"
	"reflect"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// The log density of two normals with standard deviations 0.01 and 0.1, and a correlation of 0.999.
func TestANarrowRidgeGivesItsMaximumAndErrors(t *testing.T) {
	const correlation = 0.999
	ridge := func(points [][]float64) (values []float64, _ error) {
		for _, x := range points {
			u, v := (x[0]-3)/0.01, (x[1]+2)/0.1
			values = append(values, -(u*u-2*correlation*u*v+v*v)/(2*(1-correlation*correlation)))
		}
		return values, nil
	}
	r := Must(Maximize(ridge, Start([]float64{0, 0}, 100)))
	if !r.Converged {
		t.Error("it did not converge")
	}
	Near(t, "x₀", r.X[0], 3, 1e-5)
	Near(t, "x₁", r.X[1], -2, 1e-4)
	Near(t, "the error of x₀", math.Sqrt(r.Variance(0)), 0.01, 1e-5)
	Near(t, "the error of x₁", math.Sqrt(r.Variance(1)), 0.1, 1e-4)
}

func TestApproachReachesTheTopOfAKnownQuadraticInFewValues(t *testing.T) {
	asked := 0
	bowl := func(top []float64) Objective {
		return func(points [][]float64) (values []float64, _ error) {
			asked += len(points)
			for _, x := range points {
				u, v := (x[0]-top[0])/0.01, (x[1]-top[1])/0.1
				values = append(values, -(u*u-1.6*u*v+v*v)/2)
			}
			return values, nil
		}
	}
	pilot := Must(Maximize(bowl([]float64{3, -2}), Start([]float64{0, 0}, 100)))
	asked = 0
	r := Must(Approach(bowl([]float64{3.05, -2.3}), pilot))
	Near(t, "x₀", r.X[0], 3.05, 1e-7)
	Near(t, "x₁", r.X[1], -2.3, 1e-6)
	if asked != 3 {
		t.Errorf("it asked for %d values", asked)
	}
	if r := Must(Approach(bowl(nil), Start(nil, 1))); len(r.X) > 0 {
		t.Errorf("with nothing to search, it went to %v", r.X)
	}
}

func TestFinishIsMaximizeInOneCallFewer(t *testing.T) {
	calls := 0
	hill := func(points [][]float64) (values []float64, _ error) {
		calls++
		for _, x := range points {
			values = append(values, -100*(math.Cosh(x[0]-1)+math.Cosh(x[0]+x[1])))
		}
		return values, nil
	}
	want := Must(Maximize(hill, Start([]float64{0, 0}, 100)))
	plainCalls := calls
	calls = 0
	got := Must(Finish(hill, Start([]float64{0, 0}, 100)))
	Near(t, "x₁", got.X[1], -1, 1e-3)
	if !reflect.DeepEqual(got, want) || calls != plainCalls-1 {
		t.Errorf("in %d calls it reached %+v, and Maximize in %d reached %+v", calls, got, plainCalls, want)
	}
}

func TestLeastSquaresFindsNamesOfAnySizeAndSeesARepeatedOne(t *testing.T) {
	problem := LeastSquares{
		Names: []string{"v", "k", "again"}, Units: []float64{500}, Subjects: 1, Project: func([]float64) {},
		Residuals: func(at map[string]float64) (r []float64) {
			for x := 100.0; x <= 1000; x += 100 {
				r = append(r, at["v"]*at["again"]*x/(at["k"]+x)-0.02*x/(300+x))
			}
			return r
		},
	}
	x, linear, err := problem.Solve(t.Context())
	Check(err)
	Near(t, "v·again", x[0]*x[2], 0.02, 1e-7)
	Near(t, "k", x[1], 300, 1e-2)
	if resolutions := problem.Resolutions(x); linear || math.IsInf(resolutions[1], 1) || !math.IsInf(resolutions[2], 1) {
		t.Errorf("linear is %v, and the resolutions are %v", linear, resolutions)
	}
}

func TestRootOfASteepFunction(t *testing.T) {
	Near(t, "log 2", FindRoot(func(x float64) float64 { return math.Exp(x) - 2 }, -5, 9, 1e-12), math.Ln2, 1e-11)
}
