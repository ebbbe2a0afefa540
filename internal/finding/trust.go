package finding

// This file tells how far to trust an answer, and why.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// mostReasons keeps the sentence short. The warnings have all.
const mostReasons = 3

// reasons restates the warnings that affect the numbers, with no symbol. Those of reading share misread.
var reasons = map[string]string{
	"fit_failed":              "the data are too few or too regular to tell noise from true differences",
	"tracks_suspected":        "the data look like particle tracks, but were not fitted as such",
	"only_velocity_varies":    "the model lets tracks differ in velocity alone, not in how they diffuse",
	"level_is_start":          "the subjects' levels only restate where each one started",
	"drift_suspected":         "the rate of change depends on the value, which the model leaves out",
	"shared_drift":            "the tracks drift together, which the model leaves out",
	"transform_suspected":     "the logarithms of the values fit much better",
	"noise_suspected":         "the measurements have errors that the model leaves out",
	"blur_suspected":          "the positions are blurred by motion, which the model leaves out",
	"hurst_confounded":        "hindered motion cannot be told from localisation error",
	"coordinates_differ":      "the coordinates do not move alike",
	"frames_differ":           "the groups were filmed at different rates",
	"column_explains_effects": "a column that was not used explains part of how subjects differ",
	"outlying_subjects":       "some subjects are far noisier or quieter than the model allows",
	"outlying_effects":        "a subject far from all the others outweighs them in the comparison",
	"parameter_at_bound":      "the fit ended at the edge of what the model allows",
	"not_identified":          "the data cannot settle every number in the model",
	"fit_not_converged":       "the fit did not settle",
	"poor_fit":                "the paths do not fluctuate as the model expects",
	"heavy_tails":             "a few steps are far longer than the model expects",
	"coarse_steps":            "the measurements are far apart for how fast the subjects change",
	"curve_too_fine":          "the shared curve may have more detail than was fitted",
	"no_heterogeneity":        "noise may hide differences between subjects",
	"noise_dominates":         "noise blurs much of how the subjects differ",
	"immobile_tracks":         "the slowest tracks move too little to be measured",
	"few_clusters":            "there are too few files, cells or movies to tell the conditions from the recordings",
	"support_ignored":         "the estimates lie outside the range that was given for them",
	"deconvolution_failed":    "the density's shape could not be found, so a bell curve stands for it",
	"method_replaced":         "a simpler method stood in for one that needs a fit",
	"forecast_diverges":       "some forecast paths grow without bound",
	"forecast_far":            "the forecast goes far beyond the data",
	"forecast_untested":       "the paths are too short to test the forecast on",
	"no_spread":               "the subjects' estimates are all equal",
	"tied_effects":            "the subjects' estimates take only a few values",
}

const misread = "the file may not have been read as you meant"

// judge returns the degree of trust, and the sentence that gives its reasons.
func (t *teller) judge() (wire.Trust, string) {
	serious, cautions := t.reasonsOf(fault.Serious), t.reasonsOf(fault.Caution)
	if c := t.r.Choice; c != nil && !c.Fits {
		serious = append([]string{"none of the models tried fits well"}, serious...)
	}
	if serious != nil {
		return wire.TrustUnsound, "Do not rely on these numbers: " + joinReasons(serious) + "." + t.nextStep()
	}
	if n := t.countSubjects(); n < fewestForShape {
		cautions = append([]string{t.describeFew(n)}, cautions...)
	}
	if cautions != nil {
		return wire.TrustCaution, "Take this with some caution: " + joinReasons(cautions) + "."
	}
	if t.r.Diagnostics.QQ == nil {
		return wire.TrustSound, "This can be trusted if the model is right, which was not checked."
	}
	return wire.TrustSound, "This looks sound: no check found a fault in the data or in the model's fit."
}

func (t *teller) describeFew(n int) string {
	if n == 1 {
		return "there is only one " + t.r.Noun()
	}
	return fmt.Sprintf("%s give only a rough range, and are too few to show whether there are two kinds",
		counted(n, t.r.Noun()))
}

// reasonsOf lists the distinct ones of a severity, in the order in which to mend them.
func (t *teller) reasonsOf(severity fault.Severity) (found []string) {
	for _, w := range t.r.Warnings {
		// The first release gave no severities.
		isOfSeverity := cmp.Or(w.Severity, fault.SeverityOf(w.Code)) == severity
		goesWithoutSaying := w.Code == "no_spread" && t.countSubjects() == 1
		if !isOfSeverity || goesWithoutSaying {
			continue
		}
		if reason := t.reasonFor(w.Code); !slices.Contains(found, reason) {
			found = append(found, reason)
		}
	}
	return found
}

func (t *teller) reasonFor(code string) string {
	switch {
	case reasons[code] != "":
		return strings.ReplaceAll(reasons[code], "subject", t.r.Noun())
	case fault.Rank(code) < fault.Rank("fit_failed"):
		return misread
	}
	return "a check warns of " + strings.ReplaceAll(code, "_", " ")
}

func joinReasons(all []string) string {
	if len(all) > mostReasons {
		return strings.Join(all[:mostReasons], "; ") + "; and the warnings have more"
	}
	last := len(all) - 1
	if last == 0 {
		return all[0]
	}
	return strings.Join(all[:last], "; ") + "; and " + all[last]
}

func (t *teller) nextStep() string {
	canBeMended := func(w fault.Warning) bool { return w.Severity == fault.Serious && w.Mend != "" }
	if slices.ContainsFunc(t.r.Warnings, canBeMended) {
		return " The warnings say what to change."
	}
	return ""
}

func (t *teller) isWarned(code string) bool {
	return slices.ContainsFunc(t.r.Warnings, func(w fault.Warning) bool { return w.Code == code })
}
