package queue

// This file holds what users do with the jobs that exist.

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// call runs an operation for a user.
func (q *Queue) call(ctx context.Context, operation func(context.Context, *store) error) error {
	s, err := q.store(ctx)
	if err != nil {
		return q.forUser(ctx, err)
	}
	during, cancel := s.during(ctx)
	defer cancel()
	err = operation(during, s)
	if cause := context.Cause(s.lifetime); err != nil && cause != nil {
		err = errors.Join(cause, err)
	}
	return q.forUser(ctx, err)
}

func (q *Queue) status(r *record) wire.Job {
	job := r.Job
	if job.Finished() {
		job.ExpiresAt = job.FinishedAt.Add(q.config.Retention)
	}
	return job
}

// Job returns a job's status. It says that the job has succeeded only if the result is there.
func (q *Queue) Job(ctx context.Context, id string) (job wire.Job, err error) {
	err = q.call(ctx, func(ctx context.Context, s *store) error {
		r, _, err := s.checkedRecord(ctx, id)
		if err == nil {
			job = q.status(r)
		}
		return err
	})
	return job, err
}

// Cancel stops a job, unless it has finished.
func (q *Queue) Cancel(ctx context.Context, id string) (wire.Job, error) {
	err := q.call(ctx, func(ctx context.Context, s *store) error {
		_, err := s.update(ctx, id, func(r *record) bool {
			r.finish(wire.Cancelled, nil)
			return true
		})
		return err
	})
	if err != nil {
		return wire.Job{}, err
	}
	return q.Job(ctx, id)
}

// Delete stops a job, and removes it. It goes on if the client hangs up.
func (q *Queue) Delete(ctx context.Context, id string) error {
	return q.call(ctx, func(ctx context.Context, s *store) error {
		if _, err := s.record(ctx, id); err != nil {
			return err
		}
		return s.delete(s.lifetime, id)
	})
}

// Result opens the result of a job that has succeeded.
func (q *Queue) Result(ctx context.Context, id string) (job wire.Job, result *Blob, err error) {
	err = q.call(ctx, func(during context.Context, s *store) error {
		r, stored, err := s.checkedRecord(during, id)
		switch {
		case err != nil:
			return err
		case r.Job.State == wire.Failed:
			return fault.New(fault.JobFailed, "the job failed, so it has no result: %s", r.Job.Error.Detail)
		case r.Job.State == wire.Cancelled:
			return fault.New(fault.JobFailed, "the job was cancelled, so it has no result")
		case r.Job.State != wire.Succeeded:
			return fault.New(fault.NotFinished, "the job is %s; ask again once it has succeeded", r.Job.State)
		}
		stored.ctx = ctx // It is read after this call.
		job = q.status(r)
		result = stored
		return nil
	})
	return job, result, err
}

// List returns up to limit jobs, the newest first, that come after a cursor and are in a state. Either may be empty.
func (q *Queue) List(ctx context.Context, after, state string, limit int) (wire.JobPage, error) {
	var records []*record
	err := q.call(ctx, func(ctx context.Context, s *store) (err error) {
		records, err = s.visibleRecords(ctx)
		return err
	})
	records = slices.DeleteFunc(records, func(r *record) bool {
		onEarlierPage := after != "" && cursor(r) >= after
		inOtherState := state != "" && r.Job.State != state
		return onEarlierPage || inOtherState
	})
	slices.SortFunc(records, func(a, b *record) int {
		return cmp.Or(b.Job.CreatedAt.Compare(a.Job.CreatedAt), cmp.Compare(b.Job.ID, a.Job.ID))
	})
	page := wire.JobPage{Jobs: []wire.Job{}}
	if len(records) > limit {
		records = records[:limit]
		page.Next = cursor(records[limit-1])
	}
	for _, r := range records {
		page.Jobs = append(page.Jobs, q.status(r))
	}
	return page, err
}

// cursor sorts as the list does.
func cursor(r *record) string {
	const idLetters = 8
	return r.Job.CreatedAt.Format("20060102150405.000000") + r.Job.ID[:idLetters]
}

// visibleRecords lists the jobs that users can see. It looks again at any whose result seems to be gone.
func (s *store) visibleRecords(ctx context.Context) (visible []*record, err error) {
	records, err := s.allRecords(ctx)
	if err != nil {
		return nil, err
	}
	results, err := s.blobs.keys(ctx, blobKey("*", blobResult))
	if err != nil {
		return nil, err
	}
	for id, r := range records {
		if r == nil || r.Deleting {
			continue
		}
		if r.Job.State == wire.Succeeded && !results[blobKey(id, blobResult)] {
			r, _, err = s.checkedRecord(ctx, id)
			if fault.Is(err, fault.NotFound) {
				continue
			}
			if err != nil {
				return nil, err
			}
		}
		visible = append(visible, r)
	}
	return visible, nil
}
