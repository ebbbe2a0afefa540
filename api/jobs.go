// This file answers the routes under /v1/jobs.

package api

import (
	"cmp"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/go-chi/chi/v5"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
)

// withJobs adapts a handler that needs the job store.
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

// refuseOthers refuses a parameter that is not one of the known.
func refuseOthers(query url.Values, known ...string) error {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			return fault.New(fault.UnknownField, "the parameter %s is unknown; use %q", fault.Quote(name), known)
		}
	}
	return nil
}

// How many jobs a page of the list holds
const defaultPageSize, maxPageSize = 50, 1000

var jobStates = []string{wire.Queued, wire.Running, wire.Succeeded, wire.Failed, wire.Cancelled}

func (h *Handler) listJobs(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	query, err := parseQuery(r)
	if err != nil {
		return err
	}
	if err := refuseOthers(query, "limit", "after", "state"); err != nil {
		return err
	}
	limit, err := strconv.Atoi(cmp.Or(query.Get("limit"), strconv.Itoa(defaultPageSize)))
	if err != nil || limit < 1 || limit > maxPageSize {
		return fault.Invalid("", "limit must be a whole number from 1 to %d", maxPageSize)
	}
	if query.Has("state") && !slices.Contains(jobStates, query.Get("state")) {
		return fault.Invalid("", "state must be one of %q", jobStates)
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
	output, rest, err := chooseOutput(w, r, job.Kind)
	if err != nil {
		return err
	}
	known := []string{"format", "view", "width"}
	if job.Kind != wire.KindSimulate {
		known = append(known, "effect")
	}
	if job.Kind == wire.KindEstimate {
		known = append(known, "highlight")
		if output, err = output.WithHighlight(rest["highlight"]); err != nil {
			return err
		}
	}
	if err := refuseOthers(rest, known...); err != nil {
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
	if output.Format == "json" { // That is how it is stored.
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
