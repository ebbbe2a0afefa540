package api

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// statusHungUp is nginx's, for the log and the metrics alone.
	statusHungUp = 499
	// slowestRate, in bytes a second, is what a client must keep up once its allowance of time is spent.
	slowestRate = 4 << 10
)

// pace times a client out that stalls, or only trickles. It counts the time spent waiting for the client alone.
type pace struct{ timeout, allowance time.Duration }

func (p *pace) transfer(setDeadline func(time.Time) error, move func() (int, error)) (int, error) {
	began := time.Now()
	_ = setDeadline(began.Add(p.allowance)) // Not every ResponseWriter has deadlines.
	n, err := move()
	p.allowance = min(p.timeout, p.allowance-time.Since(began)+time.Duration(n)*time.Second/slowestRate)
	return n, err
}

// exchange is the ResponseWriter of one request, and keeps what the log needs of it.
type exchange struct {
	http.ResponseWriter
	control *http.ResponseController
	pace    pace
	body    *body
	id      string
	status  int
	written int
	code    fault.Code
}

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

func (e *exchange) Write(p []byte) (total int, err error) {
	if e.status == 0 {
		e.status = http.StatusOK
	}
	for part := range slices.Chunk(p, 128<<10) {
		n, err := e.pace.transfer(e.control.SetWriteDeadline, func() (int, error) { return e.ResponseWriter.Write(part) })
		if total, e.written = total+n, e.written+n; err != nil {
			return total, hungUp{err}
		}
	}
	return total, nil
}

// hungUp is a failure to write to the client.
type hungUp struct{ error }

// body is a request's body, read at a pace. Its failures are the client's.
type body struct {
	io.ReadCloser
	control *http.ResponseController
	pace    pace
	begun   bool
	err     error
}

func (b *body) Read(p []byte) (n int, _ error) {
	// At its end the server starts to watch for a hang-up, and a deadline would then look like one.
	if b.err != nil {
		return 0, b.err
	}
	b.begun = true
	switch n, b.err = b.pace.transfer(b.control.SetReadDeadline, func() (int, error) { return b.ReadCloser.Read(p) }); {
	case errors.Is(b.err, os.ErrDeadlineExceeded):
		b.err = fault.New(fault.Timeout, "the request came too slowly; send it again, or raise FRACDENS_CLIENT_TIMEOUT")
	case b.err != nil && b.err != io.EOF:
		b.err = fault.New(fault.Malformed, "the request's body was cut short; send it again")
	}
	return n, b.err
}

var plainID = regexp.MustCompile(`^[\w.:-]{1,64}$`)

type exchangeKey struct{}

// observe gives each request an id, a pace, a line in the log and its metrics, and catches its panics.
func (h *Handler) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began, pace := time.Now(), pace{h.config.ClientTimeout, h.config.ClientTimeout}
		e := &exchange{ResponseWriter: w, control: http.NewResponseController(w), pace: pace, id: r.Header.Get("X-Request-Id")}
		if !plainID.MatchString(e.id) {
			e.id = strings.ToLower(rand.Text()[:16])
		}
		r = r.WithContext(context.WithValue(r.Context(), exchangeKey{}, e))
		if e.body = (&body{ReadCloser: r.Body, control: e.control, pace: pace}); r.Body == http.NoBody {
			e.body.err = io.EOF
		} else {
			_ = e.control.SetReadDeadline(began.Add(pace.timeout)) // For a body that no handler reads.
		}
		r.Body = e.body
		header := w.Header()
		header.Set("X-Request-Id", e.id)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox")
		defer h.record(e, r, began)
		defer func() {
			if value := recover(); value == http.ErrAbortHandler {
				panic(value)
			} else if value != nil {
				h.fail(r, fmt.Errorf("panic: %v\n%s", value, debug.Stack()))
			}
		}()
		next.ServeHTTP(e, r)
	})
}

// record uses the route's pattern, since the path may hold a job's id, and the query a user's data.
func (h *Handler) record(e *exchange, r *http.Request, began time.Time) {
	route, method, elapsed := chi.RouteContext(r.Context()).RoutePattern(), r.Method, time.Since(began)
	if route == "" {
		route = "other"
	}
	if !slices.Contains([]string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete, http.MethodOptions}, method) {
		method = "other"
	}
	h.requests.WithLabelValues(route, method, strconv.Itoa(e.status)).Inc()
	h.duration.WithLabelValues(route).Observe(elapsed.Seconds())
	level := slog.LevelInfo
	if !strings.HasPrefix(route, "/v1") && e.status < http.StatusBadRequest {
		level = slog.LevelDebug
	}
	h.config.Log.LogAttrs(r.Context(), level, "request", slog.String("request_id", e.id), slog.String("method", method), slog.String("route", route),
		slog.Int("status", e.status), slog.String("code", string(e.code)), slog.Int("bytes", e.written), slog.Float64("seconds", elapsed.Seconds()))
}

// handle adapts a handler that returns its error.
func (h *Handler) handle(handler func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := handler(w, r); err != nil {
			h.fail(r, err)
		}
	}
}

// fail is the one place where an error becomes an answer.
func (h *Handler) fail(r *http.Request, err error) {
	e := r.Context().Value(exchangeKey{}).(*exchange)
	if fault.As(e.body.err) != nil {
		err = e.body.err // Whatever was made of a broken body, that is the cause.
	}
	_, gone := errors.AsType[hungUp](err)
	if gone = gone || r.Context().Err() != nil && fault.As(err) == nil; !gone && fault.As(err) == nil {
		h.config.Log.Error("a request failed", "request_id", e.id, "error", err)
	}
	if gone || e.status != 0 {
		if e.status = statusHungUp; !gone {
			e.status = http.StatusInternalServerError
		}
		panic(http.ErrAbortHandler) // Half an answer must not look whole.
	}
	problem := wire.NewProblem(err)
	problem.RequestID, e.code = e.id, problem.Code
	var text bytes.Buffer
	_ = wire.Encode(&text, problem) // It holds only strings and integers.
	e.Header().Set("Content-Type", "application/problem+json")
	e.Header().Set("Content-Length", strconv.Itoa(text.Len()))
	if problem.Status == http.StatusServiceUnavailable {
		e.Header().Set("Retry-After", "1")
	}
	// Most clients read nothing until they have sent everything, and would see a reset, not the problem.
	linger := e.body.err == nil && (e.body.begun || r.Header.Get("Expect") == "") && e.control.EnableFullDuplex() == nil
	if linger && (r.ContentLength < 0 || r.ContentLength > 64<<10) {
		e.Header().Set("Connection", "close")
	}
	e.WriteHeader(problem.Status)
	if _, err := text.WriteTo(e); err == nil && linger && e.control.Flush() == nil {
		_ = e.control.SetReadDeadline(time.Now().Add(min(h.config.ClientTimeout, 10*time.Second)))
		_, _ = io.Copy(io.Discard, e.body.ReadCloser)
	}
}
