package wire

import (
	"net/http"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
)

// The states of a job.
const (
	Queued    = "queued"
	Running   = "running"
	Succeeded = "succeeded"
	Failed    = "failed"
	Cancelled = "cancelled"
)

// Job is the status of a request that runs in the background.
type Job struct {
	ID         string    `json:"id"`
	Kind       Kind      `json:"kind"`
	State      string    `json:"state"`
	Progress   Progress  `json:"progress"`
	CreatedAt  time.Time `json:"created_at"`
	StartedAt  time.Time `json:"started_at,omitzero"`
	FinishedAt time.Time `json:"finished_at,omitzero"`
	ExpiresAt  time.Time `json:"expires_at,omitzero"`
	Error      *Problem  `json:"error,omitzero"`
}

// Finished reports whether the state is final.
func (j Job) Finished() bool { return j.State != Queued && j.State != Running }

// Progress counts a study's replicates. Any other job counts to 100, or to 1 if an earlier release accepted it.
type Progress struct {
	Done  int `json:"done"`
	Total int `json:"total"`
}

// JobPage is a part of the list of jobs. Next is the value of "after" for the following part.
type JobPage struct {
	Jobs []Job  `json:"jobs"`
	Next string `json:"next,omitzero"`
}

// Problem is an error as RFC 9457 has it.
type Problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	fault.Error
	RequestID string `json:"request_id,omitzero"`
}

var statuses = map[fault.Code]int{
	fault.Malformed:            http.StatusBadRequest,
	fault.UnknownField:         http.StatusBadRequest,
	fault.Unauthorized:         http.StatusUnauthorized,
	fault.Forbidden:            http.StatusForbidden,
	fault.HostNotAllowed:       http.StatusForbidden,
	fault.NotFound:             http.StatusNotFound,
	fault.WrongMethod:          http.StatusMethodNotAllowed,
	fault.NotAcceptable:        http.StatusNotAcceptable,
	fault.Timeout:              http.StatusRequestTimeout,
	fault.NotFinished:          http.StatusConflict,
	fault.JobFailed:            http.StatusConflict,
	fault.LimitExceeded:        http.StatusRequestEntityTooLarge,
	fault.UnsupportedMediaType: http.StatusUnsupportedMediaType,
	fault.InvalidValue:         http.StatusUnprocessableEntity,
	fault.Unreadable:           http.StatusUnprocessableEntity,
	fault.Ambiguous:            http.StatusUnprocessableEntity,
	fault.Diverged:             http.StatusUnprocessableEntity,
	fault.KeyReused:            http.StatusUnprocessableEntity,
	fault.RateLimited:          http.StatusTooManyRequests,
	fault.Internal:             http.StatusInternalServerError,
	fault.Busy:                 http.StatusServiceUnavailable,
	fault.JobsUnavailable:      http.StatusServiceUnavailable,
	fault.StoreFull:            http.StatusInsufficientStorage,
}

// NewProblem shows the text of a fault.Error alone: any other error may hold a path or a stack.
func NewProblem(err error) *Problem {
	e := fault.As(err)
	if e == nil {
		e = fault.New(fault.Internal, "the service failed, which is a bug in it; its log has the cause")
	}
	p := &Problem{Type: "about:blank", Title: http.StatusText(statuses[e.Code]), Status: statuses[e.Code], Error: *e}
	p.Detail = e.Error()
	return p
}
