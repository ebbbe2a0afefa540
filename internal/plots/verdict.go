// This file says, above the panels, that a result should not be trusted.

package plots

import (
	"cmp"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/finding"
	"github.com/fracdens/fracdens/internal/wire"
)

// verdict has no text for a sound result.
type verdict struct {
	text  string
	trust wire.Trust
}

// viewsOfData show what was measured, which stays true under a wrong model.
var viewsOfData = []string{"paths", "diagnostics", "msd"}

func newVerdict(trust wire.Trust, what, reason string) verdict {
	switch trust {
	case wire.TrustUnsound:
		return verdict{"Do not rely on " + what + ": " + reason, trust}
	case wire.TrustCaution:
		return verdict{"Use " + what + " with caution: " + reason, trust}
	}
	return verdict{trust: trust}
}

// verdictOfEstimate has the finding's trust, and the first of its reasons.
func verdictOfEstimate(r *wire.Estimate, view string) verdict {
	found := r.Finding
	if found == nil { // An earlier release stored it.
		found = finding.Of(r)
	}
	reason := "see the warnings."
	for _, s := range found.Sentences {
		if _, reasons, hasReasons := strings.Cut(s.Text, ": "); s.Topic == wire.TopicTrust && hasReasons {
			reasons, _, _ = strings.Cut(strings.TrimSuffix(reasons, "."), ". ")
			first, _, hasMore := strings.Cut(reasons, "; ")
			if reason = first + "."; hasMore {
				reason += " See the warnings."
			}
			break
		}
	}
	if slices.Contains(viewsOfData, view) {
		return newVerdict(found.Trust, "the fitted model", reason)
	}
	return newVerdict(found.Trust, "this plot", reason)
}

// verdictOfStudy is never unsound: a study measures how far methods err, also where they fail.
func verdictOfStudy(r *wire.Study) verdict {
	for _, w := range r.Warnings {
		if cmp.Or(w.Severity, fault.SeverityOf(w.Code)) != fault.Note {
			return newVerdict(wire.TrustCaution, "this plot", "some replicates raised the warning "+w.Code+".")
		}
	}
	return verdict{}
}

func (l *layout) addVerdict(v verdict) {
	const padding, lineHeight, gapBelow = 4, 13, 8
	ink, paper := color.NRGBA{90, 60, 0, 255}, color.NRGBA{255, 246, 220, 255}
	if v.trust == wire.TrustUnsound {
		ink, paper = color.NRGBA{140, 20, 0, 255}, color.NRGBA{255, 226, 216, 255}
	}
	style := lettering(10, ink)
	lines := wrapped(style, v.text, l.inner()-4*padding)
	if lines == nil {
		return
	}
	l.add(2*padding+lineHeight*vg.Length(len(lines)), func(c draw.Canvas) {
		c.SetColor(paper)
		c.Fill(c.Path())
		for i, line := range lines {
			y := c.Max.Y - padding - lineHeight*(vg.Length(i)+0.5)
			c.FillText(style, vg.Point{X: c.Min.X + 2*padding, Y: y}, line)
		}
	})
	l.skip(gapBelow)
}
