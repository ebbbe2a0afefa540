// Package api serves fracdens over HTTP. openapi.yaml is its reference.
package api

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// Config sets a handler up. The zero value is open to all but other sites' pages.
type Config struct {
	// Token, if set, must come as a bearer token with everything under /v1.
	Token string
	// AllowedOrigins lists the sites, such as "https://example.org", whose pages may call /v1. "*" is any.
	AllowedOrigins []string
	// RateLimit is how many requests under /v1 a client may make in a minute, or 0 for any number.
	RateLimit int
	// TrustedProxies is how many proxies stand in front and add to X-Forwarded-For. With 0 it is ignored.
	TrustedProxies int
	// ClientTimeout is how long a client may stall while it sends or receives. The default is 30 seconds.
	ClientTimeout time.Duration
	// ProbesOnly serves nothing but the probes and the metrics, as a worker does.
	ProbesOnly bool
	Log        *slog.Logger
}

// Handler is the service's http.Handler.
type Handler struct {
	config   Config
	service  *service.Service
	router   chi.Router
	requests *prometheus.CounterVec
	duration *prometheus.HistogramVec
	// serving ends when the handler drains.
	serving context.Context
	drain   func()
	// streams holds a token for each open stream of events.
	streams chan struct{}
}

// NewHandler routes requests to the service.
func NewHandler(s *service.Service, config Config) (*Handler, error) {
	config.Log, config.ClientTimeout = cmp.Or(config.Log, slog.Default()), cmp.Or(config.ClientTimeout, 30*time.Second)
	h := &Handler{config: config, service: s, router: chi.NewRouter(), streams: make(chan struct{}, mostStreams)}
	h.serving, h.drain = context.WithCancel(context.Background())
	guards, err := h.guards()
	if err != nil {
		return nil, err
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	h.requests = promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
		Name: "fracdens_requests_total", Help: "Requests answered. Code 499 is a client that hung up.",
	}, []string{"route", "method", "code"})
	h.duration = promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "fracdens_request_duration_seconds", Help: "Time from a request's headers to the end of its answer.", Buckets: prometheus.ExponentialBuckets(0.002, 2, 17),
	}, []string{"route"})

	r := h.router
	r.Use(h.observe, middleware.GetHead)
	r.NotFound(h.handle(func(http.ResponseWriter, *http.Request) error {
		return fault.New(fault.NotFound, "there is no such route; /reference lists them")
	}))
	r.MethodNotAllowed(h.handle(h.wrongMethod))
	r.Get("/healthz", func(w http.ResponseWriter, _ *http.Request) { _ = writeJSON(w, http.StatusOK, probe{"ok"}) })
	r.Get("/readyz", h.handle(h.ready))
	r.Get("/metrics", promhttp.HandlerFor(prometheus.Gatherers{registry, s.Metrics()}, promhttp.HandlerOpts{}).ServeHTTP)
	if config.ProbesOnly {
		return h, nil
	}
	r.Route("/v1", func(r chi.Router) {
		r.Use(guards...)
		for _, kind := range []wire.Kind{wire.KindEstimate, wire.KindSimulate, wire.KindStudy} {
			r.Post("/"+string(kind), h.handle(h.compute(kind)))
		}
		r.Get("/jobs", h.withJobs(h.listJobs))
		r.Get("/jobs/{id}", h.withJobs(h.getJob))
		r.Delete("/jobs/{id}", h.withJobs(h.deleteJob))
		r.Post("/jobs/{id}/cancel", h.withJobs(h.cancelJob))
		r.Get("/jobs/{id}/result", h.withJobs(h.jobResult))
		r.Get("/jobs/{id}/events", h.withJobs(h.jobEvents))
	})
	return h, h.routePage()
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) { h.router.ServeHTTP(w, r) }

// Drain turns readiness off and ends the streams of events. Other requests are still answered.
func (h *Handler) Drain() { h.drain() }

type probe struct {
	Status string `json:"status"`
}

// ready ignores NATS, since direct requests work without it.
func (h *Handler) ready(w http.ResponseWriter, _ *http.Request) error {
	if h.serving.Err() != nil {
		return fault.New(fault.Busy, "the service is shutting down")
	}
	return writeJSON(w, http.StatusOK, probe{"ok"})
}

func (h *Handler) wrongMethod(w http.ResponseWriter, r *http.Request) error {
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		if h.router.Match(chi.NewRouteContext(), method, r.URL.Path) {
			w.Header().Add("Allow", method)
		}
	}
	return fault.New(fault.WrongMethod, "this route takes %v", w.Header().Values("Allow"))
}

func writeJSON(w http.ResponseWriter, status int, document any) error {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	return wire.Encode(w, document)
}
