package finding

// This file tells what the groups and the covariates change.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
)

// mostNamed bounds the groups, and the covariates, that get words of their own. The tables have all.
const mostNamed = 3

func (t *teller) tellComparisons() {
	if t.r.Tests == nil {
		return
	}
	for _, q := range t.quantities() {
		var slopes []wire.Comparison
		for _, c := range t.r.ComparisonsOf([]string{q.name}) {
			switch {
			case len(c.Contrasts) == 0:
			case c.IsSlope:
				slopes = append(slopes, c)
			case len(c.Contrasts) == 1:
				t.tellTwoGroups(q, c.Contrasts[0])
				t.addEachGroup(q)
			default:
				t.tellManyGroups(q, c)
				t.addEachGroup(q)
			}
		}
		t.tellSlopes(q, slopes)
	}
	t.tellHowTracksWereCompared()
}

// isSignificant judges at the level of the intervals, so that the words agree with them.
func (t *teller) isSignificant(p wire.Number) bool { return float64(p) < 1-t.r.Level }

// isClear reports whether a contrast's interval leaves out 0.
func isClear(c wire.Contrast) bool { return c.Lower > 0 || c.Upper < 0 }

// group names one, such as `Diet "2"`.
func (t *teller) group(name string) string {
	const longestTitle = 20
	title := t.r.Input.Group
	if title == "" || len(title) > longestTitle || strings.ContainsAny(title, ` "`) {
		title = "group"
	}
	return title + " " + quote.Text(name)
}

// change is a contrast in words.
type change struct {
	// size is such as "0.64 per day higher" or "1.5 times as large". interval is such as "0.30 to 0.99".
	size, interval string
}

// changeOf is not ok if the contrast has no interval. Both parts count in the direction that size names.
func (q quantity) changeOf(c wire.Contrast) (_ change, ok bool) {
	e := estimate{float64(c.Value), float64(c.Lower), float64(c.Upper)}
	if q.IsScale {
		e = estimate{math.Exp(e.value), math.Exp(e.lower), math.Exp(e.upper)}
		ratio, lower, upper := e.texts(valueDigits)
		return change{ratio + " times as large", lower + " to " + upper}, e.isFinite()
	}
	size, lower, upper := e.times(math.Copysign(q.factor, e.value)).texts(differenceDigits)
	return change{size + q.unit + " " + higherOrLower(e.value), q.bare(lower) + " to " + q.bare(upper)}, e.isFinite()
}

// possibleChanges writes an interval that holds 0, such as "from 0.2 lower to 0.4 per day higher".
func (q quantity) possibleChanges(c wire.Contrast) string {
	if q.IsScale {
		own, _ := q.changeOf(c)
		return own.interval + " times as large"
	}
	lower := rounded(-q.factor*float64(c.Lower), differenceDigits)
	upper := rounded(q.factor*float64(c.Upper), differenceDigits)
	return q.bare(lower) + " lower to " + upper + q.unit + " higher"
}

// thanOrAs joins a change to what it is measured from.
func (q quantity) thanOrAs() string {
	if q.IsScale {
		return "as"
	}
	return "than"
}

// controlNames are those that a control usually has, in lower case and with only their letters.
var controlNames = []string{
	"control", "controls", "ctrl", "ctl", "wt", "wildtype", "untreated", "placebo", "vehicle", "dmso", "mock", "sham",
	"baseline", "reference",
}

