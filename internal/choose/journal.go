package choose

// A search can stop between two rounds, and go on in another process. No state of the search is kept for that, only
// the outcomes of its fits. The search starts from the top and looks each fit up, which takes it the same way as
// before, as far as the first round whose outcomes are missing.

import (
	"context"
	"fmt"
	"maps"
)

// Journal holds what a search has found so far. It serves one search at a time.
type Journal struct {
	// ShardWork is the least work that is worth a shard, and StepWork that after which a search pauses for its
	// outcomes to be stored. Both are in the units of a mixed.Meter.
	ShardWork, StepWork int64
	// With Shards above 0, the search does only the share of its next round that falls to Shard, and then pauses.
	Shard, Shards int
	// NeedsMixed gives each candidate of the Choice its Mixed. Those that were fitted elsewhere are fitted again.
	NeedsMixed bool

	survey *survey
	found  findings
	// unstored is the work of the fits that were made here.
	unstored int64
}

// findings are stored, so their fields keep their names.
type findings struct {
	// Outcomes are by keyOf.
	Outcomes map[string]*outcome
	// Period is the season's, which can take as long to find as a fit. It is 0 until then.
	Period float64
}

func (f *findings) add(other findings) {
	if f.Outcomes == nil {
		f.Outcomes = map[string]*outcome{}
	}
	maps.Copy(f.Outcomes, other.Outcomes)
	if other.Period != 0 {
		f.Period = other.Period
	}
}

// Pause is the error with which a search stops, for its Journal to be stored.
type Pause struct {
	// Shards is how many are to share the next round before the search goes on. It may be 0.
	Shards int
	// Gain is by how much that round raises the share of the search that is done.
	Gain float64
}

func (*Pause) Error() string { return "the search has paused" }

type journalKey struct{}

// With returns a context in which Choose keeps this journal.
func (j *Journal) With(ctx context.Context) context.Context {
	j.found.add(findings{})
	return context.WithValue(ctx, journalKey{}, j)
}

func journalOf(ctx context.Context) *Journal {
	j, _ := ctx.Value(journalKey{}).(*Journal)
	return j
}

// HasSurvey reports whether the context has a journal that can stand in for a Problem's Subjects.
func HasSurvey(ctx context.Context) bool {
	j := journalOf(ctx)
	return j != nil && j.survey != nil
}

// keyOf names all that a fit depends on. So a later release that searches in another order takes no wrong outcome.
func (s *search) keyOf(t task) string {
	m := t.model
	return fmt.Sprintf("part=%d allowance=%d a=%q b=%q sigma=%q random=%q hurst=%v exposure=%v log=%v noise=%v "+
		"coordinates=%d guesses=%v", s.partIndex, t.allowance, m.TextA, m.TextB, m.TextSigma, m.Random, m.Hurst,
		m.Exposure, m.Log, m.EstimateNoise, m.Coordinates, m.Guesses)
}

// recallOrFit is fitRound for a search with a journal.
func (s *search) recallOrFit(ctx context.Context, tasks []task) ([]*outcome, error) {
	known := s.journal.found.Outcomes
	var missing []task
	for _, t := range tasks {
		if known[s.keyOf(t)] == nil {
			missing = append(missing, t)
		} else {
			s.countTried(t)
		}
	}
	if len(missing) > 0 {
		if err := s.fitOrPause(ctx, missing); err != nil {
			return nil, err
		}
	}
	outcomes := make([]*outcome, len(tasks))
	var work int64
	for k, t := range tasks {
		outcomes[k] = known[s.keyOf(t)]
		work += s.workOf(outcomes[k])
	}
	if len(tasks) > 0 {
		s.workPerStep = float64(work) / float64(len(tasks)*stepsOf(s.part))
	}
	return outcomes, nil
}

// fitOrPause leaves a round to shards if it is worth two or more, to judge by the round before.
func (s *search) fitOrPause(ctx context.Context, missing []task) error {
	j := s.journal
	gain := shareDone(s.fits+len(missing)) - shareDone(s.fits)
	if j.Shards > 0 {
		var own []task
		for k := j.Shard; k < len(missing); k += j.Shards {
			own = append(own, missing[k])
		}
		if err := s.fitAndNote(ctx, own); err != nil {
			return err
		}
		return &Pause{Gain: gain}
	}
	expected := s.workPerStep * float64(len(missing)*stepsOf(s.part))
	if shards := min(len(missing), int(expected/float64(j.ShardWork))); shards > 1 {
		return &Pause{Shards: shards, Gain: gain}
	}
	if err := s.fitAndNote(ctx, missing); err != nil {
		return err
	}
	if j.unstored >= j.StepWork {
		return new(Pause)
	}
	return nil
}

func (s *search) fitAndNote(ctx context.Context, tasks []task) error {
	outcomes, err := s.fitAll(ctx, tasks)
	if err != nil {
		return err
	}
	for k, o := range outcomes {
		s.journal.found.Outcomes[s.keyOf(tasks[k])] = o
		s.journal.unstored += s.workOf(o)
	}
	return nil
}

// workOf also prices the fits of tracks, which count no work of their own.
func (s *search) workOf(o *outcome) int64 {
	const perTrack, perStepOfTracks = 100e3, 8e3
	if s.AsTracks {
		return int64(perTrack*len(s.part) + perStepOfTracks*stepsOf(s.part))
	}
	return o.Work
}

// restoreMixed fits those of the chosen trials again whose outcomes were read back. On a processor that rounds
// differently one may now fail. Then it notes that in the journal, and returns errSearchAgain.
func (s *search) restoreMixed(ctx context.Context, trials []*trial) error {
	if s.journal == nil || !s.journal.NeedsMixed {
		return nil
	}
	var lacking []*trial
	var tasks []task
	for _, t := range trials {
		if t.Mixed == nil {
			lacking, tasks = append(lacking, t), append(tasks, t.task)
		}
	}
	outcomes, err := s.fitAll(ctx, tasks)
	if err != nil {
		return err
	}
	for k, o := range outcomes {
		lacking[k].Mixed = o.mixed
		if o.Failed {
			s.journal.found.Outcomes[s.keyOf(tasks[k])] = o
			err = errSearchAgain
		}
	}
	return err
}
