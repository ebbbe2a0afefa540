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

// undecided stands for the best method where two are too close to tell.
const undecided = "none clearly"

// studyFinding names the method with the least MISE, of those that have only the paths to go on.
func (p *page) studyFinding(r *wire.Study) {
	scope := "one scenario"
	if len(r.Scenarios) > 1 {
		scope = fmt.Sprintf("each of %d scenarios", len(r.Scenarios))
	}
	p.paragraphf("The study drew %d sets of paths in %s, with seed %d, and compared each estimated density with the "+
		"true one.", r.Replicates, scope, r.Seed)

	var winners []string
	wins := map[string]int{}
	for _, scenario := range r.Scenarios {
		rivals := slices.DeleteFunc(slices.Clone(scenario.Methods), func(m wire.MethodRisk) bool {
			return m.Effects == "true" || !(m.MISE >= 0)
		})
		if len(rivals) < 2 {
			continue
		}
		slices.SortStableFunc(rivals, func(a, b wire.MethodRisk) int { return cmp.Compare(a.MISE, b.MISE) })
		winner := rivals[0].Name
		// The standard error of a difference is at most the sum of the two, however the methods are correlated.
		if !(rivals[1].MISE-rivals[0].MISE > 2*(rivals[0].MISESE+rivals[1].MISESE)) {
			winner = undecided
		}
		if wins[winner]++; wins[winner] == 1 {
			winners = append(winners, winner)
		}
	}
	if slices.Equal(winners, []string{undecided}) {
		p.paragraph("Of the methods that see only the paths, none is clearly the best. More replicates could tell.")
		return
	}
	slices.SortStableFunc(winners, func(a, b string) int { return wins[b] - wins[a] })
	for i := 0; i < len(winners) && len(r.Scenarios) > 1; i++ {
		winners[i] += fmt.Sprintf(" in %d", wins[winners[i]])
	}
	if winners != nil {
		p.paragraphf("Of the methods that see only the paths, the one with the least squared error is: %s.",
			strings.Join(winners, ", "))
	}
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
			p.paragraphf("%s%s, law %s", indent, name, scenario.Setting(name).Law)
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
