package queue

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// format is the version of everything that this package stores.
const format = 1

// record is a job's state. It changes only by compare-and-swap.
type record struct {
	Format int      `json:"format"`
	Job    wire.Job `json:"job"`
	Lane   string   `json:"lane"`
	Shards int      `json:"shards"`
	// Chains counts the finished shards. Shard i is in chain i mod len(Chains), and each chain has one shard
	// on offer at a time, so a long job never floods the queue.
	Chains []int `json:"chains"`
	// Returned counts the shards handed back at a shutdown, which are no sign of a bad one.
	Returned int `json:"returned,omitzero"`
	// ResultBytes is the room that the result is expected to need.
	ResultBytes int64  `json:"result_bytes,omitzero"`
	Key         string `json:"key,omitzero"`

	revision uint64
	updated  time.Time
}

func (r *record) done(shard int) bool {
	return shard < r.Shards && shard/len(r.Chains) < r.Chains[shard%len(r.Chains)]
}

// onOffer lists the shards that should be in the queue. The merge is one more shard, after the last.
func (r *record) onOffer() (shards []int) {
	for chain, finished := range r.Chains {
		if next := finished*len(r.Chains) + chain; next < r.Shards {
			shards = append(shards, next)
		}
	}
	if shards == nil {
		return []int{r.Shards}
	}
	return shards
}

var validID = regexp.MustCompile(`^[a-z2-7]{26}$`)

func notFound() error {
	return fault.New(fault.NotFound, "there is no such job; it may have expired or been deleted")
}

func decodeRecord(entry jetstream.KeyValueEntry) (*record, error) {
	r := &record{revision: entry.Revision(), updated: entry.Created()}
	if err := json.Unmarshal(entry.Value(), r); err != nil || r.Format != format {
		return nil, errors.Join(fmt.Errorf("the record %s has format %d, and this release reads %d", entry.Key(), r.Format, format), err)
	}
	return r, nil
}

func (s *store) record(ctx context.Context, id string) (*record, error) {
	if !validID.MatchString(id) {
		return nil, notFound()
	}
	entry, err := s.records.Get(ctx, "job."+id)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, notFound()
	} else if err != nil {
		return nil, err
	}
	return decodeRecord(entry)
}

// update applies change to a job that is not finished, unless change returns false.
func (q *Queue) update(ctx context.Context, s *store, id string, change func(*record) bool) (*record, error) {
	for {
		r, err := s.record(ctx, id)
		if err != nil || r.Job.Finished() || !change(r) {
			return r, err
		}
		if r.Job.Finished() {
			r.Job.FinishedAt = now()
		}
		value, err := json.Marshal(r)
		if err != nil {
			return nil, err
		}
		if _, err = s.records.Update(ctx, "job."+id, value, r.revision); isConflict(err) {
			continue
		} else if err != nil {
			return nil, err
		}
		if r.Job.Finished() {
			if q.config.Finished != nil {
				q.config.Finished(string(r.Job.Kind), r.Job.State)
			}
			q.tidy(ctx, s, r)
		}
		return r, nil
	}
}

// isConflict knows the server's two codes for a wrong last sequence.
func isConflict(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return errors.Is(err, jetstream.ErrKeyExists) || ok && (api.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || api.ErrorCode == 10164)
}

func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// entries returns the present values of the keys that match a pattern.
func entries(ctx context.Context, bucket jetstream.KeyValue, pattern string, options ...jetstream.WatchOpt) (all []jetstream.KeyValueEntry, err error) {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	watcher, err := bucket.Watch(ctx, pattern, append(options, jetstream.IgnoreDeletes())...)
	if err != nil {
		return nil, err
	}
	defer func() {
		_ = watcher.Stop() // The server drops an idle watcher by itself.
		go func() {
			for range watcher.Updates() { // Its sender must not be left blocked.
			}
		}()
	}()
	latest := map[string]int{}
	for {
		select {
		case entry, open := <-watcher.Updates():
			if !open {
				return nil, errAway
			} else if entry == nil {
				return all, nil
			}
			if i, seen := latest[entry.Key()]; seen {
				all[i] = entry
			} else {
				latest[entry.Key()], all = len(all), append(all, entry)
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// allRecords skips those of a later release, which are that release's to run.
func (s *store) allRecords(ctx context.Context) (records []*record, err error) {
	all, err := entries(ctx, s.records, "job.*")
	for _, entry := range all {
		if r, err := decodeRecord(entry); err == nil {
			records = append(records, r)
		}
	}
	return records, err
}
