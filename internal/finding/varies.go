package finding

// This file tells what differs between subjects, and by how much.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// VariesLevel is the p-value below which a quantity is seen to vary, as for the warning no_heterogeneity.
const VariesLevel = 0.01

// hintLevel is the p-value below which it may.
const hintLevel = 0.05

func (t *teller) tellWhatVaries() {
	var varying []quantity
	for _, q := range t.quantities() {
		switch {
		case !q.spread().isFinite():
			t.say(wire.TopicVaries, "%s could not be estimated.", q.title)
		case t.countSubjects() == 1:
			t.say(wire.TopicVaries, "%s is about %s%s. One %s cannot show how %s differ.", q.title,
				rounded(q.factor*q.spread().value, valueDigits), q.unit, t.r.Noun(), t.plural())
		case !t.hasFit():
			t.tellRawSpread(q)
		case Varies(t.r, q.name):
			t.tellSpread(q, len(varying) == 0)
			varying = append(varying, q)
		default:
			t.tellNoSpread(q)
		}
	}
	t.tellCorrelation(varying)
}

func (t *teller) hasFit() bool { return t.r.Random != nil || t.r.Fit.EffectMean != nil }

func (t *teller) isFirst(q quantity) bool { return q.name == t.r.Names()[0] }

// Varies reports whether a random quantity is seen to differ between the subjects.
func Varies(r *wire.Estimate, name string) bool {
	fit := r.Fit
	if name == r.Names()[0] && fit.EffectSD != nil && *fit.EffectSD == 0 {
		return false
	}
	if e := r.Random[name]; e != nil {
		return e.VariesP < VariesLevel
	}
	return fit.HeterogeneityP != nil && *fit.HeterogeneityP < VariesLevel
}

// counts is what the shares of a density are shares of.
func (t *teller) counts(q quantity) string {
	isOfMotion := q.IsScale || q.IsExponent // Velocities always count tracks.
	if t.r.Tracks != nil && t.r.Tracks.Weights == "steps" && isOfMotion {
		return "all steps"
	}
	return t.plural()
}

func (t *teller) tellSpread(q quantity, leads bool) {
	typical, lower, upper := q.spread().times(q.factor).texts(valueDigits)
	peaks := t.peaksOf(q)
	if peaks.areDistinct { // The median may lie where no subject does.
		t.say(wire.TopicVaries, "%s differs between %s, and 90%% of %s lie between %s and %s%s. %s",
			q.title, t.plural(), t.counts(q), lower, upper, q.unit, t.describePeaks(q, peaks))
		return
	}
	text := fmt.Sprintf("%s differs between %s: it is typically %s%s, and 90%% of %s lie between %s and %s.",
		q.title, t.plural(), typical, q.unit, t.counts(q), q.bare(lower), q.bare(upper))
	if len(peaks.modes) > 1 || leads && len(peaks.modes) == 1 && len(q.Modes) == 1 {
		text += " " + t.describePeaks(q, peaks)
	}
	t.say(wire.TopicVaries, "%s", text)
}

// bare writes a number whose unit has just been given. A percent sign is never left off.
func (q quantity) bare(number string) string {
	if strings.HasPrefix(q.unit, "%") {
		return number + "%"
	}
	return number
}

func (t *teller) tellRawSpread(q quantity) {
	typical, lower, upper := q.spread().texts(valueDigits)
	t.say(wire.TopicVaries, "%s is typically %s, and 90%% of its estimates lie between %s and %s. "+
		"That range includes their noise, so the subjects may truly differ less, or not at all.",
		q.title, typical, lower, upper)
}

// tellNoSpread never says that the subjects are alike, and explains why the density has a width all the same.
func (t *teller) tellNoSpread(q quantity) {
	var verdict string
	switch p := float64(q.VariesP); {
	case t.noiseMayHide(q):
		verdict = fmt.Sprintf("This model cannot tell whether %s differs between %s, since it puts their "+
			"differences down to noise", q.title, t.plural())
	case t.isExplained(q):
		verdict = fmt.Sprintf("Apart from the %s, %s is not seen to differ between %s",
			t.explainers(), q.title, t.plural())
	case p < hintLevel:
		verdict = fmt.Sprintf("%s may differ between %s, but the evidence is weak (%s)", q.title, t.plural(), pValue(p))
	default:
		verdict = fmt.Sprintf("%s is not seen to differ between %s: noise could explain how their estimates differ",
			q.title, t.plural())
	}
	_, lower, upper := q.spread().times(q.factor).texts(valueDigits)
	t.say(wire.TopicVaries, "%s. %s The density's width (%s to %s) is a spread that the data cannot rule out, "+
		"not one that was measured.", verdict, t.describeMean(q), q.bare(lower), q.bare(upper))
}

