package queue

// This file keeps the idempotency keys.

import (
	"context"
	"errors"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
)

// claim ties an idempotency key to a job's id.
type claim struct {
	Format      int    `json:"format"`
	ID          string `json:"id"`
	Fingerprint string `json:"fingerprint"`
}

// readClaim returns nil if there is none.
func (s *store) readClaim(ctx context.Context, key string) (*claim, error) {
	if key == "" {
		return nil, nil
	}
	entry, err := s.records.Get(ctx, key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	c := new(claim)
	return c, json.Unmarshal(entry.Value(), c)
}

func (s *store) putClaim(ctx context.Context, r *record) error {
	if r.Key == "" {
		return nil
	}
	value, err := json.Marshal(claim{Format: FirstFormat, ID: r.Job.ID, Fingerprint: r.Fingerprint})
	if err == nil {
		_, err = s.records.Create(ctx, r.Key, value)
	}
	return err
}

// followClaim gives r the id that goes with its key, if that is claimed, and returns the job if it exists.
func (s *store) followClaim(ctx context.Context, r *record) (earlier *record, claimed bool, err error) {
	first, err := s.readClaim(ctx, r.Key)
	if first == nil || err != nil {
		return nil, false, err
	}
	earlier, err = s.anyRecord(ctx, first.ID)
	if err != nil && !fault.Is(err, fault.NotFound) {
		return nil, false, err
	}
	if earlier != nil && earlier.Deleting {
		return nil, false, s.clearJob(ctx, earlier) // That frees the key.
	}
	if first.Fingerprint != r.Fingerprint {
		const reused = "this Idempotency-Key was used for another request; send a new key"
		return nil, false, fault.New(fault.KeyReused, reused)
	}
	r.Job.ID = first.ID
	return earlier, true, nil
}

// dropClaim frees a key, unless another job has it by now.
func (s *store) dropClaim(ctx context.Context, key, id string) error {
	c, err := s.readClaim(ctx, key)
	if err != nil || c == nil || c.ID != id {
		return err
	}
	return s.records.purge(ctx, key)
}

// restoreClaim stores a job's claim if that was lost, and takes it back if the job has been deleted meanwhile.
func (s *store) restoreClaim(ctx context.Context, r *record) error {
	if r.Fingerprint == "" {
		return nil
	}
	err := s.putClaim(ctx, r)
	if isConflict(err) {
		return nil
	}
	if err != nil {
		return err
	}
	gone, err := s.isGone(ctx, r.Job.ID)
	if gone {
		return s.dropClaim(ctx, r.Key, r.Job.ID)
	}
	return err
}
