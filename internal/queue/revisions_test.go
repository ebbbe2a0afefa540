package queue

import (
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// crash leaves the store's files as a kill would: with no index that is up to date.
func crash(q *Queue) {
	q.Close()
	for _, name := range streamNames {
		q.embedded.dropIndex(name)
	}
}

func TestADeletedJobStaysDeletedAfterACrash(t *testing.T) {
	for _, hadLimit := range []bool{false, true} {
		config, _ := newConfig(t)
		q := openWith(t, config)
		if hadLimit {
			limited := bound(t, q).records.stream.CachedInfo().Config
			limited.MaxMsgsPerSubject = 1
			Must(q.js.UpdateStream(t.Context(), limited))
		}
		stop := work(t, q, echo{})
		var ids []string
		for range 3 {
			job, _ := finished(t, q, submit(t, q, 3, nil))
			ids = append(ids, job.ID)
		}
		stop()
		Check(q.Delete(t.Context(), ids[1]))
		q.Close()
		q = openWith(t, config)
		Check(q.Delete(t.Context(), ids[2]))
		crash(q)

		q = openWith(t, config)
		if left := Must(q.List(t.Context(), "", "", len(ids))).Jobs; len(left) != 1 || left[0].ID != ids[0] {
			t.Errorf("with a limit on revisions at first: %v, the jobs are %v", hadLimit, left)
		}
	}
}

func TestWhatACrashBringsBackOfADeletedJobIsPurgedAgain(t *testing.T) {
	config, _ := newConfig(t)
	config.Lease = 200 * time.Millisecond
	q := openWith(t, config)
	id := submit(t, q, 1, []byte("x"))
	blobs := bound(t, q).blobs
	purged := Must(blobs.entries(t.Context(), ">"))
	Check(q.Delete(t.Context(), id))
	for _, entry := range purged {
		Must(blobs.Create(t.Context(), entry.Key(), entry.Value()))
	}
	crash(q)

	q = openWith(t, config)
	work(t, q, echo{})
	Eventually(t, "the store to be empty", func() bool {
		if job, err := q.Job(t.Context(), id); !fault.Is(err, fault.NotFound) {
			t.Fatal(job, err)
		}
		return stored(t, q) == 0
	})
}
