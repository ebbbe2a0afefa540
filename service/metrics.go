package service

// This file declares the service's metrics. Those of HTTP are the handler's.

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
)

type metrics struct {
	registry                          *prometheus.Registry
	subjects, simulated, read, shards prometheus.Counter
	jobs                              *prometheus.CounterVec
	stages                            *prometheus.HistogramVec
}

func newMetrics(s *Service, workers int) *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	add := promauto.With(prometheus.WrapRegistererWithPrefix("fracdens_", m.registry))
	counter := func(name, help string) prometheus.Counter {
		return add.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	gauge := func(name, help string, value func() float64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}
	m.subjects = counter("subjects_estimated_total", "Subjects whose effect was estimated, in studies too.")
	m.simulated = counter("points_simulated_total", "Points of simulated paths.")
	m.read = counter("points_read_total", "Points read from uploads.")
	m.shards = counter("shards_total", "Shards of jobs computed.")
	m.jobs = add.NewCounterVec(prometheus.CounterOpts{
		Name: "jobs_total",
		Help: "Jobs that this process brought to a final state.",
	}, []string{"kind", "state"})
	for _, kind := range []wire.Kind{wire.KindEstimate, wire.KindSimulate, wire.KindStudy} {
		for _, state := range []string{wire.Succeeded, wire.Failed, wire.Cancelled} {
			m.jobs.WithLabelValues(string(kind), state) // A rate needs the series to start at 0.
		}
	}
	m.stages = add.NewHistogramVec(prometheus.HistogramOpts{
		Name:    "stage_duration_seconds",
		Help:    "Time in each stage of a request.",
		Buckets: prometheus.ExponentialBuckets(0.001, 3, 12),
	}, []string{"stage"})
	gauge("workers", "Size of the worker pool.", func() float64 { return float64(workers) })
	gauge("workers_busy", "Workers computing.", func() float64 { return float64(s.pool.Busy()) })
	gauge("queue_depth", "Tasks waiting for a worker.", func() float64 { return float64(s.pool.Waiting()) })
	gauge("requests_open", "Requests being read, run or answered.", func() float64 { return float64(s.open.Load()) })
	gauge("memory_reserved_bytes", "Memory that open work has claimed.", func() float64 {
		return float64(s.memory.Used())
	})
	gauge("memory_limit_bytes", "Memory that open work may claim.", func() float64 {
		return float64(s.limits.MemoryBytes)
	})
	gauge("job_store_up", "1 if the job store takes writes.", func() float64 {
		if s.jobs != nil && s.jobs.Up() {
			return 1
		}
		return 0
	})
	queueCounter := func(name, help string, value func(*queue.Queue) uint64) {
		add.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 {
			if s.jobs == nil {
				return 0
			}
			return float64(value(s.jobs))
		})
	}
	queueCounter("nats_messages_total", "Messages to and from NATS.", (*queue.Queue).Messages)
	queueCounter("jobs_damaged_total", "Jobs that this process found to have lost stored data.", (*queue.Queue).Damaged)
	return m
}

// Metrics holds the service's Prometheus metrics.
func (s *Service) Metrics() prometheus.Gatherer { return s.metrics.registry }

// stage times from now until the function is called.
func (m *metrics) stage(name string) func() {
	began := time.Now()
	return func() { m.stages.WithLabelValues(name).Observe(time.Since(began).Seconds()) }
}
