package choose

// The order in which the models of particle tracks are tried. Each track always has its own σ.

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// TrackFindings is what a fit of tracks says beside its BIC.
type TrackFindings struct {
	// Frame is 0 unless the times are whole frames.
	Frame float64
	// Confounded is set if H cannot be told from localisation error, and OddZ if the third coordinate is unlike the first.
	Confounded, OddZ bool
}

func (s *search) amongTracks(ctx context.Context) (*Choice, error) {
	const usualSteps = 10_000
	part := s.Subjects
	if steps := stepsOf(part); steps > usualSteps*5/4 {
		part = someOf(part, s.Given, usualSteps/float64(steps))
	}
	s.begin(part, math.MaxInt64, math.MaxInt64)
	c := choices{noise: !s.KeepNoise}
	brownian, err := s.best(ctx, c)
	if err != nil {
		return nil, err
	}
	if brownian.Fit == nil {
		return s.plainChoice()
	}
	var remarks string
	if c.withoutZ = true; brownian.Tracks.OddZ && s.allows(c) {
		s.begin(part, math.MaxInt64, math.MaxInt64) // The likelihoods of other coordinates do not compare.
		if brownian, err = s.best(ctx, c); err != nil || brownian.Fit == nil {
			return nil, cmp.Or(err, s.firstError)
		}
		remarks = " The third coordinate was left out, as its steps are unlike the others'."
	}
	s.frame = brownian.Tracks.Frame

	// Blur and a drift are tried with one H, which is quicker. An H for each track comes last.
	best, err := s.improve(ctx, brownian, exponentsOf, recordingsOf, velocitiesOf, ownExponentsOf)
	if err != nil {
		return nil, err
	}
	if best.ownHurst && best.velocity != absent { // Tracks that persist may have been passing for ones that drift.
		if best, err = s.improve(ctx, best, withoutVelocity); err != nil {
			return nil, err
		}
	}
	if best.Tracks.Confounded && (best.memory || best.ownHurst) {
		c := best.choices
		c.memory, c.ownHurst = false, false
		simpler, err := s.best(ctx, append([]choices{c}, recordingsOf(c)...)...)
		if err != nil {
			return nil, err
		}
		if simpler.Fit != nil {
			best = simpler
			remarks += " A free alpha fits better, but cannot be told from the localisation error of immobile particles."
		}
	}
	if best.NoiseIsZero {
		if best, err = s.improve(ctx, best, withoutNoise); err != nil {
			return nil, err
		}
	}
	others := slices.DeleteFunc(s.ranked(), func(t *trial) bool { return t == best })
	trials := append([]*trial{best}, others[:min(len(others), mostFinalists)]...)
	return s.choiceOf(trials, s.summarize(best)+remarks), nil
}

func exponentsOf(c choices) []choices { return vary(c, func(c *choices) { c.memory = true }) }

func ownExponentsOf(c choices) []choices {
	return vary(c, func(c *choices) { c.memory, c.ownHurst = false, true })
}

// recordingsOf also tries Brownian tracks with blur, as blur that is left out passes for memory.
func recordingsOf(c choices) []choices {
	return vary(c, func(c *choices) { c.blur = !c.blur }, func(c *choices) { c.blur, c.memory = true, false })
}

func velocitiesOf(c choices) []choices {
	return vary(c, func(c *choices) { c.velocity = shared }, func(c *choices) { c.velocity = own })
}

func withoutVelocity(c choices) []choices { return vary(c, func(c *choices) { c.velocity = absent }) }

func withoutNoise(c choices) []choices { return vary(c, func(c *choices) { c.noise = false }) }
