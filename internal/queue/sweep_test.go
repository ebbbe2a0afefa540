package queue

import (
	"context"
	"crypto/rand"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestTheSweepRemovesOrphansAlone(t *testing.T) {
	q := open(t, time.Minute)
	s := bound(t, q)
	large := make([]byte, 2*largestChunk)
	id := submit(t, q, 1, large)
	kept := stored(t, q)

	cutOff := s.newRecord(Submission{Key: "k", Fingerprint: "f"})
	Must(s.admit(t.Context(), cutOff, 1))
	orphan := s.newBlob(t.Context(), cutOff.Job.ID, blobInput)
	Must(orphan.Write(large))
	Check(orphan.commit())
	Must(q.js.Publish(t.Context(), chunkSubject+"cutoff", []byte("a chunk of a Put that never ended")))
	all := stored(t, q)

	Check(s.sweep(t.Context(), time.Now().Add(-orphanAge)))
	if stored(t, q) != all {
		t.Error("an upload that may still be going on was swept")
	}
	Check(s.sweep(t.Context(), time.Now().Add(time.Second)))
	if stored(t, q) != kept {
		t.Errorf("%d messages are left, want %d", stored(t, q), kept)
	}
	work(t, q, echo{})
	if _, result := finished(t, q, id); result != echoed(1, large) {
		t.Error("the job's own input was harmed")
	}
}

func TestTheSweepAsksTheRecordOfAJobThatAListingMissed(t *testing.T) {
	q := open(t, time.Minute)
	id := submit(t, q, 1, make([]byte, 2*largestChunk))
	kept := stored(t, q)
	unlisted := &holdings{blobs: []string{blobInput, blobCopy}}
	Check(bound(t, q).sweepJob(t.Context(), id, unlisted, time.Now().Add(time.Hour)))
	if stored(t, q) != kept {
		t.Errorf("%d messages are left, want %d", stored(t, q), kept)
	}
}

// The records that change come last in the stream, behind many that do not. That is where a watch loses them.
func TestJobsThatChangeDuringAListingAreListedAndKeepTheirInput(t *testing.T) {
	const oldJobs, runningJobs, rounds = 1500, 4, 8
	q := openWith(t, outsideConfig(t, ""))
	s := bound(t, q)
	for range oldJobs {
		id := strings.ToLower(rand.Text())
		old := record{Format: format, Job: wire.Job{ID: id, State: wire.Cancelled, FinishedAt: now()}}
		Must(s.records.Put(t.Context(), "job."+id, Must(json.Marshal(old))))
	}
	ctx, stop := context.WithCancel(t.Context())
	var changing sync.WaitGroup
	defer changing.Wait()
	defer stop()
	var ids []string
	for range runningJobs {
		ids = append(ids, submit(t, q, 1, []byte("x")))
	}
	for i, id := range ids {
		changing.Go(func() {
			for sleep(ctx, time.Duration(1+3*i)*time.Millisecond) {
				_, _ = s.update(ctx, id, func(*record) bool { return true })
			}
		})
	}
	for round := range rounds {
		if listed := Must(q.List(t.Context(), "", wire.Queued, oldJobs)).Jobs; len(listed) != runningJobs {
			t.Errorf("listing %d has %d of the %d jobs", round, len(listed), runningJobs)
		}
		Check(s.sweep(t.Context(), time.Now()))
	}
	for _, id := range ids {
		if _, err := s.openBlob(t.Context(), id, blobInput); err != nil {
			t.Error(err)
		}
	}
}

func TestWhatALaterReleaseStoredIsLeftAlone(t *testing.T) {
	q := open(t, time.Minute)
	s := bound(t, q)
	id := submit(t, q, 1, []byte("x"))
	Must(s.records.Put(t.Context(), jobPrefix+id, []byte(`{"format":99}`)))
	kept := stored(t, q)
	Check(s.reconcile(t.Context()))
	Check(s.sweep(t.Context(), time.Now().Add(time.Hour)))
	if stored(t, q) != kept {
		t.Errorf("%d messages are left, want %d", stored(t, q), kept)
	}
}
