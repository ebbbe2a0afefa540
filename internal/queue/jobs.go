package queue

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// Submission is a job to be.
type Submission struct {
	Kind wire.Kind
	// Total is the progress that all its shards add up to.
	Shards, Total int
	Short         bool
	// InputBytes and ResultBytes are estimates of the room it needs.
	InputBytes, ResultBytes int64
	WriteInput              func(io.Writer) error
	// Key, if set, makes a repeat of the submission return the first job. Fingerprint tells a repeat.
	Key, Fingerprint string
}

// Submit stores a job. Once it returns without an error, the job survives any crash.
func (q *Queue) Submit(ctx context.Context, sub Submission) (wire.Job, error) {
	return call(ctx, q, func(s *store) (*record, error) {
		r := &record{
			Format: format, Lane: laneLong, Shards: sub.Shards, Chains: make([]int, min(sub.Shards, q.config.Window)), ResultBytes: sub.ResultBytes,
			Job: wire.Job{ID: strings.ToLower(rand.Text()), Kind: sub.Kind, State: wire.Queued, Progress: wire.Progress{Total: sub.Total}},
		}
		if sub.Short {
			r.Lane = laneShort
		}
		if sub.Key != "" {
			if earlier, err := s.claimKey(ctx, r, sub); earlier != nil || err != nil {
				return earlier, err
			}
		}
		if err := q.checkRoom(ctx, s, sub); err != nil {
			return nil, err
		}
		input := s.newBlob(ctx, r.Job.ID, blobInput)
		if err := sub.WriteInput(input); err != nil {
			input.abandon()
			return nil, err
		}
		if err := input.commit(); err != nil {
			return nil, err
		}
		r.Job.CreatedAt = now()
		value, err := json.Marshal(r)
		if err != nil {
			return nil, err
		}
		if _, err := s.records.Create(ctx, "job."+r.Job.ID, value); isConflict(err) {
			return s.record(ctx, r.Job.ID) // A twin with the same key came first.
		} else if err != nil {
			return nil, err
		}
		// The record is the job. If its shards are not offered now, the reconciler offers them.
		if err := q.offer(ctx, r, r.onOffer()...); err != nil {
			q.config.Log.Warn("a job's shards will be offered late", "job", r.Job.ID, "error", err)
		}
		return r, nil
	})
}

// call runs an operation for a user.
func call(ctx context.Context, q *Queue, operation func(*store) (*record, error)) (wire.Job, error) {
	s, err := q.store(ctx)
	var r *record
	if err == nil {
		r, err = operation(s)
	}
	if err != nil || r == nil {
		return wire.Job{}, q.forUser(ctx, err)
	}
	return q.status(r), nil
}

func (q *Queue) status(r *record) wire.Job {
	job := r.Job
	if job.Finished() {
		job.ExpiresAt = job.FinishedAt.Add(q.config.Retention)
	}
	return job
}

// claim ties an idempotency key to a job's id.
type claim struct {
	Format      int    `json:"format"`
	ID          string `json:"id"`
	Fingerprint string `json:"fingerprint"`
}

// claimKey gives r the id that goes with the key, and returns the job if it exists already.
func (s *store) claimKey(ctx context.Context, r *record, sub Submission) (*record, error) {
	r.Key = fmt.Sprintf("key.%x", sha256.Sum256([]byte(sub.Key)))
	value, err := json.Marshal(claim{format, r.Job.ID, sub.Fingerprint})
	if err != nil {
		return nil, err
	}
	if _, err := s.records.Create(ctx, r.Key, value); !isConflict(err) {
		return nil, err
	}
	entry, err := s.records.Get(ctx, r.Key)
	if err != nil {
		return nil, err
	}
	var first claim
	if err := json.Unmarshal(entry.Value(), &first); err != nil {
		return nil, err
	}
	if first.Fingerprint != sub.Fingerprint {
		return nil, fault.New(fault.KeyReused, "this Idempotency-Key was used for another request; send a new key")
	}
	r.Job.ID = first.ID
	earlier, err := s.record(ctx, first.ID)
	if fault.Is(err, fault.NotFound) {
		return nil, nil
	}
	return earlier, err
}

