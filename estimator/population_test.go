package estimator

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

func (c trial) drawOne() []model.Subject {
	c.spec.Times = fbm.EvenTimes(0, c.horizon, c.steps)
	subjects, _ := drawer(c.spec, c.subjects)(1)
	return subjects
}

func populationOf(subjects []model.Subject, e model.Equation) *Population {
	return Must(Must(AnalyzeSubjects(background, subjects, e, Options{})).Population(background, Support{}, 0.95))
}

// With equal errors, a contrast between two groups is Student's two-sample test of the subjects' estimates.
func TestAContrastIsStudentsTest(t *testing.T) {
	c := trials["three groups of five"]
	c.spec.Groups, c.spec.Covariates, c.asked.Covariates = c.spec.Groups[:2], nil, nil
	subjects := c.drawOne()
	var slopes [2][]float64
	for i, s := range subjects {
		slopes[i%2] = append(slopes[i%2], s.Values[c.steps]/c.horizon)
	}
	var squares, inverseCounts float64
	for _, own := range slopes {
		squares += stat.PopVariance(own, nil) * float64(len(own))
		inverseCounts += 1 / float64(len(own))
	}
	student := distuv.StudentsT{Sigma: 1, Nu: float64(len(subjects) - 2)}
	difference, se := stat.Mean(slopes[1], nil)-stat.Mean(slopes[0], nil), math.Sqrt(squares/student.Nu*inverseCounts)

	p := populationOf(subjects, c.asked)
	got := p.Contrasts[0]
	Near(t, "difference", got.Value, difference, 1e-9)
	Near(t, "its error", got.SE/se, 1, 0.005)
	Near(t, "its upper end", got.Upper, difference+student.Quantile(0.975)*se, 0.01*se)
	Near(t, "p", got.PValue/(2*student.Survival(difference/se)), 1, 0.05)
	Near(t, "the test of all groups", p.Tests[0].PValue, got.PValue, 0)
}

// Ten subjects that vary three times as much as fifty others. With one variance, a quarter of the samples would
// be called different.
func TestUnequalVariancesGetWelchsTest(t *testing.T) {
	c := trial{subjects: 60, steps: 10, horizon: 100}
	c.spec = simulator.Spec{Model: model.Model{Hurst: 0.5}, Effects: normal(1, 0.3), Groups: alikeGroups(6)}
	c.spec.Groups[0].Effects = normal(1, 0.9)
	subjects := c.drawOne()
	var slopes [2][]float64
	for i, s := range subjects {
		g := min(i%6, 1)
		subjects[i].Group, slopes[g] = strconv.Itoa(g), append(slopes[g], s.Values[c.steps]/c.horizon)
	}
	first, second := stat.Variance(slopes[0], nil)/10, stat.Variance(slopes[1], nil)/50
	se := math.Sqrt(first + second)
	student := distuv.StudentsT{Sigma: 1, Nu: math.Pow(se, 4) / (first*first/9 + second*second/49)}

	got := populationOf(subjects, model.Equation{Model: c.spec.Model, Group: "arm"}).Contrasts[0]
	Near(t, "the error", got.SE/se, 1, 1e-6)
	Near(t, "p", got.PValue, 2*student.Survival(math.Abs(got.Value)/se), 1e-6)
}

func TestALevelFarFromZeroChangesNoRate(t *testing.T) {
	c := trials["two effects"]
	subjects := c.drawOne()
	shifted := func(by float64) (*Analysis, error) {
		for _, s := range subjects {
			floats.AddConst(by, s.Values)
		}
		return AnalyzeSubjects(t.Context(), subjects, c.asked, Options{})
	}
	want, got := Must(shifted(0)), Must(shifted(5000))
	Near(t, "AIC", got.Fit.AIC, want.Fit.AIC, 0.02)
	Near(t, "the rate's sd", got.quantities[1].law.SD, want.quantities[1].law.SD, 0.002)
	Near(t, "the error of hurst", got.Fit.Parameters[0].SE/want.Fit.Parameters[0].SE, 1, 0.05)
	if _, err := shifted(1e6); err == nil || !strings.Contains(err.Error(), "write (x - 1.005e+06)") {
		t.Error(err)
	}
}

