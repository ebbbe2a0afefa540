package choose

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"reflect"
	"sync"
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/mixed"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

// arbitrary gives each model a BIC of its own, rules some out, and counts the fits of each.
type arbitrary struct {
	mu   sync.Mutex
	fits map[string]int
	// refused is the description of one more that it rules out.
	refused string
}

func (a *arbitrary) fit(_ context.Context, subjects []model.Subject, m Model) (*Fit, error) {
	name := fmt.Sprint(len(subjects), m.Description, m.TextA, m.Guesses)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.fits[name]++
	hash := crc32.ChecksumIEEE([]byte(m.Description))
	if m.Description == a.refused || hash%7 == 0 && m.TextA != "" {
		return nil, mixed.Unidentified("ruled out")
	}
	return &Fit{BIC: float64(hash%1000) / 3, IsFlawed: hash%5 == 0}, nil
}

// newProblem has enough subjects for two parts, and a season.
func newProblem() (Problem, *arbitrary) {
	a := &arbitrary{fits: map[string]int{}}
	p := Problem{Fit: a.fit, Progress: func(float64) {}}
	for i := range 300 {
		path := model.Path{ID: fmt.Sprint(i), Times: fbm.EvenTimes(0, 100, 100)}
		for k, t := range path.Times {
			path.Values = append(path.Values, 9+math.Sin(2*math.Pi*t/12)+math.Sin(float64((i+1)*k*k)))
		}
		p.Subjects = append(p.Subjects, model.Subject{Path: path})
	}
	return p, a
}

func signatureOf(c *Choice) (all []any) {
	for _, own := range c.Candidates {
		all = append(all, own.Description, own.TextA, own.BIC, own.Weight)
	}
	return append(all, c.Summary, c.Subjects)
}

// storedSearch runs each step and each shard on a journal that is read from bytes alone.
type storedSearch struct {
	*testing.T
	Problem
	survey   bytes.Buffer
	findings []bytes.Buffer
}

// run returns nil at a pause.
func (s *storedSearch) run(j *Journal, from int) *Choice {
	if s.survey.Len() > 0 {
		s.Subjects = nil
		Check(j.ReadSurvey(s.Context(), gob.NewDecoder(bytes.NewReader(s.survey.Bytes()))))
	}
	for _, stored := range s.findings[:from] {
		Check(j.ReadFindings(gob.NewDecoder(&stored)))
	}
	choice, err := Choose(j.With(s.Context()), s.Problem)
	if _, paused := errors.AsType[*Pause](err); !paused {
		Check(err)
	}
	if s.survey.Len() == 0 {
		Check(j.WriteSurvey(gob.NewEncoder(&s.survey)))
	}
	var written bytes.Buffer
	Check(j.WriteFindings(gob.NewEncoder(&written)))
	s.findings = append(s.findings, written)
	return choice
}

// finish takes turns between a round in a step and a round in three shards.
func (s *storedSearch) finish(needsMixed bool) *Choice {
	const shards = 3
	for {
		if choice := s.run(&Journal{ShardWork: 1, NeedsMixed: needsMixed}, len(s.findings)); choice != nil {
			return choice
		}
		before := len(s.findings)
		for shard := range shards {
			s.run(&Journal{Shard: shard, Shards: shards}, before)
		}
	}
}

func TestASearchInStepsFitsEachModelOnceAndChoosesTheSame(t *testing.T) {
	whole, direct := newProblem()
	want := Must(Choose(t.Context(), whole))
	p, inSteps := newProblem()
	s := &storedSearch{T: t, Problem: p}
	if got := s.finish(false); !reflect.DeepEqual(signatureOf(got), signatureOf(want)) {
		t.Errorf("%s\nand directly\n%s", got.Summary, want.Summary)
	}
	if !reflect.DeepEqual(inSteps.fits, direct.fits) || len(s.findings) < 12 {
		t.Errorf("%d steps and shards made the fits %v, and not %v", len(s.findings), inSteps.fits, direct.fits)
	}
	if room := SurveyBytes(300, 0, 0, 300*101, 2*300*101); int64(s.survey.Len()) > room {
		t.Errorf("the survey has %d bytes, and %d were expected", s.survey.Len(), room)
	}
}

func TestACandidateThatCannotBeFittedAgainIsLeftOut(t *testing.T) {
	p, fitter := newProblem()
	s := &storedSearch{T: t, Problem: p}
	fitter.refused = s.finish(false).Candidates[0].Description
	for _, c := range s.finish(true).Candidates {
		if c.Description == fitter.refused {
			t.Error("it is still a candidate")
		}
	}
}