// describeMean has an interval only for the first quantity, since the answer has no other's standard error.
func (t *teller) describeMean(q quantity) string {
	fit := t.r.Fit
	if t.isFirst(q) && fit.EffectMean != nil && fit.EffectMeanSE != nil {
		student := distuv.StudentsT{Sigma: float64(*fit.EffectMeanSE), Nu: float64(t.countSubjects() - 1)}
		mean, reach := float64(*fit.EffectMean), student.Quantile((1+t.r.Level)/2)
		if e := (estimate{mean, mean - reach, mean + reach}); e.isFinite() && reach > 0 {
			value, lower, upper := e.times(q.factor).texts(valueDigits)
			return fmt.Sprintf("Its mean is %s%s (%s interval %s to %s).",
				value, q.unit, level(t.r.Level), q.bare(lower), q.bare(upper))
		}
	}
	typical, _, _ := q.spread().times(q.factor).texts(valueDigits)
	return fmt.Sprintf("It is about %s%s.", typical, q.unit)
}

// noiseMayHide reports whether the warning that nothing varies was held back, or itself says that it cannot tell.
func (t *teller) noiseMayHide(q quantity) bool {
	isOfSpread := func(w fault.Warning) bool { return w.Code == "no_heterogeneity" && q.isNamedIn(w) }
	cannotSay := func(w fault.Warning) bool { return isOfSpread(w) && strings.Contains(w.Message, "cannot say") }
	return slices.ContainsFunc(t.r.HeldBack, isOfSpread) || slices.ContainsFunc(t.r.Warnings, cannotSay)
}

// isNamedIn reports whether a warning on some quantity's spread is on this one. Those speak of sigma for D, of hurst
// for α, and in the paper's model of the effects for phi.
func (q quantity) isNamedIn(w fault.Warning) bool {
	names := []string{q.name}
	switch {
	case q.IsDiffusion:
		names = []string{model.Sigma}
	case q.IsExponent:
		names = []string{model.Hurst}
	case q.name == model.Phi:
		names = append(names, "effects")
	}
	words := strings.FieldsFunc(w.Message, func(r rune) bool { return strings.ContainsRune(" ,.", r) })
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(names, word) })
}

func (t *teller) isExplained(q quantity) bool {
	return slices.ContainsFunc(t.r.Tests, func(test wire.Test) bool {
		return test.Effect == q.name && t.isSignificant(test.P)
	})
}

func (t *teller) explainers() string {
	var kinds []string
	if len(t.r.Groups) > 1 {
		kinds = append(kinds, "groups")
	}
	if len(t.r.Input.Covariates) > 0 || kinds == nil {
		kinds = append(kinds, "covariates")
	}
	return listOf(kinds)
}

// tellCorrelation names the strongest, if it is clear.
func (t *teller) tellCorrelation(varying []quantity) {
	const leastSize, leastErrors = 0.3, 3
	if t.trust == wire.TrustUnsound {
		return
	}
	var strongest float64
	var pair [2]quantity
	for _, j := range t.r.Joint {
		first := slices.IndexFunc(varying, func(q quantity) bool { return q.name == j.Names[0] })
		second := slices.IndexFunc(varying, func(q quantity) bool { return q.name == j.Names[1] })
		size := math.Abs(float64(j.Correlation))
		isClear := size >= leastSize && size > leastErrors*float64(j.CorrelationSE)
		if first >= 0 && second >= 0 && isClear && size > math.Abs(strongest) {
			strongest, pair = float64(j.Correlation), [2]quantity{varying[first], varying[second]}
		}
	}
	if strongest == 0 {
		return
	}
	var cause string
	if t.isExplained(pair[0]) && t.isExplained(pair[1]) {
		cause = " That may only be because the " + t.explainers() + " change both."
	}
	t.say(wire.TopicVaries, "Where %s is higher, %s tends to be %s (correlation %.2f).%s",
		pair[0].short, pair[1].short, higherOrLower(strongest), strongest, cause)
}

func higherOrLower(difference float64) string {
	if difference < 0 {
		return "lower"
	}
	return "higher"
}
