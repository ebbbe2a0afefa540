// Package fault describes errors that a user can mend: a stable code, the place, and what to do.
package fault

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/model"
)

// Code is the stable name of a kind of error.
type Code string

// The codes. docs/api.md gives the HTTP status of each.
const (
	Malformed            Code = "malformed_request"
	UnknownField         Code = "unknown_field"
	InvalidValue         Code = "invalid_value"
	Unreadable           Code = "unreadable_file"
	Ambiguous            Code = "ambiguous_input"
	Diverged             Code = "path_diverged"
	LimitExceeded        Code = "limit_exceeded"
	Timeout              Code = "timeout"
	Unauthorized         Code = "unauthorized"
	Forbidden            Code = "origin_not_allowed"
	HostNotAllowed       Code = "host_not_allowed"
	NotFound             Code = "not_found"
	WrongMethod          Code = "method_not_allowed"
	NotAcceptable        Code = "not_acceptable"
	UnsupportedMediaType Code = "unsupported_media_type"
	NotFinished          Code = "job_not_finished"
	KeyReused            Code = "idempotency_key_reused"
	RateLimited          Code = "rate_limited"
	Busy                 Code = "busy"
	JobsUnavailable      Code = "jobs_unavailable"
	StoreFull            Code = "store_full"
	JobFailed            Code = "job_failed"
	Internal             Code = "internal"
)

// Error is an error whose text is safe to show to the user.
type Error struct {
	Code   Code   `json:"code"`
	Detail string `json:"detail"`
	// Field is a JSON Pointer to the field that is wrong, or to the option that would settle the matter.
	Field      string   `json:"field,omitempty"`
	File       string   `json:"file,omitempty"`
	Line       int      `json:"line,omitzero"`
	Column     int      `json:"column,omitzero"`
	Candidates []string `json:"candidates,omitempty"`
	// Preview is set if an option of reading is at fault or is needed.
	Preview *Preview `json:"preview,omitzero"`
}

// Preview is the top of a file's table.
type Preview struct {
	File string `json:"file,omitempty"`
	// Columns names the first of the table's Width columns as an option would: by title, or else by position.
	Columns []string   `json:"columns"`
	Width   int        `json:"width"`
	Rows    [][]string `json:"rows"`
}

func (e *Error) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, Quote(e.File))
	}
	if e.Line > 0 {
		place = append(place, fmt.Sprint("line ", e.Line))
	}
	if e.Column > 0 {
		place = append(place, fmt.Sprint("column ", e.Column))
	}
	if len(place) == 0 && e.Field != "" {
		place = append(place, e.Field)
	}
	if len(place) == 0 {
		return e.Detail
	}
	return strings.Join(place, ", ") + ": " + e.Detail
}

// New returns an error that has no place.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Detail: fmt.Sprintf(format, args...)}
}

// At sets the error's field.
func (e *Error) At(field string) *Error {
	e.Field = field
	return e
}

// Invalid reports a bad value in a field.
func Invalid(field, format string, args ...any) *Error {
	return New(InvalidValue, format, args...).At(field)
}

// Limit reports that what is past the limit which the named setting lifts.
func Limit(field, what string, limit int64, setting string) *Error {
	return New(LimitExceeded, "%s is over the limit of %d; %s lifts it", what, limit, setting).At(field)
}

// As returns the Error in err's chain, or nil. An error of the Go libraries is restated as one.
func As(err error) *Error {
	if e, ok := errors.AsType[*model.Error](err); ok {
		return fromLibrary(e)
	}
	e, _ := errors.AsType[*Error](err)
	return e
}

// Is reports whether err has the code.
func Is(err error, code Code) bool {
	e := As(err)
	return e != nil && e.Code == code
}

// Under moves the field of err below a JSON Pointer.
func Under(prefix string, err error) error {
	e := As(err)
	if e == nil || e.Code == Busy {
		return err
	}
	moved := *e
	moved.Field = prefix + e.Field
	return &moved
}

// Quote makes a user's text fit for a message: short, and with no control characters.
func Quote(text string) string { return quote.Text(text) }
