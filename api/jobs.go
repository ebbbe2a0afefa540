package api

import (
	"cmp"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
)

func (h *Handler) withJobs(handler func(http.ResponseWriter, *http.Request, *queue.Queue) error) http.HandlerFunc {
	return h.handle(func(w http.ResponseWriter, r *http.Request) error {
		jobs, err := h.service.Queue()
		if err != nil {
			return err
		}
		w.Header().Set("Cache-Control", "no-store")
		return handler(w, r, jobs)
	})
}

func refuseOthers(query map[string][]string, known ...string) error {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			return fault.New(fault.UnknownField, "the parameter %s is unknown; use %q", fault.Quote(name), known)
		}
	}
	return nil
}

func (h *Handler) listJobs(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	query, err := parseQuery(r)
	if err = cmp.Or(err, refuseOthers(query, "limit", "after", "state")); err != nil {
		return err
	}
	limit, err := strconv.Atoi(cmp.Or(query.Get("limit"), "50"))
	if err != nil || limit < 1 || limit > 1000 {
		return fault.Invalid("", "limit must be a whole number from 1 to 1000")
	}
	if states := []string{wire.Queued, wire.Running, wire.Succeeded, wire.Failed, wire.Cancelled}; query.Has("state") && !slices.Contains(states, query.Get("state")) {
		return fault.Invalid("", "state must be one of %q", states)
	}
	page, err := jobs.List(r.Context(), query.Get("after"), query.Get("state"), limit)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, page)
}

func (h *Handler) getJob(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	job, err := jobs.Job(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, job)
}

func (h *Handler) cancelJob(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	job, err := jobs.Cancel(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, job)
}

func (h *Handler) deleteJob(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	err := jobs.Delete(r.Context(), chi.URLParam(r, "id"))
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

func (h *Handler) jobResult(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	job, stored, err := jobs.Result(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	output, rest, err := chooseOutput(job.Kind, r)
	if err = cmp.Or(err, refuseOthers(rest, "format", "view")); err != nil {
		return err
	}
	call, err := h.service.Begin(r.Context(), job.Kind, nil)
	if err != nil {
		return err
	}
	defer call.End()
	if err := call.Limits().Reserve(stored.BufferBytes()); err != nil {
		return err
	}
	if output.Format == "json" {
		w.Header().Set("Content-Type", "application/json")
		_, err := io.Copy(w, stored)
		return err
	}
	result, err := call.Load(stored)
	if err != nil {
		return err
	}
	return writeResult(w, call, output, result)
}

const (
	mostStreams = 1000
	eventPeriod = 200 * time.Millisecond
	// keepAlive keeps proxies from closing a quiet stream.
	keepAlive = 10 * time.Second
)

// jobEvents sends the job whenever it changes, until it has finished.
func (h *Handler) jobEvents(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	select {
	case h.streams <- struct{}{}:
		defer func() { <-h.streams }()
	default:
		return fault.New(fault.Busy, "the number of event streams is at its fixed limit of %d; poll the job instead", mostStreams)
	}
	job, err := jobs.Job(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	ticks := time.NewTicker(eventPeriod)
	defer ticks.Stop()
	var sent wire.Job
	for sentAt := time.Now(); ; {
		if job.State != sent.State || job.Progress != sent.Progress || time.Since(sentAt) > keepAlive {
			_, _ = io.WriteString(w, "data: ") // Flush reports a failure.
			_ = wire.Encode(w, job)
			_, _ = io.WriteString(w, "\n")
			if sent, sentAt = job, time.Now(); http.NewResponseController(w).Flush() != nil || job.Finished() {
				return nil
			}
		}
		select {
		case <-ticks.C:
		case <-r.Context().Done():
			return nil
		case <-h.serving.Done():
			return nil
		}
		if latest, err := jobs.Job(r.Context(), job.ID); err == nil {
			job = latest
		} else if fault.Is(err, fault.NotFound) {
			return nil
		}
	}
}
