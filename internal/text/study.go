package text

// This file writes a study's risks.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/wire"
)

func (p *page) study(r *wire.Study, view string, effects []string) {
	if view != "risks" {
		p.studyFinding(r)
	}
	if view == Finding {
		return
	}
	for _, scenario := range r.Scenarios {
		p.gap()
		p.scenario(scenario, effects)
	}
	p.gap()
	p.paragraph("MISE and L1 are the mean integrated squared and absolute errors of the estimated density, " +
		"and ± their standard errors. Lower is better.")
}

// seesTruth marks a method that is given the true effects, and so is no rival of the others.
func seesTruth(m wire.MethodRisk) bool { return m.Effects == "true" }

// yardsticks names those methods.
func yardsticks(r *wire.Study) (names []string) {
	if len(r.Scenarios) == 0 {
		return nil
	}
	for _, m := range r.Scenarios[0].Methods {
		if seesTruth(m) {
			names = append(names, m.Name)
		}
	}
	return names
}

// winner names the method with the least MISE. It is empty if the next is too close to tell.
func winner(methods []wire.MethodRisk) (name string, hasRivals bool) {
	rivals := slices.DeleteFunc(slices.Clone(methods), func(m wire.MethodRisk) bool {
		return seesTruth(m) || !(m.MISE >= 0)
	})
	if len(rivals) < 2 {
		return "", false
	}
	slices.SortStableFunc(rivals, func(a, b wire.MethodRisk) int { return cmp.Compare(a.MISE, b.MISE) })
	// The standard error of a difference is at most the sum of the two, however the methods are correlated.
	if rivals[1].MISE-rivals[0].MISE > 2*(rivals[0].MISESE+rivals[1].MISESE) {
		return rivals[0].Name, true
	}
	return "", true
}

func countOf(n int, noun string) string {
	if n == 1 {
		return "one " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// studyFinding says what was done, and which method did best.
func (p *page) studyFinding(r *wire.Study) {
	scope := ""
	if len(r.Scenarios) > 1 {
		scope = fmt.Sprintf(" in each of %d scenarios", len(r.Scenarios))
	}
	p.paragraphf("The study simulated %s%s, with seed %d, and compared each estimated density with the true one.",
		countOf(r.Replicates, "sample"), scope, r.Seed)
	if verdict := verdictOf(r); verdict != "" {
		p.paragraph(verdict)
	}
	if names := yardsticks(r); names != nil {
		p.paragraphf("The true effects, which real data do not show, were given to %s, for comparison only.",
			strings.Join(names, " and "))
	}
}

// verdictOf is empty if there are not two methods to compare.
func verdictOf(r *wire.Study) string {
	var winners []string
	wins, undecided := map[string]int{}, 0
	for _, scenario := range r.Scenarios {
		switch name, hasRivals := winner(scenario.Methods); {
		case !hasRivals:
		case name == "":
			undecided++
		default:
			if wins[name]++; wins[name] == 1 {
				winners = append(winners, name)
			}
		}
	}
	const remedy = "; more replicates could tell."
	switch {
	case winners == nil && undecided == 0:
		return ""
	case winners == nil:
		return "No method is clearly the best" + remedy
	}
	slices.SortStableFunc(winners, func(a, b string) int { return wins[b] - wins[a] })
	verdict := "The method with the least squared error is " + winners[0]
	switch most := wins[winners[0]]; {
	case len(r.Scenarios) == 1:
	case most == len(r.Scenarios):
		verdict += ", in every scenario"
	default:
		verdict += " in " + countOf(most, "scenario")
	}
	for _, name := range winners[1:] {
		verdict += fmt.Sprintf(", and %s in %s", name, countOf(wins[name], "scenario"))
	}
	if undecided > 0 {
		return verdict + fmt.Sprintf(". In %s none is clearly the best", countOf(undecided, "other")) + remedy
	}
	return verdict + "."
}

func (p *page) scenario(scenario wire.ScenarioResult, effects []string) {
	names := scenario.Names()
	setting := scenario.Setting(names[0])
	sizes := fmt.Sprintf("%d subjects, horizon %.4g, %d steps, hurst %.4g",
		setting.Subjects, setting.Horizon, setting.Steps, setting.Hurst)
	if setting.Recording != "" {
		sizes += ", " + setting.Recording
	}
	if scenario.Random == nil {
		p.paragraph(setting.Law + ", " + sizes)
		p.risks(indent, scenario.Methods)
		return
	}
	p.paragraph(sizes)
	for _, name := range names {
		if slices.Contains(effects, name) {
			p.paragraphf("%s%s: %s", indent, name, scenario.Setting(name).Law)
			p.risks(indent+indent, scenario.Quantity(name).Methods)
		}
	}
	powers := table{{indent + "test", "power at p < 0.05"}}
	for _, test := range scenario.Tests {
		if slices.Contains(effects, test.Effect) {
			powers.add(indent+test.Effect+" by "+test.Term, test.Power)
		}
	}
	if len(powers) > 1 {
		p.table(powers)
	}
}

func (p *page) risks(margin string, methods []wire.MethodRisk) {
	t := table{{margin + "method", "MISE", "±", "L1", "±"}}
	for _, m := range methods {
		t.add(margin+m.Name, m.MISE, m.MISESE, m.L1, m.L1SE)
	}
	p.table(t)
}
