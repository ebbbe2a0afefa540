package queue

import (
	"context"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	. "github.com/fracdens/fracdens/internal/testkit"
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

// shortWatch ends its watches after one key, as a real watch ends early when records change while it runs.
type shortWatch struct {
	jetstream.KeyValue
	onlyKey string
}

func (w shortWatch) Watch(ctx context.Context, _ string, options ...jetstream.WatchOpt) (jetstream.KeyWatcher, error) {
	return w.KeyValue.Watch(ctx, w.onlyKey, options...)
}

func TestJobsThatAWatchMissesAreListedAndKeepTheirInput(t *testing.T) {
	q := open(t, time.Minute)
	var ids []string
	for range 4 {
		ids = append(ids, submit(t, q, 1, []byte("x")))
	}
	s := *bound(t, q)
	s.records.KeyValue = shortWatch{KeyValue: s.records.KeyValue, onlyKey: jobPrefix + ids[0]}
	if listed := Must(s.visibleRecords(t.Context())); len(listed) != len(ids) {
		t.Errorf("%d of the %d jobs are listed", len(listed), len(ids))
	}
	Check(s.sweep(t.Context(), time.Now().Add(time.Hour)))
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
