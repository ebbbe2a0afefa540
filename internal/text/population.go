package text

// This file writes what varies between the subjects, and what it depends on.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/finding"
	"github.com/fracdens/fracdens/internal/wire"
)

func (p estimatePage) quantities() {
	for _, name := range p.effects {
		p.quantity(name, false)
	}
}

// among is a random quantity over all subjects, or in one group.
type among struct {
	*wire.Effect
	name     string
	subjects int
}

// quantity in brief leaves out a curve with one peak, unless there is room for it beside the numbers.
func (p estimatePage) quantity(name string, inBrief bool) {
	r := p.r
	all, notation := r.Random[name], r.Notation(name)
	parts := []among{{all, "all", len(r.Subjects.ID)}}
	for _, g := range r.Groups {
		parts = append(parts, among{g.Random[name], r.Input.Group + "=" + g.Name, g.Subjects})
	}
	heading := name
	if notation.IsDiffusion || notation.IsExponent {
		heading += " (" + notation.Symbol + ")"
	}
	heading += ": " + all.Meaning + "."
	if all.Unit != "none" {
		heading += " Unit: " + all.Unit + "."
	}
	axis := "density " + span(all.Grid)
	if notation.IsScale {
		axis += ", log scale"
	}

	t := table{{indent + "among", "n", "mean", "sd", "5%", "median", "95%", "p of no spread", axis}}
	hasUnseen := false
	for i, part := range parts {
		heights := part.Values
		if notation.IsScale { // The density of its logarithm
			heights = slices.Clone(heights)
			floats.Mul(heights, part.Grid)
		}
		sd := show(part.SD)
		if i == 0 && !finding.Varies(r, name) || i > 0 && !(part.VariesP < finding.VariesLevel) {
			sd, hasUnseen = sd+"*", true
		}
		q := part.Quantiles
		t.add(indent+part.name, part.subjects, part.Mean, sd, q["0.05"], q["0.5"], q["0.95"],
			chance(part.VariesP), sparkline(heights))
	}
	hasSeveralPeaks := slices.ContainsFunc(parts, func(part among) bool { return len(part.Modes) > 1 })
	if inBrief && !hasSeveralPeaks && t.width() > p.Width {
		for i, row := range t {
			t[i] = row[:len(row)-1]
		}
	}
	p.gap()
	p.paragraph(heading)
	p.table(t)
	if hasUnseen {
		p.paragraph(indent + "* Not a measured spread: only one that the data cannot rule out.")
	}
	if hasSeveralPeaks {
		for _, part := range parts {
			p.modes(part)
		}
	}
}

func (p estimatePage) modes(part among) {
	var modes []string
	for _, mode := range part.Modes {
		modes = append(modes, fmt.Sprintf("%.0f%% at %.3g", 100*mode.Share, mode.At))
	}
	if modes != nil {
		p.paragraphf("%sPeaks among %s: %s", indent, part.name, strings.Join(modes, ", "))
	}
}

func (p estimatePage) correlations() {
	t := table{{"correlation of", "estimate", "std. error"}}
	for _, j := range p.r.JointsOf(p.effects) {
		pair := p.onFittedScale(j.Names[0]) + " and " + p.onFittedScale(j.Names[1])
		if math.IsNaN(float64(j.CorrelationSE)) {
			t.add(pair, "cannot be told", "")
		} else {
			t.add(pair, j.Correlation, j.CorrelationSE)
		}
	}
	if len(t) > 1 {
		p.gap()
		p.table(t)
	}
}

func (p estimatePage) onFittedScale(name string) string {
	if p.r.Notation(name).IsScale {
		return "log " + name
	}
	return name
}

func (p estimatePage) comparisons() {
	tests := p.r.ComparisonsOf(p.effects)
	for _, test := range tests {
		p.gap()
		p.paragraphf("Does %s depend on %s? p: %s", test.Effect, test.Term, chance(test.P))
		if p.r.Notation(test.Effect).IsScale {
			p.table(p.ratios(test))
		} else {
			p.table(p.differences(test))
		}
	}
	if tests != nil && p.r.Tracks != nil && p.r.Tracks.Clusters > 0 {
		p.paragraphf("These errors come from the scatter between %d clusters of tracks.", p.r.Tracks.Clusters)
	}
}

func (p estimatePage) differences(test wire.Comparison) (t table) {
	kind := "slope"
	if !test.IsSlope {
		kind = "difference from " + p.r.Input.Group + "=" + p.r.Groups[0].Name
	}
	t.add(indent+kind, "estimate", "std. error", p.intervalHeading(), "p")
	for _, c := range test.Contrasts {
		t.add(indent+c.Term, c.Value, c.SE, show(c.Lower)+" to "+show(c.Upper), chance(c.P))
	}
	return t
}

func (p estimatePage) ratios(test wire.Comparison) (t table) {
	kind := "factor per unit"
	if !test.IsSlope {
		kind = "ratio to " + p.r.Input.Group + "=" + p.r.Groups[0].Name
	}
	t.add(indent+kind, "estimate", p.intervalHeading(), "p")
	for _, c := range test.Contrasts {
		ratio, lower, upper := c.Ratio()
		t.add(indent+c.Term, ratio, show(lower)+" to "+show(upper), chance(c.P))
	}
	return t
}

func (p estimatePage) intervalHeading() string { return fmt.Sprintf("%.4g%% interval", 100*p.r.Level) }
