package finding

// This file tells which model was chosen, and what memory the subjects share.

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// remarks restates those that the summary of a choice may end with.
var remarks = []struct{ sign, text string }{
	{"another drift fits about as well", "Another fits about as well, so do not lean on its form."},
	{"third coordinate was left out", "The third coordinate was left out, as its steps are unlike the others'."},
	{"A free alpha fits better", "Hindered motion fits better, but cannot be told from localisation error."},
	{"A shared alpha would do", "One exponent would do for the tracks as a whole, but leaves none to compare."},
	{"Brownian motion would do", "Free diffusion would do for the tracks as a whole, but leaves no exponent to compare."},
}

func (t *teller) tellModel() {
	t.tellChoice()
	t.tellPower()
	t.tellMemory()
}

func (t *teller) tellChoice() {
	c := t.r.Choice
	if c == nil || len(c.Candidates) == 0 || !t.hasFit() {
		return
	}
	description := strings.ReplaceAll(c.Candidates[0].Description, "alpha", "anomalous exponent")
	text := fmt.Sprintf("The best of %s tried is: %s.", counted(c.Tried, "model"), description)
	for _, remark := range remarks {
		if strings.Contains(c.Summary, remark.sign) {
			text += " " + remark.text
		}
	}
	t.say(wire.TopicModel, "%s", text)
}

// intervalOf is the normal one, at the answer's level.
func (t *teller) intervalOf(p wire.Parameter) estimate {
	value, reach := float64(p.Value), float64(p.SE)*distuv.UnitNormal.Quantile((1+t.r.Level)/2)
	return estimate{value, value - reach, value + reach}
}

// tellPower gives the exponent of a power law, such as that of a crack's growth. It knows the glossary's meaning.
func (t *teller) tellPower() {
	for _, name := range slices.Sorted(maps.Keys(t.r.Fit.Parameters)) {
		p := t.r.Fit.Parameters[name]
		base, isPower := strings.CutSuffix(p.Meaning, " to which the rate of change is proportional")
		e := t.intervalOf(p)
		if !isPower || p.AtBound || !e.isFinite() || t.trust == wire.TrustUnsound || t.r.Input.Transform == "log" {
			continue
		}
		base = strings.NewReplacer("the power of ", "", "the value", t.measured).Replace(base)
		value, lower, upper := e.texts(valueDigits)
		t.say(wire.TopicModel, "The rate of change is proportional to %s to the power %s = %s (%s interval %s to %s).",
			base, name, value, level(t.r.Level), lower, upper)
	}
}

// tellMemory speaks of an H that was estimated, and that all subjects share.
func (t *teller) tellMemory() {
	const noMemory = 0.5
	h, isEstimated := t.r.Fit.Parameters[model.Hurst]
	e := t.intervalOf(h)
	e.lower, e.upper = max(0, e.lower), min(1, e.upper)
	if !isEstimated || h.AtBound || !e.isFinite() || t.trust == wire.TrustUnsound {
		return
	}
	describe := func(e estimate) string {
		value, lower, upper := e.texts(differenceDigits)
		return fmt.Sprintf("%s (%s interval %s to %s)", value, level(t.r.Level), lower, upper)
	}
	if t.r.Tracks != nil {
		t.say(wire.TopicModel, "The anomalous exponent, taken to be the same for all tracks, is %s, "+
			"where 1 is free diffusion, less is hindered and more is directed.", describe(e.times(2)))
		return
	}
	habit := "show no clear memory"
	if e.lower > noMemory {
		habit = "tend to persist"
	} else if e.upper < noMemory {
		habit = "tend to reverse"
	}
	t.say(wire.TopicModel, "Random fluctuations %s: their Hurst index is %s, where 0.5 means no memory.",
		habit, describe(e))
}
