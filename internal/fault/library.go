package fault

import (
	"strings"

	"github.com/fracdens/fracdens/model"
)

var libraryCodes = map[error]Code{
	model.ErrInvalid:  InvalidValue,
	model.ErrLimit:    LimitExceeded,
	model.ErrDiverged: Diverged,
}

// toPointer turns a Go field such as Model.B.Times[2] into a JSON Pointer, but for the case of its letters.
// The first pairs are the fields that the API calls by other names.
var toPointer = strings.NewReplacer(
	"Paths[", "trajectories/subjects/",
	"Paths", "trajectories",
	"Equation.Group", "input/group",
	"Equation.", "model/",
	"Kernel.Shape", "kernel",
	"Kernel.Rule", "bandwidth",
	"Kernel.", "",
	"Histogram.BinWidth", "bin_width",
	"Histogram.Rule", "bin_width",
	".", "/",
	"[", "/",
	"]", "",
)

// fromLibrary restates an error of the Go libraries in the terms of the API.
func fromLibrary(e *model.Error) *Error {
	restated := &Error{Code: libraryCodes[e.Kind], Detail: e.Detail}
	if e.Field != "" {
		restated.Field = "/" + strings.ToLower(toPointer.Replace(e.Field))
	}
	return restated
}
