// Package queue keeps jobs on NATS JetStream, embedded or outside: a work-queue stream of shards, a
// key-value bucket of job records, and blobs for inputs and results. It knows nothing of what a job computes.
//
// The streams share no transaction, so three rules keep them in step:
//
//   - A job's record says what the job is. The queue of shards can be made again from the records.
//   - A listing only names candidates. Nothing of a job is removed before its own record has been read.
//   - Every step can be done twice, and whatever a crash leaves between two steps, maintenance finishes.
package queue

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"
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
	Retention time.Duration
	// StoreBytes bounds what is stored, together with what the accepted jobs are expected to add.
	StoreBytes int64
	// Lease is how long a silent worker keeps a shard.
	Lease time.Duration
	// ShortTime is how long a shard may hold a worker of the short lane.
	ShortTime time.Duration
	Names     Names
	Log       *slog.Logger
	// Finished, if set, hears of each job that this process brings to a final state.
	Finished func(kind, state string)
}

// Names are what an operator calls the fields of Config, for errors that say what to change.
type Names struct {
	URL, Dir, Replicas, StoreBytes string
	// Connection stands for the URL and the files together.
	Connection string
}

// Queue is a connection to the jobs.
type Queue struct {
	config Config
	conn   *nats.Conn
	js     jetstream.JetStream
	// refusal is why the last try to connect failed.
	refusal atomic.Pointer[error]
	// embedded is nil with an outside cluster.
	embedded *embedded

	// bound is nil until the streams are known to exist. Whoever sets it holds binding.
	bound   atomic.Pointer[store]
	binding *semaphore.Weighted
	// admitting is held while a job claims its key and its room.
	admitting *semaphore.Weighted
	// rebound tells maintenance that a store was bound, and should be checked.
	rebound chan struct{}

	// hiddenRevisions says that this process lifted the limit on revisions of records that were stored with one.
	hiddenRevisions atomic.Bool

	// shardsHeld counts those that this process is running.
	shardsHeld atomic.Int64

	health health
	// damaged counts the times that a job was found to have lost data.
	damaged atomic.Uint64

	stopMonitor func()
	monitoring  sync.WaitGroup
}

const (
	reconnectWait = 250 * time.Millisecond
	pingInterval  = 5 * time.Second
	// requestTimeout is for a few small requests to NATS.
	requestTimeout = 5 * time.Second
)

// Open connects. An outside cluster need not be up, nor the disk have room: jobs are refused until then.
func Open(config Config) (*Queue, error) {
	q := &Queue{
		config:    config,
		binding:   semaphore.NewWeighted(1),
		admitting: semaphore.NewWeighted(1),
		rebound:   make(chan struct{}, 1),
	}
	ctx, cancel := context.WithCancel(context.Background())
	q.stopMonitor = cancel
	if err := q.open(ctx); err != nil {
		q.Close()
		return nil, err
	}
	q.monitoring.Go(func() { q.monitor(ctx) })
	return q, nil
}

func (q *Queue) open(ctx context.Context) (err error) {
	options := q.connectionOptions()
	if q.config.URL == "" {
		q.embedded = newEmbedded(q.config)
		if err := q.embedded.start(); err != nil && !isFull(err) {
			return err
		}
		options = append(options, nats.InProcessServer(q.embedded))
	}
	q.conn, err = nats.Connect(q.config.URL, options...)
	if _, quotesURL := errors.AsType[*url.Error](err); quotesURL { // It may hold a password.
		return fmt.Errorf("%s does not parse; write it as nats://user:password@host:4222", q.config.Names.URL)
	}
	if err != nil {
		return fmt.Errorf("cannot use %s: %w", q.config.Names.Connection, err)
	}
	q.js, err = jetstream.New(q.conn)
	if err != nil || q.embedded == nil {
		return err
	}
	// The first request should find the store ready. A second check mends what the first one finds.
	q.checkHealth(ctx)
	if q.embedded.failure() != nil {
		q.checkHealth(ctx)
	}
	return nil
}

func (q *Queue) connectionOptions() []nats.Option {
	log := q.config.Log
	options := []nats.Option{
		nats.Name("fracdens"),
		nats.RetryOnFailedConnect(true),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(reconnectWait),
		nats.PingInterval(pingInterval),
		nats.ReconnectBufSize(-1), // A write that was refused must not arrive later.
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil && q.embedded == nil {
				log.Warn("NATS is away", "error", err)
			}
		}),
		nats.ConnectHandler(func(*nats.Conn) { q.refusal.Store(nil) }),
		nats.ReconnectHandler(func(*nats.Conn) { q.refusal.Store(nil) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { q.refusal.Store(&err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS reports an error", "error", err)
		}),
	}
	if q.config.Credentials != "" {
		options = append(options, nats.UserCredentials(q.config.Credentials))
	}
	if q.config.CA != "" {
		options = append(options, nats.RootCAs(q.config.CA))
	}
	if q.config.Cert != "" {
		options = append(options, nats.ClientCert(q.config.Cert, q.config.Key))
	}
	return options
}

// Close disconnects. Work must have returned.
func (q *Queue) Close() {
	q.stopMonitor()
	q.monitoring.Wait()
	if q.conn != nil {
		_ = q.conn.FlushTimeout(time.Second) // So that shards handed back are known to be.
		q.conn.Close()
	}
	q.unbind(errAway)
	if q.embedded != nil {
		q.embedded.close()
	}
}

// Messages counts those sent to and received from NATS.
func (q *Queue) Messages() uint64 {
	stats := q.conn.Stats()
	return stats.InMsgs + stats.OutMsgs
}

// Damaged counts the times that this process found a job to have lost stored data.
func (q *Queue) Damaged() uint64 { return q.damaged.Load() }

// sleep returns false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// notify leaves a signal in a channel with room for one.
func notify(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
