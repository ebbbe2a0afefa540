package formula

import (
	"math"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func inBoth(source string) *Formula { return Must(Parse(source, X, T)) }

func TestLinearParts(t *testing.T) {
	for source, want := range map[string][2]float64{
		"k": {1, 0}, "1 - k*x": {-3, 1}, "-(k + 2)*x/t": {-1.5, -3}, "sin(t)": {0, math.Sin(2)},
		"x > 1 ? k*t : 5": {2, 0}, "x*k + k": {4, 0},
	} {
		slope, rest, ok := inBoth(source).Linear("k")
		if !ok {
			t.Fatalf("%s was refused", source)
		}
		Near(t, source+": slope", slope.At(3, 2), want[0], 1e-14)
		Near(t, source+": rest", rest.At(3, 2), want[1], 1e-14)
	}
	for _, source := range []string{"k*k", "x/k", "exp(k)*x", "k^2", "x > k ? 1 : 0", "abs(k)"} {
		if _, _, ok := inBoth(source).Linear("k"); ok {
			t.Errorf("%s was taken for linear", source)
		}
	}
}

func TestSeparation(t *testing.T) {
	for _, source := range []string{"2*sqrt(x)", "x/(1 + t)", "(3*t*x)^0.7", "exp(t - x)", "1 + x", "t", "(t*x)^2"} {
		f := inBoth(source)
		ofT, ofX, ok := f.Separate()
		if !ok || ofT.Uses(X) || ofX.Uses(T) {
			t.Fatalf("%s was not separated", source)
		}
		Near(t, source, ofT.At(9, 2)*ofX.At(3, 9), f.At(3, 2), 1e-12)
	}
	for _, source := range []string{"x + t", "x^t", "2*sin(x*t)"} {
		if _, _, ok := inBoth(source).Separate(); ok {
			t.Errorf("%s was separated", source)
		}
	}
}

func TestSlopesMatchFiniteDifferences(t *testing.T) {
	sources := []string{
		"x^t", "t^x", "x^2 - x^3", "t/x", "-x*x", "7*x % 2", "t % x", "min(x, t) + max(x, 1 - x)", "x > 0 ? x*t : log(-x)",
	}
	for name := range functions {
		sources = append(sources, name+"(t*x)")
	}
	for _, source := range sources {
		const x, h = 0.3, 1e-6
		f := inBoth(source)
		Near(t, source, f.Slope().At(x, 2), (f.At(x+h, 2)-f.At(x-h, 2))/(2*h), 1e-7)
	}
	Near(t, "a table", Table([]float64{0, 1, 3}, []float64{0, 5, 1}).In(X).Slope().At(2, 0), -2, 0)
}

func TestSmoothCurvesAreNoNames(t *testing.T) {
	f := inBoth("smooth(X) - k*t")
	if !f.Uses(SmoothX) || f.Uses(SmoothT) || len(f.Names()) != 1 {
		t.Errorf("the names are %v", f.Names())
	}
	for _, source := range []string{"smooth(2*x)", "smooth()", "smooth(x, t)", "smooth(k)"} {
		if _, err := Parse(source, X, T); err == nil {
			t.Errorf("%s was accepted", source)
		}
	}
}
