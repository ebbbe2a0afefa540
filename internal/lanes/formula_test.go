package lanes_test

// Programs are tested by way of formulas, against Formula.At, which walks the tree and calls package math.

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/lanes"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// edges holds the special values, and the neighbours of each point at which a kernel changes its method.
var edges = func() (all []float64) {
	for _, x := range []float64{
		0, 5e-324, 0x1p-1022, 1e-300, 1e-160, 1e-20, 0x1p-53, 0x1p-32, 0.5, 1, 2, 3, 10, 16, 20, 40, 660, 700, 709, 710,
		745, 746, 0x1p20, 0x1p28, 0x1p32, 0x1p52, 1e30, 1e160, 1e300, math.MaxFloat64, math.Inf(1), math.NaN(),
		math.Ln2 / 2, math.Sqrt2, math.Sqrt2 / 2, math.Sqrt2 - 1, math.Sqrt2 + 1, math.Pi / 4, math.Pi / 2, math.Pi,
	} {
		for _, near := range []float64{math.Nextafter(x, 0), x, math.Nextafter(x, math.Inf(1))} {
			all = append(all, near, -near)
		}
	}
	return all
}()

// anyNumber is as often of a usual size as of any.
func anyNumber(r *rand.Rand) float64 {
	switch r.IntN(5) {
	case 0:
		return math.Float64frombits(r.Uint64())
	case 1:
		return math.Ldexp(r.NormFloat64(), r.IntN(80)-40)
	case 2:
		return 1500*r.Float64() - 750
	}
	return 2 * r.NormFloat64()
}

// points returns all pairs of edges or else each edge, and some more at random.
func points(inPairs bool, more int) (x, t []float64) {
	for _, a := range edges {
		for _, b := range edges {
			x, t = append(x, a), append(t, b)
			if !inPairs {
				break
			}
		}
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range more {
		x, t = append(x, anyNumber(r)), append(t, anyNumber(r))
	}
	return x, t
}

// ulps counts the floats between two. It is infinite unless both have one sign, and are alike NaN or infinite or not.
func ulps(got, want float64) float64 {
	switch {
	case math.IsNaN(got) && math.IsNaN(want):
		return 0
	case math.IsNaN(got) || math.IsNaN(want) || math.IsInf(got, 0) != math.IsInf(want, 0):
		return math.Inf(1)
	case math.Signbit(got) != math.Signbit(want):
		return math.Inf(1)
	}
	return math.Abs(float64(int64(math.Float64bits(got) - math.Float64bits(want))))
}

// allowance is how many ulps a value may be off.
type allowance = func(x, t, want float64) float64

// compare fails where the formula is further from package math than allowed, and returns the greatest distance.
func compare(t *testing.T, source string, x, times []float64, allowed allowance) (worst float64) {
	f, got := Must(formula.Parse(source, formula.X, formula.T)), make([]float64, len(x))
	f.EvalAt(got, x, times)
	for i := range x {
		want := f.At(x[i], times[i])
		distance := ulps(got[i], want)
		if !(distance <= allowed(x[i], times[i], want)) {
			t.Errorf("%s at x = %v, t = %v is %v, want %v", source, x[i], times[i], got[i], want)
			break
		}
		worst = max(worst, distance)
	}
	return worst
}

func within(ulps float64) allowance {
	return func(_, _, _ float64) float64 { return ulps }
}

var (
	exactUnary  = strings.Fields("- abs sign floor ceil round sqrt not erf cbrt log2")
	exactBinary = strings.Fields("+ - * / % < <= > >= == != and or")
)

func TestArithmeticIsExact(t *testing.T) {
	x, times := points(true, 1000)
	sources := []string{
		"x", "t", "3", "k*x", "min(x, t)", "max(x, t)", "x ? t : 2", "x^0", "x^2", "x^3", "x^0.5", "x^-0.5",
		"x*t + x", "x*t - x", "t - x*t", "t + x*x", "x*t - x*t", "x*x + t*t", "(x*t + 1)*(x*t)",
	}
	for _, op := range exactUnary {
		sources = append(sources, op+"(x)")
	}
	for _, op := range exactBinary {
		sources = append(sources, "x "+op+" t")
	}
	lanes.OnEveryProcessor(t, func(t *testing.T) {
		for _, source := range sources {
			compare(t, source, x, times, within(0))
		}
	})
}

func TestFunctionsMatchPackageMath(t *testing.T) {
	x, times := points(false, 30000)
	lanes.OnEveryProcessor(t, func(t *testing.T) {
		for name, allowed := range map[string]float64{
			"exp": 2, "expm1": 2, "log": 1, "log10": 2, "log1p": 3, "tanh": 4, "atan": 2, "cosh": 3, "sinh": 4,
			"sin": 2, "cos": 2, "tan": 4,
		} {
			worst := compare(t, name+"(x)", x, times, func(x, _, want float64) float64 {
				allowed := allowed
				// On amd64 math.Exp overflows from 709.44, a little early, and math.Sinh with it.
				if name == "sinh" && math.Abs(x) > 709.4 && math.Abs(x) < 709.8 {
					return math.Inf(1)
				}
				// math.Tan leaves out r³/3 where the reduced angle r is below 10⁻⁷.
				if size := math.Abs(want); name == "tan" && min(size, 1/size) < 1e-7 && min(size, 1/size) > 1e-8 {
					allowed += 30
				}
				// math holds π/2 to about 30 digits, which shows beside the zeros and poles.
				if (name == "sin" || name == "cos" || name == "tan") && math.Abs(x) > 1 && !math.IsNaN(want) {
					return allowed + math.Floor(min(1e-14*math.Abs(x)*max(math.Abs(want), 1/math.Abs(want)), 1e3))
				}
				return allowed
			})
			t.Log(name, worst)
		}
	})
}

// math.Pow is exp(y·log x) for the exponent's fraction and squares for the rest, so its own error grows with both.
func errorOfPow(x, y, _ float64) float64 {
	if x <= 0 || math.IsNaN(x+y) {
		return 4
	}
	return 4 + min(math.Abs(y), 64) + min(math.Abs(math.Log2(x)), 1074)/2
}

func TestPowersMatchPackageMath(t *testing.T) {
	x, times := points(false, 3000)
	pairsX, pairsT := points(true, 30000)
	lanes.OnEveryProcessor(t, func(t *testing.T) {
		for _, y := range []float64{
			4, 5, 7, 12, 64, 65, -1, -2, -3, -8, 1.5, 2.5, 7.5, -1.5, 0.3, 1.3, -2.7, 15.9, 1e20,
		} {
			allowed := func(x, _, _ float64) float64 { return errorOfPow(x, y, 0) }
			t.Log(y, compare(t, fmt.Sprintf("x^(%g)", y), x, times, allowed))
		}
		t.Log(compare(t, "x^t", pairsX, pairsT, errorOfPow))
		compare(t, "10^floor(t)", pairsX, pairsT, within(0))
	})
}

// x^(n/16) is found exactly enough by four square roots of a long float.
func TestPowersAreNearTheTruth(t *testing.T) {
	lanes.OnEveryProcessor(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(3, 4))
		for n := 1; n < 48; n++ {
			octaves := 31.0
			if n%8 == 0 { // These need no logarithm, so math.Pow never stands in.
				octaves = 400
			}
			x, got := make([]float64, 64), make([]float64, 64)
			for i := range x {
				x[i] = math.Exp2(octaves * (2*r.Float64() - 1))
			}
			Must(formula.Parse(fmt.Sprintf("x^(%d/16)", n), formula.X)).Eval(got, x)
			for i := range x {
				root, power := big.NewFloat(x[i]).SetPrec(128), big.NewFloat(1).SetPrec(128)
				for range 4 {
					root.Sqrt(root)
				}
				for range n {
					power.Mul(power, root)
				}
				if want, _ := power.Float64(); ulps(got[i], want) > 3 {
					t.Fatalf("%v^(%d/16) is %v, want %v", x[i], n, got[i], want)
				}
			}
		}
	})
}

