// Package ingest reads trajectories from files as people keep them.
//
// A file passes through four stages: bytes (archives, compression, encodings and other formats become
// delimited text), cells (text becomes records, numbers and dates), layout (a sample of the records tells
// which column is what) and paths (records become subjects). A new format is a function in the first stage,
// and a new field's convention an entry in names.go.
package ingest

import (
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// Limits bound one upload.
type Limits struct {
	// Bytes counts all files, after decompression.
	Bytes           int64
	Subjects, Steps int
	// Reserve is asked before memory is taken, and told with a negative number when it is given back.
	Reserve func(bytes int64) error
}

// Data is what was read.
type Data struct {
	Paths    []model.Path
	Report   wire.InputReport
	Warnings []fault.Warning
}

// Reader collects the subjects of one upload, which may be several files.
type Reader struct {
	options wire.InputOptions
	limits  Limits
	// unread is what is left of limits.Bytes.
	unread int64
	data   Data
	collector
}

// NewReader checks the options.
func NewReader(options wire.InputOptions, limits Limits) (*Reader, error) {
	r := &Reader{options: options, limits: limits, unread: limits.Bytes}
	r.data.Report.LeftOut = []wire.LeftOut{}
	if r.limits.Reserve == nil {
		r.limits.Reserve = func(int64) error { return nil }
	}
	for _, choice := range []struct {
		name, value string
		allowed     []string
	}{
		{"layout", options.Layout, []string{layoutLong, layoutRows, layoutColumns}},
		{"origin", options.Origin, []string{"subject"}},
		{"duplicates", options.Duplicates, []string{"error", "mean", "first", "last"}},
		{"transform", options.Transform, []string{"log"}},
		{"decimal", options.Decimal, []string{".", ","}},
		{"time_unit", r.timeUnit(), []string{"milliseconds", "seconds", "minutes", "hours", "days", "weeks", "months", "years"}},
	} {
		if choice.value != "" && !slices.Contains(choice.allowed, choice.value) {
			return nil, fault.Invalid("/input/"+choice.name, "%s is not known; use one of %q", fault.Quote(choice.value), choice.allowed)
		}
	}
	if step := options.Step; step != nil && !(*step > 0 && *step < math.Inf(1)) {
		return nil, fault.Invalid("/input/step", "step is %g; it must be above 0", *step)
	}
	if _, known := delimiterNamed(options.Delimiter); !known {
		return nil, fault.Invalid("/input/delimiter", `%s is not known; use one character, or "tab" or "whitespace"`, fault.Quote(options.Delimiter))
	}
	return r, nil
}

// Add reads one file, or one archive of files. The caller must hold no worker, since src may be slow.
func (r *Reader) Add(ctx context.Context, name string, src io.Reader) error {
	return r.open(ctx, name, src, 0)
}

func (r *Reader) timeUnit() string {
	unit := strings.ToLower(r.options.TimeUnit)
	short := map[string]string{"": "days", "ms": "milliseconds", "s": "seconds", "sec": "seconds", "min": "minutes", "h": "hours", "d": "days"}
	if long, ok := short[unit]; ok {
		return long
	}
	return strings.TrimSuffix(unit, "s") + "s"
}

// mostListed is how many ids a report names for one reason.
const mostListed = 1000

// leaveOut counts things that did not reach the paths.
func (r *Reader) leaveOut(item wire.LeftOut) {
	if item.Count == 0 {
		return
	}
	list := &r.data.Report.LeftOut
	i := slices.IndexFunc(*list, func(l wire.LeftOut) bool { return l.What == item.What && l.Reason == item.Reason })
	if i < 0 {
		i, *list = len(*list), append(*list, wire.LeftOut{What: item.What, Reason: item.Reason, FirstLine: item.FirstLine})
	}
	entry := &(*list)[i]
	entry.Count += item.Count
	entry.IDs = append(entry.IDs, item.IDs[:min(len(item.IDs), mostListed-len(entry.IDs))]...)
}

// warn keeps the first warning of each code.
func (r *Reader) warn(code, format string, args ...any) {
	if !slices.ContainsFunc(r.data.Warnings, func(w fault.Warning) bool { return w.Code == code }) {
		r.data.Warnings = append(r.data.Warnings, fault.Warn(code, format, args...))
	}
}

func unreadable(line, column int, format string, args ...any) *fault.Error {
	e := fault.New(fault.Unreadable, format, args...)
	e.Line, e.Column = line, column
	return e
}

// ambiguous refuses to guess. It names the option that settles the matter, and its candidates.
func ambiguous(option string, candidates []string, format string, args ...any) *fault.Error {
	e := fault.New(fault.Ambiguous, format, args...).At("/input/" + option)
	e.Candidates = candidates[:min(len(candidates), 100)]
	e.Detail += "; set the option " + option
	if len(candidates) > 0 {
		quoted := make([]string, min(len(candidates), 12))
		for i := range quoted {
			quoted[i] = fault.Quote(candidates[i])
		}
		if len(candidates) > len(quoted) {
			quoted = append(quoted, "…")
		}
		e.Detail += " to one of " + strings.Join(quoted, ", ")
	}
	return e
}

// TooManyBytes is the error for an upload beyond l.Bytes.
func (l Limits) TooManyBytes() error {
	return fault.Limit("", "the upload, after decompression,", l.Bytes, "FRACDENS_MAX_UPLOAD_BYTES")
}

func (l Limits) tooManySubjects() error {
	return fault.Limit("", "the number of subjects", int64(l.Subjects), "FRACDENS_MAX_SUBJECTS")
}

func (l Limits) tooManySteps() error {
	return fault.Limit("", "the number of steps of one subject", int64(l.Steps), "FRACDENS_MAX_STEPS")
}
