package ingest

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// origin says where a table came from.
type origin struct {
	name, format, encoding, sheet string
	// bare marks JSON that has no names for its columns.
	bare bool
}

// foreign lists files that people send by mistake, by their first bytes.
var foreign = map[string]string{
	"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password", "PAR1": "a Parquet file", "ARROW1": "an Arrow file", "\x89HDF": "an HDF5 file",
	"MATLAB 5": "a MATLAB file", "\x93NUMPY": "a NumPy file", "%PDF": "a PDF", "X\n\x00\x00": "an R data file", "RDX": "an R data file",
	"BZh9": "a bzip2 file", "\xfd7zXZ": "an xz file", "7z\xbc\xaf": "a 7-Zip archive", "<?xml": "XML", "<!DOCTYPE": "a web page", "<html": "a web page",
}

// open finds out what a file is from its content alone.
func (r *Reader) open(ctx context.Context, name string, src io.Reader, depth int) (err error) {
	defer func() {
		if e := fault.As(err); e != nil && e.File == "" && e.Code != fault.Busy {
			e.File = name
		}
	}()
	in := bufio.NewReaderSize(src, 4096)
	head, err := Peek(in, 512)
	if err != nil {
		return err
	}
	if depth > 3 {
		return unreadable(0, 0, "archives are nested too deeply; unpack them")
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		plain, err := Gunzip(in, r.limits)
		if err != nil {
			return err
		}
		return r.open(ctx, strings.TrimSuffix(name, ".gz"), plain, depth+1)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return r.openZip(ctx, name, in, depth)
	}
	for magic, kind := range foreign {
		if bytes.HasPrefix(head, []byte(magic)) {
			return unreadable(0, 0, "this is %s, which cannot be read; save it as CSV, xlsx or JSON", kind)
		}
	}
	from := origin{name: name, format: "text"}
	in, from.encoding = decode(&limited{in, &r.unread, r.limits}, head)
	if head, err = Peek(in, 512); err != nil {
		return err
	}
	if looksLikeJSON(head) {
		return r.readJSON(ctx, from, in)
	}
	return r.readTable(ctx, from, in)
}

// Peek returns the first n bytes, or all there are.
func Peek(in *bufio.Reader, n int) ([]byte, error) {
	head, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// decode turns UTF-16 into UTF-8, and drops a byte-order mark. Windows-1252 differs from UTF-8 only within
// cells, so it is left to text.
func decode(src io.Reader, head []byte) (*bufio.Reader, string) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	little := bytes.HasPrefix(head, []byte("\xff\xfe")) || zeros[1] > len(head)/4 && zeros[0] == 0
	if big := bytes.HasPrefix(head, []byte("\xfe\xff")) || zeros[0] > len(head)/4 && zeros[1] == 0; big || little {
		return bufio.NewReader(transform.NewReader(src, unicode.UTF16(unicode.Endianness(!big), unicode.UseBOM).NewDecoder())), "utf-16"
	}
	in := bufio.NewReader(src)
	if bytes.HasPrefix(head, []byte("\xef\xbb\xbf")) {
		_, _ = in.Discard(3) // They were just seen.
	}
	return in, "utf-8"
}

// limited fails once a budget of bytes is spent.
type limited struct {
	src    io.Reader
	unread *int64
	limits Limits
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.src.Read(p)
	if *l.unread -= int64(n); *l.unread < 0 {
		return 0, l.limits.TooManyBytes()
	}
	return n, err
}

// Bounded returns a reader that fails beyond l.Bytes and some slack.
func (l Limits) Bounded(src io.Reader, slack int64) io.Reader {
	return &limited{src, new(l.Bytes + slack), l}
}

// damaged reports a failure to decompress as the file's fault.
type damaged struct{ src io.Reader }

func (d damaged) Read(p []byte) (int, error) {
	n, err := d.src.Read(p)
	if err != nil && err != io.EOF && fault.As(err) == nil {
		err = unreadable(0, 0, "the compressed data is damaged or cut short (%v); compress the file again", err)
	}
	return n, err
}

