package model

import (
	"errors"
	"fmt"
)

// The kinds of Error, for errors.Is.
var (
	// ErrInvalid is input that breaks a rule of the model or of a method.
	ErrInvalid = errors.New("invalid input")
	// ErrLimit is valid input that would take more work than a limit allows.
	ErrLimit = errors.New("limit exceeded")
	// ErrDiverged is a simulated path that left the finite numbers.
	ErrDiverged = errors.New("path diverged")
)

// Error says which input the packages model, simulator and estimator refused, and how to mend it.
// Any other error of theirs is the context's, or a bug.
type Error struct {
	// Kind is ErrInvalid, ErrLimit or ErrDiverged.
	Kind error
	// Field names the input as Go would, such as "Model.Sigma" or "Paths[3].Times[2]". It may be empty.
	Field string
	// Detail says what is wrong, and what to do.
	Detail string
}

func (e *Error) Error() string {
	if e.Field == "" {
		return e.Detail
	}
	return e.Field + ": " + e.Detail
}

// Unwrap returns the Kind.
func (e *Error) Unwrap() error { return e.Kind }

func invalid(field, format string, args ...any) error {
	return &Error{Kind: ErrInvalid, Field: field, Detail: fmt.Sprintf(format, args...)}
}
