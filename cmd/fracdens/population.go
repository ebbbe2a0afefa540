// This file tells a person at a terminal what varies between the subjects.

package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/wire"
)

func (s summary) population(r *wire.Estimate) {
	for _, name := range r.RandomNames {
		s.quantity(r, name)
	}
	s.correlations(r.Joint)
	s.comparisons(r)
}

func (s summary) quantity(r *wire.Estimate, name string) {
	all := r.Random[name]
	s.line()
	s.linef("%s: %s. Unit: %s.", name, all.Meaning, all.Unit)
	axis := span(all.Grid)
	if wire.IsScale(name) {
		axis += ", log scale"
	}
	s.line("  among", "subjects", "mean", "sd", "5%", "median", "95%", "p of no spread", axis)
	row := func(among string, subjects int, e *wire.Effect) {
		heights := e.Values
		if wire.IsScale(name) { // The density of its logarithm
			heights = slices.Clone(heights)
			floats.Mul(heights, e.Grid)
		}
		q := e.Quantiles
		s.line("  "+among, subjects, e.Mean, e.SD, q["0.05"], q["0.5"], q["0.95"],
			chance(e.VariesP), sparkline(heights))
	}
	row("all", len(r.Subjects.ID), all)
	for _, g := range r.Groups {
		row(r.Input.Group+"="+g.Name, g.Subjects, g.Random[name])
	}
}

func (s summary) correlations(joints []wire.Joint) {
	if joints == nil {
		return
	}
	s.line()
	s.line("correlation of", "estimate", "standard error")
	for _, j := range joints {
		pair := onFittedScale(j.Names[0]) + " and " + onFittedScale(j.Names[1])
		if math.IsNaN(float64(j.CorrelationSE)) {
			s.line(pair, "cannot be told", "")
		} else {
			s.line(pair, j.Correlation, j.CorrelationSE)
		}
	}
}

func (s summary) comparisons(r *wire.Estimate) {
	for _, test := range r.ComparisonsOf(r.RandomNames) {
		kind := "slope"
		if !test.IsSlope {
			kind = "difference from " + r.Input.Group + "=" + r.Groups[0].Name
		}
		s.line()
		s.linef("Does %s depend on %s? p: %s", onFittedScale(test.Effect), test.Term, chance(test.P))
		s.line("  "+kind, "estimate", "standard error", fmt.Sprintf("%.4g%% interval", 100*r.Level), "p")
		for _, c := range test.Contrasts {
			s.line("  "+c.Term, c.Value, c.SE, show(c.Lower)+" to "+show(c.Upper), chance(c.P))
		}
	}
}

func onFittedScale(name string) string {
	if wire.IsScale(name) {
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