// Growth as √t has no rate at 0, and the middle of the first step says little of it.
func TestAPowerOfTimeMayStartSteeply(t *testing.T) {
	paths, _ := experiment(model.Model{Sigma: ofT("0.1"), Hurst: 0.5}, Must(simulator.Values(0)), 50, 10, 20)(1)
	for i, p := range paths {
		for k, time := range p.Times {
			p.Values[k] += float64(10+i) * math.Sqrt(time)
		}
	}
	m := parameter(Must(Analyze(t.Context(), paths, model.Model{B: ofT("t^m")}, Options{})).Fit, "m")
	Near(t, "m", m.Value, -0.5, 3*m.SE)
}

func TestWhatTheStepsOrSplinesCannotFollowIsSaid(t *testing.T) {
	for drift, code := range map[string]string{"-8*x": "coarse_steps", "sin(4*t)": "", "3*sin(12*t)": "curve_too_fine"} {
		c := trial{subjects: 100, steps: 100, horizon: 10}
		c.spec.Model, c.spec.Effects = model.Model{A: ofXT(drift), Sigma: ofT("0.2"), Hurst: 0.5}, normal(2, 1)
		c.asked.Model = model.Model{A: ofXT("smooth(t)"), Hurst: 0.5}
		if code == "coarse_steps" {
			c.steps, c.asked.A, c.asked.Random = 50, ofX("-k*x"), random("phi", "k")
		}
		subjects := c.drawOne()
		a := Must(AnalyzeSubjects(t.Context(), subjects, c.asked, Options{}))
		if code != "" && !warned(a.Warnings, code) || code == "" && len(a.Warnings) > 0 {
			t.Errorf("%s: want %q, got %v", drift, code, a.Warnings)
		}
		if code == "" {
			c.curve = func(t float64) float64 { return math.Sin(4 * t) }
			Near(t, "the band's coverage", c.curveCoverage(a.Fit.Curves[0], subjects), 1, 0.15)
		}
	}
}

func TestANameThatDoesNothingIsHeldAtAPlainValue(t *testing.T) {
	c := trials["two effects"]
	c.asked.A = ofX("-k*(x - m)")
	a := Must(AnalyzeSubjects(t.Context(), c.drawOne(), c.asked, Options{}))
	Near(t, "m", parameter(a.Fit, "m").Value, 0, 0)
	Near(t, "k", a.quantities[1].law.Mean, 1.2, 0.1)
	if !warned(a.Warnings, "not_identified") {
		t.Error(a.Warnings)
	}
}

func TestTablesAndJointsAreDensities(t *testing.T) {
	c := trials["two effects"]
	c.spec.Random = laws{"k": normal(1.2, 0.3), "sigma": logNormal(0, 0.5)}
	c.asked.Random = random("sigma", "phi", "k")
	p := populationOf(c.drawOne(), c.asked)
	means := map[string]float64{}
	for _, q := range p.Quantities {
		tables, _, err := Tabulate(t.Context(), open, 1000, 0.95, q.Density)
		Check(err)
		table := tables[0]
		for _, j := range []int{100, 250, len(table.Grid) - 1} {
			Near(t, q.Name+"'s cdf", table.CDF[j], integrate.Trapezoidal(table.Grid[:j+1], table.Values[:j+1]), 0.002)
		}
		Near(t, q.Name+"'s mass", table.CDF[len(table.CDF)-1], 1, 1e-5)
		means[q.Name], _ = q.Density.Moments()
		Near(t, q.Name+"'s posterior means", stat.Mean(q.Posterior.Mean, nil)/means[q.Name], 1, 0.01)
	}
	Near(t, "the mean sigma", means["sigma"], 0.4*math.Exp(0.125), 0.04)
	for _, j := range p.Joints {
		var marginal, weighted []float64
		for i, row := range j.Values {
			marginal = append(marginal, integrate.Trapezoidal(j.Y, row))
			weighted = append(weighted, j.X[i]*marginal[i])
		}
		Near(t, fmt.Sprint(j.Names, " mass"), integrate.Trapezoidal(j.X, marginal), 1, 0.01)
		Near(t, fmt.Sprint(j.Names, " mean"), integrate.Trapezoidal(j.X, weighted)/means[j.Names[0]], 1, 0.02)
	}
}

