package choose

import (
	"context"
	"math"
	"slices"
)

// Which of the models that were tried go into the answer.

// finalists returns the chosen trial, and then the best of each other drift. Smooth curves fit best within the data and
// go on alike beyond it, so they are not given every place.
func (s *search) finalists(chosen *trial, most int) []*trial {
	const mostCurves = 3
	finalists, curves := []*trial{chosen}, 0
	for _, t := range s.ranked() {
		isNew := !slices.ContainsFunc(finalists, func(other *trial) bool { return other.drift == t.drift })
		if isNew && t.smooth {
			curves++
		}
		if isNew && len(finalists) < most && (!t.smooth || curves < mostCurves) {
			finalists = append(finalists, t)
		}
	}
	return finalists
}

// withCurve adds a plain model with a smooth curve, if the subjects rise and fall together and no finalist has one. It
// follows the data where a formula may run away, as a logistic one does from a start that was measured below 0.
func (s *search) withCurve(ctx context.Context, finalists []*trial) ([]*trial, error) {
	plain := s.trials[s.plain()]
	if plain.Fit == nil || slices.ContainsFunc(finalists, func(t *trial) bool { return t.smooth }) ||
		!(plain.timePattern() < curveLevel) {
		return finalists, nil
	}
	curve, err := s.best(ctx, choices{drift: drift{smooth: true, log: finalists[0].log}})
	if err != nil || curve.Fit == nil {
		return finalists, err
	}
	return append(finalists[:min(len(finalists), mostFinalists-1)], curve), nil
}

// fallback returns the plain model. Where the subjects' noises differ vastly they keep their own σ in it, lest one wild
// path widen every forecast.
func (s *search) fallback(ctx context.Context, best *trial) (*trial, error) {
	plain := s.trials[s.plain()]
	if best.score > plain.score-s.hopeless() {
		return plain, nil
	}
	s.kept = choices{ownSigma: true}
	scaled, err := s.best(ctx, s.kept)
	if err == nil && scaled.score < plain.score-s.hopeless() {
		return scaled, nil
	}
	return plain, err
}

// repeatable returns the best trial that a request would find too. A request has no guesses, and from another start a
// rate's exponent may run off.
func (s *search) repeatable(ctx context.Context, best *trial) (*trial, error) {
	const sameBIC = 2
	for best.Fit != nil && best.rate != constant {
		unguided := task{choices: best.choices, model: best.Model, allowance: unlimited}
		unguided.model.Guesses = nil
		outcomes, err := s.fitRound(ctx, []task{unguided})
		if err != nil {
			return nil, err
		}
		again := outcomes[0]
		if !again.Failed && again.BIC < best.BIC+sameBIC && (best.IsFlawed || !again.IsFlawed) {
			break
		}
		best.score = math.Inf(1)
		best = append(s.ranked(), &trial{})[0]
	}
	return best, nil
}
