package finding

// This file tells which model was chosen, and what memory the subjects share.

import (
	"fmt"
	"strings"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

func (t *teller) tellModel() {
	if c := t.r.Choice; c != nil && len(c.Candidates) > 0 {
		description := strings.ReplaceAll(c.Candidates[0].Description, "alpha", "anomalous exponent")
		t.say(wire.TopicModel, "The best of %s tried is: %s.", counted(c.Tried, "model"), description)
	}
	t.tellMemory()
}

// tellMemory speaks of an H that was estimated, and that all subjects share.
func (t *teller) tellMemory() {
	const noMemory = 0.5
	h, isEstimated := t.r.Fit.Parameters[model.Hurst]
	value, reach := float64(h.Value), t.reach(float64(h.SE))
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
