package finding

// This file tells what is particular to a comparison of tracks.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
)

// addEachGroup follows the last sentence, a comparison, with each group's own D or α. A ratio alone has no unit.
func (t *teller) addEachGroup(q quantity) {
	const mostGroups = mostNamed + 1
	if !q.IsDiffusion && !q.IsExponent || len(t.r.Groups) > mostGroups {
		return
	}
	var parts []string
	var hasKinds bool
	for k, g := range t.r.Groups {
		own := q
		if own.Effect = g.Random[q.name]; own.Effect == nil || !own.spread().isFinite() {
			return
		}
		if k > 0 {
			own.unit = ""
		}
		value := rounded(own.spread().value, valueDigits) + own.unit
		if p := t.peaksAmong(own, g.Subjects); p.areDistinct { // The median may lie where no track does.
			value, hasKinds = describeKinds(own, p), true
		}
		parts = append(parts, value+" in "+quote.Text(g.Name))
	}
	list := listOf(parts)
	if hasKinds {
		list = strings.Join(parts, "; ")
	}
	t.sentences[len(t.sentences)-1].Text += " " + printable("It is typically "+list+".")
}

// describeKinds writes such as "0.019 µm²/s (67%) or 2.0 (33%)".
func describeKinds(q quantity, p peaks) string {
	var kinds []string
	for _, m := range p.modes {
		at := rounded(float64(m.At), differenceDigits)
		kinds = append(kinds, fmt.Sprintf("%s%s (%s)", at, q.unit, percent(float64(m.Share))))
		q.unit = ""
	}
	return strings.Join(kinds, " or ")
}

// tellHowTracksWereCompared says what counted as a repeat of the experiment, and whether α was left out.
func (t *teller) tellHowTracksWereCompared() {
	if t.r.Tracks == nil || len(t.r.Contrasts) == 0 {
		return
	}
	if n := t.r.Tracks.Clusters; n > 0 {
		repeats := "cells or movies"
		if by := t.r.Input.Cluster; by == "file" || by == "folder" {
			repeats = by + "s"
		}
		t.say(wire.TopicGroups, "The intervals and p-values allow for how the %s %s differ, "+
			"since the tracks of one are not independent.", count(n), repeats)
	}
	if !slices.ContainsFunc(t.quantities(), func(q quantity) bool { return q.IsExponent }) {
		t.say(wire.TopicGroups, "This model gives all tracks the same anomalous exponent, so that was not compared. "+
			"A difference in it could pass for one in D.")
	}
}
