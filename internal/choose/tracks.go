package choose

// The order in which the models of particle tracks are tried. Each track always has its own σ.

import (
	"cmp"
	"context"
	"slices"

	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// TrackFindings is what a fit of tracks says beside its BIC.
type TrackFindings struct {
	// Frame is 0 unless the times are whole frames.
	Frame float64
	// Confounded is set if H cannot be told from localisation error, and OddZ if the third coordinate is unlike the first.
	Confounded, OddZ bool
	// Drifts is set if the tracks end up in a common direction, and Persists if some have an H well above ½.
	Drifts, Persists bool
}

// unmetered is more work than any search takes. The fits of tracks are few, and each takes about as long.
const unmetered = 1 << 60

// partOfTracks returns those on which models are tried.
func partOfTracks(tracks []model.Subject, e model.Equation) []model.Subject {
	const usualSteps, usualTracks = 10_000, 800
	if share := min(usualSteps/float64(stepsOf(tracks)), usualTracks/float64(len(tracks))); share < 0.8 {
		return someOf(tracks, e, share)
	}
	return tracks
}

func (s *search) amongTracks(ctx context.Context) (*Choice, error) {
	s.begin(firstPart, unmetered, unmetered)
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
		s.begin(firstPart, unmetered, unmetered) // The likelihoods of other coordinates do not compare.
		if brownian, err = s.best(ctx, c); err != nil {
			return nil, err
		}
		if brownian.Fit == nil {
			return nil, s.failureOf(ctx, s.trials[c])
		}
		remarks = " The third coordinate was left out, as its steps are unlike the others'."
	}
	s.frame = brownian.Tracks.Frame

	// Blur and a shared drift are tried with one H, which is quicker.
	best, err := s.improve(ctx, brownian, exponentsOf, recordingsOf, s.driftsOf, ownExponentsOf, s.velocitiesOf)
	if err != nil {
		return nil, err
	}
	isConfounded := best.Tracks.Confounded && (best.memory || best.ownHurst)
	if isConfounded {
		c := best.choices
		c.memory, c.ownHurst = false, false
		simpler, err := s.best(ctx, c, recordingsOf(c)[0])
		if err != nil {
			return nil, err
		}
		if simpler.Fit != nil {
			best = simpler
			for _, t := range s.order {
				t.isRefused = t.memory || t.ownHurst
			}
			remarks += " A free alpha fits better, but cannot be told from the localisation error of immobile particles."
		}
	}
	if !isConfounded {
		free, err := s.withComparableExponents(ctx, best)
		if err != nil {
			return nil, err
		}
		if free != best {
			remarks += remarkOnSimpler(best.choices)
			best = free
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

// withComparableExponents gives each track its own H where groups or covariates are compared, whatever the BIC. The
// BIC knows nothing of those, and an H that they had to share would turn their difference in α into one in D.
func (s *search) withComparableExponents(ctx context.Context, best *trial) (*trial, error) {
	compares := s.Given.Group != "" || len(s.Given.Covariates) > 0
	if !compares || best.ownHurst {
		return best, nil
	}
	free, err := s.best(ctx, ownExponentsOf(best.choices)...)
	if err != nil {
		return nil, err
	}
	if free.Fit == nil || free.IsFlawed || free.Tracks.Confounded {
		return best, nil
	}
	return free, nil
}

// remarkOnSimpler names the model that withComparableExponents passed over.
func remarkOnSimpler(c choices) string {
	if c.memory {
		return " A shared alpha would do for the tracks as a whole, but leaves none to compare."
	}
	return " Brownian motion would do for the tracks as a whole, but leaves no alpha to compare."
}

// failureOf fits again, since a Journal does not keep the reason.
func (s *search) failureOf(ctx context.Context, t *trial) error {
	o, err := s.fit(ctx, t.task)
	if err != nil {
		return err
	}
	return cmp.Or(o.failure, reject.Invalid("", "the tracks cannot be fitted without their third coordinate; "+
		"name the coordinates to use"))
}

func exponentsOf(c choices) []choices { return vary(c, func(c *choices) { c.memory = true }) }

func ownExponentsOf(c choices) []choices {
	return vary(c, func(c *choices) { c.memory, c.ownHurst = false, true })
}

// recordingsOf also tries Brownian tracks with blur, as blur that is left out passes for memory.
func recordingsOf(c choices) []choices {
	return vary(c, func(c *choices) { c.blur = !c.blur }, func(c *choices) { c.blur, c.memory = true, false })
}

func (s *search) driftsOf(c choices) []choices {
	if !s.trials[c].Tracks.Drifts {
		return nil
	}
	return vary(c, func(c *choices) { c.velocity = shared }, func(c *choices) { c.velocity, c.memory = shared, false })
}

// velocitiesOf are tried where tracks persist, since they may only be moving steadily.
func (s *search) velocitiesOf(c choices) []choices {
	if !s.trials[c].Tracks.Persists {
		return nil
	}
	return vary(c,
		func(c *choices) { c.velocity, c.memory, c.ownHurst = own, false, false },
		func(c *choices) { c.velocity, c.memory, c.ownHurst = own, true, false },
	)
}

func withoutNoise(c choices) []choices { return vary(c, func(c *choices) { c.noise = false }) }
