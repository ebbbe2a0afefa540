package queue

// This file compares all that is stored with the records. It finds damage, and removes what belongs to no job.
// The listings here are taken at different times, so they only say which jobs to look at.

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// holdings is what the listings show under one job's id.
type holdings struct {
	// record is nil if none was listed.
	record *record
	// blobs has names, such as blobInput, and claims has keys.
	blobs, claims []string
	parts         []*jetstream.ObjectInfo
	// lacksChunks says that one of the parts is not whole.
	lacksChunks bool
}

// inventory has the holdings by the jobs' ids.
type inventory map[string]*holdings

func (all inventory) of(id string) *holdings {
	if all[id] == nil {
		all[id] = new(holdings)
	}
	return all[id]
}

// sweep leaves alone what was written after a time, since its job's record may be yet to come.
func (s *store) sweep(ctx context.Context, before time.Time) error {
	all := inventory{}
	if err := s.listEntries(ctx, all); err != nil {
		return err
	}
	looseChunks, err := s.listParts(ctx, all)
	if err != nil {
		return err
	}
	var failures firstError
	for id, held := range all {
		if !held.inOrder() && !failures.note(s.sweepJob(ctx, id, held, before)) {
			return failures.err
		}
	}
	for _, subject := range looseChunks {
		if !failures.note(s.sweepChunks(ctx, subject, before)) {
			break
		}
	}
	return failures.err
}

func (s *store) listEntries(ctx context.Context, all inventory) error {
	records, err := s.allRecords(ctx)
	if err != nil {
		return err
	}
	for id, r := range records {
		all.of(id).record = r
	}
	reserved, err := s.reservations(ctx)
	if err != nil {
		return err
	}
	for id := range reserved {
		all.of(id)
	}
	claims, err := s.records.entries(ctx, claimPrefix+"*")
	if err != nil {
		return err
	}
	for _, entry := range claims {
		var c claim
		if json.Unmarshal(entry.Value(), &c) == nil {
			held := all.of(c.ID)
			held.claims = append(held.claims, entry.Key())
		}
	}
	blobs, err := s.blobs.keys(ctx, ">")
	for key := range blobs {
		id, name, _ := strings.Cut(key, ".")
		held := all.of(id)
		held.blobs = append(held.blobs, name)
	}
	return err
}

// listParts also returns the subjects of the chunks that no part describes: those of a Put that has not ended.
func (s *store) listParts(ctx context.Context, all inventory) (looseChunks []string, err error) {
	chunks, err := countMessages(ctx, s.streams[partStream], chunkSubject+">")
	if err != nil {
		return nil, err
	}
	names, err := s.partNames(ctx)
	if err != nil {
		return nil, err
	}
	listed := 0
	for id := range names {
		held := all.of(id)
		listed += len(names[id])
		for _, name := range names[id] {
			part, err := s.describePart(ctx, name)
			if err != nil {
				return nil, err
			}
			if part != nil {
				held.parts = append(held.parts, part)
				held.lacksChunks = held.lacksChunks || chunks[chunkSubject+part.NUID] != uint64(part.Chunks)
				delete(chunks, chunkSubject+part.NUID)
			}
		}
	}
	// Chunks do not name their job, so there is no record to ask. They count as loose only if the list of
	// parts came in one page, and so is known to be whole.
	if listed >= server.JSMaxSubjectDetails {
		return nil, nil
	}
	for subject := range chunks {
		looseChunks = append(looseChunks, subject)
	}
	return looseChunks, nil
}

// inOrder reports whether the job holds just what its state calls for.
func (h *holdings) inOrder() bool {
	r := h.record
	if r != nil && r.Deleting {
		return true // It is the reconciler's.
	}
	if r == nil || h.lacksChunks || !slices.Contains(h.blobs, blobCopy) {
		return false
	}
	if r.Fingerprint != "" && len(h.claims) == 0 {
		return false
	}
	switch r.Job.State {
	case wire.Queued, wire.Running:
		return true // Its workers will notice what it lacks.
	case wire.Succeeded:
		const copyAndResult = 2
		hasResultAlone := len(h.blobs) == copyAndResult && slices.Contains(h.blobs, blobResult)
		return hasResultAlone && len(h.parts) == r.ResultParts
	}
	return len(h.blobs) == 1 && len(h.parts) == 0
}

// sweepJob acts on the job's own record, and not on the one that was listed.
func (s *store) sweepJob(ctx context.Context, id string, held *holdings, before time.Time) error {
	r, _, err := s.checkedRecord(ctx, id)
	switch {
	case errors.Is(err, errLaterFormat):
		return nil
	case fault.Is(err, fault.NotFound):
		return s.sweepOrphan(ctx, id, held, before)
	case err != nil:
		return err
	}
	if r.Job.Finished() {
		if err := s.tidy(ctx, r); err != nil {
			return err
		}
	}
	if len(held.claims) == 0 && r.Fingerprint != "" {
		if err := s.restoreClaim(ctx, r); err != nil {
			return err
		}
	}
	if slices.Contains(held.blobs, blobCopy) {
		return nil
	}
	return s.copyRecord(ctx, r)
}

// sweepOrphan removes what is stored under an id that has no record. No submission is admitted meanwhile,
// since a repeat with an idempotency key would take up that id again.
func (s *store) sweepOrphan(ctx context.Context, id string, held *holdings, before time.Time) error {
	if err := s.admitting.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.admitting.Release(1)
	written, err := s.lastWritten(ctx, id, held)
	if err != nil || written.IsZero() || !written.Before(before) {
		return err
	}
	if _, err := s.storedRecord(ctx, id); !fault.Is(err, fault.NotFound) {
		return err
	}
	if len(held.blobs) > 0 {
		s.config.Log.Warn("a job has data but no record, so the data is removed; "+
			"it was cut off while it was submitted or deleted, or it is lost", "job", id, "blobs", held.blobs)
	}
	if err := s.removeData(ctx, id); err != nil {
		return err
	}
	for _, key := range held.claims {
		if err := s.dropClaim(ctx, key, id); err != nil {
			return err
		}
	}
	return nil
}

// lastWritten is the time of the newest thing that is still stored under an id, or zero if there is nothing.
func (s *store) lastWritten(ctx context.Context, id string, held *holdings) (last time.Time, err error) {
	var times []time.Time
	for _, part := range held.parts {
		times = append(times, part.ModTime)
	}
	streamOf := map[string]jetstream.Stream{
		s.records.subject(roomPrefix + id + ".*"): s.records.stream,
		s.blobs.subject(blobKey(id, ">")):         s.blobs.stream,
	}
	for _, key := range held.claims {
		streamOf[s.records.subject(key)] = s.records.stream
	}
	for subject, stream := range streamOf {
		message, err := stream.GetLastMsgForSubject(ctx, subject)
		if err == nil {
			times = append(times, message.Time)
		} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return last, err
		}
	}
	return slices.MaxFunc(append(times, last), time.Time.Compare), nil
}

func (s *store) sweepChunks(ctx context.Context, subject string, before time.Time) error {
	stream := s.streams[partStream]
	last, err := stream.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil
	}
	if err != nil || !last.Time.Before(before) {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
}
