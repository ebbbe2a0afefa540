// This file builds the default picture of tracks, from the panels of the other views.

package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// overview has the densities, the first pair's joint map, the MSD and the plane, as far as the result has them.
// Without tracks it is that of a forecast.
func overview(f *figure, r *wire.Estimate, names []string) {
	f.explainsByRow = true
	if r.Tracks == nil {
		forecastOverview(f, r, names)
		return
	}
	for _, name := range names {
		if r.Groups == nil {
			addQuantity(f, r, name).Title.Text = spreadVerdict(r, name)
		} else {
			addGroups(f, r, name).Title.Text = groupsVerdict(r, name)
		}
	}
	noteWeights(f, r)
	noteShared(f, r)
	if pairs := r.JointsOf(names[:min(len(names), 2)]); len(names) > 1 && pairs != nil {
		addJoint(f, r, pairs[0], someOf(len(r.Subjects.ID), maxShownSubjects))
		addRegionsToLegend(f)
		f.addNote("The dots on the joint map are some tracks' posterior means.")
	}
	if len(r.Diagnostics.MSD) > 0 {
		addMSD(f, r, "Mean squared displacement")
	}
	if len(r.Tracks.Plane) > 0 {
		addTracks(f, r, names[0], countOfPlane(r))
	}
	if hasRoom := len(f.panels)%2 == 1; hasRoom && r.Diagnostics.QQ != nil {
		addQQ(f, r, "Whitened steps: on the line if the model fits")
	}
	if r.Forecast != nil {
		addForecasts(f, r)
	}
	f.arrange(len(f.panels))
}

// A quantity is seen to vary, or may, below these p-values. They are those of the finding.
const variesLevel, mayVaryLevel = 0.01, 0.05

// spreadVerdict says whether a quantity varies.
func spreadVerdict(r *wire.Estimate, name string) string {
	p := r.Random[name].VariesP
	if doubt := doubtOfSpread(r, name); doubt != "" || !(p < variesLevel) {
		return doubt
	}
	return fmt.Sprintf("%s varies between %ss: %s", symbol(r.Notation(name)), r.Noun(), pValue(p))
}

// doubtOfSpread keeps a curve that may be noise alone from being read as a spread. It is empty if there is no doubt.
func doubtOfSpread(r *wire.Estimate, name string) string {
	p, sd := r.Fit.HeterogeneityP, r.Fit.EffectSD
	if e := r.Random[name]; e != nil {
		p = &e.VariesP
	}
	if p == nil {
		return ""
	}
	quantity, where := symbol(r.Notation(name)), ""
	if r.Groups != nil {
		where = " within the groups"
	}
	switch hasNoSpread := name == r.Names()[0] && sd != nil && *sd == 0; {
	case *p >= mayVaryLevel || hasNoSpread:
		return fmt.Sprintf("%s is not seen to vary%s: this spread may be noise", quantity, where)
	case *p >= variesLevel:
		return fmt.Sprintf("%s may vary%s, but the sign is weak: %s", quantity, where, pValue(*p))
	}
	return ""
}

// noteShared gives what was fitted as one value for all tracks.
func noteShared(f *figure, r *wire.Estimate) {
	var values []string
	for _, shared := range []struct{ name, text string }{
		{model.Diffusion, "D ="}, {model.Alpha, "α ="}, {"noise", "a localisation error of"},
	} {
		p, found := r.Fit.Parameters[shared.name]
		if !found {
			continue
		}
		text := shared.text + " " + rounded(p.Value)
		if isKnown(p.Unit) {
			text += " " + label(p.Unit)
		}
		values = append(values, text)
	}
	if values != nil {
		f.addNote("Fitted as the same for all tracks: " + strings.Join(values, ", ") + ".")
	}
	if r.Random[model.Diffusion] == nil {
		f.addNote("To see how D and α vary between tracks, set random to sigma,hurst.")
	}
}

// groupsVerdict gives the contrast of two groups, or the test of more.
func groupsVerdict(r *wire.Estimate, name string) string {
	comparisons := r.ComparisonsOf([]string{name})
	i := slices.IndexFunc(comparisons, func(c wire.Comparison) bool { return !c.IsSlope })
	if i < 0 {
		return ""
	}
	test := comparisons[i]
	if len(test.Contrasts) != 1 || math.IsNaN(float64(test.Contrasts[0].SE)) {
		return fmt.Sprintf("by %s: %s", termLabel(test.Term), pValue(test.P))
	}
	const maxNameLength = 10
	c, sign := test.Contrasts[0], "−"
	if r.Notation(name).IsScale {
		sign = "/"
		c.Value, c.Lower, c.Upper = c.Ratio()
	}
	return fmt.Sprintf("%s %s %s: %s (%s to %s)",
		shortened(r.Groups[1].Name, maxNameLength), sign, shortened(r.Groups[0].Name, maxNameLength),
		rounded(c.Value), rounded(c.Lower), rounded(c.Upper))
}
