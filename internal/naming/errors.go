package naming

// This file names the place of an error by its option.

import (
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// Error writes one that a request of this kind gave, with its place and no JSON Pointer.
func (s Style) Error(kind wire.Kind, e *fault.Error) string {
	own := *e
	own.Detail, own.Field = s.Message(e.Detail), s.place(kind, e.Field)
	if own.Field != "" && strings.HasPrefix(own.Detail, own.Field+" ") { // It would be said twice.
		own.Field = ""
	}
	return own.Error()
}

// place is the option at or above a pointer. It is empty for a whole section, such as /model. A field that only a
// JSON request has is written as a program would reach it.
func (s Style) place(kind wire.Kind, pointer string) string {
	isSection := false
	for _, option := range wire.Options(kind) {
		if option.Name == "scenarios" && pointer != option.Pointer { // The reader needs to know which one.
			continue
		}
		if jsontext.Pointer(option.Pointer).Contains(jsontext.Pointer(pointer)) {
			return s.Name(option.Name) + namesWithin(pointer[len(option.Pointer):])
		}
		isSection = isSection || strings.HasPrefix(option.Pointer, pointer+"/")
	}
	if isSection || pointer == "/trajectories" { // The latter also stands for the paths of a file.
		return ""
	}
	path := ""
	for token := range jsontext.Pointer(pointer).Tokens() {
		if isIndex(token) {
			path += "[" + token + "]"
		} else {
			path += "." + token
		}
	}
	return "the request's " + strings.TrimPrefix(path, ".")
}

// namesWithin writes the rest of a pointer as " (k, sd)". It leaves out the indices of lists.
func namesWithin(rest string) string {
	var names []string
	for token := range jsontext.Pointer(rest).Tokens() {
		if !isIndex(token) {
			names = append(names, token)
		}
	}
	if names == nil {
		return ""
	}
	return " (" + strings.Join(names, ", ") + ")"
}

func isIndex(token string) bool {
	_, err := strconv.Atoi(token)
	return err == nil
}
