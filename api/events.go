// This file streams a job's progress as server-sent events.

package api

import (
	"io"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	maxStreams = 1000
	// pollPeriod is how often a stream reads its job.
	pollPeriod = 200 * time.Millisecond
	// keepAlive keeps proxies from closing a quiet stream.
	keepAlive = 10 * time.Second
)

// jobEvents sends the job whenever it changes, until it has finished.
func (h *Handler) jobEvents(w http.ResponseWriter, r *http.Request, jobs *queue.Queue) error {
	select {
	case h.streams <- struct{}{}:
		defer func() { <-h.streams }()
	default:
		return fault.New(fault.Busy,
			"the number of event streams is at its fixed limit of %d; poll the job instead", maxStreams)
	}
	job, err := jobs.Job(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // So that nginx passes each event on at once
	ticks := time.NewTicker(pollPeriod)
	defer ticks.Stop()
	var sent wire.Job
	var sentAt time.Time
	for {
		hasChanged := job.State != sent.State || job.Progress != sent.Progress
		if hasChanged || time.Since(sentAt) > keepAlive {
			if sendEvent(w, job) != nil || job.Finished() {
				return nil
			}
			sent, sentAt = job, time.Now()
		}
		select {
		case <-ticks.C:
		case <-r.Context().Done():
			return nil
		case <-h.serving.Done():
			return nil
		}
		latest, err := jobs.Job(r.Context(), job.ID)
		if fault.Is(err, fault.NotFound) {
			return nil
		}
		if err == nil { // While the store is away, the stream stays open.
			job = latest
		}
	}
}

func sendEvent(w http.ResponseWriter, job wire.Job) error {
	_, _ = io.WriteString(w, "data: ") // Flush reports a failure.
	_ = wire.Encode(w, job)
	_, _ = io.WriteString(w, "\n")
	return http.NewResponseController(w).Flush()
}
