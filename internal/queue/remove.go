package queue

// This file removes jobs, and what finished jobs do not need. It needs no room in the store.
//
// A purge is not final at once. When it empties a block that the server must keep, the server does not write
// down what went, and a crash brings that back until the block is next compacted. So a deleted job's record
// stays for a while, marked. That hides whatever comes back, and has it purged again.

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/wire"
)

// defaultCompactionPeriod is the server's sync interval, which stays at this with sync_interval: always.
const defaultCompactionPeriod = 2 * time.Minute

func (c Config) compactionPeriod() time.Duration {
	if c.URL != "" {
		return defaultCompactionPeriod
	}
	return min(2*c.Lease, defaultCompactionPeriod)
}

// markLifetime leaves time for a whole round of compaction to begin and end.
func (c Config) markLifetime() time.Duration { return 5 * c.compactionPeriod() / 2 }

// delete first marks the record, so that the job is gone at one stroke, and maintenance finishes a removal that
// is cut off. A full store refuses the mark. A job whose removal is then cut off stays in the list, is reported
// as failed if its result has gone, and can be deleted again.
func (s *store) delete(ctx context.Context, id string) error {
	r, markErr := s.markDeleted(ctx, id)
	if r == nil {
		return markErr
	}
	if err := s.clearJob(ctx, r); err != nil || markErr == nil {
		return err
	}
	r, markErr = s.markDeleted(ctx, id) // There may be room now.
	if r != nil && markErr != nil {
		return s.records.purge(ctx, jobPrefix+id)
	}
	return markErr
}

// markDeleted returns both the record and an error if the store is too full for the mark.
func (s *store) markDeleted(ctx context.Context, id string) (*record, error) {
	for {
		r, err := s.anyRecord(ctx, id)
		if err != nil || r.Deleting {
			return r, err
		}
		wasFinished := r.Job.Finished()
		if !wasFinished {
			r.finish(wire.Cancelled, nil)
		}
		r.Deleting = true
		r.Job.Error = nil // It may quote the user's data.
		err = s.save(ctx, r)
		switch {
		case isConflict(err):
			continue
		case err != nil && !isFull(err):
			return nil, err
		case err == nil && !wasFinished:
			s.reportFinished(r)
		}
		return r, err
	}
}

// clearJob purges all of a job but the last revision of its record, by which whatever is left can be found.
func (s *store) clearJob(ctx context.Context, r *record) error {
	id := r.Job.ID
	// The copy and the input go before the result, or the job could be taken for damaged and be run again.
	for _, name := range []string{blobCopy, blobInput} {
		if err := s.blobs.purge(ctx, blobKey(id, name)); err != nil {
			return err
		}
	}
	if err := s.removeData(ctx, id); err != nil {
		return err
	}
	if err := s.dropClaim(ctx, r.Key, id); err != nil {
		return err
	}
	revisions := jetstream.WithPurgeSubject(s.records.subject(jobPrefix + id))
	return s.records.stream.Purge(ctx, revisions, jetstream.WithPurgeKeep(1))
}

// finishDeleting clears a marked job when it first sees it, and again with its record after markLifetime.
func (s *store) finishDeleting(ctx context.Context, id string) error {
	cleared, seen := s.clearedAt[id]
	if seen && time.Since(cleared) < s.config.markLifetime() {
		return nil
	}
	r, err := s.storedRecord(ctx, id)
	if err != nil || !r.Deleting {
		return err
	}
	if err := s.clearJob(ctx, r); err != nil {
		return err
	}
	if !seen {
		s.clearedAt[id] = time.Now()
		return nil
	}
	return s.records.purge(ctx, jobPrefix+id)
}

// removeData removes all of a job's blobs, and its reservation.
func (s *store) removeData(ctx context.Context, id string) error {
	if err := s.removeBlobs(ctx, id, nil, ">"); err != nil {
		return err
	}
	return s.release(ctx, id)
}

// removeBlobs removes the manifests that match the patterns, and then all the job's parts but those to keep.
// The parts are found by name, since those of a writer that was killed are in no manifest.
func (s *store) removeBlobs(ctx context.Context, id string, keep []string, patterns ...string) error {
	for _, pattern := range patterns {
		if err := s.blobs.purge(ctx, blobKey(id, pattern)); err != nil {
			return err
		}
	}
	parts, err := s.partNames(ctx)
	if err != nil {
		return err
	}
	kept := func(part string) bool { return slices.Contains(keep, part) }
	return s.removeParts(ctx, slices.DeleteFunc(parts[id], kept))
}

// tidy drops what a finished job does not need. r must have been read by its key.
func (s *store) tidy(ctx context.Context, r *record) error {
	id := r.Job.ID
	unneeded := []string{blobInput, blobShard + "*"}
	var keep []string
	if r.Job.State == wire.Succeeded {
		result, err := s.openBlob(ctx, id, blobResult)
		if errors.Is(err, errMissing) {
			return nil // The input is kept, to make the result again.
		}
		if err != nil {
			return err
		}
		keep = result.parts
	} else {
		unneeded = append(unneeded, blobResult)
	}
	if err := s.removeBlobs(ctx, id, keep, unneeded...); err != nil {
		return err
	}
	return s.release(ctx, id)
}

// tidyOrLog leaves a failure to the sweep.
func (s *store) tidyOrLog(ctx context.Context, r *record) {
	if err := s.tidy(ctx, r); err != nil && ctx.Err() == nil {
		s.config.Log.Warn("a finished job's input will be removed late", "job", r.Job.ID, "error", err)
	}
}
