package ingest

// This file turns the traits of the subjects that were kept into their groups, covariates and unused columns.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/wire"
)

// mostUnused is how many unused columns are carried.
const mostUnused = 32

// keepTraits needs r.subjects to be those of the paths.
func (r *Reader) keepTraits() error {
	if len(r.subjects) == 0 {
		return nil
	}
	if err := r.keepGroups(); err != nil {
		return err
	}
	if err := r.keepCovariates(); err != nil {
		return err
	}
	r.keepUnused()
	return r.settleMemory()
}

func (r *Reader) keepGroups() error {
	if r.options.Group == "" {
		return nil
	}
	r.data.Groups = make([]string, len(r.subjects))
	r.unreserved += stringBytes * int64(len(r.subjects))
	names := map[string]string{} // So that a group's subjects share one string
	for i, s := range r.subjects {
		name, err := r.groupOf(s)
		if err != nil {
			return err
		}
		if names[name] == "" {
			names[name] = name
		}
		if len(names) > r.limits.Groups {
			return r.limits.TooManyGroups(layout.GroupField)
		}
		r.data.Groups[i] = names[name]
	}
	var columns []string
	for _, t := range r.groupParts {
		columns = append(columns, t.name)
	}
	r.data.Report.Group = strings.Join(columns, "+")
	r.warnOfSimilar("groups", slices.Values(r.data.Groups))
	return nil
}

func (r *Reader) groupOf(s *subject) (string, error) {
	p := r.files[s.file]
	parts := make([]string, len(p.Group))
	for k, j := range p.Group {
		switch j {
		case layout.ByFile:
			parts[k] = p.fileName
		case layout.ByFolder:
			parts[k] = p.folderName
		default:
			parts[k] = s.valueOf(r.groupParts[k])
		}
		if parts[k] == "" && j == layout.ByFolder {
			return "", p.noFolderError()
		}
		if parts[k] == "" {
			return "", r.noValueError(s, r.groupParts[k])
		}
	}
	return strings.Join(parts, "/"), nil
}

func (r *Reader) noValueError(s *subject, t *trait) error {
	e := fault.Invalid(t.field, "subject %s has no value in column %s, where NA, - and the like count as none; "+
		"give it one, or leave the subject out", fault.Quote(s.ID), fault.Quote(t.name))
	return r.placeAtSubject(e, s)
}

func (r *Reader) keepCovariates() error {
	count := len(r.covariates)
	if count == 0 {
		return nil
	}
	r.unreserved += int64(len(r.subjects)) * int64(sliceBytes+count*floatBytes)
	if err := r.settleMemory(); err != nil {
		return err
	}
	numbers := make([]float64, 0, count*len(r.subjects))
	for _, s := range r.subjects {
		for _, t := range r.covariates {
			number, err := strconv.ParseFloat(s.valueOf(t), 64)
			if err != nil { // What is not a number has been refused.
				return r.noValueError(s, t)
			}
			numbers = append(numbers, number)
		}
	}
	r.data.Covariates = slices.Collect(slices.Chunk(numbers, count))
	for _, t := range r.covariates {
		r.data.Report.Covariates = append(r.data.Report.Covariates, t.name)
		r.addColumn(t.name, func(s *subject) string { return s.valueOf(t) })
	}
	return nil
}

func (r *Reader) addColumn(name string, valueOf func(*subject) string) {
	values := make([]string, len(r.subjects))
	for i, s := range r.subjects {
		values[i] = valueOf(s)
	}
	r.unreserved += stringBytes * int64(len(values))
	r.data.Columns = append(r.data.Columns, wire.Column{Name: name, Values: values})
}

func (r *Reader) keepUnused() {
	keep := func(name string, valueOf func(*subject) string) {
		if len(r.data.Report.Unused) < mostUnused && r.tellsSubjectsApart(valueOf) {
			r.data.Report.Unused = append(r.data.Report.Unused, name)
			r.addColumn(name, valueOf)
		}
	}
	for _, t := range r.unused {
		isUnwatched := func(p *plan) bool { return !p.watches(t) && p.hasColumn(t.name) } // It changes there.
		if !t.dropped.Load() && !slices.ContainsFunc(r.files, isUnwatched) {
			keep(t.name, func(s *subject) string { return s.valueOf(t) })
		}
	}
	if r.options.Group != "" || len(r.files) < 2 {
		return
	}
	fileOf := func(s *subject) string { return r.files[s.file].fileName }
	if !r.joinsFiles && r.couldGroup(layout.FileName, fileOf) {
		keep(layout.FileName, fileOf)
	}
	folderOf := func(s *subject) string { return r.files[s.file].folderName }
	if !r.joinsFolders && r.couldGroup(layout.FolderName, folderOf) {
		keep(layout.FolderName, folderOf)
	}
}

func (p *plan) hasColumn(name string) bool {
	titles := p.Header[:min(len(p.Header), layout.NamedColumns)]
	return slices.ContainsFunc(titles, func(title string) bool { return strings.EqualFold(title, name) })
}

// tellsSubjectsApart reports whether a column has two different values, and is not the id over again.
func (r *Reader) tellsSubjectsApart(valueOf func(*subject) string) bool {
	first := ""
	differs, isID := false, true
	for _, s := range r.subjects {
		value := valueOf(s)
		if first == "" {
			first = value
		}
		differs = differs || value != "" && value != first
		isID = isID && value == s.ID
		if differs && !isID {
			return true
		}
	}
	return false
}

// couldGroup reports whether each file, or each folder, holds several subjects, and no column has taken the word.
func (r *Reader) couldGroup(word string, placeOf func(*subject) string) bool {
	held := map[string]int{}
	for _, s := range r.subjects {
		held[placeOf(s)]++
	}
	for place, subjects := range held {
		if place == "" || subjects < 2 {
			return false
		}
	}
	return !slices.ContainsFunc(r.files, func(p *plan) bool { return p.hasColumn(word) })
}