func TestModesHaveTheirShares(t *testing.T) {
	two := Must(simulator.Mixture([]float64{3, 1}, []*simulator.Law{logNormal(-1, 0.1), logNormal(0.5, 0.1)}))
	c := trial{
		spec:     simulator.Spec{Model: model.Model{Hurst: 0.5}, Random: laws{"sigma": two}},
		subjects: 2000, steps: 5, horizon: 5,
	}
	q := populationOf(c.drawOne(), model.Equation{Model: c.spec.Model, Random: random("sigma")}).Quantities[0]
	modes := q.Density.Modes()
	if len(modes) != 2 {
		t.Fatal(modes)
	}
	// From five steps the error of log σ is skewed. Taken for Gaussian, it would put these a tenth too low.
	Near(t, "the first", math.Log(modes[0].At), -1, 0.06)
	Near(t, "the second", math.Log(modes[1].At), 0.5, 0.08)
	Near(t, "the second's share", modes[1].Share, 0.25, 0.03)
}

// Geometric motion is one model, whether σ follows x or logarithms are taken.
func TestAStateDependentSigmaIsATransform(t *testing.T) {
	logs, _ := experiment(model.Model{Sigma: ofT("0.3"), Hurst: 0.7}, normal(0.5, 0.4), 50, 4, 40)(1)
	raw, logJacobian := slices.Clone(logs), 0.0
	for i, p := range logs {
		raw[i].Values = nil
		for _, v := range p.Values {
			raw[i].Values, logJacobian = append(raw[i].Values, math.Exp(v)), logJacobian-v
		}
	}
	want := Must(Analyze(t.Context(), logs, model.Model{}, Options{}))
	got := Must(Analyze(t.Context(), raw, model.Model{B: ofXT("x"), Sigma: ofXT("s*x")}, Options{}))
	Near(t, "AIC", got.Fit.AIC, want.Fit.AIC-2*logJacobian, 0.01)
	Near(t, "s", parameter(got.Fit, "s").Value, parameter(want.Fit, "sigma").Value, 1e-3)
	for i, effect := range want.Effects.GLS {
		Near(t, "effect", got.Effects.GLS[i], effect, 1e-3)
	}
}

func TestUnitsAndWorkersDoNotChangeAPopulation(t *testing.T) {
	c := trials["two effects"]
	c.spec.Random = laws{"k": normal(1.2, 0.3), "sigma": logNormal(0, 0.5)}
	c.spec.Groups, c.subjects, c.steps = []simulator.Group{{Name: "a"}, {Name: "b"}}, 220, 20
	c.asked.Random, c.asked.Group = random("phi", "k", "sigma"), "arm"
	subjects := c.drawOne()
	run := func(workers int) *Population {
		ctx := parallel.NewPool(workers).With(t.Context())
		return Must(Must(AnalyzeSubjects(ctx, subjects, c.asked, Options{})).Population(ctx, Support{}, 0.95))
	}
	digits := func(p *Population) any { return []any{p.Contrasts, p.Quantities[2].Posterior, p.Joints[0].Values} }
	want := run(1)
	if !reflect.DeepEqual(digits(want), digits(run(5))) {
		t.Error("the workers changed some digits")
	}

	for i, s := range subjects {
		subjects[i].Times = nil
		for k := range s.Values {
			subjects[i].Times, s.Values[k] = append(subjects[i].Times, 1e4*s.Times[k]), 1e-9*s.Values[k]
		}
	}
	got := run(2)
	for j, unit := range []float64{1e-13, 1e-4} {
		spread := want.Quantities[j].Spread
		Near(t, "mean", got.Quantities[j].Spread.Mean/unit, spread.Mean, 0.05*spread.MeanSE)
		Near(t, "sd", got.Quantities[j].Spread.SD/unit/spread.SD, 1, 0.005)
	}
}

