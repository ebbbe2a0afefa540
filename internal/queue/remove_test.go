package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// overfull returns a store that holds more than its server allows: finished jobs, and last one that is queued.
func overfull(t *testing.T, input []byte, finishedJobs int) (q *Queue, ids []string) {
	config, _ := newConfig(t)
	roomy := startNATS(t, config.Dir, "")
	config.URL = roomy.ClientURL()
	q = openWith(t, config)
	stop := work(t, q, echo{})
	for range finishedJobs {
		job, _ := finished(t, q, submit(t, q, 1, input))
		ids = append(ids, job.ID)
	}
	stop()
	ids = append(ids, submit(t, q, 1, input))
	q.Close()
	stopNATS(roomy)
	config.URL = startNATS(t, config.Dir, fmt.Sprintf("jetstream {max_file_store: %d}", 3*len(input))).ClientURL()
	return openWith(t, config), ids
}

func TestAnOverfullStoreCanBeEmptied(t *testing.T) {
	input := randomBytes(600 << 10)
	q, ids := overfull(t, input, 4)
	if _, err := q.Submit(t.Context(), submission(1, nil)); !fault.Is(err, fault.StoreFull) {
		t.Errorf("a new job got %v", err)
	}
	for i := range ids {
		if err := q.Delete(t.Context(), ids[len(ids)-1-i]); err != nil {
			t.Error(err)
		}
	}
	if left := leftBehind(t, q); left > 0 {
		t.Fatalf("%d messages are left", left)
	}
	work(t, q, echo{})
	if _, result := finished(t, q, submit(t, q, 1, input)); result != echoed(1, input) {
		t.Error("a new job did not run")
	}
}

func TestAJobWaitsWhileTheStoreIsOverfull(t *testing.T) {
	input := randomBytes(600 << 10)
	q, ids := overfull(t, input, 4)
	Eventually(t, "the store to be up", q.Up)
	work(t, q, echo{})
	Eventually(t, "the store to count as down", func() bool { return !q.Up() })
	for _, id := range ids[:4] {
		Check(q.Delete(t.Context(), id))
	}
	if _, result := finished(t, q, ids[4]); result != echoed(1, input) {
		t.Error("the job did not run")
	}
	Eventually(t, "the store to be up again", q.Up)
}

var errCutOff = errors.New("cut off")

// cutStream allows only so many more purges.
type cutStream struct {
	jetstream.Stream
	allowed *int
}

func (c cutStream) Purge(ctx context.Context, options ...jetstream.StreamPurgeOpt) error {
	if *c.allowed == 0 {
		return errCutOff
	}
	*c.allowed--
	return c.Stream.Purge(ctx, options...)
}

// fullPublisher refuses every write.
type fullPublisher struct{ jetstream.Publisher }

func (fullPublisher) PublishMsg(context.Context, *nats.Msg, ...jetstream.PublishOpt) (*jetstream.PubAck, error) {
	return nil, &jetstream.APIError{ErrorCode: codeInsufficientResources}
}

// cutAfter returns a view of the store that stops working after so many purges.
func cutAfter(s *store, purges int, full bool) *store {
	cut := *s
	cut.records.stream = cutStream{s.records.stream, &purges}
	cut.blobs.stream = cutStream{s.blobs.stream, &purges}
	cut.streams = map[string]jetstream.Stream{partStream: cutStream{s.streams[partStream], &purges}}
	if full {
		cut.records.publisher = fullPublisher{}
	}
	return &cut
}

func TestADeleteThatIsCutOffLeavesNoJobThatLies(t *testing.T) {
	input := randomBytes(600 << 10)
	for _, full := range []bool{false, true} {
		q := openWith(t, outsideConfig(t, ""))
		s := bound(t, q)
		for purges, whole := 0, false; !whole; purges++ {
			keyed := submission(1, input)
			keyed.Key, keyed.Fingerprint = "k", "f"
			id := Must(q.Submit(t.Context(), keyed)).ID
			message := Must(s.lanes[laneLong].Next())
			(&workers{Queue: q, runner: echo{}}).handle(t.Context(), s, message)
			whole = cutAfter(s, purges, full).delete(t.Context(), id) == nil

			listed := Must(q.List(t.Context(), "", wire.Succeeded, 1)).Jobs
			job, err := q.Job(t.Context(), id)
			if !full && (len(listed) > 0 || !fault.Is(err, fault.NotFound)) {
				t.Errorf("after %d purges a job marked for deletion is still seen: %v, %v", purges, job, err)
			}
			if len(listed) > 0 || job.State == wire.Succeeded {
				_, result, err := q.Result(t.Context(), id)
				if err != nil || string(Must(io.ReadAll(result))) != echoed(1, input) {
					t.Errorf("after %d purges the job has succeeded, but its result gives %v", purges, err)
				}
			}
			if err == nil {
				Check(q.Delete(t.Context(), id))
			}
			Check(s.reconcile(t.Context()))
			if left := leftBehind(t, q); left > 0 {
				t.Fatalf("after %d purges, %d messages are left for good (full: %v)", purges, left, full)
			}
		}
	}
}

// late writes its result only once it is told to, and takes no notice of being stopped.
type late struct {
	echo
	started, proceed chan struct{}
}

func (l late) Shard(_ context.Context, shard *Shard) (int, error) {
	_, err := shard.Result.Write(make([]byte, partSize+1))
	close(l.started)
	<-l.proceed
	return 1, err
}

func TestAResultThatComesAfterTheDeleteIsRemovedToo(t *testing.T) {
	q := open(t, time.Minute)
	runner := late{started: make(chan struct{}), proceed: make(chan struct{})}
	work(t, q, runner)
	id := submit(t, q, 1, nil)
	<-runner.started
	Check(q.Delete(t.Context(), id))
	close(runner.proceed)
	Eventually(t, "the shard to end", func() bool { return streamState(t, q, shardStream).Msgs == 0 })
	if left := leftBehind(t, q); left > 0 {
		t.Errorf("%d messages are left", left)
	}
}
