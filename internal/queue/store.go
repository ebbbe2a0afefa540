package queue

// This file finds or creates the streams, which is called binding the store.

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	recordBucket = "fracdens_jobs"
	blobBucket   = "fracdens_blobs"
	partBucket   = "fracdens_parts"

	// The streams. NATS names those beneath a bucket.
	recordStream = "KV_" + recordBucket
	blobStream   = "KV_" + blobBucket
	partStream   = "OBJ_" + partBucket
	shardStream  = "fracdens_shards"

	clusterReplicas = 3
)

// streamNames has the largest first, so that a limit on storage stops the first that is created.
var streamNames = []string{partStream, blobStream, recordStream, shardStream}

// store holds what is created on JetStream.
type store struct {
	*Queue
	records, blobs bucket
	parts          jetstream.ObjectStore
	// streams has all four, by name.
	streams map[string]jetstream.Stream
	lanes   map[string]jetstream.Consumer
	account account

	// clearedAt is when maintenance, which alone uses it, first cleared each job that is marked as deleted.
	clearedAt map[string]time.Time
	// standstills, by lane, are also maintenance's alone.
	standstills map[string]standstill

	// lifetime ends when the store is unbound, and every operation on it with it.
	lifetime context.Context
	end      context.CancelCauseFunc
	boundAt  time.Time
}

// store returns the bound store, and binds it on first use.
func (q *Queue) store(ctx context.Context) (*store, error) {
	if !q.conn.IsConnected() {
		if refusal := q.refusal.Load(); refusal != nil && q.embedded == nil {
			return nil, fmt.Errorf("%w: %w", errAway, *refusal)
		}
		return nil, errAway
	}
	if s := q.bound.Load(); s != nil {
		return s, nil
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if err := q.binding.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer q.binding.Release(1)
	if s := q.bound.Load(); s != nil {
		return s, nil
	}
	s, err := q.bind(ctx)
	if err != nil {
		return nil, err
	}
	q.bound.Store(s)
	notify(q.rebound)
	return s, nil
}

// unbind ends the operations in flight. The next one binds the store again.
func (q *Queue) unbind(cause error) {
	if s := q.bound.Swap(nil); s != nil {
		s.end(cause)
	}
}

// during returns a context that ends with ctx, or with the store. A server that fails to write a message
// does not answer, so the writer would otherwise wait out its timeout.
func (s *store) during(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(s.lifetime, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

func (q *Queue) bind(ctx context.Context) (*store, error) {
	s := &store{
		Queue:       q,
		streams:     map[string]jetstream.Stream{},
		lanes:       map[string]jetstream.Consumer{},
		clearedAt:   map[string]time.Time{},
		standstills: map[string]standstill{},
		boundAt:     time.Now(),
	}
	if err := s.bindStreams(ctx); err != nil {
		return nil, err
	}
	if err := s.bindBuckets(ctx); err != nil {
		return nil, err
	}
	for _, lane := range []string{laneShort, laneLong} {
		if err := s.bindLane(ctx, lane); err != nil {
			return nil, fmt.Errorf("%w: %w", errShardQueue, err)
		}
	}
	s.lifetime, s.end = context.WithCancelCause(context.Background())
	return s, nil
}

func (s *store) bindStreams(ctx context.Context) (err error) {
	s.account, err = s.readAccount(ctx, s.replicas())
	if err != nil {
		return err
	}
	var missing []string
	var reserved int64
	for _, name := range streamNames {
		stream, err := s.js.Stream(ctx, name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			missing = append(missing, name)
			continue
		}
		if err != nil {
			return streamError(name, err)
		}
		s.streams[name] = stream
		reserved += max(0, stream.CachedInfo().Config.MaxBytes)
	}
	for _, name := range missing {
		maxBytes := s.account.maxBytes(name, s.config.StoreBytes, reserved)
		createErr := s.createStream(ctx, name, maxBytes) // Another process may have come first.
		s.streams[name], err = s.js.Stream(ctx, name)
		if err != nil {
			return streamError(name, errors.Join(createErr, err))
		}
	}
	for name := range s.streams {
		if err := s.adjustStream(ctx, name); err != nil {
			return streamError(name, err)
		}
	}
	return nil
}

func streamError(name string, err error) error {
	if name == shardStream {
		return fmt.Errorf("%w: %w", errShardQueue, err)
	}
	return fmt.Errorf("the stream %s: %w", name, err)
}

func (q *Queue) replicas() int {
	switch {
	case q.config.Replicas > 0:
		return q.config.Replicas
	case q.conn.ConnectedClusterName() != "":
		return clusterReplicas
	}
	return 1
}

func (s *store) createStream(ctx context.Context, name string, maxBytes int64) (err error) {
	replicas := s.account.replicas
	switch name {
	case recordStream, blobStream:
		config := jetstream.KeyValueConfig{Bucket: name[len("KV_"):], Replicas: replicas, MaxBytes: maxBytes}
		_, err = s.js.CreateKeyValue(ctx, config)
	case partStream:
		config := jetstream.ObjectStoreConfig{Bucket: partBucket, Replicas: replicas, MaxBytes: maxBytes}
		_, err = s.js.CreateObjectStore(ctx, config)
	case shardStream:
		_, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name:      shardStream,
			Subjects:  []string{shardSubject + ">"},
			Retention: jetstream.WorkQueuePolicy,
			Replicas:  replicas,
			MaxBytes:  maxBytes,
			// Each shard has a subject that holds one message, so offering it twice does nothing.
			MaxMsgsPerSubject:    1,
			Discard:              jetstream.DiscardNew,
			DiscardNewPerSubject: true,
		})
	}
	return err
}

// adjustStream sets what the client library does not offer for a bucket.
func (s *store) adjustStream(ctx context.Context, name string) (err error) {
	info := s.streams[name].CachedInfo()
	config := info.Config
	limitsRevisions := name == recordStream && config.MaxMsgsPerSubject != anyRevisions
	if !config.AllowDirect && !limitsRevisions {
		return nil
	}
	config.AllowDirect = false // That would read from replicas, which may lag.
	if limitsRevisions {
		config.MaxMsgsPerSubject = anyRevisions
	}
	s.streams[name], err = s.js.UpdateStream(ctx, config)
	if err == nil && limitsRevisions && info.State.LastSeq > 0 {
		s.hiddenRevisions.Store(true)
	}
	return err
}

func (s *store) bindBuckets(ctx context.Context) error {
	records, err := s.js.KeyValue(ctx, recordBucket)
	if err != nil {
		return err
	}
	blobs, err := s.js.KeyValue(ctx, blobBucket)
	if err != nil {
		return err
	}
	s.records = bucket{KeyValue: records, stream: s.streams[recordStream], publisher: s.js}
	s.blobs = bucket{KeyValue: blobs, stream: s.streams[blobStream], publisher: s.js}
	s.parts, err = s.js.ObjectStore(ctx, partBucket)
	return err
}
