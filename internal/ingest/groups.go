package ingest

// This file turns the traits of the subjects that were kept into their groups, clusters, covariates and unused columns.

import (
	"cmp"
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
	if err := r.keepClusters(); err != nil {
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
		name, err := r.labelOf(s, r.files[s.file].Group, r.groupParts)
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
	r.data.Report.Group = joinedName(r.groupParts)
	r.warnOfSimilar("groups", slices.Values(r.data.Groups))
	return nil
}

// joinedName is the option that names the traits.
func joinedName(traits []*trait) string {
	var names []string
	for _, t := range traits {
		names = append(names, t.name)
	}
	return strings.Join(names, "+")
}

// keepClusters takes the files for the clusters unless the option names others. The report says so only of tracks,
// since nothing else uses them.
func (r *Reader) keepClusters() (err error) {
	isAsked := r.options.Cluster != ""
	if !isAsked && (len(r.files) < 2 || r.joinsFiles) {
		return nil
	}
	r.data.Clusters = make([]string, len(r.subjects))
	r.unreserved += stringBytes * int64(len(r.subjects))
	for i, s := range r.subjects {
		p := r.files[s.file]
		r.data.Clusters[i] = p.fileName
		if isAsked {
			r.data.Clusters[i], err = r.labelOf(s, p.Cluster, r.clusterParts)
			r.unreserved += int64(len(r.data.Clusters[i]))
		}
		if err != nil {
			return err
		}
	}
	if r.areTracks() {
		r.data.Report.Cluster = cmp.Or(joinedName(r.clusterParts), layout.FileName)
	}
	return nil
}

// labelOf is a subject's group or cluster, which has a trait for each of its columns.
func (r *Reader) labelOf(s *subject, columns []int, traits []*trait) (string, error) {
	p := r.files[s.file]
	parts := make([]string, len(columns))
	for k, j := range columns {
		switch j {
		case layout.ByFile:
			parts[k] = p.fileName
		case layout.ByFolder:
			parts[k] = p.folderName
		default:
			parts[k] = s.valueOf(traits[k])
		}
		if parts[k] == "" && j == layout.ByFolder {
			return "", p.noFolderError(traits[k].field)
		}
		if parts[k] == "" {
			return "", r.noValueError(s, traits[k])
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
