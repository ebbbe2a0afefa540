// Package api serves fracdens over HTTP. openapi.yaml is its reference.
package api

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// Config sets a handler up. The zero value is open to all but other sites' pages.
type Config struct {
	// Token, if set, must come as a bearer token with everything under /v1.
	Token string
	// AllowedOrigins lists the sites, such as "https://example.org", whose pages may call /v1. A * stands for any
	// text, as in "https://*.example.org", and "*" is any site.
	AllowedOrigins []string
	// AllowedHosts lists the names, such as "stats.example.org" or "*.example.org", at which a browser may reach
	// anything but the probes. That stops a site from pointing its own name at the service (DNS rebinding).
	// Any list admits localhost and IP addresses too. With no list, the Host header is not checked.
	AllowedHosts []string
	// RateLimit is how many requests under /v1 a client may make in a minute, or 0 for any number.
	RateLimit int
	// TrustedProxies is how many proxies stand in front and add to X-Forwarded-For. With 0 it is ignored.
	TrustedProxies int
	// ClientTimeout is how long a client may stall while it sends or receives. The default is 30 seconds.
	ClientTimeout time.Duration
	// ProbesOnly serves nothing but the probes and the metrics, as a worker does.
	ProbesOnly bool
	// Log gets a line for each request. The default is slog's.
	Log *slog.Logger
}

const defaultClientTimeout = 30 * time.Second

// Handler is the service's http.Handler.
type Handler struct {
	config  Config
	service *service.Service
	router  chi.Router
	metrics requestMetrics
	// serving ends when the handler drains.
	serving context.Context
	drain   func()
	// streams holds a token for each open stream of events.
	streams chan struct{}
}

// NewHandler routes requests to the service.
func NewHandler(s *service.Service, config Config) (*Handler, error) {
	config.Log = cmp.Or(config.Log, slog.Default())
	config.ClientTimeout = cmp.Or(config.ClientTimeout, defaultClientTimeout)
	h := &Handler{
		config:  config,
		service: s,
		router:  chi.NewRouter(),
		metrics: newRequestMetrics(),
		streams: make(chan struct{}, maxStreams),
	}
	h.serving, h.drain = context.WithCancel(context.Background())
	hosts, err := parseHosts(config.AllowedHosts)
	if err != nil {
		return nil, err
	}
	origins, err := parseOrigins(config.AllowedOrigins)
	if err != nil {
		return nil, err
	}

	h.router.Use(h.observe, middleware.GetHead)
	h.router.NotFound(h.handle(noSuchRoute))
	h.router.MethodNotAllowed(h.handle(h.wrongMethod))
	// The probes tell nothing, and some monitors send a browser's headers.
	h.router.Get("/healthz", h.handle(healthy))
	h.router.Get("/readyz", h.handle(h.ready))

	guarded := h.router.With(h.guard(hosts.check))
	allMetrics := prometheus.Gatherers{h.metrics.registry, s.Metrics()}
	guarded.Get("/metrics", promhttp.HandlerFor(allMetrics, promhttp.HandlerOpts{}).ServeHTTP)
	if config.ProbesOnly {
		return h, nil
	}
	guarded.Route("/v1", func(r chi.Router) {
		r.Use(h.guards(origins)...)
		h.routeV1(r)
	})
	h.routePage(guarded)
	h.routeReference(guarded)
	return h, nil
}

func (h *Handler) routeV1(r chi.Router) {
	for _, kind := range []wire.Kind{wire.KindEstimate, wire.KindSimulate, wire.KindStudy} {
		r.Post("/"+string(kind), h.handle(h.compute(kind)))
	}
	r.Get("/jobs", h.withJobs(h.listJobs))
	r.Get("/jobs/{id}", h.withJobs(h.getJob))
	r.Delete("/jobs/{id}", h.withJobs(h.deleteJob))
	r.Post("/jobs/{id}/cancel", h.withJobs(h.cancelJob))
	r.Get("/jobs/{id}/result", h.withJobs(h.jobResult))
	r.Get("/jobs/{id}/events", h.withJobs(h.jobEvents))
}

// ServeHTTP answers one request.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) { h.router.ServeHTTP(w, r) }

// Drain turns readiness off and ends the streams of events. Other requests are still answered.
func (h *Handler) Drain() { h.drain() }

// probe is the answer of /healthz and /readyz.
type probe struct {
	Status string `json:"status"`
}

func healthy(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, probe{"ok"})
}

// ready ignores NATS, since direct requests work without it.
func (h *Handler) ready(w http.ResponseWriter, _ *http.Request) error {
	if h.serving.Err() != nil {
		return fault.New(fault.Busy, "the service is shutting down")
	}
	return writeJSON(w, http.StatusOK, probe{"ok"})
}

func noSuchRoute(http.ResponseWriter, *http.Request) error {
	return fault.New(fault.NotFound, "there is no such route; /reference lists them")
}

func (h *Handler) wrongMethod(w http.ResponseWriter, r *http.Request) error {
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		if h.router.Match(chi.NewRouteContext(), method, r.URL.Path) {
			w.Header().Add("Allow", method)
		}
	}
	return fault.New(fault.WrongMethod, "this route takes %s", strings.Join(w.Header().Values("Allow"), " or "))
}

func writeJSON(w http.ResponseWriter, status int, document any) error {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	return wire.Encode(w, document)
}