func isControl(g wire.Group) bool {
	words := strings.FieldsFunc(strings.ToLower(g.Name), func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.Contains(controlNames, strings.Join(words, ""))
}

// tellTwoGroups measures from the second if only that is named as a control. The contrast is always from the first.
func (t *teller) tellTwoGroups(q quantity, c wire.Contrast) {
	first, second := t.group(t.r.Groups[0].Name), t.group(t.r.Groups[1].Name)
	if isControl(t.r.Groups[1]) && !isControl(t.r.Groups[0]) {
		first, second = second, first
		c.Value, c.Lower, c.Upper = -c.Value, -c.Upper, -c.Lower
	}
	switch own, ok := q.changeOf(c); {
	case !ok:
		t.say(wire.TopicGroups, "The data cannot tell whether %s differs between the groups.", q.short)
	case isClear(c):
		t.say(wire.TopicGroups, "The groups differ: in %s, %s is on average %s %s in %s (%s interval %s, %s).",
			second, q.short, own.size, q.thanOrAs(), first, level(t.r.Level), own.interval, pValue(float64(c.P)))
	default:
		t.say(wire.TopicGroups, "The data do not show whether %s differs between the groups: in %s it may be "+
			"anywhere from %s %s in %s (%s interval, %s).",
			q.short, second, q.possibleChanges(c), q.thanOrAs(), first, level(t.r.Level), pValue(float64(c.P)))
	}
}

func (t *teller) tellManyGroups(q quantity, test wire.Comparison) {
	p := float64(test.P)
	if math.IsNaN(p) {
		t.say(wire.TopicGroups, "The data cannot tell whether %s differs between the groups.", q.short)
		return
	}
	if !t.isSignificant(test.P) {
		t.tellNoClearGroups(q, test)
		return
	}

	var parts []string
	for _, g := range clearest(test.Contrasts) {
		c, name := test.Contrasts[g], t.group(t.r.Groups[g+1].Name)
		switch own, ok := q.changeOf(c); {
		case !ok:
			parts = append(parts, "unknown in "+name)
		case isClear(c):
			parts = append(parts, fmt.Sprintf("%s (%s) in %s", own.size, own.interval, name))
		default:
			parts = append(parts, fmt.Sprintf("anywhere from %s in %s", q.possibleChanges(c), name))
		}
	}
	note := level(t.r.Level) + " intervals"
	if len(parts) < len(test.Contrasts) {
		note += fmt.Sprintf("; the %d clearest of %s comparisons, so chance may flatter them",
			len(parts), count(len(test.Contrasts)))
	}
	t.say(wire.TopicGroups, "The groups differ in %s (%s). Against %s, it is on average %s (%s).",
		q.short, pValue(p), t.group(t.r.Groups[0].Name), listOf(parts), note)
}

// tellNoClearGroups singles none out, since among many contrasts some leave out 0 by chance.
func (t *teller) tellNoClearGroups(q quantity, test wire.Comparison) {
	var all wire.Contrast // Its interval holds 0 and all the others.
	for _, c := range test.Contrasts {
		all.Lower, all.Upper = min(all.Lower, c.Lower), max(all.Upper, c.Upper)
	}
	text := fmt.Sprintf("The data do not show whether %s differs between the groups (%s)",
		q.short, pValue(float64(test.P)))
	if _, ok := q.changeOf(all); ok {
		text += fmt.Sprintf(": in the others it may be anywhere from %s %s in %s (over all their %s intervals)",
			q.possibleChanges(all), q.thanOrAs(), t.group(t.r.Groups[0].Name), level(t.r.Level))
	}
	t.say(wire.TopicGroups, "%s.", text)
}

// clearest returns the indices of up to mostNamed contrasts with the least p-values, in their own order.
func clearest(contrasts []wire.Contrast) []int {
	indices := make([]int, len(contrasts))
	for i := range indices {
		indices[i] = i
	}
	slices.SortStableFunc(indices, func(i, j int) int { return cmp.Compare(-contrasts[j].P, -contrasts[i].P) })
	indices = indices[:min(len(indices), mostNamed)]
	slices.Sort(indices)
	return indices
}

func (t *teller) tellSlopes(q quantity, tests []wire.Comparison) {
	var slopes []wire.Contrast
	for _, test := range tests {
		slopes = append(slopes, test.Contrasts[0])
	}
	for _, i := range clearest(slopes) {
		c, name := slopes[i], quote.Text(tests[i].Term)
		switch own, ok := q.changeOf(c); {
		case !ok:
			t.say(wire.TopicGroups, "The data cannot tell whether %s depends on %s.", q.short, name)
		case isClear(c):
			t.say(wire.TopicGroups, "For each unit more of %s, %s is on average %s (%s interval %s, %s).",
				name, q.short, own.size, level(t.r.Level), own.interval, pValue(float64(c.P)))
		default:
			t.say(wire.TopicGroups, "The data do not show whether %s depends on %s: for each unit more of that, "+
				"it may be anywhere from %s (%s interval, %s).",
				q.short, name, q.possibleChanges(c), level(t.r.Level), pValue(float64(c.P)))
		}
	}
	if len(slopes) > mostNamed {
		t.say(wire.TopicGroups, "Those are the %d clearest of %d covariates, so chance may flatter them.",
			mostNamed, len(slopes))
	}
}
