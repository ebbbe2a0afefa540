package queue

// This file reads and changes a job's record.

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// The formats of what is stored. A job's record has that of its input, so that a release which cannot run the job
// leaves it alone. Blobs and claims are the same in both, and have the first.
const (
	FirstFormat  = 1
	LatestFormat = 2
)

// The keys of the bucket of records begin with one of these.
const (
	jobPrefix   = "job."
	claimPrefix = "key."
	roomPrefix  = "room."
)

// record is a job's state. It changes only by compare-and-swap.
type record struct {
	Format int      `json:"format"`
	Job    wire.Job `json:"job"`
	Lane   string   `json:"lane"`
	// The present stage has the shards First ≤ i < Shards, and then its merge. In the first format First is 0.
	First  int `json:"first,omitzero"`
	Shards int `json:"shards"`
	// Chains counts the stage's finished shards. They are dealt to the chains in turn, and each chain has one shard
	// on offer at a time, so a long job never floods the queue.
	Chains []int `json:"chains"`
	// Returned counts the shards handed back at a shutdown, which are no sign of a bad one.
	Returned int `json:"returned,omitzero"`
	// Restarts counts, for each unfinished shard, the times that a worker took it up on a later delivery than the
	// first. The first format does without.
	Restarts map[int]int `json:"restarts,omitempty"`
	// ShortSeconds is the time that its finished shards took in the short lane.
	ShortSeconds float64 `json:"short_seconds,omitzero"`
	// ResultBytes is the room that the result is expected to need, and ResultParts the parts that it has.
	ResultBytes int64 `json:"result_bytes,omitzero"`
	ResultParts int   `json:"result_parts,omitzero"`
	// Key is where the claim on its idempotency key is stored, and Fingerprint what that claim holds.
	Key         string `json:"key,omitzero"`
	Fingerprint string `json:"fingerprint,omitzero"`
	// Reruns counts the times that it was started again because stored data was lost.
	Reruns int `json:"reruns,omitzero"`
	// Deleting marks a job that has been deleted. To users it is gone.
	Deleting bool `json:"deleting,omitzero"`

	revision uint64
	updated  time.Time
}

// onOffer lists the shards that should be in the queue. The merge is one more shard, after the last.
func (r *record) onOffer() (shards []int) {
	for chain, finished := range r.Chains {
		if next := r.First + finished*len(r.Chains) + chain; next < r.Shards {
			shards = append(shards, next)
		}
	}
	if shards == nil {
		return []int{r.Shards}
	}
	return shards
}

// following lists the shards that come on offer when one has finished.
func (r *record) following(finished int) []int {
	if finished < r.First { // It was the merge that began this stage.
		return r.onOffer()
	}
	return slices.DeleteFunc(r.onOffer(), func(shard int) bool {
		return shard != finished+len(r.Chains) && shard != r.Shards
	})
}

// speaksForJob reports whether a shard runs alone, and so may write the job's result and report its progress.
func (r *record) speaksForJob(shard int) bool {
	isOnlyShard := r.First == 0 && r.Shards == 1
	return isOnlyShard || shard == r.Shards
}

// beginStage numbers so many shards from first on. At most window of them are on offer at a time.
func (r *record) beginStage(first, shards, window int) {
	r.First = first
	r.Shards = first + shards
	r.Chains = make([]int, min(shards, window))
}

// finish gives the job a final state.
func (r *record) finish(state string, problem *wire.Problem) {
	r.Job.State = state
	r.Job.Error = problem
	r.Restarts = nil
	r.Job.FinishedAt = now()
	if state == wire.Succeeded {
		r.Job.Progress.Done = r.Job.Progress.Total
	}
}

func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

var validID = regexp.MustCompile(`^[a-z2-7]{26}$`)

// errLaterFormat marks what a later release stored, which is that release's to run and to remove.
var errLaterFormat = errors.New("stored in another format")

func checkFormat(what string, stored int, decodeErr error) error {
	if decodeErr == nil && stored >= FirstFormat && stored <= LatestFormat {
		return nil
	}
	err := fmt.Errorf("%w: %s has format %d, and this release reads up to %d",
		errLaterFormat, what, stored, LatestFormat)
	return errors.Join(err, decodeErr)
}

func decodeRecord(entry jetstream.KeyValueEntry) (*record, error) {
	r := &record{revision: entry.Revision(), updated: entry.Created()}
	err := json.Unmarshal(entry.Value(), r)
	if err := checkFormat("the record "+entry.Key(), r.Format, err); err != nil {
		return nil, err
	}
	return r, nil
}

// storedRecord reads a record as it is, even if the job is being deleted.
func (s *store) storedRecord(ctx context.Context, id string) (*record, error) {
	if !validID.MatchString(id) {
		return nil, notFound()
	}
	entry, err := s.records.Get(ctx, jobPrefix+id)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, notFound()
	}
	if err != nil {
		return nil, err
	}
	return decodeRecord(entry)
}

// anyRecord is storedRecord, but rebuilds a record that was lost.
func (s *store) anyRecord(ctx context.Context, id string) (*record, error) {
	r, err := s.storedRecord(ctx, id)
	if fault.Is(err, fault.NotFound) && validID.MatchString(id) {
		return s.rebuildRecord(ctx, id)
	}
	return r, err
}

// record reads the record of a job that is not being deleted.
func (s *store) record(ctx context.Context, id string) (*record, error) {
	r, err := s.anyRecord(ctx, id)
	if err == nil && r.Deleting {
		return nil, notFound()
	}
	return r, err
}

// isGone reports whether a job has been deleted, or is being. It rebuilds nothing.
func (s *store) isGone(ctx context.Context, id string) (bool, error) {
	r, err := s.storedRecord(ctx, id)
	if fault.Is(err, fault.NotFound) {
		return true, nil
	}
	return err == nil && r.Deleting, err
}

// allRecords lists the records by their jobs' ids. That of a later release is nil.
func (s *store) allRecords(ctx context.Context) (map[string]*record, error) {
	entries, err := s.records.entries(ctx, jobPrefix+"*")
	records := make(map[string]*record, len(entries))
	for _, entry := range entries {
		records[strings.TrimPrefix(entry.Key(), jobPrefix)], _ = decodeRecord(entry)
	}
	return records, err
}

// save writes a record, unless it has changed since it was read. A new one has the revision 0.
func (s *store) save(ctx context.Context, r *record) error {
	value, err := json.Marshal(r)
	if err != nil {
		return err
	}
	revision, err := s.records.replace(ctx, jobPrefix+r.Job.ID, value, r.revision)
	if err == nil {
		r.revision = revision
	}
	return err
}

// update applies change to a job that is not finished, unless change returns false.
func (s *store) update(ctx context.Context, id string, change func(*record) bool) (*record, error) {
	for {
		r, err := s.record(ctx, id)
		if err != nil || r.Job.Finished() || !change(r) {
			return r, err
		}
		err = s.save(ctx, r)
		if isConflict(err) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if r.Job.Finished() {
			s.reportFinished(r)
			s.tidyOrLog(ctx, r)
		}
		return r, nil
	}
}

func (s *store) reportFinished(r *record) {
	if s.config.Finished != nil {
		s.config.Finished(string(r.Job.Kind), r.Job.State)
	}
}
