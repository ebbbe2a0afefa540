package queue

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestALargeBlobComesBackWholeAndLeavesNoTrace(t *testing.T) {
	q := open(t, 300*time.Millisecond)
	input := randomBytes(2*partSize + 12345)
	work(t, q, echo{})
	id := submit(t, q, 1, input)
	if _, result := finished(t, q, id); !bytes.Equal([]byte(result)[1:], input) {
		t.Error("the result differs")
	}
	Check(q.Delete(t.Context(), id))
	Eventually(t, "the store to be empty", func() bool { return stored(t, q) == 0 })
}

func TestAShardThatAlwaysFailsFailsItsJobAndNoOther(t *testing.T) {
	q := open(t, 200*time.Millisecond)
	var flaky, broken atomic.Int64
	work(t, q, echo{before: func(_ context.Context, index int) error {
		if index == 1 && flaky.Add(1) == 1 {
			return errors.New("once")
		} else if index == 5 {
			panic(fmt.Sprint("always, in /secret.go ", broken.Add(1)))
		}
		return nil
	}})
	if _, result := finished(t, q, submit(t, q, 5, []byte("x"))); result != "0x1x2x3x4x" {
		t.Error(result)
	}
	job, _ := finished(t, q, submit(t, q, 9, nil))
	if job.State != wire.Failed || job.Error.Code != fault.Internal || strings.Contains(job.Error.Detail, "secret") {
		t.Error(job)
	}
	if broken.Load() > mostErrors {
		t.Errorf("the shard was tried %d times", broken.Load())
	}
	Eventually(t, "the queue to be empty", func() bool { return streamState(t, q, shardStream).Msgs == 0 })
}

func TestAShardThatKeepsLosingItsWorkerFailsItsJob(t *testing.T) {
	q := open(t, time.Hour)
	id := submit(t, q, 1, nil)
	for range mostDeliveries {
		Check(Must(q.bound.Load().lanes[laneLong].Next()).Nak())
	}
	work(t, q, echo{})
	if job, _ := finished(t, q, id); job.State != wire.Failed || job.Error.Code != fault.JobFailed {
		t.Error(job)
	}
}

// A release that reads only the first format hands the shard back without touching the record.
func TestAJobOutlastsWorkersThatCannotReadIt(t *testing.T) {
	q := open(t, time.Hour)
	sub := submission(1, []byte("x"))
	sub.Format = LatestFormat
	id := Must(q.Submit(t.Context(), sub)).ID
	for range 2 * mostDeliveries {
		Check(Must(q.bound.Load().lanes[laneLong].Next()).Nak())
	}
	work(t, q, echo{})
	if job, result := finished(t, q, id); result != "0x" {
		t.Error(job)
	}
}

func TestAShardOfTheLatestFormatIsNotTriedForEver(t *testing.T) {
	q := open(t, time.Second)
	sub := submission(1, nil)
	sub.Format = LatestFormat
	id := Must(q.Submit(t.Context(), sub)).ID
	work(t, q, echo{before: func(context.Context, int) error { return errors.New("broken") }})
	if job, _ := finished(t, q, id); job.State != wire.Failed {
		t.Error(job)
	}
}

// With a lease of an hour, only a shard that was handed back can run again.
func TestAStoppingWorkerHandsItsShardBack(t *testing.T) {
	q := open(t, time.Hour)
	started := make(chan struct{})
	stop := work(t, q, echo{before: func(ctx context.Context, _ int) error {
		close(started)
		<-ctx.Done()
		return ctx.Err()
	}})
	id := submit(t, q, 1, []byte("x"))
	<-started
	stop()
	q.Close()
	q = openWith(t, q.config)
	work(t, q, echo{})
	if _, result := finished(t, q, id); result != "0x" {
		t.Error(result)
	}
}

func TestTheReconcilerOffersShardsThatWereLost(t *testing.T) {
	q := open(t, 200*time.Millisecond)
	id := submit(t, q, 3, nil)
	Check(Must(q.js.Stream(t.Context(), shardStream)).Purge(t.Context()))
	work(t, q, echo{})
	if _, result := finished(t, q, id); result != "012" {
		t.Error(result)
	}
}
