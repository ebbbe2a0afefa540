package format

// This file reads zip archives: a folder of files, the parts of a workbook, or NumPy's arrays.

import (
	"bytes"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/parallel"
)

// memberBytes is the memory of an entry in an archive's directory, without its name.
const memberBytes = 320

// isZip knows an archive by its first member, or if it is empty by its directory.
func isZip(head []byte) bool { return hasPrefix(head, "PK\x03\x04") || hasPrefix(head, "PK\x05\x06") }

func (u *Upload) readZip(ctx context.Context, name string, src io.Reader, depth int) error {
	content, err := readAll(src, u.limits)
	if err != nil {
		return err
	}
	var archive *zip.Reader
	err = parallel.Do(ctx, func(context.Context) (err error) {
		archive, err = u.readDirectory(ctx, content)
		return err
	})
	if err != nil {
		return err
	}
	size, err := u.unpackedSize(archive)
	if err != nil {
		return err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	}
	if has("[Content_Types].xml") {
		u.unread -= size
		return u.readWorkbook(ctx, name, archive)
	}
	if has("mimetype") && has("content.xml") {
		return refuse.Unreadable("this is an OpenDocument file, which cannot be read; save it as CSV or xlsx")
	}
	if members := u.numPyMembers(archive); members != nil {
		return u.readNumPyArchive(ctx, name, members)
	}
	for _, member := range archive.File {
		if err := u.readMember(ctx, member, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// readDirectory lists an archive's members, whose contents must then be read on a worker.
func (u *Upload) readDirectory(ctx context.Context, content []byte) (*zip.Reader, error) {
	const entrySignature = "PK\x01\x02"
	if err := u.limits.Reserve(memberBytes * int64(bytes.Count(content, []byte(entrySignature)))); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(yieldingAt{ctx, bytes.NewReader(content)}, int64(len(content)))
	if errors.Is(err, zip.ErrInsecurePath) {
		err = nil // Nothing is extracted, so any name will do.
	}
	if IsDamage(err) {
		return nil, refuse.Unreadable("the zip archive is damaged or cut short (%v); make it again", err)
	}
	if err != nil {
		return nil, err
	}
	labelBytes := 0
	for _, member := range archive.File {
		labelBytes += len(member.Name) + len(member.Extra) + len(member.Comment)
	}
	return archive, u.limits.Reserve(int64(labelBytes))
}

// unpackedSize adds up the members' declared sizes. They can be trusted, because package zip fails a member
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
	name := memberName(member)
	if isLitter(name) {
		return ctx.Err()
	}
	if IsDocument(name) {
		u.handlers.Document(name)
		return ctx.Err()
	}
	return u.unpackMember(ctx, member, func(content io.Reader) error { return u.add(ctx, name, content, depth) })
}

// unpackMember calls read, which must hold no worker while it reads.
func (u *Upload) unpackMember(ctx context.Context, member *zip.File, read func(content io.Reader) error) error {
	content, err := member.Open()
	if IsDamage(err) {
		return refuse.Unreadable("%s cannot be unpacked (%v); make the archive again, without a password",
			fault.Quote(memberName(member)), err)
	}
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // It was only read.
	return read(onWorker(ctx, decompressed{content}, u.limits))
}

func memberName(member *zip.File) string {
	return strings.ReplaceAll(cell.Text([]byte(member.Name)), `\`, "/")
}

// isLitter is true of folders, and of files that nobody meant to pack.
func isLitter(name string) bool {
	return strings.HasSuffix(name, "/") || isHidden(name) || IsSystemFile(name)
}

// isHidden reports whether a file or one of its folders begins with a dot. A leading ./ or ../ does not count.
func isHidden(name string) bool {
	isRelative := strings.HasPrefix(name, "./") || strings.HasPrefix(name, "../")
	topIsHidden := strings.HasPrefix(name, ".") && !isRelative
	folderIsHidden := strings.Contains(strings.TrimLeft(path.Dir(name), "./"), "/.")
	return topIsHidden || folderIsHidden || strings.HasPrefix(path.Base(name), ".")
}

// IsSystemFile knows what macOS, Windows and an open Office document leave in a folder.
func IsSystemFile(name string) bool {
	base := strings.ToLower(path.Base(name))
	isOfficeLock := strings.HasPrefix(base, "~$")
	return strings.Contains(name, "__MACOSX/") || isOfficeLock || base == "thumbs.db" || base == "desktop.ini"
}

// What people, and the World Bank with its Metadata_ files, pack beside their data.
var (
	documentPrefixes = []string{"readme", "licen", "metadata_"}
	documentEndings  = []string{".md", ".pdf", ".png", ".jpg", ".docx", ".py", ".r", ".ipynb"}
)

// IsDocument reports whether a file, by its name, is not data.
func IsDocument(name string) bool {
	base := strings.ToLower(path.Base(name))
	beginsWith := func(prefix string) bool { return strings.HasPrefix(base, prefix) }
	return slices.ContainsFunc(documentPrefixes, beginsWith) || slices.Contains(documentEndings, path.Ext(base))
}
