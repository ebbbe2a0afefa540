package queue

import (
	"context"
	"strings"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// standLong checks the long lane twice, as if a day had passed in between.
func standLong(t *testing.T, s *store) (stalled bool) {
	Must(s.hasStalled(t.Context(), laneLong))
	if still, seen := s.standstills[laneLong]; seen {
		still.since = still.since.Add(-24 * time.Hour)
		s.standstills[laneLong] = still
	}
	return Must(s.hasStalled(t.Context(), laneLong))
}

func TestALaneThatIsBusyOrHasNoWorkersHasNotStalled(t *testing.T) {
	embedded, _ := newConfig(t)
	for _, config := range []Config{embedded, outsideConfig(t, "")} {
		config.Lease = time.Minute
		q := openWith(t, config)
		s := bound(t, q)
		submit(t, q, 1, nil)
		if standLong(t, s) {
			t.Error("a lane with no workers has stalled")
		}

		started := make(chan struct{})
		w := &workers{Queue: q, runner: echo{before: func(ctx context.Context, _ int) error {
			close(started)
			<-ctx.Done()
			return ctx.Err()
		}}}
		ctx, stop := context.WithCancel(t.Context())
		for range 2 { // One runs the shard, and the other waits.
			w.running.Go(func() { w.serve(ctx, laneLong) })
		}
		<-started
		if standLong(t, s) {
			t.Error("a lane that runs a long shard has stalled")
		}
		stop()
		w.running.Wait()
	}
}

// A consumer that is paused stands in for one that has lost its place.
func TestAStalledQueueOnAnOutsideNATSIsRebuilt(t *testing.T) {
	config, log := newConfig(t)
	config.URL = startNATS(t, config.Dir, "").ClientURL()
	config.Lease = 100 * time.Millisecond
	q := openWith(t, config)
	id := submit(t, q, 1, []byte("x"))
	Must(q.js.PauseConsumer(t.Context(), shardStream, laneLong, time.Now().Add(time.Hour)))
	work(t, q, echo{})
	awaitFinished(t, q, 1)
	if job, result := finished(t, q, id); result != "0x" || !strings.Contains(log.String(), shardQueueRebuilt) {
		t.Errorf("%v, with the result %q", job, result)
	}
}
