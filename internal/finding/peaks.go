package finding

// This file tells whether there are several kinds of subject.

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// fewestForShape is the number of subjects below which a density is only a normal law.
const fewestForShape = 20

// peaks are those of a density that could be kinds of subject. There are none if its shape cannot be judged.
type peaks struct {
	modes []wire.Mode
	// areDistinct is set if there are several, and the density's band leaves a valley between each and the next.
	areDistinct bool
}

func (t *teller) peaksOf(q quantity) peaks { return t.peaksAmong(q, t.countSubjects()) }

// peaksAmong is for a density of n subjects.
func (t *teller) peaksAmong(q quantity, n int) (p peaks) {
	const fewestOfAKind = 5 // Fewer are outliers, which the deconvolution gives peaks of their own.
	if t.trust == wire.TrustUnsound || n < fewestForShape || t.isWarned("deconvolution_failed") {
		return p
	}
	for _, m := range q.Modes {
		if float64(m.Share)*float64(n) >= fewestOfAKind {
			p.modes = append(p.modes, m)
		}
	}
	p.areDistinct = len(p.modes) > 1
	for k := 1; k < len(p.modes); k++ {
		p.areDistinct = p.areDistinct && q.hasValley(float64(p.modes[k-1].At), float64(p.modes[k].At))
	}
	return p
}

// hasValley reports whether the band's upper edge, somewhere between two peaks, is below its lower edge at both.
// A scale's peaks are those of its logarithm, whose density is x·f(x).
func (q quantity) hasValley(left, right float64) bool {
	last := len(q.Grid) - 1
	if last < 0 || len(q.Lower) <= last || len(q.Upper) <= last {
		return false
	}
	height := func(edge wire.Numbers, k int) float64 {
		if q.IsScale {
			return edge[k] * q.Grid[k]
		}
		return edge[k]
	}
	from, _ := slices.BinarySearch(q.Grid, left)
	to, _ := slices.BinarySearch(q.Grid, right)
	from, to = min(from, last), min(to, last)
	lowerPeak := min(height(q.Lower, from), height(q.Lower, to))
	for k := from; k < to; k++ {
		if height(q.Upper, k) < lowerPeak {
			return true
		}
	}
	return false
}

func (t *teller) describePeaks(q quantity, p peaks) string {
	n := len(p.modes)
	if n == 1 {
		isMostlyNoise := func(w fault.Warning) bool { return w.Code == "noise_dominates" && q.isNamedIn(w) }
		if slices.ContainsFunc(t.r.Warnings, isMostlyNoise) {
			return fmt.Sprintf("The noise is too large to tell whether there are two kinds of %s.", t.r.Noun())
		}
		return fmt.Sprintf("Its density has one peak, and so shows no separate kinds of %s.", t.r.Noun())
	}
	var shares []string
	gap := q.factor * float64(p.modes[n-1].At-p.modes[0].At) / float64(n-1)
	rest := 1.0 // Rounding must not take the sum over 100%.
	for _, m := range p.modes {
		at, share := beside(q.factor*float64(m.At), gap, differenceDigits), min(float64(m.Share), rest)
		rest -= math.Round(100*share) / 100
		shares = append(shares, percent(share)+" near "+q.bare(at))
	}
	if p.areDistinct {
		return fmt.Sprintf("There are %s kinds of %s: %s.%s", inWords(n), t.r.Noun(), listOf(shares), t.withinGroups(q))
	}
	return fmt.Sprintf("There may be %s kinds of %s (%s), but the data do not clearly part them.",
		inWords(n), t.r.Noun(), listOf(shares))
}

// withinGroups keeps a reader from taking the groups themselves for a further finding.
func (t *teller) withinGroups(q quantity) string {
	hasSeveral := func(g wire.Group) bool { return len(g.Random[q.name].Modes) > 1 }
	if len(t.r.Groups) < 2 || slices.ContainsFunc(t.r.Groups, hasSeveral) {
		return ""
	}
	return " No group shows more than one."
}

func inWords(n int) string {
	if words := []string{2: "two", "three", "four"}; n < len(words) {
		return words[n]
	}
	return count(n)
}
