// This file writes part of an estimate's request as the flags that give it.

package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/wire"
)

// flagValue is a flag, and what it is set to.
type flagValue struct{ name, value string }

// flagsOf takes a request or a merge patch of one, as JSON. It also names the flags that a patch removes.
func flagsOf(document wire.Raw) (set []flagValue, removed []string) {
	for _, option := range wire.Options(wire.KindEstimate) {
		switch field := fieldAt(document, option.Pointer); {
		case field == nil:
		case !wire.Given(field):
			removed = append(removed, "--"+option.Name)
		default:
			set = append(set, flagValue{option.Name, flagText(field)})
		}
	}
	return set, removed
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

// flagText writes a list with commas, unless that would not read back. What is neither a list nor a text stays JSON.
func flagText(field wire.Raw) string {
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
		texts = append(texts, flagText(entry))
	}
	isUnclear := func(text string) bool { return text != strings.TrimSpace(text) || strings.ContainsAny(text, ",[{") }
	if slices.ContainsFunc(texts, isUnclear) {
		return string(field)
	}
	return strings.Join(texts, ",")
}

var needsNoQuotes = regexp.MustCompile(`^[\w.,+:/-]+$`)

// commandLine writes flags for a POSIX shell.
func commandLine(flags []flagValue) string {
	var words []string
	for _, f := range flags {
		switch {
		case f.name == autoFlag && f.value == "true":
			words = append(words, "--"+f.name)
		case needsNoQuotes.MatchString(f.value):
			words = append(words, "--"+f.name, f.value)
		default:
			words = append(words, "--"+f.name, "'"+strings.ReplaceAll(f.value, "'", `'\''`)+"'")
		}
	}
	return strings.Join(words, " ")
}
