package formula

import (
	"slices"
	"testing"

	"github.com/fracdens/fracdens/internal/numeric"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// The tests against package math are in package lanes, which can choose the kernels.

func TestAValueDoesNotDependOnItsPlace(t *testing.T) {
	f := Must(Parse("sin(x*t) + x^1.3 - erf(x)*exp(-t)", X, T))
	x, times := numeric.Span(-0.5, 9, 700), numeric.Span(0, 3, 701)
	whole := make([]float64, len(x))
	f.EvalAt(whole, x, times)
	for _, part := range [][2]int{{0, 0}, {40, 41}, {37, 52}, {41, 57}, {50, 67}, {43, 299}, {101, 700}} {
		from, to := part[0], part[1]
		got := slices.Repeat([]float64{-7}, to-from+1)
		f.EvalAt(got, x[from:to], times[from:])
		if !slices.Equal(got[:to-from], whole[from:to]) || got[to-from] != -7 {
			t.Errorf("the points from %d to %d differ when they are evaluated alone", from, to)
		}
	}
}

func BenchmarkEval(b *testing.B) {
	x := numeric.Span(0.1, 30, 1024)
	dst := make([]float64, len(x))
	for _, source := range []string{
		"-0.003*x - 1e-7*x^3", "x/(1 + x^2)", "x > 1 ? x : 0", "x^1.5", "x^1.3",
		"exp(x)", "log(x)", "sin(x)", "tanh(x)", "atan(x)", "erf(x)",
	} {
		b.Run(source, func(b *testing.B) {
			f := Must(Parse(source, X))
			for b.Loop() {
				f.Eval(dst, x)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(x)), "ns/point")
		})
	}
}
