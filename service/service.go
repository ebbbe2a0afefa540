// Package service turns requests into work: it validates them, holds them to the limits, and runs them on
// a pool of workers, at once or as jobs. The HTTP handler, the command line and the job worker all use it.
//
// To embed the service, pass New's result to api.NewHandler. The methods that speak in types from
// internal packages are how those callers reach it, and are not for other modules.
package service

import (
	"cmp"
	"context"
	"log/slog"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/queue"
)

// Config sets a service up. A zero field has its default.
type Config struct {
	// Workers is how many cores compute at a time. The default is all.
	Workers int
	Limits  Limits
	// Jobs is nil for a service that only answers directly.
	Jobs *Jobs
	Log  *slog.Logger
}

// Limits bound what one request may ask, and what all may hold. docs/settings.md has the defaults.
type Limits struct {
	// Requests counts those being read, run or answered. One more is refused as busy.
	Requests                 int
	MemoryBytes, UploadBytes int64
	Subjects, Steps          int
	// Simulated points: returned by simulate, drawn in a direct request, and drawn in a job.
	ReturnedPoints, DirectPoints, JobPoints        int64
	GridPoints, Methods, Bins                      int
	FormulaLength, FormulaDepth, FormulaParameters int
	Scenarios                                      int
	Groups, Covariates                             int
	// ForecastNumbers bounds the subjects × times × quantiles of a forecast.
	ForecastNumbers int64
}

// WithDefaults fills in the zero fields.
func (l Limits) WithDefaults() Limits {
	return Limits{
		Requests:          cmp.Or(l.Requests, 128),
		MemoryBytes:       cmp.Or(l.MemoryBytes, 4<<30),
		UploadBytes:       cmp.Or(l.UploadBytes, 1<<30),
		Subjects:          cmp.Or(l.Subjects, 1e7),
		Steps:             cmp.Or(l.Steps, 1<<22),
		ReturnedPoints:    cmp.Or(l.ReturnedPoints, 5e7),
		DirectPoints:      cmp.Or(l.DirectPoints, 5e9),
		JobPoints:         cmp.Or(l.JobPoints, 1e13),
		GridPoints:        cmp.Or(l.GridPoints, 1e5),
		Methods:           cmp.Or(l.Methods, 32),
		Bins:              cmp.Or(l.Bins, 1e5),
		FormulaLength:     cmp.Or(l.FormulaLength, 2000),
		FormulaDepth:      cmp.Or(l.FormulaDepth, 64),
		FormulaParameters: cmp.Or(l.FormulaParameters, 8),
		Scenarios:         cmp.Or(l.Scenarios, 256),
		Groups:            cmp.Or(l.Groups, 100),
		Covariates:        cmp.Or(l.Covariates, 16),
		ForecastNumbers:   cmp.Or(l.ForecastNumbers, 5e6),
	}
}

// Jobs says where jobs are kept. A zero field has its default.
type Jobs struct {
	// NATSURL lists the servers of an outside cluster. If it is empty, NATS is embedded, and stores in DataDir.
	NATSURL, DataDir string
	// NATSCredentials, NATSCA, NATSCert and NATSKey are files.
	NATSCredentials, NATSCA, NATSCert, NATSKey string
	// NATSReplicas is by default three in a cluster, and else one.
	NATSReplicas int
	// Window is how many shards of one job may run at a time.
	Window int
	// Retention is how long a finished job is kept, and Lease how long a silent worker keeps a shard.
	Retention, Lease time.Duration
	StoreBytes       int64
}

// WithDefaults fills in the zero fields.
func (j Jobs) WithDefaults() Jobs {
	j.Window = cmp.Or(j.Window, 32)
	j.StoreBytes = cmp.Or(j.StoreBytes, 10<<30)
	j.Retention = cmp.Or(j.Retention, 7*24*time.Hour)
	j.Lease = cmp.Or(j.Lease, 6*time.Second)
	return j
}

// Service runs requests. It is safe for concurrent use.
type Service struct {
	limits  Limits
	pool    *parallel.Pool
	memory  *memory.Budget
	metrics *metrics
	// open counts the requests that have begun and not ended.
	open atomic.Int64

	jobs        *queue.Queue
	shardSizes  shardSizes
	stopWorking func()
}

// New starts a service, and with Config.Jobs its share of the jobs' work.
func New(config Config) (*Service, error) {
	workers := cmp.Or(config.Workers, runtime.GOMAXPROCS(0))
	s := &Service{limits: config.Limits.WithDefaults(), pool: parallel.NewPool(workers), stopWorking: func() {}}
	s.memory = memory.NewBudget(s.limits.MemoryBytes, "FRACDENS_MAX_MEMORY_BYTES")
	s.metrics = newMetrics(s, workers)
	s.shardSizes = usualShardSizes
	if config.Jobs == nil {
		return s, nil
	}
	jobs, err := queue.Open(s.queueConfig(config.Jobs.WithDefaults(), cmp.Or(config.Log, slog.Default())))
	if err != nil {
		return nil, err
	}
	s.jobs = jobs
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.jobs.Work(ctx, runner{s}, workers)
	}()
	s.stopWorking = func() {
		cancel()
		<-stopped
	}
	return s, nil
}

func (s *Service) queueConfig(j Jobs, log *slog.Logger) queue.Config {
	return queue.Config{
		URL:         j.NATSURL,
		Dir:         j.DataDir,
		Credentials: j.NATSCredentials,
		CA:          j.NATSCA,
		Cert:        j.NATSCert,
		Key:         j.NATSKey,
		Replicas:    j.NATSReplicas,
		Window:      j.Window,
		Retention:   j.Retention,
		StoreBytes:  j.StoreBytes,
		Lease:       j.Lease,
		ShortTime:   shortShardTime,
		Names: queue.Names{
			URL:        "FRACDENS_NATS_URL",
			Dir:        "FRACDENS_DATA_DIR",
			Replicas:   "FRACDENS_NATS_REPLICAS",
			StoreBytes: "FRACDENS_MAX_STORE_BYTES",
			Connection: "the FRACDENS_NATS_ settings",
		},
		Log:      log,
		Finished: func(kind, state string) { s.metrics.jobs.WithLabelValues(kind, state).Inc() },
	}
}

// Drain hands the running shards back and takes no more. Requests are still answered.
func (s *Service) Drain() { s.stopWorking() }

// Close drains, and lets go of the job store.
func (s *Service) Close() {
	s.Drain()
	if s.jobs != nil {
		s.jobs.Close()
	}
}

// enter returns a context whose work runs on the pool and within the memory budget.
func (s *Service) enter(ctx context.Context) (context.Context, func()) {
	return s.memory.Open(s.pool.With(ctx))
}
