// Package reject builds the errors of the Go libraries. Each is a *model.Error, whose field is named as in Go.
package reject

import (
	"errors"
	"fmt"

	"github.com/fracdens/fracdens/model"
)

// Invalid reports a bad value in a field.
func Invalid(field, format string, args ...any) error {
	return &model.Error{Kind: model.ErrInvalid, Field: field, Detail: fmt.Sprintf(format, args...)}
}

// Limit reports that a field asks for too much work.
func Limit(field, format string, args ...any) error {
	return &model.Error{Kind: model.ErrLimit, Field: field, Detail: fmt.Sprintf(format, args...)}
}

// Diverged reports a path that a field has driven out of the finite numbers.
func Diverged(field, format string, args ...any) error {
	return &model.Error{Kind: model.ErrDiverged, Field: field, Detail: fmt.Sprintf(format, args...)}
}

// Within makes the field of err a part of parent.
func Within(parent string, err error) error {
	e, ok := errors.AsType[*model.Error](err)
	if !ok {
		return err
	}
	return &model.Error{Kind: e.Kind, Field: parent + "." + e.Field, Detail: e.Detail}
}
