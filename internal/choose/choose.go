// Package choose searches for the model that suits some subjects.
//
// A model is a few choices: the transform, the drift, what is random, and the noise. The search changes one kind of
// choice at a time, and keeps a change that lowers the BIC by a margin. It counts its work and never its time, so it
// gives the same answer on any machine. On large data it searches a part, and checks the result on a larger one.
package choose

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Problem is subjects, with what is already said of their model.
type Problem struct {
	Subjects []model.Subject
	// Given is kept. What it leaves at its zero value is chosen, unless one of the next fields says otherwise.
	Given model.Equation
	// EstimateNoise is kept if KeepNoise is set.
	EstimateNoise, KeepNoise                     bool
	KeepTransform, KeepExposure, KeepCoordinates bool
	// AreLogarithms says that the values were transformed already.
	AreLogarithms bool
	// AsTracks searches the models of particle tracks.
	AsTracks bool

	Fit Fitter
	// Progress is told the share that is done.
	Progress func(float64)
}

// Fitter fits a model to subjects who are on its scale.
type Fitter func(ctx context.Context, subjects []model.Subject, m Model) (*Fit, error)

// Fit is what the search needs to know of one.
type Fit struct {
	BIC float64
	// IsFlawed is set if it did not converge, or has a parameter that is on a bound or not identified.
	IsFlawed, NoiseIsZero bool
	// Mixed is nil for tracks, and Tracks for anything else.
	Mixed  *mixed.Fit
	Tracks *TrackFindings
}

// Model is a candidate, ready to be fitted.
type Model struct {
	model.Equation
	// TextA, TextB and TextSigma are the formulas that were chosen, or are empty.
	TextA, TextB, TextSigma string
	Log, EstimateNoise      bool
	// Coordinates is how many of the subjects' it uses.
	Coordinates int
	Description string
	// Guesses has a start for each free name that was chosen for the drift.
	Guesses map[string]float64
}

// Apply returns subjects as the model sees them.
func (m Model) Apply(subjects []model.Subject) []model.Subject {
	if !m.Log && m.Coordinates > len(subjects[0].Others) {
		return subjects
	}
	seen := slices.Clone(subjects)
	for i, s := range subjects {
		seen[i].Others = s.Others[:m.Coordinates-1]
		if m.Log {
			seen[i].Values = make([]float64, len(s.Values))
			for k, value := range s.Values {
				seen[i].Values[k] = math.Log(value)
			}
		}
	}
	return seen
}

// jacobian is what the transform adds to the BIC of subjects who are on the model's scale.
func (p Problem) jacobian(m Model, subjects []model.Subject) (term float64) {
	for i := 0; i < len(subjects) && (m.Log || p.AreLogarithms); i++ {
		for _, value := range subjects[i].Values[1:] {
			term += 2 * value
		}
	}
	return term
}

// Candidate is a model that was fitted to the Choice's subjects. Its BIC includes the transform's Jacobian.
type Candidate struct {
	Model
	*Fit
	// Weight is what the BIC gives it, tempered for the steps' being so many.
	Weight float64
	// IsPlain is set for Brownian motion with a constant drift, as far as the request allows it.
	IsPlain bool
}

// Choice has the chosen candidate first. The others differ from it, and from each other, in their drift or transform,
// and the plain model is among them.
type Choice struct {
	Candidates []Candidate
	// Subjects are those on which they were fitted.
	Subjects []model.Subject
	Tried    int
	// Summary says what was chosen, and why.
	Summary string
}

// Choose returns the error of the plainest model if none can be fitted.
func Choose(ctx context.Context, p Problem) (*Choice, error) {
	s := &search{Problem: p, space: newSpace(p)}
	if p.AsTracks {
		return s.amongTracks(ctx)
	}
	return s.amongPaths(ctx)
}

// search holds the trials on one part of the subjects at a time.
type search struct {
	Problem
	space

	part   []model.Subject
	trials map[choices]*trial
	// order lists them as they were asked for. tried counts those on every part.
	order []*trial
	tried map[choices]bool
	// allowance is the work that one fit may take, and budget what is left for all.
	allowance, budget int64
	firstError        error
	// kept is the best of an earlier part, which is fitted whatever that takes.
	kept choices
}

// trial is a fit, or a failure with a score of +Inf.
type trial struct {
	choices
	Candidate
	// score is the BIC, with margins for what is not plain and for flaws.
	score float64
	// isRefused is set for a fit that is listed, but cannot be trusted.
	isRefused bool
	work      int64
}

// smoothAllowances is how many a model with a smooth curve is given.
const smoothAllowances = 3

// Margins, in units of the BIC.
const (
	// perChoice is what each departure from the plain model must gain, since so many are tried.
	perChoice = 3
	perFlaw   = 10
)

func (s *search) begin(part []model.Subject, allowance, budget int64) {
	s.part, s.trials, s.order, s.allowance, s.budget = part, map[choices]*trial{}, nil, allowance, budget
	if s.tried == nil {
		s.tried = map[choices]bool{}
	}
}