// randomFormula repeats its parts now and then, so that values are shared.
func randomFormula(r *rand.Rand, depth int, unary, binary []string) string {
	pick := func(options []string) string { return options[r.IntN(len(options))] }
	if depth == 0 {
		return pick([]string{"x", "x", "t", "0", "2", "0.3"})
	}
	part := func() string { return "(" + randomFormula(r, depth-1-r.IntN(depth)/2, unary, binary) + ")" }
	switch first := part(); r.IntN(8) {
	case 0, 1:
		return pick(unary) + first
	case 2:
		return first + pick(binary) + "(" + part() + "*" + first + ")"
	case 3:
		return pick([]string{"min", "max"}) + "(" + first + "," + part() + ")"
	case 4:
		return "(x < " + first + ") ? " + part() + " : " + part()
	default:
		return first + pick(binary) + part()
	}
}

func TestRandomArithmeticIsExact(t *testing.T) {
	x, times := points(false, 100)
	binary := append([]string{"+", "-", "*", "+", "-", "*"}, exactBinary...)
	lanes.OnEveryProcessor(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(5, 6))
		for range 400 {
			compare(t, randomFormula(r, 1+r.IntN(5), exactUnary, binary), x, times, within(0))
		}
	})
}

// The functions are bounded and not steep, so that they do not magnify each other's rounding.
func TestRandomFunctionsMatchPackageMath(t *testing.T) {
	unary := []string{"sin", "cos", "tanh", "atan", "0.1*expm1", "0.1*exp", "log(2 + x)*", "(2 + t)^0.3*"}
	lanes.OnEveryProcessor(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 8))
		x, times, got := make([]float64, 70), make([]float64, 70), make([]float64, 70)
		for range 400 {
			for i := range x {
				x[i], times[i] = 3*r.Float64()-2.1, 3*r.Float64()-2.1
			}
			source := randomFormula(r, 1+r.IntN(4), unary, []string{"+", "-", "*"})
			f := Must(formula.Parse(source, formula.X, formula.T))
			f.EvalAt(got, x, times)
			for i := range x {
				want := f.At(x[i], times[i])
				if ulps(got[i], want) > 0 && !(math.Abs(got[i]-want) < 1e-12*(1+math.Abs(want))) {
					t.Fatalf("%s at x = %v, t = %v is %v, want %v", source, x[i], times[i], got[i], want)
				}
			}
		}
	})
}
