package queue

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/wire"
)

// orphanAge is far longer than storing any upload takes.
const orphanAge = time.Hour

// maintain mends what a crash between two writes leaves, since the bucket and the stream share no
// transaction. Every process runs it, and every step can safely be done twice.
func (q *Queue) maintain(ctx context.Context) {
	var swept time.Time
	for pause := time.Duration(0); sleep(ctx, pause); {
		pause = min(2*q.config.Lease, max(q.config.Retention, time.Second))
		s, err := q.store(ctx)
		if err == nil {
			err = q.reconcile(ctx, s)
		}
		if err == nil && time.Since(swept) > orphanAge/4 {
			swept, err = time.Now(), q.sweep(ctx, s, time.Now().Add(-orphanAge))
		}
		if err != nil && ctx.Err() == nil {
			q.config.Log.Warn("jobs cannot be reached", "error", err)
		}
	}
}

// reconcile offers the shards of jobs that have gone quiet, and removes the jobs that have expired.
func (q *Queue) reconcile(ctx context.Context, s *store) error {
	records, err := s.allRecords(ctx)
	for i := 0; i < len(records) && err == nil; i++ {
		if r := records[i]; r.Job.Finished() && time.Since(r.Job.FinishedAt) > q.config.Retention {
			err = s.remove(ctx, r)
		} else if !r.Job.Finished() && time.Since(r.updated) > q.config.Lease/10 {
			err = q.offer(ctx, r, r.onOffer()...)
		}
	}
	return err
}

// tidy drops what a finished job does not need. What it misses, the sweep finds.
func (q *Queue) tidy(ctx context.Context, s *store, r *record) {
	if err := s.removeBlobs(ctx, r.Job.ID, blobInput, "shard.*"); err != nil {
		q.config.Log.Warn("a finished job's input will be removed late", "job", r.Job.ID, "error", err)
	}
}

// sweep removes what was written before a time and belongs to no job: blobs, parts and the chunks of
// parts from uploads that were cut off, and keys whose job was never stored.
func (q *Queue) sweep(ctx context.Context, s *store, before time.Time) error {
	stored, err := entries(ctx, s.records, ">")
	if err != nil {
		return err
	}
	// A record that cannot be read is a later release's, and keeps everything.
	jobs := map[string]*record{}
	for _, entry := range stored {
		if id, isJob := strings.CutPrefix(entry.Key(), "job."); isJob {
			jobs[id], _ = decodeRecord(entry)
		}
	}
	wanted := func(name string) bool {
		id, rest, _ := strings.Cut(name, ".")
		r, exists := jobs[id]
		return exists && (r == nil || !r.Job.Finished() || r.Job.State == wire.Succeeded && strings.HasPrefix(rest, blobResult))
	}
	for _, entry := range stored {
		var c claim
		if strings.HasPrefix(entry.Key(), "key.") && entry.Created().Before(before) && json.Unmarshal(entry.Value(), &c) == nil {
			if _, exists := jobs[c.ID]; !exists {
				err = errors.Join(err, s.purgeRecord(ctx, entry.Key()))
			}
		}
	}
	blobs, listErr := entries(ctx, s.blobs, ">", jetstream.MetaOnly())
	for _, entry := range blobs {
		if id, name, _ := strings.Cut(entry.Key(), "."); entry.Created().Before(before) && !wanted(entry.Key()) {
			err = errors.Join(err, s.removeBlobs(ctx, id, name))
		}
	}
	return errors.Join(err, listErr, q.sweepParts(ctx, s, before, wanted))
}

func (q *Queue) sweepParts(ctx context.Context, s *store, before time.Time, wanted func(name string) bool) error {
	const chunks = "$O." + partBucket + ".C."
	stream, err := q.js.Stream(ctx, "OBJ_"+partBucket)
	if err != nil {
		return err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(chunks+">"))
	if err != nil {
		return err
	}
	objects, err := s.parts.List(ctx)
	if err != nil && !errors.Is(err, jetstream.ErrNoObjectsFound) {
		return err
	}
	var orphans []string
	for _, object := range objects {
		delete(info.State.Subjects, chunks+object.NUID)
		if object.ModTime.Before(before) && !wanted(object.Name) {
			orphans = append(orphans, object.Name)
		}
	}
	// Chunks with no object are from a Put that never ended. A listing cut short would also leave some,
	// so they go only if it is known to be whole.
	if meta, err := stream.Info(ctx, jetstream.WithSubjectFilter("$O."+partBucket+".M.>")); err != nil || len(meta.State.Subjects) != len(objects) {
		return errors.Join(err, s.removeParts(ctx, orphans))
	}
	for subject := range info.State.Subjects {
		if last, err := stream.GetLastMsgForSubject(ctx, subject); err == nil && last.Time.Before(before) {
			if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
				return err
			}
		}
	}
	return s.removeParts(ctx, orphans)
}
