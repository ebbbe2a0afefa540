package queue

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// echo answers each shard with its index and the input, and merges by joining them.
type echo struct {
	before func(ctx context.Context, index int) error
}

func (e echo) Shard(ctx context.Context, input io.Reader, index int, out io.Writer) (int, error) {
	if e.before != nil {
		if err := e.before(ctx, index); err != nil {
			return 0, err
		}
	}
	_, err := io.Copy(out, io.MultiReader(strings.NewReader(fmt.Sprint(index)), input))
	return 1, err
}

func (echo) Merge(_ context.Context, _ io.Reader, shard func(int) (io.Reader, error), out io.Writer) error {
	for i := 0; ; i++ {
		stored, err := shard(i)
		if err != nil {
			return nil // There are no more.
		}
		Must(io.Copy(out, stored))
	}
}

func open(t *testing.T, lease time.Duration) *Queue {
	q := Must(Open(Config{Dir: t.TempDir(), Window: 2, Retention: time.Hour, StoreBytes: 1 << 30, Lease: lease, Log: slog.New(slog.DiscardHandler)}))
	t.Cleanup(q.Close)
	return q
}

func work(t *testing.T, q *Queue, runner Runner) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() { q.Work(ctx, runner, 2); close(done) }()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return stop
}

func submit(t *testing.T, q *Queue, shards int, input []byte) string {
	return Must(q.Submit(t.Context(), Submission{Kind: wire.KindStudy, Shards: shards, Total: shards, WriteInput: func(w io.Writer) error {
		_, err := w.Write(input)
		return err
	}})).ID
}

func finished(t *testing.T, q *Queue, id string) (job wire.Job, result string) {
	Eventually(t, "the job to finish", func() bool { job = Must(q.Job(t.Context(), id)); return job.Finished() })
	if _, stored, err := q.Result(t.Context(), id); err == nil {
		result = string(Must(io.ReadAll(stored)))
	}
	return job, result
}

// stored counts the messages in the buckets and the object store.
func stored(t *testing.T, q *Queue) (messages uint64) {
	for _, name := range []string{"KV_" + recordBucket, "KV_" + blobBucket, "OBJ_" + partBucket} {
		messages += Must(q.js.Stream(t.Context(), name)).CachedInfo().State.Msgs
	}
	return messages
}

func TestALargeBlobComesBackWholeAndLeavesNoTrace(t *testing.T) {
	q, input := open(t, time.Minute), make([]byte, 2*partSize+12345)
	Must(rand.NewChaCha8([32]byte{}).Read(input))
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
	work(t, q, echo{func(_ context.Context, index int) error {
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
	if job.State != wire.Failed || job.Error.Code != fault.Internal || strings.Contains(job.Error.Detail, "secret") || broken.Load() > mostErrors {
		t.Error(job, broken.Load())
	}
	Eventually(t, "the queue to be empty", func() bool { return Must(q.js.Stream(t.Context(), shardStream)).CachedInfo().State.Msgs == 0 })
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

// With a lease of an hour, only a shard that was handed back can run again.
func TestAStoppingWorkerHandsItsShardBack(t *testing.T) {
	q, started := open(t, time.Hour), make(chan struct{})
	stop := work(t, q, echo{func(ctx context.Context, _ int) error { close(started); <-ctx.Done(); return ctx.Err() }})
	id := submit(t, q, 1, []byte("x"))
	<-started
	stop()
	q.Close()
	q = Must(Open(q.config))
	t.Cleanup(q.Close)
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

func TestTheSweepRemovesOrphansAlone(t *testing.T) {
	q := open(t, time.Minute)
	s, large := q.bound.Load(), make([]byte, 2*longestTail)
	id := submit(t, q, 1, large)
	kept := stored(t, q)
	orphan := s.newBlob(t.Context(), strings.Repeat("a", 26), blobInput)
	Must(orphan.Write(large))
	Check(orphan.commit())
	Must(q.js.Publish(t.Context(), "$O."+partBucket+".C.cutoff", []byte("a chunk of a Put that never ended")))
	Must(s.claimKey(t.Context(), &record{Job: wire.Job{ID: "never stored"}}, Submission{Key: "k"}))
	all := stored(t, q)

	if Check(q.sweep(t.Context(), s, time.Now().Add(-orphanAge))); stored(t, q) != all {
		t.Error("an upload that may still be going on was swept")
	}
	if Check(q.sweep(t.Context(), s, time.Now().Add(time.Second))); stored(t, q) != kept {
		t.Errorf("%d messages are left, want %d", stored(t, q), kept)
	}
	work(t, q, echo{})
	if _, result := finished(t, q, id); len(result) != 1+len(large) {
		t.Error("the job's own input was harmed")
	}
}
