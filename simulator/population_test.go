package simulator

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

type slopes = map[string]float64

func oneStep() Spec { return trial("-k*x", "1", []float64{0, 0.01}) }

func drawn(t *testing.T, spec Spec, n int) ([]model.Subject, map[string][]float64) {
	t.Helper()
	subjects, truth, err := Must(New(t.Context(), spec)).Subjects(t.Context(), 1, n)
	Check(err)
	return subjects, truth
}

func TestAddingANameChangesNoOtherDraw(t *testing.T) {
	spec := oneStep()
	_, before := drawn(t, spec, 40)
	papers := Spec{Model: model.Model{Hurst: 0.5}, Times: spec.Times, Effects: spec.Effects}
	_, phi, err := Must(New(t.Context(), papers)).Paths(t.Context(), 1, 40)
	Check(err)
	spec.Model.A, spec.Random["c"] = Must(model.OfXT("c*t - k*x")), spec.Random["k"]
	spec.Covariates = map[string]Covariate{"k": {Law: spec.Random["k"]}}
	subjects, after := drawn(t, spec, 40)
	for name, values := range before {
		if !slices.Equal(values, after[name]) {
			t.Errorf("%s changed", name)
		}
	}
	k := after["k"][0]
	if !slices.Equal(phi, after["phi"]) || after["c"][0] == k || subjects[0].Covariates[0] == k {
		t.Error("φ is not the paper's, or two names share a stream")
	}
	if e := Must(spec.Equation()); fmt.Sprint(e.Random, e.Covariates) != "[phi c k sigma] [k]" {
		t.Errorf("the equation is %+v", e)
	}
}

func TestTheCopulaCorrelatesScoresAndKeepsLaws(t *testing.T) {
	spec := oneStep()
	spec.Random["k"] = Must(Mixture([]float64{1, 2}, []*Law{Must(Beta(0.5, 2, 0, 1)), Must(StudentT(4, 3, 1))}))
	spec.Correlations = []Correlation{{[2]string{"k", "phi"}, 0.6}, {[2]string{"k", "sigma"}, -0.4}}
	_, truth := drawn(t, spec, 6000)
	scores := map[string][]float64{}
	for name, values := range truth {
		law := spec.Marginal(name, "")
		checkLaw(t, name, values, law.cdf)
		for _, v := range values {
			scores[name] = append(scores[name], distuv.UnitNormal.Quantile(law.cdf(v)))
		}
	}
	for pair, want := range map[[2]string]float64{{"k", "phi"}: 0.6, {"k", "sigma"}: -0.4, {"phi", "sigma"}: 0} {
		Near(t, fmt.Sprint(pair), stat.Correlation(scores[pair[0]], scores[pair[1]], nil), want, 0.04)
	}
}

func TestScoresOfExtremeLawsAreNumbersInOrder(t *testing.T) {
	for i, law := range []*Law{
		Must(Gamma(0.01, 1)), Must(Gamma(1e6, 1)), Must(Beta(0.1, 500, 0, 1)), Must(Beta(1e-3, 1e-3, 0, 1)),
		Must(StudentT(0.5, 0, 1)), Must(StudentT(1e7, 0, 1)), Must(LogNormal(0, 9)), Must(Normal(1e9, 1e-9)),
	} {
		previous := math.Inf(-1)
		for z := -9.0; z <= 9; z += 0.75 {
			x := law.atScore(z)
			if !(x >= previous-1e-12*math.Abs(x)) || math.IsInf(x, 0) {
				t.Errorf("law %d has %v at %v, after %v", i, x, z, previous)
			}
			previous = x
		}
	}
}

func TestGroupsAreDealtInTurnAndCovariatesShift(t *testing.T) {
	spec := oneStep()
	spec.Effects, spec.Random["sigma"] = fixed(1, 2, 3, 4), fixed(2)
	spec.Groups = []Group{{Name: "control"}, {Name: "treated", Effects: fixed(10, 20)}}
	spec.Covariates = map[string]Covariate{
		"dose": {fixed(0, 0, 1, 1), slopes{"phi": 0.5, "sigma": math.Ln2}},
		"age":  {Law: fixed(7)},
	}
	subjects, truth := drawn(t, spec, 4)
	got := fmt.Sprintf("%s %s %v %v %.3f",
		subjects[2].Group, subjects[3].Group, subjects[3].Covariates, truth["phi"], truth["sigma"])
	if want := "control treated [7 1] [1 10 3.5 20.5] [2.000 2.000 4.000 4.000]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if spec.Marginal("phi", "").HasDensity() || spec.Marginal("phi", "other") != nil || spec.Marginal("c", "") != nil {
		t.Error("there is a density, or a law, too many")
	}
}

