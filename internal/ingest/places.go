package ingest

// This file names the files and folders of an upload, for when they are the groups.

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/layout"
)

// source is one of the files that were added, which may be an archive of others.
type source struct{ folder, name string }

// cleanPath has slashes between its parts, and nothing that leads to the first.
func cleanPath(parts ...string) string {
	joined := strings.ReplaceAll(strings.Join(parts, "/"), `\`, "/")
	return strings.TrimPrefix(path.Clean("/"+cell.Text([]byte(joined))), "/")
}

func withoutEnding(file string) string { return strings.TrimSuffix(file, path.Ext(file)) }

// pathOf is where a file lies. If several files were added, an archive is the folder of what it has at its top.
func (r *Reader) pathOf(p *plan) string {
	file := p.origin.File
	isInArchive := file != p.source.name && file+".gz" != p.source.name
	switch {
	case !isInArchive && file != "":
		return cleanPath(p.source.folder, file)
	case r.added > 1 && !strings.Contains(cleanPath(file), "/"):
		return cleanPath(p.source.folder, withoutEnding(p.source.name), file)
	}
	return cleanPath(file)
}

// namePlaces gives each file its own name and its folder's, which is empty if it lies in none.
func (r *Reader) namePlaces() {
	files := make([]string, len(r.files))
	stems := make([]string, len(r.files))
	folders := make([]string, len(r.files))
	for i, p := range r.files {
		files[i] = r.pathOf(p)
		stems[i] = withoutEnding(files[i])
		folders[i] = cleanPath(path.Dir(files[i]))
	}
	stems, folders = shortNames(stems), shortNames(folders)
	withStem := tally(stems)
	for i, file := range files {
		if withStem[stems[i]] > 1 {
			stems[i] += path.Ext(file)
		}
	}
	withName := tally(stems)
	for i, p := range r.files {
		p.fileName, p.folderName = stems[i], folders[i]
		if p.fileName == "" || withName[p.fileName] > 1 {
			p.fileName = strings.TrimSpace(fmt.Sprintf("%s (file %d)", p.fileName, i+1))
		}
	}
}

// shortNames keeps the last part of each path, and as many before it as tell it from the different paths.
func shortNames(paths []string) []string {
	const mostParts = 8 // Beyond these a path is kept whole, so that the work stays linear.
	names := map[string]string{}
	open := slices.Compact(slices.Sorted(slices.Values(paths)))
	for parts := 1; parts <= mostParts; parts++ {
		ending := map[string]int{}
		for _, p := range open {
			names[p] = lastParts(p, parts)
			ending[names[p]]++
		}
		open = slices.DeleteFunc(open, func(p string) bool { return ending[names[p]] == 1 })
	}
	for _, p := range open {
		names[p] = p
	}
	short := make([]string, len(paths))
	for i, p := range paths {
		short[i] = names[p]
	}
	return short
}

func lastParts(p string, parts int) string {
	start := len(p)
	for ; parts > 0 && start >= 0; parts-- {
		start = strings.LastIndexByte(p[:start], '/')
	}
	return p[start+1:]
}

func tally(texts []string) map[string]int {
	counts := map[string]int{}
	for _, text := range texts {
		counts[text]++
	}
	return counts
}

// groupPlace is the name of the file or the folder, if the group or the cluster goes by that, and else empty.
func (p *plan) groupPlace() string {
	switch {
	case slices.Contains(p.Group, layout.ByFile) || slices.Contains(p.Cluster, layout.ByFile):
		return p.fileName
	case slices.Contains(p.Group, layout.ByFolder) || slices.Contains(p.Cluster, layout.ByFolder):
		return p.folderName
	}
	return ""
}

func (p *plan) noFolderError(field string) error {
	e := fault.Invalid(field, "the file lies in no folder, and has no column called folder; "+
		"send a zip with a folder for each %s, or set %[1]s=file", path.Base(field))
	e.File = p.origin.File
	return e
}
