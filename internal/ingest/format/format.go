// Package format turns the bytes of an upload into tables of cells.
//
// An Upload tells each file's format from its content, unpacks what is compressed, and hands every Table that it
// finds to its Handlers. A table gives a Sample, from which the layout is judged, and then chunks of whole
// records, which a Splitter cuts into cells. The other formats write their rows with commas between the
// cells, which are text for JSON and workbooks, and typed for those that store numbers in binary.
//
// Whatever decodes runs on a worker, reserves its memory, and stops when the context is done. See worker.go.
//
// A new format is a file with a function that calls Upload.readRows or Upload.readTyped, and a case in Upload.open.
package format

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/wire"
)

// The formats, by their names in the report.
const (
	Text     = "text"
	JSON     = "json"
	Workbook = "xlsx"
	Parquet  = "parquet"
	Arrow    = "arrow"
	NumPy    = "numpy"
	MATLAB   = "matlab"
	XML      = "xml"
)

// Origin says where a table came from.
type Origin struct {
	File, Format string
	// Encoding is empty for a binary format. Sheet names a workbook's sheet, or the array that was read.
	Encoding, Sheet string
	// Bare marks a matrix, which has no names for its columns.
	Bare bool
	// MayHaveHeader marks a bare array whose first row could still hold the times, or names.
	MayHaveHeader bool
	// IsLong marks a table that was made with a row for each observation, from arrays or tracks.
	IsLong bool
}

// KnowsHeader reports whether the format says if the first row holds names.
func (o Origin) KnowsHeader() bool {
	return o.Format != Text && o.Format != Workbook && !o.MayHaveHeader
}

// Handlers receive what an upload holds.
type Handlers struct {
	// Table reads a table to its end.
	Table func(ctx context.Context, table *Table) error
	// Trajectories reads the scanner's next value, which holds paths as a JSON request does. It runs on a worker.
	Trajectories func(s *Scanner, file string)
	// Document hears of a file in an archive that by its name is not data.
	Document func(file string)
	// LeaveOut counts what a file holds, and no table does.
	LeaveOut func(item wire.LeftOut)
	// Warn hears of a guess, or of a loss that a user would not expect.
	Warn func(code, message string, args ...any)
}

// Upload opens the files of one request, which share its limits.
type Upload struct {
	limits   Limits
	handlers Handlers
	// options choose among a workbook's sheets or a file's arrays.
	options wire.InputOptions
	// unread is what is left of limits.Bytes.
	unread int64
	// unwritten is the same for the rows that the other formats become, which may be far larger than they.
	unwritten int64
}

// NewUpload returns an upload with no file yet.
func NewUpload(limits Limits, options wire.InputOptions, handlers Handlers) *Upload {
	const slack = 1 << 20 // For the row numbers and dates that make a small file's text a little longer than it
	return &Upload{
		limits:    limits,
		handlers:  handlers,
		options:   options,
		unread:    limits.Bytes,
		unwritten: limits.Bytes + slack,
	}
}

const (
	// signatureSize is how much of a file's start tells its format and its encoding.
	signatureSize = 512
	// deepestNesting is the most archives and compressions around one file.
	deepestNesting = 3
)

// Add reads one file, or one archive of files. The caller must hold no worker, since src may be slow.
func (u *Upload) Add(ctx context.Context, name string, src io.Reader) error {
	return u.add(ctx, name, src, 0)
}

// add reads a file that lies within depth archives, and names it in an error that names no other.
func (u *Upload) add(ctx context.Context, name string, src io.Reader, depth int) error {
	err := u.open(ctx, name, src, depth)
	if e := fault.As(err); e != nil && e.File == "" && e.Code != fault.Busy {
		e.File = name
	}
	return err
}

// open finds out what a file is from its content alone.
func (u *Upload) open(ctx context.Context, name string, src io.Reader, depth int) error {
	in := bufio.NewReader(src)
	head, err := Peek(in, signatureSize)
	if err != nil {
		return err
	}
	if depth > deepestNesting {
		return refuse.Unreadable("archives are nested too deeply; unpack them")
	}
	switch {
	case isGzip(head):
		plain, err := Gunzip(ctx, in, u.limits)
		if err != nil {
			return err
		}
		return u.add(ctx, strings.TrimSuffix(name, ".gz"), plain, depth+1)
	case isZip(head):
		return u.readZip(ctx, name, in, depth)
	case isParquet(head):
		return u.readParquet(ctx, name, in)
	case isArrow(head):
		return u.readArrow(ctx, name, in)
	case isNumPy(head):
		return u.readNumPy(ctx, name, in)
	case isMATLAB(head):
		return u.readMATLAB(ctx, name, in)
	}
	if err := u.refuseForeign(ctx, head, in); err != nil {
		return err
	}
	return u.readText(ctx, name, in, head)
}

// readText reads delimited text, JSON or XML, in the encoding that its head shows.
func (u *Upload) readText(ctx context.Context, name string, src io.Reader, head []byte) error {
	in, encoding := u.decode(ctx, src, head)
	head, err := Peek(in, signatureSize)
	if err != nil {
		return err
	}
	if looksLikeJSON(head) {
		return u.readJSON(ctx, Origin{File: name, Format: JSON, Encoding: encoding}, in)
	}
	if xmlStart.Match(head) {
		return u.readXML(ctx, Origin{File: name, Format: XML, Encoding: encoding}, in)
	}
	return u.handlers.Table(ctx, newTable(Origin{File: name, Format: Text, Encoding: encoding}, in, u.limits))
}

func hasPrefix(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
