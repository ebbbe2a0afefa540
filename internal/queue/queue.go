// Package queue keeps jobs on NATS JetStream, embedded or outside: a work-queue stream of shards, a
// key-value bucket of job records, and blobs for inputs and results. It knows nothing of what a job computes.
package queue

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
)

// Config says where jobs are kept, and how they are run.
type Config struct {
	// URL lists the servers of an outside cluster. If it is empty, one is embedded that stores in Dir.
	URL, Dir string
	// Credentials, CA, Cert and Key are files, for an outside cluster.
	Credentials, CA, Cert, Key string
	// Replicas is 0 for three in a cluster, and else one.
	Replicas int
	// Window is how many shards of one job are offered at a time.
	Window int
	// Retention is how long a finished job is kept.
	Retention  time.Duration
	StoreBytes int64
	// Lease is how long a silent worker keeps a shard.
	Lease time.Duration
	Log   *slog.Logger
	// Finished, if set, hears of each job that this process brings to a final state.
	Finished func(kind, state string)
}

// Runner does the work of jobs. An error that is a fault.Error fails the job at once; any other is retried.
type Runner interface {
	// Shard computes one shard, and returns how much progress that makes. A job's only shard writes its result.
	Shard(ctx context.Context, input io.Reader, index int, out io.Writer) (progress int, err error)
	// Merge makes the result of several shards.
	Merge(ctx context.Context, input io.Reader, shard func(index int) (io.Reader, error), out io.Writer) error
}

// Queue is a connection to the jobs.
type Queue struct {
	config Config
	conn   *nats.Conn
	js     jetstream.JetStream
	// stopServer ends the embedded server.
	stopServer func()

	mu    sync.Mutex
	bound atomic.Pointer[store]
}

// store holds what is created on JetStream.
type store struct {
	records, blobs jetstream.KeyValue
	parts          jetstream.ObjectStore
	// The streams beneath those three.
	recordStream, blobStream, partStream jetstream.Stream
	lanes                                map[string]jetstream.Consumer
}

const (
	recordBucket = "fracdens_jobs"
	blobBucket   = "fracdens_blobs"
	partBucket   = "fracdens_parts"
	shardStream  = "fracdens_shards"
	shardSubject = "fracdens.shards."
	// Short jobs have a lane of their own, so that they never wait behind long ones.
	laneShort = "short"
	laneLong  = "long"
)

// Open connects. An outside cluster need not be up: jobs are refused until it is.
func Open(config Config) (*Queue, error) {
	q := &Queue{config: config, stopServer: func() {}}
	options := []nats.Option{
		nats.Name("fracdens"), nats.MaxReconnects(-1), nats.RetryOnFailedConnect(true), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(250 * time.Millisecond), nats.PingInterval(5 * time.Second),
		nats.ReconnectBufSize(-1), // A write that was refused must not arrive later.
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				config.Log.Warn("NATS is away", "error", err)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			config.Log.Warn("NATS reports an error", "error", err)
		}),
	}
	if config.URL == "" {
		server, stop, err := embed(config)
		if err != nil {
			return nil, err
		}
		options, q.stopServer = append(options, nats.InProcessServer(server)), stop
	}
	if config.Credentials != "" {
		options = append(options, nats.UserCredentials(config.Credentials))
	}
	if config.CA != "" {
		options = append(options, nats.RootCAs(config.CA))
	}
	if config.Cert != "" {
		options = append(options, nats.ClientCert(config.Cert, config.Key))
	}
	var err error
	if q.conn, err = nats.Connect(config.URL, options...); err != nil {
		q.stopServer()
		return nil, errors.Join(errors.New("cannot use the FRACDENS_NATS_ settings"), withoutURL(err))
	}
	if q.js, err = jetstream.New(q.conn); err == nil && config.URL == "" {
		_, err = q.store(context.Background())
	}
	if err != nil {
		q.Close()
		return nil, err
	}
	return q, nil
}

// Close disconnects. Work must have returned.
func (q *Queue) Close() {
	_ = q.conn.FlushTimeout(time.Second) // So that shards handed back are known to be.
	q.conn.Close()
	q.stopServer()
}

// Connected reports whether NATS can be reached.
func (q *Queue) Connected() bool { return q.conn.IsConnected() && q.bound.Load() != nil }

