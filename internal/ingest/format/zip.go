package format

// This file reads zip archives: a folder of files, or the parts of a workbook.

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// isZip knows an archive by its first member, or if it is empty by its directory.
func isZip(head []byte) bool { return hasPrefix(head, "PK\x03\x04") || hasPrefix(head, "PK\x05\x06") }

func (u *Upload) readZip(ctx context.Context, name string, src io.Reader, depth int) error {
	content, err := readAll(src, u.limits)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is extracted, so any name will do.
		return refuse.Unreadable("the zip archive is damaged or cut short (%v); make it again", err)
	}
	size, err := u.unpackedSize(archive)
	if err != nil {
		return err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	}
	if has("[Content_Types].xml") {
		return u.readWorkbook(ctx, name, archive, content, size)
	}
	if has("mimetype") && has("content.xml") {
		return refuse.Unreadable("this is an OpenDocument file, which cannot be read; save it as CSV or xlsx")
	}
	for _, member := range archive.File {
		if err := u.readMember(ctx, member, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// unpackedSize adds up the members' declared sizes. They can be trusted, because archive/zip fails a member
// that outgrows its own.
func (u *Upload) unpackedSize(archive *zip.Reader) (int64, error) {
	var total int64
	for _, member := range archive.File {
		if member.UncompressedSize64 > uint64(u.unread-total) {
			return 0, u.limits.TooManyBytes()
		}
		total += int64(member.UncompressedSize64)
	}
	return total, nil
}

func (u *Upload) readMember(ctx context.Context, member *zip.File, depth int) error {
	name := strings.ReplaceAll(cell.Text([]byte(member.Name)), `\`, "/")
	isFolder := strings.HasSuffix(name, "/")
	if isFolder || isHidden(name) || isSystemFile(name) {
		return nil
	}
	if isDocument(name) {
		u.handlers.Document(name)
		return nil
	}
	content, err := member.Open()
	if err != nil {
		return refuse.Unreadable("%s cannot be unpacked (%v); make the archive again, without a password",
			fault.Quote(name), err)
	}
	return u.add(ctx, name, decompressed{content}, depth)
}

// isHidden reports whether a file or one of its folders begins with a dot. A leading ./ or ../ does not count.
func isHidden(name string) bool {
	isRelative := strings.HasPrefix(name, "./") || strings.HasPrefix(name, "../")
	topIsHidden := strings.HasPrefix(name, ".") && !isRelative
	folderIsHidden := strings.Contains(strings.TrimLeft(path.Dir(name), "./"), "/.")
	return topIsHidden || folderIsHidden || strings.HasPrefix(path.Base(name), ".")
}

// isSystemFile knows what macOS, Windows and an open Office document leave in a folder.
func isSystemFile(name string) bool {
	base := strings.ToLower(path.Base(name))
	isOfficeLock := strings.HasPrefix(base, "~$")
	return strings.Contains(name, "__MACOSX/") || isOfficeLock || base == "thumbs.db" || base == "desktop.ini"
}

// What people, and the World Bank with its Metadata_ files, pack beside their data.
var (
	documentPrefixes = []string{"readme", "licen", "metadata_"}
	documentEndings  = []string{".md", ".pdf", ".png", ".jpg", ".docx", ".py", ".r", ".ipynb"}
)

func isDocument(name string) bool {
	base := strings.ToLower(path.Base(name))
	beginsWith := func(prefix string) bool { return strings.HasPrefix(base, prefix) }
	return slices.ContainsFunc(documentPrefixes, beginsWith) || slices.Contains(documentEndings, path.Ext(base))
}