// Gunzip decompresses. Data that shrank suspiciously well is first expanded without being kept, so that a
// bomb is refused before any memory goes to it.
func Gunzip(src io.Reader, limits Limits) (io.Reader, error) {
	const lookAhead = 16 << 20
	if err := limits.Reserve(2 * lookAhead); err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(src, lookAhead))
	if err = cmp.Or(err, limits.Reserve(int64(cap(head))-2*lookAhead)); err != nil {
		return nil, err
	}
	packed := bytes.NewReader(head)
	trial, err := gzip.NewReader(packed)
	if err != nil {
		return nil, unreadable(0, 0, "this is not valid gzip (%v); compress the file again", err)
	}
	for size := int64(0); err == nil && size >= 30*(packed.Size()-int64(packed.Len())-8192); {
		var n int64
		n, err = io.CopyN(io.Discard, trial, 1<<20)
		if size += n; size > limits.Bytes {
			return nil, limits.TooManyBytes()
		}
	}
	plain, err := gzip.NewReader(io.MultiReader(bytes.NewReader(head), src))
	return limits.Bounded(damaged{plain}, 0), err
}

// Spool reads src to its end into memory. What is read back from the result is given up as it goes.
func Spool(src io.Reader, limits Limits) (*Spooled, error) {
	s, src := &Spooled{reserve: limits.Reserve}, limits.Bounded(src, 0)
	for size := int64(4096); ; size = min(4*size, 1<<20) {
		if err := s.reserve(size); err != nil {
			return nil, err
		}
		part := make([]byte, size)
		n, err := fill(src, part)
		s.parts, s.size = append(s.parts, part[:n]), s.size+n
		if err == io.EOF {
			return s, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// fill is io.ReadFull, but does not confuse a short file with one that was cut off.
func fill(src io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = src.Read(p[n:])
		n += more
	}
	return n, err
}

// Spooled is a file held in memory.
type Spooled struct {
	parts        [][]byte
	size, offset int
	reserve      func(int64) error
}

func (s *Spooled) Read(p []byte) (int, error) {
	for len(s.parts) > 0 && s.offset == len(s.parts[0]) {
		_ = s.reserve(-int64(cap(s.parts[0]))) // Giving back never fails.
		s.parts[0], s.parts, s.offset = nil, s.parts[1:], 0
	}
	if len(s.parts) == 0 {
		return 0, io.EOF
	}
	n := copy(p, s.parts[0][s.offset:])
	s.offset += n
	return n, nil
}

func (r *Reader) openZip(ctx context.Context, name string, src io.Reader, depth int) error {
	spooled, err := Spool(src, r.limits)
	if err != nil {
		return err
	}
	if err := r.limits.Reserve(int64(spooled.size)); err != nil {
		return err
	}
	content := make([]byte, spooled.size)
	_, _ = fill(spooled, content) // It is all in memory.
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is extracted, so any name will do.
		return unreadable(0, 0, "the zip archive is damaged or cut short (%v); make it again", err)
	}
	// archive/zip fails a member that outgrows its declared size, so these sizes can be trusted.
	var total uint64
	for _, file := range archive.File {
		if total += min(file.UncompressedSize64, 1<<50); total > uint64(r.unread) {
			return r.limits.TooManyBytes()
		}
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	}
	if has("[Content_Types].xml") {
		r.unread -= int64(total)
		if err := checkSheets(archive); err != nil {
			return err
		}
		return r.readWorkbook(ctx, name, content, int64(total))
	}
	if has("mimetype") && has("content.xml") {
		return unreadable(0, 0, "this is an OpenDocument file, which cannot be read; save it as CSV or xlsx")
	}
	for _, file := range archive.File {
		name := strings.ReplaceAll(text([]byte(file.Name)), `\`, "/")
		switch base := strings.ToLower(path.Base(name)); {
		case strings.HasSuffix(name, "/"), strings.Contains(name, "__MACOSX/"), strings.Contains("/"+strings.TrimLeft(path.Dir(name), "./"), "/."),
			strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "./") && !strings.HasPrefix(name, "../"),
			strings.HasPrefix(base, "."), strings.HasPrefix(base, "~$"), base == "thumbs.db", base == "desktop.ini":
		case isDocument(base):
			r.leaveOut(wire.LeftOut{What: "files", Reason: "not data, by its name", Count: 1, IDs: []string{name}})
		default:
			member, err := file.Open()
			if err != nil {
				return unreadable(0, 0, "%s cannot be unpacked (%v); make the archive again, without a password", fault.Quote(name), err)
			}
			if err := r.open(ctx, name, damaged{member}, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func isDocument(base string) bool {
	return strings.HasPrefix(base, "readme") || strings.HasPrefix(base, "licen") || strings.HasPrefix(base, "metadata_") ||
		slices.Contains([]string{".md", ".pdf", ".png", ".jpg", ".docx", ".py", ".r", ".ipynb"}, path.Ext(base))
}
