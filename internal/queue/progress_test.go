package queue

import (
	"context"
	"errors"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// steered hands each run's report to the test, and ends the run with the error that it is sent.
type steered struct {
	echo
	started chan func(wire.Progress)
	end     chan error
}

func (s steered) Shard(ctx context.Context, shard *Shard) (int, error) {
	s.started <- shard.Report
	select {
	case err := <-s.end:
		return 0, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func TestProgressOfOneShardSurvivesARetryInFewWrites(t *testing.T) {
	q := open(t, 5*time.Second)
	runner := steered{started: make(chan func(wire.Progress), mostErrors), end: make(chan error)}
	work(t, q, runner)
	sub := submission(1, []byte("input"))
	sub.Total = 100
	id := Must(q.Submit(t.Context(), sub)).ID
	least := 0
	awaitDone := func(want int) {
		t.Helper()
		Eventually(t, "the progress", func() bool {
			p := Must(q.Job(t.Context(), id)).Progress
			if p.Done < least || p.Total != sub.Total {
				t.Fatalf("it was %d, and is %v", least, p)
			}
			least = p.Done
			return p.Done == want
		})
	}

	report := <-runner.started
	before := streamState(t, q, recordStream).LastSeq
	const steps = 100_000
	for done := range steps/2 + 1 {
		report(wire.Progress{Done: done, Total: steps})
	}
	awaitDone(50)
	if writes := streamState(t, q, recordStream).LastSeq - before; writes > 50 {
		t.Errorf("%d writes", writes)
	}

	runner.end <- errors.New("a passing fault")
	report = <-runner.started
	awaitDone(50)
	report(wire.Progress{Done: 7, Total: 7})
	awaitDone(99)
	runner.end <- nil
	if job, _ := finished(t, q, id); job.State != wire.Succeeded || job.Progress.Done != sub.Total {
		t.Error(job)
	}
}

func TestAReportRaisesOnlyTheRunningJobOfOneShard(t *testing.T) {
	for name, c := range map[string]struct {
		state                     string
		shards, done, total, want int
	}{
		"ahead":                   {wire.Running, 1, 10, 100, 75},
		"behind an earlier run":   {wire.Running, 1, 80, 100, 80},
		"from an earlier release": {wire.Running, 1, 0, 1, 0},
		"one of several shards":   {wire.Running, 2, 10, 100, 10},
		"started over":            {wire.Queued, 1, 0, 100, 0},
	} {
		r := &record{Shards: c.shards, Job: wire.Job{State: c.state, Progress: wire.Progress{Done: c.done, Total: c.total}}}
		partial := &partialProgress{total: c.total}
		partial.report(wire.Progress{})
		partial.report(wire.Progress{Done: 3, Total: 4})
		if changed := partial.raise(r); r.Job.Progress.Done != c.want || changed != (c.want != c.done) {
			t.Errorf("%s: %v, changed: %v", name, r.Job.Progress, changed)
		}
	}
}
