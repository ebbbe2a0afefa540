// This file tells a person at a terminal what varies between the subjects.

package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

func (s summary) population(r *wire.Estimate) {
	if r.Random == nil {
		return
	}
	names := r.LeadingNames()
	for _, name := range names {
		s.quantity(r, name)
	}
	if len(names) > 1 {
		s.correlations(r, r.JointsOf(names))
	}
	s.comparisons(r, r.ComparisonsOf(names))
	if r.Tracks != nil && r.Random[model.Diffusion] == nil {
		s.line()
		s.line("To see how D and α vary between tracks, add --random sigma,hurst.")
	}
}

// among is a random quantity over all subjects, or in one group.
type among struct {
	*wire.Effect
	name     string
	subjects int
}

func (s summary) quantity(r *wire.Estimate, name string) {
	all, notation := r.Random[name], r.Notation(name)
	parts := []among{{all, "all", len(r.Subjects.ID)}}
	for _, g := range r.Groups {
		parts = append(parts, among{g.Random[name], r.Input.Group + "=" + g.Name, g.Subjects})
	}
	s.line()
	if notation.IsDiffusion || notation.IsExponent {
		name += " (" + notation.Symbol + ")"
	}
	s.linef("%s: %s. Unit: %s.", name, all.Meaning, all.Unit)
	axis := span(all.Grid)
	if notation.IsScale {
		axis += ", log scale"
	}
	s.line("  among", r.Noun()+"s", "mean", "sd", "5%", "median", "95%", "p of no spread", axis)
	for _, p := range parts {
		heights := p.Values
		if notation.IsScale { // The density of its logarithm
			heights = slices.Clone(heights)
			floats.Mul(heights, p.Grid)
		}
		q := p.Quantiles
		s.line("  "+p.name, p.subjects, p.Mean, p.SD, q["0.05"], q["0.5"], q["0.95"],
			chance(p.VariesP), sparkline(heights))
	}
	hasSeveralModes := func(p among) bool { return len(p.Modes) > 1 }
	if r.Tracks != nil && slices.ContainsFunc(parts, hasSeveralModes) {
		for _, p := range parts {
			s.modes(p)
		}
	}
}

func (s summary) modes(p among) {
	var modes []string
	for _, mode := range p.Modes {
		modes = append(modes, fmt.Sprintf("%.0f%% at %.3g", 100*mode.Share, mode.At))
	}
	if modes != nil {
		s.linef("  Modes among %s: %s", p.name, strings.Join(modes, ", "))
	}
}

func (s summary) correlations(r *wire.Estimate, joints []wire.Joint) {
	if joints == nil {
		return
	}
	s.line()
	s.line("correlation of", "estimate", "standard error")
	for _, j := range joints {
		pair := onFittedScale(r, j.Names[0]) + " and " + onFittedScale(r, j.Names[1])
		if math.IsNaN(float64(j.CorrelationSE)) {
			s.line(pair, "cannot be told", "")
		} else {
			s.line(pair, j.Correlation, j.CorrelationSE)
		}
	}
}

func (s summary) comparisons(r *wire.Estimate, tests []wire.Comparison) {
	for _, test := range tests {
		s.line()
		if r.Notation(test.Effect).IsDiffusion {
			s.ratios(r, test)
		} else {
			s.differences(r, test)
		}
	}
	if tests != nil && r.Tracks != nil && r.Tracks.Clusters > 0 {
		s.linef("These errors come from the scatter between %d clusters of tracks.", r.Tracks.Clusters)
	}
}

func (s summary) differences(r *wire.Estimate, test wire.Comparison) {
	kind := "slope"
	if !test.IsSlope {
		kind = "difference from " + r.Input.Group + "=" + r.Groups[0].Name
	}
	s.linef("Does %s depend on %s? p: %s", onFittedScale(r, test.Effect), test.Term, chance(test.P))
	s.line("  "+kind, "estimate", "standard error", intervalHeading(r), "p")
	for _, c := range test.Contrasts {
		s.line("  "+c.Term, c.Value, c.SE, show(c.Lower)+" to "+show(c.Upper), chance(c.P))
	}
}

func (s summary) ratios(r *wire.Estimate, test wire.Comparison) {
	kind := "factor per unit"
	if !test.IsSlope {
		kind = "ratio to " + r.Input.Group + "=" + r.Groups[0].Name
	}
	s.linef("Does %s depend on %s? p: %s", test.Effect, test.Term, chance(test.P))
	s.line("  "+kind, "estimate", intervalHeading(r), "p")
	for _, c := range test.Contrasts {
		ratio, lower, upper := c.Ratio()
		s.line("  "+c.Term, ratio, show(lower)+" to "+show(upper), chance(c.P))
	}
}

func intervalHeading(r *wire.Estimate) string { return fmt.Sprintf("%.4g%% interval", 100*r.Level) }

func onFittedScale(r *wire.Estimate, name string) string {
	if r.Notation(name).IsScale {
		return "log " + name
	}
	return name
}

// chance writes a p-value.
func chance(p wire.Number) string {
	const least = 0.0001
	switch {
	case p < least:
		return fmt.Sprint("<", least)
	case p <= 1:
		return fmt.Sprintf("%.2g", p)
	}
	return show(p)
}
