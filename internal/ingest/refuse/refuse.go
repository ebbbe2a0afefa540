// Package refuse builds the two errors with which any stage of reading turns a file down: it cannot be read,
// or it could be read in several ways.
package refuse

import (
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

const (
	// mostCandidates is how many candidates an error lists, and mostQuoted how many of them its text names.
	mostCandidates = 100
	mostQuoted     = 12
)

// Unreadable reports a fault of the file as a whole.
func Unreadable(format string, args ...any) *fault.Error {
	return fault.New(fault.Unreadable, format, args...)
}

// UnreadableAt reports a fault in one place. Lines and columns count from 1, and 0 leaves one unsaid.
func UnreadableAt(line, column int, format string, args ...any) *fault.Error {
	e := Unreadable(format, args...)
	e.Line, e.Column = line, column
	return e
}

// Ambiguous declines to guess. It names the option that settles the matter, and that option's candidates.
func Ambiguous(option string, candidates []string, format string, args ...any) *fault.Error {
	e := fault.New(fault.Ambiguous, format, args...).At("/input/" + option)
	e.Candidates = candidates[:min(len(candidates), mostCandidates)]
	e.Detail += "; set the option " + option
	if len(candidates) == 0 {
		return e
	}
	var quoted []string
	for _, candidate := range candidates[:min(len(candidates), mostQuoted)] {
		quoted = append(quoted, fault.Quote(candidate))
	}
	if len(candidates) > mostQuoted {
		quoted = append(quoted, "…")
	}
	e.Detail += " to one of " + strings.Join(quoted, ", ")
	return e
}
