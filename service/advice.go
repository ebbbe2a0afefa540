package service

// This file turns the warnings of an answer into advice: what to mend first, how much it matters, and what only
// follows from something else. docs/warnings.md states the rules.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// adviser has a finished answer, and the task that gave it.
type adviser struct {
	*estimateTask
	answer *wire.Estimate
	// given is the request's model, which is empty if it has none.
	given wire.Model
	// coordinates names a tracker's columns, if the value is only one of them.
	coordinates []string
}

func (t *estimateTask) advise(r *wire.Estimate) {
	a := &adviser{estimateTask: t, answer: r, given: *cmp.Or(t.request.Model, new(wire.Model))}
	a.coordinates = a.trackersCoordinates()
	a.addWarningsOnModel()
	for i, w := range r.Warnings {
		if a.isOfTracks() && slices.Contains(endInAdvice, w.Code) {
			r.Warnings[i] = withLastSentenceAsAdvice(w)
		}
		r.Warnings[i].Severity = a.severity(w)
	}
	rankWarnings(r.Warnings)

	shown, held := []fault.Warning{}, []fault.Warning{}
	var earlier []patch
	for _, w := range r.Warnings {
		if slices.ContainsFunc(r.Warnings, func(basic fault.Warning) bool { return holdsBack(basic, w) }) {
			held = append(held, fault.Found(fault.Advised(w, ""), fault.Finding{}))
			continue
		}
		w, mend := a.withAdvice(w)
		if slices.ContainsFunc(earlier, mend.conflictsWith) {
			w = fault.Advised(w, "Mend the warnings before this one first.")
		} else if mend != nil {
			w.Mend, earlier = mend.encode(), append(earlier, mend)
		}
		shown = append(shown, fault.Found(w, fault.Finding{}))
	}
	r.Warnings, r.HeldBack = shown, held
}

// endInAdvice lists the warnings on tracks whose last sentence asks for a change of the model.
var endInAdvice = []string{
	"shared_drift", "noise_suspected", "blur_suspected", "hurst_confounded", "not_identified", "fit_not_converged",
}

// withLastSentenceAsAdvice changes no text, but lets that sentence be replaced.
func withLastSentenceAsAdvice(w fault.Warning) fault.Warning {
	end := strings.LastIndex(w.Message, ". ")
	if end < 0 {
		return w
	}
	advice := w.Message[end+len(". "):]
	w.Message = w.Message[:end+len(".")]
	return fault.Advised(w, advice)
}

// rankWarnings puts them in the order in which to mend them, and gives each a severity if it has none.
func rankWarnings(warnings []fault.Warning) {
	for i, w := range warnings {
		warnings[i].Severity = cmp.Or(w.Severity, fault.SeverityOf(w.Code))
	}
	slices.SortStableFunc(warnings, func(a, b fault.Warning) int { return fault.Rank(a.Code) - fault.Rank(b.Code) })
}

func (a *adviser) has(code string) bool {
	return slices.ContainsFunc(a.answer.Warnings, func(w fault.Warning) bool { return w.Code == code })
}

// severity is empty where it is the usual one of the code.
func (a *adviser) severity(w fault.Warning) fault.Severity {
	hurst, isEstimated := a.answer.Fit.Parameters[model.Hurst]
	const nearlyStraight = 0.9
	switch cause := fault.FindingOf(w).Cause; {
	case cause == fault.NoiseAtZero:
		return fault.Note
	case cause == fault.TooAlike, cause == fault.HiddenByMemory && isEstimated && hurst.Value > nearlyStraight:
		return fault.Serious
	case w.Code == "level_is_start" && (a.coordinates != nil || a.isOfTracks()):
		return fault.Serious
	case a.isOfTracks() && w.Code == "poor_fit": // D and α still describe the shortest lags.
		return fault.Caution
	case a.isOfTracks() && w.Code == "parameter_at_bound" && !hurst.AtBound:
		return fault.Caution
	}
	return w.Severity
}

// holdsBack reports whether w only follows from the basic warning, or contradicts it.
func holdsBack(basic, w fault.Warning) bool {
	of, found := fault.FindingOf(basic), fault.FindingOf(w)
	isMisfit := w.Code == "poor_fit" || found.Cause == fault.HurstHigh || found.Cause == fault.HurstLow
	overstatesNoise := found.Cause == fault.TooAlike || found.Cause == fault.HiddenByMemory
	isOfSpread := w.Code == "no_heterogeneity" || w.Code == "noise_dominates"
	// A wrong drift misstates how well its own coefficients are known, and says little of σ's spread.
	isOfDriftsSpread := isOfSpread && found.Quantity != model.Sigma

	switch basic.Code {
	case "tracks_suspected":
		return isMisfit || isOfDriftsSpread || w.Code == "drift_suspected" || w.Code == "outlying_subjects"
	case "only_velocity_varies":
		return isMisfit || isOfSpread
	case "drift_suspected":
		return isMisfit || isOfDriftsSpread
	case "transform_suspected":
		return isMisfit || isOfSpread || w.Code == "outlying_subjects"
	case "noise_suspected":
		return w.Code == "poor_fit" || found.Cause == fault.HurstLow || found.Cause == fault.NoiseExplains
	case "shared_drift", "blur_suspected":
		return w.Code == "poor_fit"
	case "column_explains_effects":
		return w.Code == "no_heterogeneity" && found.Quantity == of.Quantity
	case "poor_fit":
		return found.Cause == fault.TooAlike
	}
	return of.Cause == fault.HurstHigh && overstatesNoise
}

// withAdvice ends the message with what this request can do, and returns the mend, which may be nil.
func (a *adviser) withAdvice(w fault.Warning) (fault.Warning, patch) {
	if a.equation == nil { // The simulation's own model was taken as known.
		return w, nil
	}
	m := a.mendFor(w)
	change := a.patchOf(m)
	// Where the fit failed, the data are too few for any model.
	needsSearch := change == nil && w.Severity == fault.Serious && !a.has("fit_failed")
	switch {
	case a.request.Auto && (change != nil && !m.needsUser || needsSearch):
		return fault.Advised(w, "Within what the request left open, the search found nothing better."), nil
	case change == nil && m.change != nil:
		w = fault.Advised(w, "")
	case m.advice != "":
		w = fault.Advised(w, m.advice)
	}
	if needsSearch {
		w.Message += " Set auto to have a model chosen."
		return w, patch{"auto": true}
	}
	return w, change
}
