package queue

import (
	"context"
	"io"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// gated holds each job whose input is "slow" until the gate is closed.
type gated struct {
	echo
	gate   chan struct{}
	starts *atomic.Int64
}

func (g gated) Shard(ctx context.Context, shard *Shard) (int, error) {
	text := Must(io.ReadAll(Must(shard.OpenInput())))
	if string(text) == "slow" {
		g.starts.Add(1)
		select {
		case <-g.gate:
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	_, err := shard.Result.Write(text)
	return 1, err
}

func submitShort(t *testing.T, q *Queue, shards int, input string) string {
	sub := submission(shards, []byte(input))
	sub.Short = true
	return Must(q.Submit(t.Context(), sub)).ID
}

func laneOf(t *testing.T, q *Queue, id string) string {
	return Must(bound(t, q).record(t.Context(), id)).Lane
}

func TestJobsThatTurnOutLongLeaveTheShortLane(t *testing.T) {
	config, _ := newConfig(t)
	config.ShortTime = 50 * time.Millisecond
	config.Lease = time.Minute
	q := openWith(t, config)
	runner := gated{gate: make(chan struct{}), starts: new(atomic.Int64)}
	workWith(t, q, runner, 1)
	first := submitShort(t, q, 1, "slow")
	Eventually(t, "the first job to start", func() bool { return runner.starts.Load() == 1 })

	// The first runs on in overtime. That place is then taken, so the second has to move.
	second := submitShort(t, q, 1, "slow")
	Eventually(t, "the second job to move", func() bool { return laneOf(t, q, second) == laneLong })
	// The long lane is now busy too, so only the short lane can run this one. It gets all the time it needs.
	Eventually(t, "a short job to pass", func() bool {
		id := submitShort(t, q, 1, "quick")
		var r *record
		Eventually(t, "the short lane to take it", func() bool {
			r = Must(bound(t, q).record(t.Context(), id))
			return r.Job.Finished() || r.Lane == laneLong
		})
		return r.Job.Finished()
	})
	close(runner.gate)
	for _, id := range []string{first, second} {
		if job, result := finished(t, q, id); result != "slow" {
			t.Error(job)
		}
	}
	if laneOf(t, q, first) != laneShort || runner.starts.Load() > 3 {
		t.Errorf("the first job lost its work: there were %d starts", runner.starts.Load())
	}
}

func TestAJobOfManyShardsLeavesTheShortLaneWhenTheyAddUp(t *testing.T) {
	const shards = 12
	config, _ := newConfig(t)
	config.ShortTime = 40 * time.Millisecond
	q := openWith(t, config)
	work(t, q, echo{before: func(ctx context.Context, _ int) error {
		sleep(ctx, config.ShortTime/2) // The time taken is what is tested.
		return nil
	}})
	id := submitShort(t, q, shards, "x")
	if job, result := finished(t, q, id); result != echoed(shards, []byte("x")) || laneOf(t, q, id) != laneLong {
		t.Errorf("%v ended in the %s lane, with the result %q", job, laneOf(t, q, id), result)
	}
}