// checkRoom counts what is stored, and for a large result also the results still to come.
func (q *Queue) checkRoom(ctx context.Context, s *store, sub Submission) error {
	needed := sub.InputBytes + sub.ResultBytes
	for _, name := range []string{"KV_" + recordBucket, "KV_" + blobBucket, "OBJ_" + partBucket} {
		stream, err := q.js.Stream(ctx, name)
		if err != nil {
			return err
		}
		needed += int64(stream.CachedInfo().State.Bytes)
	}
	if sub.ResultBytes > 1<<20 {
		records, err := s.allRecords(ctx)
		if err != nil {
			return err
		}
		for _, r := range records {
			if !r.Job.Finished() {
				needed += r.ResultBytes
			}
		}
	}
	if needed > q.config.StoreBytes {
		return storeFull("this job would take the store over its limit of %d bytes; delete old jobs, or raise FRACDENS_MAX_STORE_BYTES", q.config.StoreBytes)
	}
	return nil
}

func (q *Queue) offer(ctx context.Context, r *record, shards ...int) error {
	for _, shard := range shards {
		_, err := q.js.Publish(ctx, fmt.Sprintf("%s%s.%s.%d", shardSubject, r.Lane, r.Job.ID, shard), nil)
		if err != nil && !strings.Contains(err.Error(), "maximum messages per subject") { // It is there already.
			return err
		}
	}
	return nil
}

// Job returns a job's status.
func (q *Queue) Job(ctx context.Context, id string) (wire.Job, error) {
	return call(ctx, q, func(s *store) (*record, error) { return s.record(ctx, id) })
}

// Cancel stops a job, unless it has finished.
func (q *Queue) Cancel(ctx context.Context, id string) (wire.Job, error) {
	return call(ctx, q, func(s *store) (*record, error) {
		return q.update(ctx, s, id, func(r *record) bool {
			r.Job.State = wire.Cancelled
			return true
		})
	})
}

// Delete stops a job, and removes all trace of it.
func (q *Queue) Delete(ctx context.Context, id string) error {
	if _, err := q.Cancel(ctx, id); err != nil {
		return err
	}
	_, err := call(ctx, q, func(s *store) (*record, error) {
		r, err := s.record(ctx, id)
		if err != nil {
			return nil, err
		}
		return nil, s.remove(ctx, r)
	})
	return err
}

// remove purges, which unlike a delete leaves no marker behind.
func (s *store) remove(ctx context.Context, r *record) error {
	for _, key := range []string{r.Key, "job." + r.Job.ID} {
		if key != "" {
			if err := s.purgeRecord(ctx, key); err != nil {
				return err
			}
		}
	}
	return s.removeBlobs(ctx, r.Job.ID, blobResult, blobInput, "shard.*")
}

func (s *store) purgeRecord(ctx context.Context, key string) error {
	return s.recordStream.Purge(ctx, jetstream.WithPurgeSubject("$KV."+recordBucket+"."+key))
}

// Result opens the result of a job that has succeeded.
func (q *Queue) Result(ctx context.Context, id string) (job wire.Job, result *Blob, err error) {
	job, err = call(ctx, q, func(s *store) (*record, error) {
		r, err := s.record(ctx, id)
		switch {
		case err != nil:
			return nil, err
		case r.Job.State == wire.Failed:
			return nil, fault.New(fault.JobFailed, "the job failed, so it has no result: %s", r.Job.Error.Detail)
		case r.Job.State == wire.Cancelled:
			return nil, fault.New(fault.JobFailed, "the job was cancelled, so it has no result")
		case r.Job.State != wire.Succeeded:
			return nil, fault.New(fault.NotFinished, "the job is %s; ask again once it has succeeded", r.Job.State)
		}
		if result, err = s.openBlob(ctx, id, blobResult); errors.Is(err, jetstream.ErrKeyNotFound) {
			return nil, notFound()
		}
		return r, err
	})
	return job, result, err
}

// List returns up to limit jobs, the newest first, that come after a cursor and are in a state. Either may be empty.
func (q *Queue) List(ctx context.Context, after, state string, limit int) (page wire.JobPage, err error) {
	cursor := func(r *record) string { return r.Job.CreatedAt.Format("20060102150405.000000") + r.Job.ID[:8] }
	page.Jobs = []wire.Job{}
	_, err = call(ctx, q, func(s *store) (*record, error) {
		records, err := s.allRecords(ctx)
		records = slices.DeleteFunc(records, func(r *record) bool {
			return after != "" && cursor(r) >= after || state != "" && r.Job.State != state
		})
		slices.SortFunc(records, func(a, b *record) int {
			return cmp.Or(b.Job.CreatedAt.Compare(a.Job.CreatedAt), cmp.Compare(b.Job.ID, a.Job.ID))
		})
		if len(records) > limit {
			records, page.Next = records[:limit], cursor(records[limit-1])
		}
		for _, r := range records {
			page.Jobs = append(page.Jobs, q.status(r))
		}
		return nil, err
	})
	return page, err
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
