package choose

// A model in words.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/model"
)

var shapeWords = map[shape]string{
	powerOfTime:       "changes as a power of time",
	exponentialInTime: "changes exponentially with time",
	powerOfValue:      "changes as a power of the value",
}

func listOf(parts []string) string {
	last := len(parts) - 1
	if last < 1 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
}

// phrases collects those that hold.
type phrases []string

func (p *phrases) add(holds bool, phrase string) {
	if holds {
		*p = append(*p, phrase)
	}
}

func (s space) describe(c choices) string {
	if s.given.AsTracks {
		return s.describeTracks(c)
	}
	e, whose := s.given.Given, map[role]string{shared: "a shared", own: "each subject's own"}
	rate := whose[own] + " rate"
	if c.sharedPhi || e.Random != nil && !slices.Contains(e.Random, model.Phi) {
		rate = whose[shared] + " rate"
	}
	if c.rate != constant {
		rate += " that " + shapeWords[c.rate]
	}
	var ofDrift, ofNoise phrases
	ofDrift.add(s.hasPhi, rate)
	ofDrift.add(e.A != nil, "the drift that was given")
	ofDrift.add(c.logistic, whose[c.pull]+" bend away from exponential growth (the logistic term)")
	ofDrift.add(c.pull != absent && !c.logistic, whose[c.pull]+" pull in proportion to the value")
	ofDrift.add(c.trend != absent, whose[c.trend]+" acceleration")
	ofDrift.add(c.harmonics > 0, "a season of period "+number(s.period))
	ofDrift.add(c.smooth, "a shared curve in time")

	hasMemory := c.memory || e.Hurst != 0 && e.Hurst != 0.5
	ofNoise.add(hasMemory, "has memory")
	ofNoise.add(!hasMemory, "has no memory")
	ofNoise.add(c.size != constant, shapeWords[c.size])
	ofNoise.add(c.ownSigma || slices.Contains(e.Random, model.Sigma), "differs in size between subjects")
	text := listOf(ofDrift) + ", with noise that " + listOf(ofNoise)
	if c.noise || s.given.EstimateNoise || e.Noise > 0 {
		text += ", and errors of measurement"
	}
	if c.log {
		return text + ", all on the log scale"
	}
	return text
}

func (s space) describeTracks(c choices) string {
	e := s.given.Given
	hasOwnHurst := c.ownHurst || slices.Contains(e.Random, model.Hurst)
	hasMemory := c.memory || e.Hurst != 0 && e.Hurst != 0.5
	var parts phrases
	parts.add(e.Random == nil || slices.Contains(e.Random, model.Sigma), "a D for each track")
	parts.add(hasOwnHurst, "an alpha for each track")
	parts.add(hasMemory && !hasOwnHurst, "one alpha for all")
	parts.add(c.velocity == shared, "a drift that all share")
	parts.add(c.velocity == own || slices.Contains(e.Random, model.Phi), "a velocity for each track")
	parts.add(c.blur || e.Exposure > 0, "motion blur")
	parts.add(c.noise || s.given.EstimateNoise || e.Noise > 0, "localisation error")
	if hasMemory || hasOwnHurst {
		return "anomalous diffusion, with " + listOf(parts)
	}
	return "Brownian motion, with " + listOf(parts)
}

// summarize compares the chosen model with the first that was tried, and with the best that has another drift.
func (s *search) summarize(chosen *trial) string {
	text := fmt.Sprintf("Of %d models, the choice is %s.", len(s.tried), chosen.Description)
	plain := s.trials[s.plain()]
	name := "a constant rate with memoryless noise"
	if s.AsTracks {
		plain, name = s.order[0], "plain Brownian motion"
	}
	switch gain := plain.score - chosen.score; {
	case slices.ContainsFunc(s.order, func(t *trial) bool { return t.isRefused }):
		return text
	case plain == chosen:
		return text + " Nothing more elaborate is worth its parameters."
	case math.IsInf(gain, 1) || !(gain > 0):
		return text
	}
	text += fmt.Sprintf(" Its BIC is %.0f below that of %s", plain.BIC-chosen.BIC, name)
	const close = 6
	if rivals := s.finalists(chosen, 2); len(rivals) > 1 && rivals[1].score < chosen.score+close {
		return text + ", but another drift fits about as well, so do not lean on its form."
	}
	return text + "."
}
