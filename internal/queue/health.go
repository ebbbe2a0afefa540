package queue

// This file finds out whether the store works, and brings it back when it can.

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// A store that works is checked once a lease, and at least this often.
	longestCheckPeriod = 5 * time.Second
	// After a failure the pause between checks starts at this, and doubles.
	shortestCheckPeriod = 100 * time.Millisecond
)

// health is what is known of the store's state.
type health struct {
	mu sync.Mutex
	// checked says that there has been a check, and problem is what the last one found.
	checked bool
	problem error
	// waitingForRoom counts the workers whose writes NATS refuses for lack of room.
	waitingForRoom atomic.Int64
}

// Up reports whether the store takes writes.
func (q *Queue) Up() bool {
	q.health.mu.Lock()
	passed := q.health.checked && q.health.problem == nil
	q.health.mu.Unlock()
	return passed && q.conn.IsConnected() && q.diskProblem() == nil && q.health.waitingForRoom.Load() == 0
}

// diskProblem is not nil while the store's disk is full or failing. No job is then accepted, and no shard begun.
func (q *Queue) diskProblem() error {
	if q.embedded != nil {
		return q.embedded.problem()
	}
	q.health.mu.Lock()
	defer q.health.mu.Unlock()
	if isDiskFull(q.health.problem) {
		return q.health.problem
	}
	return nil
}

// monitor checks the store until ctx ends.
func (q *Queue) monitor(ctx context.Context) {
	var failed <-chan struct{}
	if q.embedded != nil {
		failed = q.embedded.failed
	}
	period := min(q.config.Lease, longestCheckPeriod)
	pause := shortestCheckPeriod
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
			pause = min(2*pause, period)
		case <-failed:
			pause = shortestCheckPeriod
		}
		q.checkHealth(ctx)
	}
}

func (q *Queue) checkHealth(ctx context.Context) {
	var problem error
	if q.embedded == nil {
		problem = q.probe(ctx)
	} else {
		problem = q.checkEmbedded(ctx)
	}
	if ctx.Err() != nil {
		return
	}
	q.health.mu.Lock()
	before := q.health.problem
	q.health.checked = true
	q.health.problem = problem
	q.health.mu.Unlock()

	switch {
	case problem == nil && before != nil:
		q.config.Log.Info("the job store works again")
	case problem != nil && (before == nil || before.Error() != problem.Error()):
		q.config.Log.Error("the job store is down", "error", problem)
	}
}

// checkEmbedded starts the server anew if it has failed, since it keeps its first write error for good.
func (q *Queue) checkEmbedded(ctx context.Context) error {
	e := q.embedded
	if failure := e.failure(); failure != nil {
		q.unbind(failure)
		if e.restart() {
			q.unbind(failure) // A reader may have bound the old server meanwhile.
			q.awaitConnection(ctx)
		}
	}
	e.checkDisk()
	err := q.probe(ctx)
	if s := q.usableStore(); err == nil && s != nil && q.hiddenRevisions.Swap(false) {
		err = cmp.Or(q.purgeHiddenRevisions(ctx, s), q.probe(ctx))
	}
	refused := apiError(err) != nil // And not merely slow to answer
	if refused && e.failure() == nil {
		e.fail(err)
	}
	return cmp.Or(e.problem(), err)
}

func (q *Queue) awaitConnection(ctx context.Context) {
	const pollPeriod = 10 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for q.conn.FlushWithContext(ctx) != nil && sleep(ctx, pollPeriod) {
	}
}

// probeSubjects hold no message, and belong to no consumer.
var probeSubjects = map[string]string{
	recordStream: "$KV." + recordBucket + ".probe",
	blobStream:   "$KV." + blobBucket + ".probe",
	partStream:   chunkSubject + "probe",
	shardStream:  shardSubject + "probe",
}

// probe purges an empty subject of each stream. That stores nothing, yet it fails as a write would: it needs
// a quorum, and a stream that has had a write error answers with it.
func (q *Queue) probe(ctx context.Context) error {
	s, err := q.store(ctx)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for name, subject := range probeSubjects {
		if err == nil {
			err = s.streams[name].Purge(ctx, jetstream.WithPurgeSubject(subject))
		}
	}
	for lane := range s.lanes {
		if err == nil {
			_, err = q.js.Consumer(ctx, shardStream, lane)
		}
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		q.config.Log.Error("NATS has lost a stream or a consumer, which is made anew", "error", err)
		q.unbind(err)
	}
	return err
}
