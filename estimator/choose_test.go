package estimator

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

// knownModel is a simulation of 40 subjects over 30 steps to t = 10, with the model that should be chosen for it.
type knownModel struct {
	simulator.Spec
	exponentiate bool
	// want is as in signature.
	want string
}

// signature lists what is not plain in a model.
func signature(c Candidate) string {
	parts := []string{c.A, c.B, c.Sigma}
	for name, holds := range map[string]bool{"log": c.Log, "memory": c.Equation.Hurst == 0, "noise": c.EstimateNoise} {
		if holds {
			parts = append(parts, name)
		}
	}
	parts = append(
		parts,
		slices.DeleteFunc(slices.Clone(c.Equation.Random), func(name string) bool { return name == "phi" })...)
	slices.Sort(parts)
	return strings.TrimSpace(strings.Join(parts, " "))
}

func spec(m model.Model, random laws) simulator.Spec {
	if m.Hurst == 0 {
		m.Hurst = 0.5
	}
	return simulator.Spec{Model: m, Effects: normal(3, 1), Random: random}
}

var knownModels = map[string]knownModel{
	"plain":     {Spec: spec(model.Model{}, nil)},
	"positive":  {Spec: simulator.Spec{Model: model.Model{Hurst: 0.5}, Effects: gamma(9, 0.3), X0: 20}},
	"memory":    {Spec: spec(model.Model{Hurst: 0.75}, nil), want: "memory"},
	"error":     {Spec: spec(model.Model{Noise: 1}, nil), want: "noise"},
	"pull":      {Spec: spec(model.Model{A: ofX("-0.5*x"), Sigma: ofT("0.5")}, nil), want: "-k*x"},
	"own pull":  {Spec: spec(model.Model{A: ofX("-k*x"), Sigma: ofT("0.3")}, laws{"k": gamma(9, 0.06)}), want: "-k*x k"},
	"own trend": {Spec: spec(model.Model{A: ofXT("c*t")}, laws{"c": normal(0.5, 0.3)}), want: "c c*t"},
	"power":     {Spec: spec(model.Model{B: ofT("t^0.6"), Hurst: 0.3}, nil), want: "memory t^m"},
	"own sigma": {Spec: spec(model.Model{}, laws{"sigma": logNormal(0, 0.4)}), want: "sigma"},
	"widening":  {Spec: spec(model.Model{Sigma: ofT("exp(0.15*t)")}, nil), want: "s*exp(g*t)"},
	"growth": {
		Spec:         simulator.Spec{Model: model.Model{Sigma: ofT("0.1"), Hurst: 0.5}, Effects: normal(0.2, 0.07)},
		exponentiate: true,
		want:         "log",
	},
	"logistic": {
		Spec: simulator.Spec{
			Model: model.Model{
				A:     ofX("-0.02*x^2"),
				B:     ofXT("x"),
				Sigma: ofT("0.3"),
				Hurst: 0.5,
			},
			Effects: normal(0.8, 0.1),
			X0:      4,
		},
		want: "-k*x^2 x",
	},
	"season": {Spec: spec(model.Model{A: ofXT("2*sin(2*pi*t/2.5)")}, nil), want: "sin1"},
	"bump":   {Spec: spec(model.Model{A: ofXT("3*exp(-(t-4)^2)")}, nil), want: "smooth(t)"},
}

func (k knownModel) draw(seed int) []model.Subject {
	k.Times = fbm.EvenTimes(0, 10, 30)
	subjects, _ := drawer(k.Spec, 40)(seed)
	if k.exponentiate {
		return exponentials(subjects)
	}
	return subjects
}

// chosen counts how often the search finds the model, and how often one with more choices in it.
func (k knownModel) chosen(replicates int, log func(...any)) *rates {
	r := &rates{sums: map[string]float64{}, counts: map[string]float64{}}
	Check(parallel.For(background, replicates, func(ctx context.Context, seed int) error {
		got := signature(Must(Choose(ctx, k.draw(seed), model.Equation{}, ChoiceOptions{})).Candidates[0])
		if strings.HasPrefix(got, "sin1") && !strings.Contains(got, "sin2") && strings.HasSuffix(got, ")") {
			got = "sin1" // Whatever the digits of its period
		}
		r.add("found", oneIf(got == k.want))
		r.add("invented", oneIf(len(strings.Fields(got)) > len(strings.Fields(k.want))))
		if got != k.want {
			log(got)
		}
		return nil
	}))
	return r
}

