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

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/model"
)

// Problem is subjects, with what is already said of their model.
type Problem struct {
	// Subjects may be nil where HasSurvey holds.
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
	// Mixed is nil for tracks, and for a fit that a Journal has read back.
	Mixed  *mixed.Fit
	Tracks TrackFindings
	// storedPattern stands in for Mixed's TimePattern.
	storedPattern float64
}

// timePattern is the p-value of the residuals' rising and falling together.
func (f *Fit) timePattern() float64 {
	if f.Mixed == nil {
		return f.storedPattern
	}
	return f.Mixed.TimePattern()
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

// Choose returns the plainest model if none can be fitted. With a Journal in the context it may return a *Pause.
func Choose(ctx context.Context, p Problem) (*Choice, error) {
	journal := journalOf(ctx)
	var surveyed *survey
	if p.Subjects == nil {
		surveyed = journal.survey
	} else {
		surveyed = newSurvey(p)
	}
	p.AsTracks = surveyed.AsTracks
	if journal != nil {
		journal.survey = surveyed
	}
	for {
		s := &search{Problem: p, space: newSpace(p, surveyed), journal: journal, tried: map[choices]bool{}}
		if p.AsTracks {
			return s.amongTracks(ctx)
		}
		if choice, err := s.amongPaths(ctx); !errors.Is(err, errSearchAgain) {
			return choice, err
		}
	}
}

// errSearchAgain says that an outcome on which the search relied has changed.
var errSearchAgain = errors.New("the search must be repeated")

// search holds the trials on one part of the subjects at a time.
type search struct {
	Problem
	space

	// part is the survey's at partIndex.
	part      []model.Subject
	partIndex int
	trials    map[choices]*trial
	// order lists them as they were asked for. tried holds the models of every part, and fits counts their fits.
	order []*trial
	tried map[choices]bool
	fits  int
	// allowance is the work that one fit may take, and budget what is left for all.
	allowance, budget int64
	// kept is the best of an earlier part, which is fitted whatever that takes.
	kept choices

	// journal may be nil. With one, workPerStep is the mean over the fits of the last round.
	journal     *Journal
	workPerStep float64
}

// trial is a fit, or a failure with a score of +Inf.
type trial struct {
	choices
	Candidate
	task task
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

func (s *search) begin(partIndex int, allowance, budget int64) {
	s.part, s.partIndex = s.survey.parts[partIndex], partIndex
	s.trials, s.order = map[choices]*trial{}, nil
	s.allowance, s.budget = allowance, budget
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
	if err := s.try(ctx, fresh, allowance); err != nil {
		return nil, err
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

// try fits the trials in one round, scores them, and takes their work from the budget.
func (s *search) try(ctx context.Context, fresh []*trial, allowance int64) (err error) {
	var fitted []*trial
	var tasks []task
	for _, t := range fresh {
		t.Model, err = s.modelOf(t.choices)
		t.task = task{choices: t.choices, model: t.Model, allowance: allowanceFor(t.choices, allowance)}
		if t.choices == s.plain() || t.choices == s.kept {
			t.task.allowance = unlimited
		}
		switch {
		case err == nil:
			fitted, tasks = append(fitted, t), append(tasks, t.task)
		case isOfTheModel(err):
			s.countTried(t.task)
		default:
			return err
		}
	}
	outcomes, err := s.fitRound(ctx, tasks)
	if err != nil {
		return err
	}
	for k, t := range fitted {
		const leastWork = 5e6 // For its starting values
		t.Fit, t.work = outcomes[k].asFit(), outcomes[k].Work+leastWork
		t.score = s.scoreOf(t)
		s.budget -= t.work
	}
	s.order = append(s.order, fresh...)
	return nil
}

// unlimited is the allowance of a fit that is never given up.
const unlimited = math.MaxInt64

func (s *search) scoreOf(t *trial) float64 {
	if t.Fit == nil || math.IsNaN(t.BIC) {
		return math.Inf(1)
	}
	score := t.BIC + perChoice*t.departures() + math.Log(float64(stepsOf(s.part)))*t.uncounted()
	if t.IsFlawed {
		score += perFlaw
	}
	return score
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
