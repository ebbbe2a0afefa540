// This file turns a handler's error into an answer: a problem of RFC 9457, or a cut connection.

package api

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// handlerFunc is a handler that returns its error.
type handlerFunc func(http.ResponseWriter, *http.Request) error

func (h *Handler) handle(handler handlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := handler(w, r); err != nil {
			h.fail(r, err)
		}
	}
}

// hungUp is a failure to write to the client.
type hungUp struct{ error }

// statusHungUp is nginx's, for the log and the metrics alone.
const statusHungUp = 499

// fail is the one place where an error becomes an answer.
func (h *Handler) fail(r *http.Request, err error) {
	e := r.Context().Value(exchangeKey{}).(*exchange)
	if fault.As(e.body.err) != nil {
		err = e.body.err // Whatever was made of a broken body, that is the cause.
	}
	isForUser := fault.As(err) != nil
	_, writeFailed := errors.AsType[hungUp](err)
	wasCancelled := r.Context().Err() != nil && !isForUser
	if writeFailed || wasCancelled {
		e.abort(statusHungUp)
	}
	if !isForUser {
		h.config.Log.Error("a request failed", "request_id", e.id, "error", err)
	}
	if e.status != 0 {
		e.abort(http.StatusInternalServerError)
	}
	h.writeProblem(e, r, problemFor(r, err))
}

// abort cuts the connection, since half an answer must not look whole. It does not return.
func (e *exchange) abort(loggedStatus int) {
	e.status = loggedStatus
	panic(http.ErrAbortHandler)
}

const (
	// maxDrainTime bounds the reading of a body that was refused.
	maxDrainTime = 10 * time.Second
	// A refused body over maxReusableBytes may not end in that time, so its connection is not used again.
	maxReusableBytes = 64 << 10
)

// writeProblem then drains the body. Most clients read nothing until they have sent everything, and would otherwise
// see a reset, and not the problem.
func (h *Handler) writeProblem(e *exchange, r *http.Request, problem *wire.Problem) {
	problem.RequestID = e.id
	e.code = problem.Code
	var text bytes.Buffer
	_ = wire.Encode(&text, problem) // It holds only strings and integers.
	e.Header().Set("Content-Type", "application/problem+json")
	e.Header().Set("Content-Length", strconv.Itoa(text.Len()))
	if problem.Status == http.StatusServiceUnavailable {
		e.Header().Set("Retry-After", "1")
	}

	awaitsContinue := !e.body.begun && r.Header.Get("Expect") != ""
	isSending := e.body.err == nil && !awaitsContinue
	drains := isSending && e.control.EnableFullDuplex() == nil
	mayBeLong := r.ContentLength < 0 || r.ContentLength > maxReusableBytes
	if drains && mayBeLong {
		e.Header().Set("Connection", "close")
	}
	e.WriteHeader(problem.Status)
	_, err := text.WriteTo(e)
	if err == nil && drains && e.control.Flush() == nil {
		_ = e.control.SetReadDeadline(time.Now().Add(min(h.config.ClientTimeout, maxDrainTime)))
		_, _ = io.Copy(io.Discard, e.body.ReadCloser)
	}
}
