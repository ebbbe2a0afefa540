// This file refuses a view that would show nothing.

package render

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/text"
	"github.com/fracdens/fracdens/internal/wire"
)

// checkContent says how to get the part of a result that the view shows, if the result lacks it.
func (o Output) checkContent(result wire.Result) error {
	if o.Format == "text" && (o.View == text.Overview || o.View == text.Finding) {
		return nil
	}
	mend := ""
	switch r := result.(type) {
	case *wire.Estimate:
		mend = o.mendForEstimate(r)
	case *wire.Study:
		mend = o.mendForStudy(r)
	}
	if mend == "" {
		return nil
	}
	return fault.Invalid("", "this result has nothing for the view %s; %s", o.View, mend)
}

// mendForEstimate is empty if the view can be shown.
func (o Output) mendForEstimate(r *wire.Estimate) string {
	const needsGroups = "name the column of groups in input.group"
	const needsTracks = "it is for particle tracks, so name their coordinates in input.value, as x,y, " +
		"and list sigma and hurst in model.random"
	isOneOf := func(views ...string) bool { return slices.Contains(views, o.View) }
	switch {
	case isOneOf("densities", "subjects", "parameters", "paths", "diagnostics"):
	case o.View == "candidates" && r.Choice == nil:
		return "set auto to true, so that a model is chosen"
	case o.View == "candidates":
	case r.Random == nil:
		return "it needs a fit, so see the warnings in json, or estimate again if an earlier release made it"
	case o.View == "forecast" && r.Forecast == nil:
		return "ask for one, with forecast.times (in the query, forecast_times) or an empty forecast"
	case isOneOf("passage", "passage_times") && (r.Forecast == nil || r.Forecast.Passage == nil):
		return "give the value to be reached in forecast.threshold (in the query, threshold)"
	case o.View == "predictive" && r.Tracks != nil:
		return "tracks are checked by their mean squared displacement, so use the view msd"
	case o.View == "predictive" && r.Diagnostics.Predictive == nil:
		return "no paths were simulated from this fit, so use the plot diagnostics, or try another model or auto"
	case o.View == "overview" && r.Tracks == nil && r.Forecast == nil:
		return needsTracks + "; or ask for a forecast"
	case isOneOf("msd", "tracks") && r.Tracks == nil:
		return needsTracks
	case o.View == "tracks" && len(r.Tracks.Plane) == 0:
		return "it needs two coordinates, so name them in input.value, as x,y, or use the view paths"
	case o.View == "msd" && len(r.Diagnostics.MSD) == 0:
		return "no lag has enough pairs of points, so send more tracks or longer ones"
	case o.View == "groups" && r.Groups == nil:
		return needsGroups
	case o.View == "contrasts" && r.Contrasts == nil:
		return needsGroups + ", or list covariates in model.covariates"
	case o.View == "contrasts" && r.ComparisonsOf(o.effects) == nil:
		return "set effect to " + strings.Join(r.Names(), " or ")
	case o.View == "joint" && r.Joint == nil:
		return "list two names or more in model.random"
	case o.View == "joint" && r.JointsOf(o.effects) == nil:
		var pairs []string
		for _, pair := range r.Joint {
			pairs = append(pairs, strings.Join(pair.Names[:], ","))
		}
		return "set effect to " + strings.Join(pairs, " or ")
	case o.View == "smooth" && r.Fit.Smooth == nil:
		return "put smooth(x) or smooth(t) in model.a"
	}
	return ""
}

func (o Output) mendForStudy(r *wire.Study) string {
	hasTests := func(s wire.ScenarioResult) bool { return s.Tests != nil }
	hasRisks := func(s wire.ScenarioResult) bool { return s.Quantity(o.effects[0]).Methods != nil }
	switch {
	case o.View == "tests" && !slices.ContainsFunc(r.Scenarios, hasTests):
		return "give the simulation groups or covariates"
	case o.View != "tests" && !slices.ContainsFunc(r.Scenarios, hasRisks):
		return "let the simulation draw " + o.effects[0] + " from a law that has a density"
	}
	return ""
}
