// This file finds the files that a command line names, in folders too, and opens them.

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/wire"
)

// standardInput is the name that stands for it.
const standardInput = "-"

// inputs are the files to read, in order.
type inputs struct {
	files []input
	// leftOut names each file of a folder that is neither hidden nor read.
	leftOut   []wire.LeftOut
	hasFolder bool

	// seen holds the true path of each file and folder so far, since links and arguments may lead to one twice.
	seen map[string]bool
	// output is nil unless the standard output is a file, which may lie in one of the folders.
	output fs.FileInfo
}

type input struct {
	name string
	// base is the folder that name starts from, where that alone would not tell which folder the file lies in.
	base string
}

// Why a file is left out
const (
	notData    = "not data, by its name"
	notAFile   = "not a plain file"
	foundTwice = "already read by another path"
	isOutput   = "the output of this command"
)

// otherEndings are those of what lies beside data in a folder, but is seldom packed with it: movies, plots and code.
var otherEndings = []string{
	".tif", ".tiff", ".jpeg", ".gif", ".bmp", ".svg", ".avi", ".mov", ".mp4", ".nd2", ".czi", ".lif", ".lsm",
	".html", ".pptx", ".m", ".ijm", ".sh",
}

// findInputs takes every file that is named, whatever it is called, and the data files below every folder.
func findInputs(ctx context.Context, kind wire.Kind, names []string, out io.Writer) (*inputs, error) {
	found := &inputs{seen: map[string]bool{}}
	if file, ok := out.(*os.File); ok {
		found.output, _ = file.Stat()
	}
	for _, name := range names {
		if !isFolder(name) {
			found.isNew(name)
		}
	}
	for _, name := range names {
		switch {
		case !isFolder(name):
			found.files = append(found.files, input{name: name})
		case kind != wire.KindEstimate:
			return nil, usagef("%q is a folder; %s takes one file, with a request as JSON", name, kind)
		default:
			if err := found.addNamedFolder(ctx, name); err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return name != standardInput && err == nil && info.IsDir()
}

// addNamedFolder refuses one that adds nothing, since a group would be missing.
func (in *inputs) addNamedFolder(ctx context.Context, folder string) error {
	in.hasFolder = true
	base := ""
	if last := filepath.Base(filepath.Clean(folder)); last == "." || last == ".." {
		base, _ = os.Getwd() // Without it, only --group folder fails.
	}
	before := len(in.files)
	if err := in.addFolder(ctx, folder, base); err != nil {
		return err
	}
	if len(in.files) == before {
		return fmt.Errorf("the folder %q holds no data file that was not named before it; "+
			"to read a hidden file, or one that is called like a document, name the file itself", folder)
	}
	return nil
}

func (in *inputs) addFolder(ctx context.Context, folder, base string) error {
	if !in.isNew(folder) {
		in.leaveOut(folder, foundTwice)
		return nil
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return fileError(folder, "read", err)
	}
	for _, entry := range entries {
		isHidden := strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX"
		if isHidden || format.IsSystemFile(entry.Name()) {
			continue
		}
		if err := cmp.Or(ctx.Err(), in.addEntry(ctx, filepath.Join(folder, entry.Name()), base)); err != nil {
			return err
		}
	}
	return nil
}

func (in *inputs) addEntry(ctx context.Context, name, base string) error {
	info, err := os.Stat(name) // It follows links.
	switch {
	case err == nil && info.IsDir():
		return in.addFolder(ctx, name, base)
	case format.IsDocument(filepath.Base(name)) || slices.Contains(otherEndings, strings.ToLower(filepath.Ext(name))):
		in.leaveOut(name, notData)
	case err != nil:
		return fileError(name, "read", err)
	case !info.Mode().IsRegular():
		in.leaveOut(name, notAFile)
	case in.output != nil && os.SameFile(info, in.output):
		in.leaveOut(name, isOutput)
	case !in.isNew(name):
		in.leaveOut(name, foundTwice)
	default:
		in.files = append(in.files, input{name, base})
	}
	return nil
}

// isNew also records the file or folder as seen.
func (in *inputs) isNew(name string) bool {
	if absolute, err := filepath.Abs(name); err == nil {
		name = absolute
	}
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		name = resolved
	}
	wasSeen := in.seen[name]
	in.seen[name] = true
	return !wasSeen
}

func (in *inputs) leaveOut(name, reason string) {
	i := slices.IndexFunc(in.leftOut, func(left wire.LeftOut) bool { return left.Reason == reason })
	if i < 0 {
		i, in.leftOut = len(in.leftOut), append(in.leftOut, wire.LeftOut{What: "files", Reason: reason})
	}
	in.leftOut[i].Count++
	in.leftOut[i].IDs = append(in.leftOut[i].IDs, name)
}

// withFile opens a file for read.
func (c console) withFile(name string, read func(name string, content io.Reader) error) error {
	if name == standardInput {
		return read("", c.in)
	}
	file, err := os.Open(name)
	if err != nil {
		return fileError(name, "read", err)
	}
	return cmp.Or(read(name, file), file.Close())
}

// fileError puts the name in quotes, where the system's own error has it bare.
func fileError(name, done string, err error) error {
	if own, ok := errors.AsType[*fs.PathError](err); ok {
		err = own.Err
	}
	return fmt.Errorf("%q cannot be %s: %w", name, done, err)
}