// best tries those of the options that it has not, as long as there is work left, and returns the best of all. The
// first wins a tie.
func (s *search) best(ctx context.Context, options ...choices) (*trial, error) {
	options = slices.DeleteFunc(slices.Clone(options), func(c choices) bool { return !s.allows(c) && c != options[0] })
	// The fits of one round may together overdraw what is left by half.
	allowance := min(s.allowance, max(s.budget/int64(max(1, len(options)*2/3)), s.allowance/4))
	var fresh []*trial
	for _, c := range options {
		isAffordable := c == options[0] || s.budget > 0 && s.leastWork(c, options[0]) < allowanceFor(c, allowance)
		if s.trials[c] == nil && s.allows(c) && isAffordable {
			s.trials[c] = &trial{choices: c, score: math.Inf(1)}
			fresh = append(fresh, s.trials[c])
		}
	}
	failures := make([]error, len(fresh))
	var mu sync.Mutex
	err := parallel.For(ctx, len(fresh), func(ctx context.Context, k int) error {
		failures[k] = s.fit(ctx, fresh[k], allowance)
		mu.Lock()
		defer mu.Unlock()
		s.tried[fresh[k].choices] = true
		const usualTrials = 30
		s.Progress(1 - math.Exp(-2*float64(len(s.tried))/usualTrials))
		if !isOfTheModel(failures[k]) {
			return failures[k]
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for k, t := range fresh {
		s.budget, s.order, s.firstError = s.budget-t.work, append(s.order, t), cmp.Or(s.firstError, failures[k])
	}
	best := &trial{choices: options[0], score: math.Inf(1)}
	for _, c := range options {
		if t := s.trials[c]; t != nil && t.score < best.score {
			best = t
		}
	}
	return best, nil
}

func allowanceFor(c choices, usual int64) int64 {
	if c.smooth {
		return smoothAllowances * usual
	}
	return usual
}

// leastWork is about what a fit will take, to judge by that of a model like it.
func (s *search) leastWork(c, like choices) int64 {
	t := s.trials[like]
	if t == nil || t.smooth && !c.smooth || t.noise && !c.noise || t.ownSigma && !c.ownSigma {
		return 0
	}
	if c.noise && c.ownSigma && (!t.noise || !t.ownSigma) { // Their statistics then need a lattice.
		return 3 * t.work
	}
	return t.work
}

// isOfTheModel reports whether an error only rules out the model that was tried.
func isOfTheModel(err error) bool {
	_, isUnidentified := errors.AsType[mixed.Unidentified](err)
	return isUnidentified || errors.Is(err, mixed.ErrTooDear) || errors.Is(err, model.ErrInvalid)
}

func (s *search) fit(ctx context.Context, t *trial, allowance int64) (err error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	meter := &mixed.Meter{Allowance: allowanceFor(t.choices, allowance)}
	if t.choices == s.plain() || t.choices == s.kept {
		meter.Allowance = math.MaxInt64
	}
	if t.Model, err = s.modelOf(t.choices); err != nil {
		return err
	}
	subjects := t.Apply(s.part)
	t.Fit, err = s.Fit(meter.With(ctx), subjects, t.Model)
	const leastWork = 5e6 // For its starting values
	t.work = min(meter.Used(), meter.Allowance) + leastWork
	if err != nil {
		t.Fit = nil
		return err
	}
	t.BIC += s.jacobian(t.Model, subjects)
	score := t.BIC + perChoice*t.departures() + math.Log(float64(stepsOf(s.part)))*t.uncounted()
	if t.IsFlawed {
		score += perFlaw
	}
	if !math.IsNaN(score) {
		t.score = score
	}
	return nil
}

func stepsOf(subjects []model.Subject) (steps int) {
	for _, s := range subjects {
		steps += len(s.Times) - 1
	}
	return steps
}

// ranked returns the fits, the best first.
func (s *search) ranked() []*trial {
	fits := slices.DeleteFunc(slices.Clone(s.order), func(t *trial) bool { return math.IsInf(t.score, 1) })
	slices.SortStableFunc(fits, func(a, b *trial) int { return cmp.Compare(a.score, b.score) })
	return fits
}

// choiceOf takes the chosen trial first.
func (s *search) choiceOf(trials []*trial, summary string) *Choice {
	c := &Choice{Subjects: s.part, Tried: len(s.tried), Summary: summary}
	// Misfit grows with the data, and the BIC with it, so this keeps near rivals in play.
	temperature, least, total := max(1, math.Sqrt(float64(stepsOf(s.part))/8)), math.Inf(1), 0.0
	for _, t := range trials {
		if !t.isRefused {
			least = min(least, t.score)
		}
	}
	for _, t := range trials {
		if !t.isRefused {
			t.Weight = math.Exp((least - t.score) / 2 / temperature)
		}
		c.Candidates, total = append(c.Candidates, t.Candidate), total+t.Weight
	}
	for k := range c.Candidates {
		c.Candidates[k].Weight /= total
	}
	return c
}
