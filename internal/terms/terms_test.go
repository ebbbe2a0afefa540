package terms

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// equation leaves out a coefficient whose source is empty.
func equation(a, b, sigma string, random ...string) model.Equation {
	parse := func(source string) *model.Coefficient {
		if source == "" {
			return nil
		}
		return Must(model.OfXT(source))
	}
	return model.Equation{Model: model.Model{A: parse(a), B: parse(b), Sigma: parse(sigma), Hurst: 0.5}, Random: random}
}

func ownHurst(a string, random ...string) model.Equation {
	e := equation(a, "", "", random...)
	e.Hurst = 0
	return e
}

func TestWhatIsReported(t *testing.T) {
	for _, c := range []struct {
		e          model.Equation
		dimensions int
		ofTracks   bool
		want       string
	}{
		{equation("", "", ""), 1, false, "phi"},
		{model.Equation{Exposure: 1}, 1, true, "phi"},
		{equation("", "", "", "sigma"), 1, true, "sigma diffusion"},
		{equation("0", "", "2", "sigma"), 1, true, "sigma diffusion"},
		{equation("", "", "t", "sigma"), 1, false, "sigma"},
		{equation("", "", "x", "sigma"), 1, false, "sigma"},
		{equation("", "", "s", "sigma"), 1, false, "sigma"},
		{equation("", "1", "", "sigma"), 1, false, "sigma"},
		{equation("-alpha*x", "", "", "alpha", "sigma"), 1, false, "alpha sigma"},
		{equation("", "", "", "phi", "sigma"), 3, true, "phi phi_y phi_z sigma diffusion"},
		{ownHurst("", "phi", "hurst"), 1, true, "phi hurst diffusion alpha"},
	} {
		parts := Must(Of(c.e))
		got := strings.Join(parts.Reported(c.dimensions), " ")
		if got != c.want || parts.IsOfTracks(c.dimensions) != c.ofTracks {
			t.Errorf("got %q, want %q with tracks %v", got, c.want, c.ofTracks)
		}
		if (parts.OwnHurst || parts.Exposure > 0) && parts.HasPapersForm() {
			t.Errorf("%q is taken for the paper's equation", c.want)
		}
	}
}

func TestAnEquationIsTakenApart(t *testing.T) {
	e := equation("c - k*x + smooth(t)", "t^m", "s*t*sqrt(x)", "sigma", "k")
	e.Calculus = model.Ito
	free := Must(Of(e))
	if names := free.FreeNames(); !slices.Equal(names, []string{"s", "c", "phi", "m"}) {
		t.Errorf("the free names are %v", names)
	}
	if !free.OwnSigma || !free.Ito || !slices.Equal(free.Smooth, []string{"t"}) || len(free.Random) != 1 {
		t.Errorf("got %+v", free)
	}
	bound := free.Bind(map[string]float64{"s": 5, "c": 7, "phi": 10, "m": 2})
	Near(t, "rest", bound.Rest.At(3, 2), 47, 1e-14)
	Near(t, "k's term", bound.Random[0].At(3, 2), -3, 0)
	Near(t, "s", bound.OfTime.At(3, 2), 10, 0)
	Near(t, "g", bound.OfState.At(3, 2), math.Sqrt(3), 0)
	Near(t, "Itô's drift", bound.ItoDrift().At(3, 2), -25, 1e-13)
}

func TestACoefficientInOneVariableTakesThatOfItsRole(t *testing.T) {
	parts := Must(Of(model.Equation{Model: model.Model{A: Must(model.OfT("-t")), B: Must(model.OfX("x"))}}))
	if !parts.IsPapers() || parts.Rest.At(3, 2) != -3 || parts.Random[0].At(3, 2) != 2 {
		t.Errorf("got %+v", parts)
	}
}

func TestRefusalsNameTheFieldAndTheMend(t *testing.T) {
	withMemory := equation("", "", "x")
	withMemory.Hurst, withMemory.Calculus = 0.7, model.Ito
	for _, c := range []struct {
		e           model.Equation
		field, mend string
	}{
		{equation("-k*x", "", "", "phi", "lambda"), "Equation.Random[1]", "phi, k, sigma"},
		{equation("-x/tau", "", "", "tau"), "Equation.Random[0]", "-k*x for -x/tau"},
		{equation("-exp(k)*x", "", "", "k"), "Equation.Random[0]", "in the place of exp(k)"},
		{equation("k^2*(1 - x)", "", "", "k"), "Equation.Random[0]", "in the place of k^2"},
		{equation("sin(w*x)", "", "", "w"), "Equation.Random[0]", "share it"},
		{equation("k*(mu - x)", "", "", "k", "mu"), "Equation.Random[1]", "multiply out"},
		{equation("k*(mu - x)", "", "", "mu", "k"), "Equation.Random[1]", "multiply out"},
		{equation("", "t^m", "", "m"), "Equation.Random[0]", "stands in b"},
		{equation("", "", "s*x", "s"), "Equation.Random[0]", `list "sigma"`},
		{equation("", "", "", "phi", "phi"), "Equation.Random[1]", "twice"},
		{equation("", "", "", []string{}...), "Equation.Random", "left out"},
		{equation("j*t + k*x + l*x^2 + m*x^3", "", "", "phi", "j", "k", "l", "m"), "Equation.Random", "at most 4"},
		{equation("", "", "x + t"), "Model.Sigma", "product"},
		{equation("k*smooth(x)", "", ""), "Model.A", "term of its own"},
		{equation("", "smooth(t)", ""), "Model.B", "only a"},
		{equation("", "", "", "hurst"), "Model.Hurst", "one of the two"},
		{equation("", "", "", "alpha"), "Equation.Random[0]", `write "hurst"`},
		{equation("", "", "", "diffusion"), "Equation.Random[0]", `write "sigma"`},
		{ownHurst("-alpha*x", "alpha", "hurst"), "Equation.Random[0]", "another name"},
		{model.Equation{Exposure: -1}, "Equation.Exposure", "0 or more"},
		{model.Equation{Exposure: math.NaN()}, "Equation.Exposure", "0 or more"},
		{withMemory, "Equation.Calculus", "hurst 0.5"},
	} {
		_, err := Of(c.e)
		e, ok := errors.AsType[*model.Error](err)
		if !ok || e.Field != c.field || !strings.Contains(e.Detail, c.mend) {
			t.Errorf("want %q at %s, got %v", c.mend, c.field, err)
		}
	}
}
