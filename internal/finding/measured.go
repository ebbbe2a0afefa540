package finding

// This file tells what the data show with no model, so that a reader can hold the model's numbers against it.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// tellMeasuredSpread tells how far apart the subjects ended up, where no plain rate says how much they differ. It takes
// the last time at which nearly all were followed, since those that leave early are seldom typical.
func (t *teller) tellMeasuredSpread() {
	const leastFollowed, fewestSubjects = 0.95, 10
	p := t.r.Diagnostics.Predictive
	if p == nil || t.r.Random == nil || t.countSubjects() < fewestSubjects || t.hasPlainRate() {
		return
	}
	k := len(p.Followed) - 1
	for k >= 0 && p.Followed[k] < leastFollowed {
		k--
	}
	if k < max(1, len(p.Followed)/3) { // So early, they have had no time to part.
		return
	}
	s := outlook.SpanOf(p.Quantiles)
	e := estimate{p.Observed[k][s.Middle], p.Observed[k][s.Lowest], p.Observed[k][s.Highest]}
	if !e.isFinite() || e.lower == e.upper {
		return
	}
	typical, lower, upper := e.texts(valueDigits)
	when := t.when(p.Times[k], beside(p.Times[k], p.Times[k]-p.Times[0], valueDigits))
	share := level(p.Quantiles[s.Highest] - p.Quantiles[s.Lowest])
	t.say(wire.TopicVaries, "As measured at %s, noise included, %s is typically %s%s, and about %s of %s lie "+
		"between %s and %s.", when, t.measured, typical, t.valueUnit, share, t.plural(), lower, upper)
}

// hasPlainRate reports whether each subject has a rate of its own that is the whole drift. It knows the glossary's
// meanings.
func (t *teller) hasPlainRate() bool {
	phi := t.r.Random[model.Phi]
	if phi == nil {
		return false
	}
	return strings.HasSuffix(phi.Meaning, "rate of change") || strings.HasSuffix(phi.Meaning, "rate of growth")
}

// seenPassages has the sorted times at which subjects were seen to reach the threshold.
func (f forecaster) seenPassages() (times []float64) {
	for i := range f.Subjects {
		if o := outlook.OfSubject(f.r, i); o.HasReached() {
			times = append(times, o.Time[0])
		}
	}
	slices.Sort(times)
	return times
}

// describeSeenPassages goes on from "have already reached 10". A median of some would leave out the slow ones.
func (f forecaster) describeSeenPassages() string {
	times := f.seenPassages()
	e := estimate{numeric.Quantile(times, 0.5), times[0], times[len(times)-1]}
	middle, first, last := e.texts(valueDigits)
	middle, first, last = f.when(e.value, middle), f.when(e.lower, first), f.when(e.upper, last)
	switch {
	case first == last:
		return ", at " + first
	case len(times) < len(f.Subjects):
		return fmt.Sprintf(", the first at %s and the latest at %s", first, last)
	}
	return fmt.Sprintf(": the first at %s, half by %s and the last at %s", first, middle, last)
}

// doubtThreshold speaks if all subjects reached it at once, and it could be one of the times. That happens where a
// test records the cycles that it took to reach each length, and a length is given as the limit.
func (f forecaster) doubtThreshold() string {
	const atOnce = 0.01 // of the time that the data span
	p, title := f.r.Diagnostics.Predictive, wire.ColumnTitle(f.r.Input.Time)
	if p == nil || len(p.Times) == 0 || title == "" {
		return ""
	}
	start, end := p.Times[0], p.Times[len(p.Times)-1]
	couldBeTime := *f.Threshold > start && *f.Threshold <= end
	if !couldBeTime || slices.Max(f.seenPassages()) > start+atOnce*(end-start) {
		return ""
	}
	return fmt.Sprintf(" The threshold is a level of %s. If you meant %s, give it as a time to forecast instead.",
		f.measured, quote.Text(title))
}
