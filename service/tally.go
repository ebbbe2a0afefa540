package service

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/estimator"
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// tally sums up replicates of one scenario, in a size that does not depend on their number. It is also
// what a job stores for a shard.
type tally struct {
	Scenario   int `json:"scenario"`
	Replicates int `json:"replicates"`
	// Methods has one for each of the study's targets.
	Methods []methodTally `json:"methods"`
	Tests   []testTally   `json:"tests,omitzero"`
	// Warnings counts the replicates that raised each code, and keeps the first message.
	Warnings map[string]warningTally `json:"warnings,omitzero"`
}

type methodTally struct {
	ISE moments `json:"ise"`
	L1  moments `json:"l1"`
	// Sum, Lower and Upper are the sum and the envelope of the curves. Curves holds the first few.
	Sum    wire.Numbers   `json:"sum"`
	Lower  wire.Numbers   `json:"lower"`
	Upper  wire.Numbers   `json:"upper"`
	Curves []wire.Numbers `json:"curves"`
}

// testTally counts the replicates in which a test found a difference.
type testTally struct {
	Effect     string `json:"effect"`
	Term       string `json:"term"`
	Rejections int    `json:"rejections"`
}

func talliesOf(tests []estimator.Test) (tallies []testTally) {
	const level = 0.05
	for _, test := range tests {
		own := testTally{Effect: test.Quantity, Term: test.Term}
		if test.PValue < level {
			own.Rejections = 1
		}
		tallies = append(tallies, own)
	}
	return tallies
}

type warningTally struct {
	Count   int    `json:"count"`
	Message string `json:"message"`
}

type moments struct {
	Sum     wire.Number `json:"sum"`
	Squares wire.Number `json:"squares"`
}

func (m *moments) add(other moments) {
	m.Sum += other.Sum
	m.Squares += other.Squares
}

// meanAndError has a NaN for the error of one replicate.
func (m moments) meanAndError(count int) (mean, se wire.Number) {
	n := wire.Number(count)
	mean = m.Sum / n
	return mean, wire.Number(math.Sqrt(float64(max(0, m.Squares/n-mean*mean) / (n - 1))))
}

func single(ise, l1 float64, curve wire.Numbers) methodTally {
	of := func(x float64) moments { return moments{wire.Number(x), wire.Number(x * x)} }
	return methodTally{ISE: of(ise), L1: of(l1), Sum: curve, Lower: curve, Upper: curve, Curves: []wire.Numbers{curve}}
}

// note takes the warnings of a single replicate.
func (t *tally) note(warnings []fault.Warning) {
	for _, w := range warnings {
		if _, seen := t.Warnings[w.Code]; !seen {
			t.count(w.Code, warningTally{1, w.Message})
		}
	}
}

func (t *tally) count(code string, w warningTally) {
	if t.Warnings == nil {
		t.Warnings = map[string]warningTally{}
	}
	if first, seen := t.Warnings[code]; seen {
		w = warningTally{first.Count + w.Count, first.Message}
	}
	t.Warnings[code] = w
}

// add appends the replicates that come next, and keeps up to so many single curves.
func (t *tally) add(next *tally, curves int) {
	for i, other := range next.Methods {
		if t.Replicates == 0 {
			t.Methods = append(t.Methods, methodTally{
				Sum:   make(wire.Numbers, len(other.Sum)),
				Lower: slices.Clone(other.Lower),
				Upper: slices.Clone(other.Upper),
			})
		}
		m := &t.Methods[i]
		m.ISE.add(other.ISE)
		m.L1.add(other.L1)
		floats.Add(m.Sum, other.Sum)
		for j := range m.Sum {
			m.Lower[j], m.Upper[j] = min(m.Lower[j], other.Lower[j]), max(m.Upper[j], other.Upper[j])
		}
		m.Curves = append(m.Curves, other.Curves[:max(0, min(len(other.Curves), curves-len(m.Curves)))]...)
	}
	for _, test := range next.Tests {
		isSame := func(own testTally) bool { return own.Effect == test.Effect && own.Term == test.Term }
		if i := slices.IndexFunc(t.Tests, isSame); i < 0 {
			t.Tests = append(t.Tests, test)
		} else {
			t.Tests[i].Rejections += test.Rejections
		}
	}
	t.Replicates += next.Replicates
	for code, w := range next.Warnings {
		t.count(code, w)
	}
}

func (t *studyTask) newTotal() []tally { return make([]tally, len(t.scenarios)) }

func (t *studyTask) result(total []tally) *wire.Study {
	result := &wire.Study{Seed: t.scenarios[0].seed(), Replicates: t.replicates}
	var all tally
	for i, sim := range t.scenarios {
		result.Scenarios = append(result.Scenarios, t.describeScenario(sim, total[i]))
		all.add(&tally{Warnings: total[i].Warnings}, 0)
	}
	for _, code := range slices.Sorted(maps.Keys(all.Warnings)) {
		w := all.Warnings[code]
		result.Warnings = append(result.Warnings, fault.Warn(code, "In %d of %d replicates. The first: %s",
			w.Count, t.replicates*len(t.scenarios), w.Message))
	}
	rankWarnings(result.Warnings)
	return result
}

func (t *studyTask) describeScenario(sim *simulation, total tally) wire.ScenarioResult {
	scenario := wire.ScenarioResult{Simulation: sim.given}
	for j, target := range t.targets(sim) {
		m := total.Methods[j]
		floats.Scale(1/float64(t.replicates), m.Sum)
		risk := wire.EffectRisk{Grid: target.points()}
		risk.Truth = truthOn(risk.Grid, target.law)
		risk.Mean, risk.Lower, risk.Upper, risk.Curves = m.Sum, m.Lower, m.Upper, m.Curves
		risk.MISE, risk.MISESE = m.ISE.meanAndError(t.replicates)
		risk.L1, risk.L1SE = m.L1.meanAndError(t.replicates)
		if j < len(t.methods) {
			risk.Name, risk.Density, risk.Effects = t.methods[j].name, t.methods[j].density, t.methods[j].effects
			scenario.Grid, scenario.Truth = risk.Grid, risk.Truth
			scenario.Methods = append(scenario.Methods, risk.MethodRisk)
			continue
		}
		if scenario.Random == nil {
			scenario.Random = map[string]wire.EffectRisk{}
		}
		risk.Name, risk.Density, risk.Effects = deconvolution, deconvolution, gls
		name := t.names(sim)[target.quantity]
		scenario.RandomNames, scenario.Random[name] = append(scenario.RandomNames, name), risk
	}
	for _, test := range total.Tests {
		power := wire.Number(test.Rejections) / wire.Number(t.replicates)
		scenario.Tests = append(scenario.Tests, wire.TestPower{Effect: test.Effect, Term: test.Term, Power: power})
	}
	return scenario
}
