package queue

// This file finishes what a crash between two writes leaves. Every process runs it.

import (
	"cmp"
	"context"
	"maps"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

const (
	// orphanAge is far longer than storing any upload takes.
	orphanAge   = time.Hour
	sweepPeriod = orphanAge / 4
)

// maintain reconciles every two leases. It sweeps when a store is bound, and then every sweepPeriod.
func (q *Queue) maintain(ctx context.Context) {
	period := min(2*q.config.Lease, max(q.config.Retention, time.Second))
	var swept *store
	var sweptAt time.Time
	for ctx.Err() == nil {
		if s := q.usableStore(); s != nil {
			during, cancel := s.during(ctx)
			err := s.reconcile(during)
			if s != swept || time.Since(sweptAt) > sweepPeriod {
				sweepErr := s.sweep(during, s.orphanTime())
				if sweepErr == nil && s != swept {
					q.config.Log.Debug("the job store is checked", "jobs_damaged", q.Damaged())
				}
				if sweepErr == nil || isFull(sweepErr) {
					swept = s
					sweptAt = time.Now()
				}
				err = cmp.Or(err, sweepErr)
			}
			if err != nil && during.Err() == nil {
				q.config.Log.Warn("the job store could not be put in order", "error", err)
			}
			cancel()
		}
		select {
		case <-ctx.Done():
		case <-q.rebound:
		case <-time.After(period):
		}
	}
}

// usableStore is nil while the server is away or has failed. The monitor reports that.
func (q *Queue) usableStore() *store {
	failed := q.embedded != nil && q.embedded.failure() != nil
	if failed || !q.conn.IsConnected() {
		return nil
	}
	return q.bound.Load()
}

// orphanTime is the time before which no upload that is still going on can have begun.
func (s *store) orphanTime() time.Time {
	old := time.Now().Add(-orphanAge)
	if s.embedded != nil && s.boundAt.After(old) {
		return s.boundAt // There is no other process, and this one's earlier uploads have been ended.
	}
	return old
}

// firstError lets a loop over jobs go on after a failure that may be one job's alone.
type firstError struct{ err error }

// note returns false if there is no use in going on, since NATS does not answer.
func (f *firstError) note(err error) (goOn bool) {
	if err == nil || fault.Is(err, fault.NotFound) {
		return true
	}
	f.err = cmp.Or(f.err, err)
	return apiError(err) != nil
}

// reconcile removes the jobs that have expired or are half deleted, gives a reservation to the unfinished jobs
// alone, offers the shards of those that have gone quiet, and sees that the queue delivers them.
func (s *store) reconcile(ctx context.Context) error {
	reserved, err := s.reservations(ctx)
	if err != nil {
		return err
	}
	records, err := s.allRecords(ctx)
	if err != nil {
		return err
	}
	s.config.Log.Debug("the jobs are reconciled", "records", len(records))
	maps.DeleteFunc(s.clearedAt, func(id string, _ time.Time) bool { return records[id] == nil })
	var failures firstError
	hasJobs := map[string]bool{}
	for id, r := range records {
		if r == nil {
			continue
		}
		if s.isQuiet(r) {
			hasJobs[r.Lane] = true
		}
		_, hasReservation := reserved[id]
		if !failures.note(s.reconcileJob(ctx, r, hasReservation)) {
			break
		}
	}
	if failures.err != nil {
		return failures.err
	}
	return s.checkLanes(ctx, hasJobs)
}

// isQuiet reports whether a job is unfinished, and has not changed lately.
func (s *store) isQuiet(r *record) bool {
	return !r.Job.Finished() && time.Since(r.updated) > s.config.Lease/retriesPerLease
}

func (s *store) reconcileJob(ctx context.Context, listed *record, hasReservation bool) error {
	if listed.Deleting {
		return s.finishDeleting(ctx, listed.Job.ID)
	}
	needsReservation := !listed.Job.Finished()
	if s.isQuiet(listed) {
		if err := s.offer(ctx, listed, listed.onOffer()...); err != nil {
			return err
		}
	}
	if hasReservation == needsReservation && !s.expired(listed) {
		return nil
	}
	r, err := s.storedRecord(ctx, listed.Job.ID)
	switch {
	case err != nil:
		return err
	case r.Deleting || s.expired(r):
		return s.delete(ctx, r.Job.ID)
	case r.Job.Finished():
		return s.tidy(ctx, r)
	}
	return s.restoreReservation(ctx, r)
}

func (s *store) expired(r *record) bool {
	return r.Job.Finished() && time.Since(r.Job.FinishedAt) > s.config.Retention
}

// restoreReservation takes the reservation back if the job has ended meanwhile.
func (s *store) restoreReservation(ctx context.Context, r *record) error {
	if err := s.putReservation(ctx, r.Job.ID, recordBytes+r.ResultBytes); err != nil {
		return err
	}
	latest, err := s.storedRecord(ctx, r.Job.ID)
	if fault.Is(err, fault.NotFound) || err == nil && latest.Job.Finished() {
		return s.release(ctx, r.Job.ID)
	}
	return err
}