func TestWhatCannotBeFittedIsRefusedAtItsField(t *testing.T) {
	equation := func(a, sigma string, names ...string) model.Equation {
		return model.Equation{Model: model.Model{A: ofXT(a), Sigma: ofXT(sigma)}, Random: names}
	}
	grouped := trials["three groups of five"].asked
	for _, c := range []struct {
		e           model.Equation
		spoil       func(s []model.Subject)
		field, says string
	}{
		{equation("2*c", "s", "phi", "c"), nil, "Equation.Random[1]", "told apart"},
		{equation("j*x - k*x/2", "s", "j", "k"), nil, "Equation.Random[1]", "told apart"},
		{equation("0", "s*sqrt(x)"), nil, "Model.Sigma", `x = 0 (subject "1", time 0)`},
		{equation("0", "s*(x - 3)^g"), nil, "Model.Sigma", "not above 0"},
		{equation("k*log(x)", "s", "k"), nil, "Model.A", "the term of k"},
		{equation("0", "s", "phi", "sigma"), func(s []model.Subject) { clear(s[3].Values) }, "Equation.Random[1]", `"4"`},
		{grouped, func(s []model.Subject) { s[3].Group = "" }, "Equation.Group", `subject "4"`},
		{grouped, func(s []model.Subject) { s[3].Group = "d" }, "Equation.Group", "only the subject"},
		{grouped, func(s []model.Subject) { s[3].Covariates[0] = math.NaN() }, "Equation.Covariates[0]", `subject "4"`},
		{grouped, func(s []model.Subject) {
			for i := range s {
				s[i].Covariates[0] = float64(i % 3)
			}
		}, "Equation.Covariates[0]", "repeats the groups"},
		{equation("-k*x", "s", "phi", "k"), func(s []model.Subject) {
			for i := range s {
				s[i].Times, s[i].Values = s[i].Times[:3], s[i].Values[:3]
			}
		}, "Model", "too few observations"},
	} {
		subjects := trials["three groups of five"].drawOne()
		if c.spoil != nil {
			c.spoil(subjects)
		}
		_, err := AnalyzeSubjects(t.Context(), subjects, c.e, Options{})
		if e, ok := errors.AsType[*model.Error](err); !ok || e.Field != c.field || !strings.Contains(e.Detail, c.says) {
			t.Errorf("want %q at %s, got %v", c.says, c.field, err)
		}
	}
}

