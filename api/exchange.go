// This file wraps each request: its id, its pace, its line in the log, and its metrics.

package api

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/fracdens/fracdens/internal/fault"
)

// exchange is the ResponseWriter of one request, and keeps what the log needs of it.
type exchange struct {
	http.ResponseWriter
	control *http.ResponseController
	pace    pace // of the answer
	body    *pacedBody
	id      string
	status  int        // 0 until the answer has begun
	written int        // bytes of the answer
	code    fault.Code // of the problem, if the answer is one
}

type exchangeKey struct{}

func (h *Handler) newExchange(w http.ResponseWriter, r *http.Request) *exchange {
	control := http.NewResponseController(w)
	timeout := h.config.ClientTimeout
	body := &pacedBody{ReadCloser: r.Body, control: control, pace: newPace(timeout)}
	if r.Body == http.NoBody {
		body.err = io.EOF
	} else {
		_ = control.SetReadDeadline(time.Now().Add(timeout)) // For a body that no handler reads.
	}
	return &exchange{ResponseWriter: w, control: control, pace: newPace(timeout), body: body, id: requestID(r)}
}

var plainID = regexp.MustCompile(`^[\w.:-]{1,64}$`)

// requestID is the client's own if that is fit for a log, and else a new one.
func requestID(r *http.Request) string {
	const length = 16
	if id := r.Header.Get("X-Request-Id"); plainID.MatchString(id) {
		return id
	}
	return strings.ToLower(rand.Text()[:length])
}

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

// maxWriteBytes go out under one deadline.
const maxWriteBytes = 128 << 10

func (e *exchange) Write(p []byte) (total int, err error) {
	if e.status == 0 {
		e.status = http.StatusOK
	}
	for part := range slices.Chunk(p, maxWriteBytes) {
		write := func() (int, error) { return e.ResponseWriter.Write(part) }
		n, err := e.pace.transfer(e.control.SetWriteDeadline, write)
		total += n
		e.written += n
		if err != nil {
			return total, hungUp{err}
		}
	}
	return total, nil
}

// answerPolicy lets an SVG that is opened by itself keep its styles, and do nothing else.
const answerPolicy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox"

// observe gives each request an exchange, records it, and catches its panics.
func (h *Handler) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		e := h.newExchange(w, r)
		r = r.WithContext(context.WithValue(r.Context(), exchangeKey{}, e))
		r.Body = e.body
		w.Header().Set("X-Request-Id", e.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Content-Security-Policy", answerPolicy)
		defer h.record(e, r, began)
		defer func() {
			switch value := recover(); value {
			case nil:
			case http.ErrAbortHandler:
				panic(value)
			default:
				h.fail(r, fmt.Errorf("panic: %v\n%s", value, debug.Stack()))
			}
		}()
		next.ServeHTTP(e, r)
	})
}

// requestMetrics are the handler's own, beside the service's.
type requestMetrics struct {
	registry *prometheus.Registry
	count    *prometheus.CounterVec
	duration *prometheus.HistogramVec
}

func newRequestMetrics() requestMetrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return requestMetrics{
		registry: registry,
		count: promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
			Name: "fracdens_requests_total",
			Help: "Requests answered. Code 499 is a client that hung up.",
		}, []string{"route", "method", "code"}),
		duration: promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
			Name:    "fracdens_request_duration_seconds",
			Help:    "Time from a request's headers to the end of its answer.",
			Buckets: prometheus.ExponentialBuckets(0.002, 2, 17), // From 2 ms to 131 s
		}, []string{"route"}),
	}
}

// knownMethods bound the values of a label, which a client could otherwise make up.
var knownMethods = []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete, http.MethodOptions}

// record uses the route's pattern, since the path may hold a job's id, and the query a user's data.
func (h *Handler) record(e *exchange, r *http.Request, began time.Time) {
	seconds := time.Since(began).Seconds()
	route := chi.RouteContext(r.Context()).RoutePattern()
	if route == "" {
		route = "other"
	}
	method := r.Method
	if !slices.Contains(knownMethods, method) {
		method = "other"
	}
	h.metrics.count.WithLabelValues(route, method, strconv.Itoa(e.status)).Inc()
	h.metrics.duration.WithLabelValues(route).Observe(seconds)

	level := slog.LevelInfo
	if !strings.HasPrefix(route, "/v1") && e.status < http.StatusBadRequest {
		level = slog.LevelDebug
	}
	h.config.Log.LogAttrs(r.Context(), level, "request",
		slog.String("request_id", e.id),
		slog.String("method", method),
		slog.String("route", route),
		slog.Int("status", e.status),
		slog.String("code", string(e.code)),
		slog.Int("bytes", e.written),
		slog.Float64("seconds", seconds))
}
