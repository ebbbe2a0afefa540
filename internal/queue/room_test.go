package queue

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// burst submits a job so many times at once, by each queue in turn, and returns the ids of those accepted.
func burst(t *testing.T, queues []*Queue, sub Submission, count int) (accepted []string) {
	var submitting sync.WaitGroup
	var mu sync.Mutex
	for i := range count {
		submitting.Go(func() {
			job, err := queues[i%len(queues)].Submit(t.Context(), sub)
			mu.Lock()
			defer mu.Unlock()
			if err == nil {
				accepted = append(accepted, job.ID)
			} else if !fault.Is(err, fault.StoreFull) || !strings.Contains(err.Error(), "STORE_BYTES") {
				t.Error(err)
			}
		})
	}
	submitting.Wait()
	return accepted
}

func TestABurstOfSmallJobsKeepsToTheLimit(t *testing.T) {
	const jobBytes, fit = 100_000, 10
	for _, processes := range []int{1, 3} {
		t.Run(fmt.Sprint(processes, " processes"), func(t *testing.T) {
			config, _ := newConfig(t)
			if processes > 1 {
				config = outsideConfig(t, "")
			}
			config.StoreBytes = fit*jobBytes + jobBytes/2
			var queues []*Queue
			for range processes {
				queues = append(queues, openWith(t, config))
			}
			sub := submission(1, nil)
			sub.ResultBytes = jobBytes
			accepted := burst(t, queues, sub, 4*fit)
			// Processes that race for the last room may all be refused, but it is not lost.
			for range processes - 1 {
				accepted = append(accepted, burst(t, queues, sub, 1)...)
			}
			if len(accepted) != fit {
				t.Fatalf("%d jobs were accepted, and %d fit", len(accepted), fit)
			}
			Must(queues[0].Cancel(t.Context(), accepted[0]))
			if more := burst(t, queues[:1], sub, 3); len(more) != 1 {
				t.Errorf("%d jobs took the room of one that was cancelled", len(more))
			}
		})
	}
}

func TestAStoredInputCountsOnce(t *testing.T) {
	const inputBytes, fit = 100_000, 10
	config, _ := newConfig(t)
	config.StoreBytes = fit*inputBytes + inputBytes/2
	queues := []*Queue{openWith(t, config)}
	sub := submission(1, make([]byte, inputBytes))
	sub.ResultBytes = 0
	accepted := burst(t, queues, sub, 3*fit)
	for range fit {
		accepted = append(accepted, burst(t, queues, sub, 1)...)
	}
	if len(accepted) != fit {
		t.Errorf("%d jobs were accepted, and %d fit", len(accepted), fit)
	}
}

func TestAJobWithNoReservationGetsOne(t *testing.T) {
	config, _ := newConfig(t)
	config.StoreBytes = 150_000
	q := openWith(t, config)
	sub := submission(1, nil)
	sub.ResultBytes = 100_000
	Check(bound(t, q).release(t.Context(), Must(q.Submit(t.Context(), sub)).ID))
	Check(bound(t, q).reconcile(t.Context()))
	if _, err := q.Submit(t.Context(), sub); !fault.Is(err, fault.StoreFull) {
		t.Errorf("a second job got %v", err)
	}
}

func TestARefusedJobLeavesNothingAndARepeatNeedsNoRoom(t *testing.T) {
	config, _ := newConfig(t)
	config.StoreBytes = 150_000
	q := openWith(t, config)
	sub := submission(1, nil)
	sub.ResultBytes = 100_000
	sub.Key, sub.Fingerprint = "first", "f"
	first := Must(q.Submit(t.Context(), sub))
	if repeat, err := q.Submit(t.Context(), sub); err != nil || repeat.ID != first.ID {
		t.Errorf("a repeat got %v, %v", repeat, err)
	}
	before := stored(t, q)
	sub.Key = "second"
	if _, err := q.Submit(t.Context(), sub); !fault.Is(err, fault.StoreFull) || stored(t, q) != before {
		t.Errorf("a second job got %v, and left %d messages", err, stored(t, q)-before)
	}
}