func TestTheTrueModelIsChosen(t *testing.T) {
	for name, k := range knownModels {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if found := k.chosen(3, t.Log).of("found"); found < 0.6 {
				t.Errorf("found in %.0f%%", 100*found)
			}
		})
	}
}

func BenchmarkChoice(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(knownModels)) {
		b.Run(name, func(b *testing.B) { reportRates(b, knownModels[name].chosen(40, b.Log)) })
	}
}

func TestWhatWasGivenIsKept(t *testing.T) {
	subjects := knownModels["own pull"].draw(1)
	given := model.Equation{Model: model.Model{B: ofT("t^k"), Hurst: 0.6}, Random: random("phi")}
	for _, c := range Must(Choose(t.Context(), subjects, given, ChoiceOptions{KeepNoise: true})).Candidates {
		e := c.Equation
		if e.B != given.B || e.Hurst != 0.6 || len(e.Random) != 1 || c.EstimateNoise ||
			slices.Contains(e.A.Parameters(), "k") {
			t.Error(c)
		}
	}
}

func TestChoiceDoesNotDependOnTheWorkers(t *testing.T) {
	subjects := knownModels["pull"].draw(1)
	var answers [][]any
	for _, workers := range []int{1, 5} {
		ctx := parallel.NewPool(workers).With(t.Context())
		c := Must(Choose(ctx, subjects, model.Equation{}, ChoiceOptions{}))
		a := Must(AnalyzeSubjects(ctx, subjects, c.Candidates[0].Equation, Options{}))
		f := Must(c.Forecast(ctx, a, ForecastOptions{Times: []float64{12}, Quantiles: []float64{0.1, 0.9}}))
		answers = append(answers, []any{c.Summary, c.Tried, c.Candidates[0].Weight, c.Candidates[1].BIC, f})
	}
	if !reflect.DeepEqual(answers[0], answers[1]) {
		t.Error("the answers differ")
	}
}

func TestChoiceReportsProgressAndCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var shares []float64
	_, err := Choose(ctx, knownModels["pull"].draw(1), model.Equation{}, ChoiceOptions{Progress: func(share float64) {
		if shares = append(shares, share); len(shares) == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || !slices.IsSorted(shares) || len(shares) > 12 {
		t.Error(err, shares)
	}
}

func TestTheModelOfTracksIsChosen(t *testing.T) {
	brownian := simulator.Spec{Model: model.Model{Hurst: 0.5}, Random: laws{"sigma": broadStep}}
	blurred, directed := brownian, brownian
	blurred.Exposure, directed.Effects = 1, normal(0, 0.05)
	for want, spec := range map[string]simulator.Spec{
		"[sigma] 0.5 0":     brownian,
		"[sigma] 0.5 1":     blurred,
		"[sigma phi] 0.5 0": directed,
		"[sigma hurst] 0 0": {Random: broadLaws},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			subjects, _ := trackTrial{spec: spec, tracks: 300, steps: 24}.draw(1)
			e := Must(Choose(t.Context(), subjects, model.Equation{}, ChoiceOptions{})).Candidates[0].Equation
			if got := fmt.Sprint(e.Random, " ", e.Hurst, e.Exposure); got != want {
				t.Error(got)
			}
		})
	}
}

// The conditions' α are 0.9 and 1.1, so that all tracks together pass for Brownian.
func TestTracksThatAreComparedKeepTheirOwnExponents(t *testing.T) {
	spec := simulator.Spec{Random: broadLaws, Groups: []simulator.Group{
		{Name: "a", Random: laws{"hurst": normal(0.45, 0.001)}},
		{Name: "b", Random: laws{"hurst": normal(0.55, 0.001)}},
	}}
	subjects, _ := trackTrial{spec: spec, tracks: 300, steps: 16}.draw(1)
	for _, c := range []struct {
		given model.Equation
		want  string
	}{
		{model.Equation{}, "[sigma]"},
		{model.Equation{Group: "condition"}, "[sigma hurst]"},
		{model.Equation{Group: "condition", Model: model.Model{Hurst: 0.5}}, "[sigma]"},
		{model.Equation{Group: "condition", Random: []string{"sigma"}}, "[sigma]"},
	} {
		chosen := Must(Choose(t.Context(), subjects, c.given, ChoiceOptions{})).Candidates[0]
		if got := fmt.Sprint(chosen.Equation.Random); got != c.want {
			t.Errorf("given %+v, random is %s", c.given, got)
		}
	}
}
