package format

// This file holds the limits of an upload, and the errors that name them.

import (
	"io"

	"github.com/fracdens/fracdens/internal/fault"
)

// Limits bound one upload.
type Limits struct {
	// Bytes counts all files, after decompression.
	Bytes int64
	// Subjects counts those of all files, and Steps those of one subject.
	Subjects, Steps int
	// Groups counts those that the subjects fall into.
	Groups int
	// Memory is the most that Reserve could ever grant, or 0 if that is not known. It is a guide for what to buffer.
	Memory int64
	// Settings are for the error that tells a user how to lift a limit.
	Settings SettingNames
	// Reserve is asked before memory is taken, and told with a negative number when it is given back.
	Reserve func(bytes int64) error
}

// SettingNames holds the name of the setting behind each of the Limits.
type SettingNames struct{ Bytes, Subjects, Steps, Groups string }

// labelCells is the room that a row has for labels, beyond the limit on steps.
const labelCells = 1024

// TooManyBytes is the error for an upload beyond l.Bytes.
func (l Limits) TooManyBytes() error {
	return fault.Limit("", "the upload, after decompression,", l.Bytes, l.Settings.Bytes)
}

// TooManySubjects is the error for an upload beyond l.Subjects.
func (l Limits) TooManySubjects() error {
	return fault.Limit("", "the number of subjects", int64(l.Subjects), l.Settings.Subjects)
}

// TooManySteps is the error for a subject beyond l.Steps.
func (l Limits) TooManySteps() error {
	return fault.Limit("", "the number of steps of one subject", int64(l.Steps), l.Settings.Steps)
}

// TooManyGroups is the error for more than l.Groups, which the field asks for.
func (l Limits) TooManyGroups(field string) error {
	return fault.Limit(field, "the number of groups", int64(l.Groups), l.Settings.Groups)
}

// release gives back reserved memory, which never fails.
func (l Limits) release(bytes int64) { _ = l.Reserve(-bytes) }

// Bounded returns a reader that fails beyond l.Bytes and some slack.
func (l Limits) Bounded(src io.Reader, slack int64) io.Reader {
	return &limited{src: src, unread: new(l.Bytes + slack), limits: l}
}

// limited fails once a count of bytes, which several readers may share, is spent.
type limited struct {
	src    io.Reader
	unread *int64
	limits Limits
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.src.Read(p)
	*l.unread -= int64(n)
	if *l.unread < 0 {
		return 0, l.limits.TooManyBytes()
	}
	return n, err
}
