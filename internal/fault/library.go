package fault

import (
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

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
	"MeanSteps", "mean_steps",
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
		restated.Field = pointerOf(e.Field)
	}
	return restated
}

// pointerOf keeps the keys of maps as they are written, as the K of Random["K"].
func pointerOf(field string) string {
	pointer := "/"
	for {
		before, rest, hasKey := strings.Cut(field, `["`)
		pointer += strings.ToLower(toPointer.Replace(before))
		quoted, err := strconv.QuotedPrefix(`"` + rest)
		if !hasKey || err != nil {
			return pointer
		}
		key, _ := strconv.Unquote(quoted)
		pointer += Member(key)
		field = rest[len(quoted)-1:]
	}
}

// Member returns the JSON Pointer to the member of an object that has this name.
func Member(name string) string { return string(jsontext.Pointer("").AppendToken(name)) }
