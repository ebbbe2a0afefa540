package finding

// This file tells which model was chosen, and what memory the subjects share.

import (
	"fmt"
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

// tellMemory speaks of an H that was estimated, and that all subjects share.
func (t *teller) tellMemory() {
	const noMemory = 0.5
	h, isEstimated := t.r.Fit.Parameters[model.Hurst]
	value, reach := float64(h.Value), float64(h.SE)*distuv.UnitNormal.Quantile((1+t.r.Level)/2)
	e := estimate{value, max(0, value-reach), min(1, value+reach)}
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