// A fit looks at samples of the steps, and at parameters that are impossible. Neither may end it.
func TestAwkwardDesignsAreFitted(t *testing.T) {
	inStep := trials["two effects"]
	inStep.subjects, inStep.steps = 190, 10
	brief := model.Model{B: ofT("t > 5.02 and t < 5.08"), Sigma: ofT("0.05"), Hurst: 0.5, Noise: 0.01}
	for name, c := range map[string]trial{
		"a panel in step with a sample's stride": inStep,
		"an effect that acts briefly": {
			spec:     simulator.Spec{Model: brief, Effects: normal(5, 1), Groups: alikeGroups(2)},
			subjects: 200, steps: 500, horizon: 10,
			asked: model.Equation{Model: brief, Group: "arm"},
		},
		"a sigma that nearly reaches 0": {
			spec: simulator.Spec{
				Model:   model.Model{Sigma: ofT("1 - 0.19*t"), Hurst: 0.5, Noise: 0.1},
				Effects: normal(1, 1), Random: laws{"sigma": gamma(8, 0.125)},
			},
			subjects: 30, steps: 20, horizon: 5, noise: true,
			asked: model.Equation{Model: model.Model{Sigma: ofT("1 + k*t"), Hurst: 0.5}, Random: random("phi", "sigma")},
		},
		"values below 0": {
			spec:     simulator.Spec{Model: model.Model{Sigma: ofT("0.1"), Hurst: 0.5}, Effects: normal(0, 0.1), X0: -10},
			subjects: 30, steps: 20, horizon: 5,
			asked: model.Equation{Model: model.Model{Sigma: ofXT("-0.01*x")}},
		},
	} {
		c.repeat(3, Options{}, func(_ *rates, a *Analysis, _ []model.Subject, values map[string][]float64) {
			spread := Must(a.Effects.GLSSample().Spread())
			Near(t, name, spread.Mean, stat.Mean(values["phi"], nil), 3*spread.MeanSE)
		})
	}
}

func TestEqualEffectsAreNotTakenForTooAlike(t *testing.T) {
	nulls["phi, with noise"].repeat(12, Options{}, func(_ *rates, a *Analysis, _ []model.Subject, _ map[string][]float64) {
		if Must(a.Effects.GLSSample().Spread()).tooAlike() {
			t.Error("the model is said to overstate its noise")
		}
	})
}

// Groups must not make the density of all much worse where they are alike, and should show in it where they differ.
func TestTheDensityOfAllAgreesWithTheGroups(t *testing.T) {
	apart := []simulator.Group{{Name: "a"}, {Name: "b", Effects: normal(1.5, 0.3)}}
	for _, groups := range [][]simulator.Group{alikeGroups(100), apart} {
		c := trial{subjects: 400, steps: 10, horizon: 5}
		c.spec = simulator.Spec{Model: model.Model{Hurst: 0.5}, Effects: normal(1, 0.3), Groups: groups}
		a := Must(AnalyzeSubjects(t.Context(), c.drawOne(), model.Equation{Model: c.spec.Model, Group: "arm"}, Options{}))
		d := Must(a.Population(t.Context(), Support{}, 0.95)).Quantities[0].Density
		ise, _ := NewTruth(c.spec.Marginal("phi", "")).Risk(d)
		Near(t, "ISE", ise, 0, 0.03)
		Near(t, "the median, alone", Must(a.Density(t.Context(), 0, Support{})).Quantile(0.5), d.Quantile(0.5), 0)
	}
}

func TestGroupsThatAreNumbersSortAsNumbers(t *testing.T) {
	for _, want := range [][]string{{"-1", "2", "10"}, {"10", "2", "control"}} {
		if got := sortNames([]string{want[2], want[0], want[1]}); !slices.Equal(got, want) {
			t.Error(got)
		}
	}
}

// Two effects and own σ, with H unknown, as far as the answer.
func BenchmarkTwoEffectsAndOwnSigma(b *testing.B) {
	for _, size := range [][2]int{{1000, 1000}, {10000, 1000}, {1000, 10000}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			c := trials["two effects"]
			c.spec.Effects, c.spec.Random = gamma(8, 0.25), laws{"k": gamma(12, 0.1), "sigma": logNormal(0, 0.6)}
			c.subjects, c.steps, c.asked.Random = size[0], size[1], random("phi", "k", "sigma")
			subjects := c.drawOne()
			for b.Loop() {
				a := Must(AnalyzeSubjects(b.Context(), subjects, c.asked, Options{Diagnose: true, SuspectNoise: true}))
				for _, q := range Must(a.Population(b.Context(), Support{}, 0.95)).Quantities {
					q.Density.Band(Grid{0, 4, 512}, 0.95)
				}
			}
		})
	}
}
