package queue

// This file stores a new job: its reservation, its claim, its input, its record, the record's copy and its
// first shards, in that order. The job exists once its record does.

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// Submission is a job to be.
type Submission struct {
	Kind wire.Kind
	// Format is that of its input. The default is the first.
	Format int
	// Shards is 0 for a job of several stages, which needs the second format. Total is its progress at the end.
	Shards, Total int
	Short         bool
	// InputBytes and ResultBytes are estimates of the room it needs.
	InputBytes, ResultBytes int64
	WriteInput              func(io.Writer) error
	// Key, if set, makes a repeat of the submission return the first job. Fingerprint tells a repeat.
	Key, Fingerprint string
}

func (sub Submission) bytes() int64 { return recordBytes + sub.InputBytes + sub.ResultBytes }

const (
	// admissionTimeout includes the wait for other submissions.
	admissionTimeout = 3 * requestTimeout
	// smallInput may stay in a job's reservation once it is stored, and so count twice. That saves two writes.
	smallInput = 8 << 10
)

// Submit stores a job. Once it returns without an error, the job survives any crash.
func (q *Queue) Submit(ctx context.Context, sub Submission) (job wire.Job, err error) {
	err = q.call(ctx, func(ctx context.Context, s *store) error {
		r, err := s.submit(ctx, sub)
		if err == nil {
			job = q.status(r)
		}
		return err
	})
	if problem := q.diskProblem(); fault.Is(err, fault.JobsUnavailable) && isDiskFull(problem) {
		err = q.forUser(ctx, problem) // The server is away because of it.
	}
	return job, err
}

func (s *store) submit(ctx context.Context, sub Submission) (*record, error) {
	r := s.newRecord(sub)
	earlier, err := s.admit(ctx, r, sub.bytes())
	if earlier != nil || err != nil {
		return earlier, err
	}
	id := r.Job.ID
	input := s.newBlob(ctx, id, blobInput)
	err = sub.WriteInput(input)
	if err == nil {
		err = input.commit()
	} else {
		input.abandon()
	}
	if err != nil {
		s.withdraw(id, sub.bytes())
		return nil, err
	}

	// A client that hangs up now does not leave half a job.
	ctx = s.lifetime
	r.Job.CreatedAt = now()
	err = s.save(ctx, r)
	if isConflict(err) {
		return s.record(ctx, id) // A twin with the same key came first.
	}
	if err != nil {
		return nil, err
	}
	if sub.InputBytes > smallInput {
		err = s.putReservation(ctx, id, recordBytes+sub.ResultBytes)
		if err == nil {
			s.withdraw(id, sub.bytes())
		}
	}
	if err := cmp.Or(err, s.copyRecord(ctx, r), s.offer(ctx, r, r.onOffer()...)); err != nil {
		s.config.Log.Warn("a job is stored, and may start late", "job", id, "error", err)
	}
	return r, nil
}

func (s *store) newRecord(sub Submission) *record {
	r := &record{
		Format: cmp.Or(sub.Format, FirstFormat),
		Job: wire.Job{
			ID:       strings.ToLower(rand.Text()),
			Kind:     sub.Kind,
			State:    wire.Queued,
			Progress: wire.Progress{Total: sub.Total},
		},
		Lane:        laneLong,
		ResultBytes: sub.ResultBytes,
	}
	r.beginStage(0, sub.Shards, s.config.Window)
	if sub.Short {
		r.Lane = laneShort
	}
	if sub.Key != "" {
		r.Key = fmt.Sprintf("%s%x", claimPrefix, sha256.Sum256([]byte(sub.Key)))
		r.Fingerprint = sub.Fingerprint
	}
	return r
}

// admit reserves room for r and claims its key. If the key has a job already, it returns that job instead.
func (s *store) admit(ctx context.Context, r *record, bytes int64) (earlier *record, err error) {
	ctx, cancel := context.WithTimeout(ctx, admissionTimeout)
	defer cancel()
	if err := s.admitting.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.admitting.Release(1)
	for {
		earlier, claimed, err := s.followClaim(ctx, r)
		if earlier != nil || err != nil {
			return earlier, err
		}
		if err := s.diskProblem(); err != nil {
			return nil, err
		}
		if err := s.reserve(ctx, r.Job.ID, bytes); err != nil || claimed {
			return nil, err
		}
		err = s.putClaim(ctx, r)
		if err != nil {
			s.withdraw(r.Job.ID, bytes)
		}
		if !isConflict(err) { // Otherwise a twin in another process came first.
			return nil, err
		}
	}
}
