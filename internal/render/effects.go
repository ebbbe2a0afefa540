// This file picks the random quantities that a view shows, and refuses a view that would show nothing.

package render

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// viewsOfNoEffect show what the subjects share, or their data.
var viewsOfNoEffect = []string{"parameters", "smooth", "paths", "diagnostics"}

// WithEffects narrows the view to the random quantities in the lists, which have commas between their names.
// Whether the result has them is known only once it is there.
func (o Output) WithEffects(lists []string) (Output, error) {
	o.effects = SplitNames(lists)
	showsOne := o.View == "densities" || o.View == "subjects" || o.View == "risks" && o.IsPlot()
	switch {
	case o.effects == nil:
	case o.Format == "json":
		return o, fault.Invalid("", "json holds every random quantity; effect is for rows, csv, svg and png")
	case slices.Contains(viewsOfNoEffect, o.View):
		return o, fault.Invalid("", "the view %s shows no random quantity; leave effect out", o.View)
	case showsOne && len(o.effects) > 1:
		return o, fault.Invalid("", "the view %s shows one random quantity; give effect one name", o.View)
	}
	return o, nil
}

// SplitNames returns the names in lists that have commas between them.
func SplitNames(lists []string) (names []string) {
	for name := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Effects returns the random quantities that were asked for, in the result's order, or all if none was.
func Effects(result wire.Result, asked []string) ([]string, error) {
	named, hasNames := result.(interface{ Names() []string })
	if !hasNames {
		return nil, nil
	}
	names := named.Names()
	for _, name := range asked {
		if !slices.Contains(names, name) {
			refusal := fault.Invalid("", "%s is not a random quantity of this result; set effect to %s",
				fault.Quote(name), strings.Join(names, " or "))
			refusal.Candidates = names
			return nil, refusal
		}
	}
	isLeftOut := func(name string) bool { return asked != nil && !slices.Contains(asked, name) }
	return slices.DeleteFunc(slices.Clone(names), isLeftOut), nil
}

// checkContent says how to get the part of a result that the view shows, if the result lacks it.
func (o Output) checkContent(result wire.Result) error {
	const (
		needsFit    = "it needs a fit, so see the warnings in json, or estimate again if an earlier release made it"
		needsGroups = "name the column of groups in input.group"
	)
	mend := ""
	switch r := result.(type) {
	case *wire.Estimate:
		switch {
		case slices.Contains([]string{"densities", "subjects", "parameters", "paths", "diagnostics"}, o.View):
		case r.Random == nil:
			mend = needsFit
		case o.View == "groups" && r.Groups == nil:
			mend = needsGroups
		case o.View == "contrasts" && r.Contrasts == nil:
			mend = needsGroups + ", or list covariates in model.covariates"
		case o.View == "joint" && r.Joint == nil:
			mend = "list two names or more in model.random"
		case o.View == "smooth" && r.Fit.Smooth == nil:
			mend = "put smooth(x) or smooth(t) in model.a"
		}
	case *wire.Study:
		hasTests := func(s wire.ScenarioResult) bool { return s.Tests != nil }
		hasRisks := func(s wire.ScenarioResult) bool { return s.Quantity(o.effects[0]).Methods != nil }
		switch {
		case o.View == "tests" && !slices.ContainsFunc(r.Scenarios, hasTests):
			mend = "give the simulation groups or covariates"
		case o.View != "tests" && !slices.ContainsFunc(r.Scenarios, hasRisks):
			mend = "let the simulation draw " + o.effects[0] + " from a law that has a density"
		}
	}
	if mend == "" {
		return nil
	}
	return fault.Invalid("", "this result has nothing for the view %s; %s", o.View, mend)
}
