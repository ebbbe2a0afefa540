package naming

// This file writes part of an estimate's request as the options that give it.

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/wire"
)

// Request takes a request or a merge patch of one, as JSON. It returns the options that give it, which are empty if
// none has a part in it, and the names of those that a patch removes.
func (s Style) Request(document wire.Raw) (set string, removed []string) {
	var settings []string
	for _, option := range wire.Options(wire.KindEstimate) {
		switch field := fieldAt(document, option.Pointer); {
		case field == nil:
		case !wire.Given(field):
			removed = append(removed, s.Name(option.Name))
		default:
			settings = append(settings, s.Set(option.Name, valueText(field)))
		}
	}
	return s.Join(settings...), removed
}

// fieldAt is nil if the document has no such field.
func fieldAt(document wire.Raw, pointer string) wire.Raw {
	for _, name := range strings.Split(pointer, "/")[1:] {
		var members map[string]wire.Raw
		if json.Unmarshal(document, &members) != nil {
			return nil
		}
		document = members[name]
	}
	return document
}

// valueText writes a list with commas, unless that would not read back. What is neither a list nor a text stays JSON.
func valueText(field wire.Raw) string {
	var text string
	if json.Unmarshal(field, &text) == nil {
		return text
	}
	var entries []wire.Raw
	if json.Unmarshal(field, &entries) != nil || len(entries) == 0 {
		return string(field)
	}
	var texts []string
	for _, entry := range entries {
		texts = append(texts, valueText(entry))
	}
	isUnclear := func(text string) bool { return text != strings.TrimSpace(text) || strings.ContainsAny(text, ",[{") }
	if slices.ContainsFunc(texts, isUnclear) {
		return string(field)
	}
	return strings.Join(texts, ",")
}
