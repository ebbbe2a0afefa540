package queue

// This file keeps a deleted record from coming back.
//
// When a bucket's limit of one message for each key drops a revision, the server notes that in its index but
// not in its blocks. After a crash it reads the blocks, and keeps each key's last revision that was not purged.
// For a purged key, that is the one before. So the bucket of records has no such limit, and each write purges
// the revisions before it instead. No other key is ever written twice.

import (
	"context"
	"errors"
	"math"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// anyRevisions stands for no limit, since the client library wants a positive one in a bucket.
const anyRevisions = math.MaxInt32

// replace writes a key that is at a revision, or at 0 is absent, and purges its earlier revisions.
func (b bucket) replace(ctx context.Context, key string, value []byte, revision uint64) (uint64, error) {
	message := nats.NewMsg(b.subject(key))
	message.Data = value
	if revision > 0 {
		message.Header.Set(jetstream.MsgRollup, jetstream.MsgRollupSubject)
	}
	ack, err := b.publisher.PublishMsg(ctx, message, jetstream.WithExpectLastSequencePerSubject(revision))
	if err != nil {
		return 0, err
	}
	return ack.Sequence, nil
}

// putOnce leaves a key that exists as it is.
func (b bucket) putOnce(ctx context.Context, key string, value []byte) error {
	if _, err := b.replace(ctx, key, value, 0); !isConflict(err) {
		return err
	}
	return nil
}

var errHiddenRevisions = errors.New("its records were stored with a limit on revisions, and are read once in full")

// purgeHiddenRevisions purges those that the limit dropped while the bucket had one. Only a server that has
// read the blocks sees them, so the embedded one is started again without its index.
func (q *Queue) purgeHiddenRevisions(ctx context.Context, s *store) error {
	before, err := s.records.stream.Info(ctx, jetstream.WithSubjectFilter(">"))
	if err != nil {
		return err
	}
	q.unbind(errHiddenRevisions)
	q.config.Log.Info("the job store is started anew", "cause", errHiddenRevisions)
	q.embedded.stopServer()
	q.embedded.dropIndex(recordStream)
	if err := q.embedded.start(); err != nil {
		return err
	}
	q.awaitConnection(ctx)
	records, err := q.js.Stream(ctx, recordStream)
	if err != nil {
		return err
	}
	revisions, err := countMessages(ctx, records, ">")
	for subject, count := range revisions {
		only := jetstream.WithPurgeSubject(subject)
		switch {
		case err != nil:
		case before.State.Subjects[subject] == 0:
			err = records.Purge(ctx, only, jetstream.WithPurgeSequence(before.State.LastSeq+1))
		case count > 1:
			err = records.Purge(ctx, only, jetstream.WithPurgeKeep(1))
		}
	}
	return err
}