// Messages counts those sent to and received from NATS.
func (q *Queue) Messages() uint64 {
	stats := q.conn.Stats()
	return stats.InMsgs + stats.OutMsgs
}

var errAway = errors.New("not connected")

// store creates the streams on first use.
func (q *Queue) store(ctx context.Context) (*store, error) {
	if !q.conn.IsConnected() {
		return nil, errors.Join(errAway, q.conn.LastError())
	}
	if s := q.bound.Load(); s != nil {
		return s, nil
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if s := q.bound.Load(); s != nil {
		return s, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	s, err := q.create(ctx)
	if err == nil {
		q.bound.Store(s)
	}
	return s, err
}

func (q *Queue) create(ctx context.Context) (*store, error) {
	replicas := q.config.Replicas
	if replicas == 0 {
		if replicas = 1; q.conn.ConnectedClusterName() != "" {
			replicas = 3
		}
	}
	s := &store{lanes: map[string]jetstream.Consumer{}}
	bucket := func(name string) func() error {
		return func() error {
			_, err := q.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name, Replicas: replicas})
			return err
		}
	}
	var err error
	for _, step := range []func(){
		func() { s.recordStream, err = q.readFromLeader(ctx, "KV_"+recordBucket, bucket(recordBucket)) },
		func() { s.blobStream, err = q.readFromLeader(ctx, "KV_"+blobBucket, bucket(blobBucket)) },
		func() {
			s.partStream, err = q.readFromLeader(ctx, "OBJ_"+partBucket, func() error {
				_, err := q.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: partBucket, Replicas: replicas})
				return err
			})
		},
		func() { s.records, err = q.js.KeyValue(ctx, recordBucket) },
		func() { s.blobs, err = q.js.KeyValue(ctx, blobBucket) },
		func() { s.parts, err = q.js.ObjectStore(ctx, partBucket) },
		func() {
			// Each shard has a subject that holds one message, so offering it twice does nothing.
			_, err = q.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
				Name: shardStream, Subjects: []string{shardSubject + ">"}, Retention: jetstream.WorkQueuePolicy, Replicas: replicas,
				MaxMsgsPerSubject: 1, Discard: jetstream.DiscardNew, DiscardNewPerSubject: true,
			})
		},
		func() { s.lanes[laneShort], err = q.lane(ctx, laneShort) },
		func() { s.lanes[laneLong], err = q.lane(ctx, laneLong) },
	} {
		if step(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// readFromLeader creates a bucket's stream if need be, and turns off reads from replicas, which may lag.
func (q *Queue) readFromLeader(ctx context.Context, name string, create func() error) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		createErr := create() // Another process may have come first.
		if stream, err = q.js.Stream(ctx, name); err != nil {
			err = errors.Join(createErr, err)
		}
	}
	if err != nil || !stream.CachedInfo().Config.AllowDirect {
		return stream, err
	}
	config := stream.CachedInfo().Config
	config.AllowDirect = false
	return q.js.UpdateStream(ctx, config)
}

func (q *Queue) lane(ctx context.Context, name string) (jetstream.Consumer, error) {
	return q.js.CreateOrUpdateConsumer(ctx, shardStream, jetstream.ConsumerConfig{
		Durable: name, FilterSubject: shardSubject + name + ".>", AckPolicy: jetstream.AckExplicitPolicy,
		AckWait: q.config.Lease, MaxAckPending: 1 << 16, MaxWaiting: 1 << 16,
	})
}

// forUser turns a failure of NATS into a problem, and logs its cause.
func (q *Queue) forUser(ctx context.Context, err error) error {
	if err == nil || fault.As(err) != nil || errors.Is(ctx.Err(), context.Canceled) {
		return err
	}
	q.config.Log.Warn("the job store failed", "error", err)
	if isFull(err) {
		return storeFull("NATS has no room for another job; delete old jobs, or give it more storage")
	}
	return fault.New(fault.JobsUnavailable, "the job store cannot be reached; try again shortly, or send the request without Prefer: respond-async")
}

// isFull knows the server's codes for insufficient resources, and for an account's limits.
func isFull(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (api.ErrorCode == 10023 || api.ErrorCode == 10002 || api.ErrorCode == 10047)
}

func storeFull(format string, args ...any) error { return fault.New(fault.StoreFull, format, args...) }
