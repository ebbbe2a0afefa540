package queue

// This file deals with jobs that have lost stored data, as when a file of the store is cut short.
//
// Each job has a copy of its first record among its blobs, which are in other files than the records. The copy
// is written after the record and removed before it. So a copy with no record proves that the record was lost.

import (
	"context"
	"errors"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// blobCopy names the copy of the record. It is plain JSON, with no manifest.
	blobCopy = "record"
	// mostReruns ends a job on a store that keeps losing its data.
	mostReruns = 3
)

// copyRecord stores the copy, and takes it back if the job has been deleted meanwhile.
func (s *store) copyRecord(ctx context.Context, r *record) error {
	value, err := json.Marshal(r)
	if err != nil {
		return err
	}
	key := blobKey(r.Job.ID, blobCopy)
	if err := s.blobs.putOnce(ctx, key, value); err != nil {
		return err
	}
	gone, err := s.isGone(ctx, r.Job.ID)
	if gone {
		return s.removeData(ctx, r.Job.ID)
	}
	return err
}

// rebuildRecord makes a missing record again from its copy. With no copy, there is no such job.
func (s *store) rebuildRecord(ctx context.Context, id string) (*record, error) {
	entry, err := s.blobs.Get(ctx, blobKey(id, blobCopy))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, notFound()
	}
	if err != nil {
		return nil, err
	}
	r, err := decodeRecord(entry)
	if err != nil {
		return nil, err
	}
	r.revision = 0
	err = s.repair(ctx, r, errors.New("its record is missing"))
	if isConflict(err) {
		return s.storedRecord(ctx, id)
	}
	return r, err
}

// checkedRecord reads a job's record. If the job has succeeded it opens the result, or repairs the job.
func (s *store) checkedRecord(ctx context.Context, id string) (*record, *Blob, error) {
	for {
		r, err := s.record(ctx, id)
		if err != nil || r.Job.State != wire.Succeeded {
			return r, nil, err
		}
		result, err := s.openBlob(ctx, id, blobResult)
		if !errors.Is(err, errMissing) {
			return r, result, err
		}
		err = s.repair(ctx, r, err)
		if isFull(err) && r.Job.State == wire.Failed {
			return r, nil, nil // That is the truth, though it cannot be stored.
		}
		if err != nil && !isConflict(err) {
			return nil, nil, err
		}
	}
}

// repair gives a damaged job the state that its remaining data allows, and logs it. With a whole result the job
// has succeeded, with a whole input it runs again, and with neither it has failed. r must have been read
// before the damage was seen: if the job has merely moved on since, repair ends in a conflict and changes nothing.
func (s *store) repair(ctx context.Context, r *record, damage error) error {
	id := r.Job.ID
	result, resultErr := s.openBlob(ctx, id, blobResult)
	_, inputErr := s.openBlob(ctx, id, blobInput)
	for _, err := range []error{resultErr, inputErr} {
		if err != nil && !errors.Is(err, errMissing) {
			return err
		}
	}
	var outcome string
	switch {
	case resultErr == nil:
		outcome = "its result is whole"
		r.ResultParts = len(result.parts)
		r.finish(wire.Succeeded, nil)
	case inputErr == nil && r.Reruns < mostReruns:
		outcome = "it runs again"
		r.startOver()
	default:
		outcome = "it is lost"
		r.finish(wire.Failed, wire.NewProblem(fault.New(fault.JobFailed, "its data is gone from the job store, "+
			"which was damaged or was cut off while deleting it; submit it again")))
	}
	if err := s.save(ctx, r); err != nil {
		return err
	}
	s.damaged.Add(1)
	s.config.Log.Error("a job was damaged in the store", "job", id, "damage", damage, "outcome", outcome)
	if err := s.restoreClaim(ctx, r); err != nil {
		return err
	}
	if r.Job.Finished() {
		s.reportFinished(r)
		return s.tidy(ctx, r)
	}
	return s.offer(ctx, r, r.onOffer()...)
}

func (r *record) startOver() {
	r.Reruns++
	if r.First > 0 { // A job of several stages starts with no shards.
		r.beginStage(0, 0, 0)
	}
	clear(r.Chains)
	r.Restarts = nil
	r.Job.State = wire.Queued
	r.Job.Progress.Done = 0
	r.Job.FinishedAt = time.Time{}
	r.Job.Error = nil
}