func TestMarginalsMatchClosedForms(t *testing.T) {
	normal := func(mean, sd float64) func(float64) float64 { return distuv.Normal{Mu: mean, Sigma: sd}.Prob }
	spec := oneStep()
	spec.Effects, spec.Random["k"] = Must(Normal(1, 0.3)), Must(Gamma(0.7, 1))
	spec.Groups = []Group{{Name: "a"}, {Name: "b", Effects: fixed(3)}}
	spec.Covariates = map[string]Covariate{
		"u":   {Must(Normal(1, 2)), slopes{"phi": -0.2, "sigma": 0.2}},
		"v":   {Must(Normal(0, 1)), slopes{"phi": 0.3}},
		"w":   {Must(Gamma(1.3, 2)), slopes{"k": 0.5}},
		"sex": {fixed(0, 1), slopes{"sigma": 1}},
	}
	inA, inB := normal(0.8, math.Sqrt(0.34)), normal(2.8, 0.5)
	for _, c := range []struct {
		name, group string
		density     func(float64) float64
	}{
		{"phi", "a", inA},
		{"phi", "b", inB},
		{"phi", "", func(x float64) float64 { return (inA(x) + inB(x)) / 2 }},
		{"k", "", distuv.Gamma{Alpha: 2, Beta: 1}.Prob},
		{"sigma", "", func(x float64) float64 {
			return (normal(0.2, 0.5)(math.Log(x)) + normal(1.2, 0.5)(math.Log(x))) / (2 * x)
		}},
	} {
		law := spec.Marginal(c.name, c.group)
		for _, p := range []float64{0.001, 0.05, 0.3, 0.5, 0.8, 0.99} {
			x := law.Quantile(p)
			Near(t, fmt.Sprint(c.name, " in ", c.group, " at ", p), law.Density(x), c.density(x), 1e-3)
		}
	}
	_, truth := drawn(t, spec, 3000)
	checkLaw(t, "k", truth["k"], spec.Marginal("k", "").cdf)
	checkLaw(t, "phi", truth["phi"], spec.Marginal("phi", "").cdf)
}

func TestBadSpecsNameTheFieldAndTheMend(t *testing.T) {
	one := fixed(1)
	correlate := func(a, b string, value float64) Correlation { return Correlation{[2]string{a, b}, value} }
	for _, c := range []struct {
		field, mend string
		spoil       func(*Spec)
	}{
		{"Model.A", "law in random", func(s *Spec) { delete(s.Random, "k") }},
		{"Model.A", "write a formula", func(s *Spec) { s.Model = inXT("smooth(x) - k*x", "", "1", 0.5) }},
		{"Model.A", "another name", func(s *Spec) { s.Model = inXT("sigma - k*x", "", "1", 0.5) }},
		{"Model.B", "write its value", func(s *Spec) { s.Model = inXT("-k*x", "t^m", "1", 0.5) }},
		{"Model.B", "give effects", func(s *Spec) { s.Model.B, s.Effects = model.Constant(2), nil }},
		{"Model.B", "finite", func(s *Spec) { s.Model = inXT("-k*x", "log(t - 1)", "1", 0.5) }},
		{"Model.Sigma", "write its value", func(s *Spec) { s.Model = inXT("-k*x", "", "s*x", 0.5) }},
		{"Model.Sigma", "above 0", func(s *Spec) { s.Model = inXT("-k*x", "", "(t - 1)*x", 0.5) }},
		{"X0", "another x0", func(s *Spec) { s.Model, s.X0 = inXT("-k*x", "", "sqrt(x)", 0.5), 0 }},
		{"X0", "another x0", func(s *Spec) { s.Model, s.X0 = inXT("-k*x", "", "x", 0.5), -1 }},
		{"Equation.Calculus", "hurst 0.5", func(s *Spec) { s.Calculus = model.Ito }},
		{`Random["k"]`, "-k*x for", func(s *Spec) { s.Model = inXT("-x/k", "", "1", 0.5) }},
		{`Random["c"]`, "not in the model", func(s *Spec) { s.Random["c"] = one }},
		{`Random["phi"]`, "once", func(s *Spec) { s.Random["phi"] = one }},
		{`Random["sigma"]`, "lognormal", func(s *Spec) { s.Random["sigma"] = Must(Normal(1, 0.2)) }},
		{"Groups", "100", func(s *Spec) { s.Groups = make([]Group, 101) }},
		{"Groups[1].Name", "of its own", func(s *Spec) { s.Groups = []Group{{Name: "a"}, {Name: "a"}} }},
		{"Groups[1]", "give it one", func(s *Spec) {
			s.Effects, s.Groups = nil, []Group{{Name: "a", Effects: one}, {Name: "b"}}
		}},
		{`Covariates["d"].Slopes["c"]`, "phi, k, sigma", func(s *Spec) {
			s.Covariates = map[string]Covariate{"d": {one, slopes{"c": 1}}}
		}},
		{"Correlations[0].Value", "between", func(s *Spec) {
			s.Correlations = []Correlation{correlate("k", "phi", 1)}
		}},
		{"Correlations[0].Names[1]", "density", func(s *Spec) {
			s.Effects, s.Correlations = one, []Correlation{correlate("k", "phi", 0.5)}
		}},
		{"Correlations", "weaken", func(s *Spec) {
			s.Correlations = []Correlation{correlate("k", "phi", 0.8), correlate("k", "sigma", 0.8)}
		}},
	} {
		spec := oneStep()
		c.spoil(&spec)
		_, err := New(t.Context(), spec)
		if e, ok := errors.AsType[*model.Error](err); !ok || e.Field != c.field || !strings.Contains(e.Detail, c.mend) {
			t.Errorf("want %q at %s, got %v", c.mend, c.field, err)
		}
	}
}
