package formula

import (
	"math"
	"slices"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func at(f *Formula, x float64) float64 {
	var value [1]float64
	f.Eval(value[:], []float64{x})
	return value[0]
}

var valuesAtThree = map[string]float64{
	"-x^2":                      -9,
	"2^-1":                      0.5,
	"2**x**2":                   512,
	"1/2*x":                     1.5,
	"7 % x":                     1,
	"-1 % x":                    2,
	"x^3 - x^1":                 24,
	"1e-3*X":                    0.003,
	".5*x":                      1.5,
	"+x":                        3,
	"sin(pi/2) + log(exp(x))":   4,
	"e^-x":                      math.Exp(-3),
	"abs(-x) + floor(2.5)":      5,
	"max(1, x, 2) - min(x, 0)":  3,
	"pow(x, 0.5)":               math.Sqrt(3),
	"x > 2 ? 1 : log(-1)":       1,
	"if x < 2 { 1 } else { 5 }": 5,
	"ifelse(x == 3, 7, 8)":      7,
	"1 < x < 2":                 0,
	"2*(x >= 3 && !(x > 4))":    2,
	"x < 0 and log(-x) > 1":     0,
}

func TestValues(t *testing.T) {
	for source, want := range valuesAtThree {
		Near(t, source, at(Must(Parse(source, "x")), 3), want, 1e-14)
	}
	if got := at(Must(Parse("log(-x) > 0 ? 1 : 2", "x")), 3); !math.IsNaN(got) {
		t.Errorf("a condition hid an undefined value, giving %v", got)
	}
}

func TestOnlyArithmeticIsAllowed(t *testing.T) {
	for _, source := range []string{"", "x +* 2", "2x", `"a"`, "[1]", "x.y", "len(x)", "1..9", "let y = 1; y", "now()", "x in [1]", "sin(1, 2)", "t", "x // 2", "nan", "x | abs(2)", "nil"} {
		if _, err := Parse(source, "x"); err == nil {
			t.Errorf("%q was accepted", source)
		}
	}
}

func TestNamesAndAffineDrifts(t *testing.T) {
	f := Must(Parse("-k*(x - level)/2 + k", "x"))
	if intercept, slope, ok := f.Bind(map[string]float64{"k": 4, "level": 1}).
		Affine(); !ok || intercept != 6 || slope != -2 ||
		!slices.Equal(f.Names(), []string{"k", "level"}) {
		t.Error(intercept, slope, ok, f.Names())
	}
	for _, source := range []string{"x*x", "1/x", "abs(x)", "x > 0 ? x : 0", "k*x"} {
		if _, _, ok := Must(Parse(source, "x")).Affine(); ok {
			t.Errorf("%s is taken for affine", source)
		}
	}
	if long, deep := Must(
		Parse("x+x+x+x+x+x", "x"),
	), Must(
		Parse("sin(sin(sin(x)))", "x"),
	); long.Depth() != 2 ||
		deep.Depth() != 4 {
		t.Error(long.Depth(), deep.Depth())
	}
}

// Whatever parses can be evaluated, and what is called affine is.
func FuzzParse(f *testing.F) {
	for source := range valuesAtThree {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		parsed, err := Parse(source[:min(len(source), 2000)], "x")
		if err != nil {
			return
		}
		intercept, _, affine := parsed.Affine()
		if got := at(parsed, 0); affine && got-got == 0 && intercept-intercept == 0 && got != intercept {
			t.Fatalf("%q is %v at 0, but its intercept is %v", source, got, intercept)
		}
	})
}
