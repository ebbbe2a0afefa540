package ingest

// This file settles ids that stand in several files. They are one subject continued if their times never overlap.
// Otherwise each file has numbered its own subjects, and the file's name keeps them apart. Where files or folders
// are asked for as the groups or the clusters, all this happens within each, since no subject is in two.

import (
	"fmt"
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/model"
)

// comparedNamesakes is how many earlier subjects with its id a subject is compared with, to keep the work linear.
const comparedNamesakes = 8

// fullID is an id, and the file or folder within which it holds. That is empty unless it is the group or cluster.
type fullID struct{ place, id string }

func (r *Reader) fullIDOf(s *subject) fullID { return fullID{r.files[s.file].groupPlace(), s.ID} }

func (r *Reader) joinFiles() error {
	if len(r.files) < 2 {
		return nil
	}
	if slices.ContainsFunc(r.files, func(p *plan) bool { return p.HasDates != r.files[0].HasDates }) {
		return refuse.Unreadable("some files have dates and others plain times; write them all one way")
	}
	if slices.ContainsFunc(r.files, func(p *plan) bool { return p.HasDurations() != r.files[0].HasDurations() }) {
		return refuse.Unreadable("some files have durations and others dates or clocks; write them all one way")
	}
	byID := map[fullID][]*subject{}
	sharedID := ""
	areDifferent := false
	for _, s := range r.subjects {
		id := r.fullIDOf(s)
		namesakes := byID[id]
		byID[id] = append(namesakes, s)
		if len(namesakes) == 0 {
			continue
		}
		p := r.files[s.file]
		if r.mayHoldMeasures(p) {
			return p.Header.SeveralValues(p.Values,
				"each file seems to be one subject, and several of its columns could hold the value")
		}
		sharedID = s.ID
		idIsMadeUp := p.Subject == nil && p.Shape != layout.Columns // From a row's number or the file's name
		recent := namesakes[max(0, len(namesakes)-comparedNamesakes):]
		areDifferent = areDifferent || idIsMadeUp || slices.ContainsFunc(recent, s.overlaps)
	}
	switch {
	case areDifferent:
		r.warn("ids_prefixed", "Ids such as %s stand in several files at the same times, "+
			"so they were taken for different subjects and named after their files.", fault.Quote(sharedID))
		r.nameAfterFiles()
	case sharedID != "":
		r.warn("subjects_joined", "Ids such as %s stand in several files at different times, "+
			"so each was taken for one subject.", fault.Quote(sharedID))
		if err := r.joinNamesakes(byID); err != nil {
			return err
		}
	}
	if r.options.Group != "" || r.options.Cluster != "" {
		r.nameAfterGroups()
	}
	return nil
}

// mayHoldMeasures reports whether a file whose ids recur in others may be one subject, with columns such as x and y.
// Given a step, such a file with no header passes for a row a subject, whose id is the frame.
func (r *Reader) mayHoldMeasures(p *plan) bool {
	if r.options.Layout != "" || len(p.Values) < 2 {
		return false
	}
	if p.Shape == layout.Rows {
		return p.Header == nil && r.options.Subject == "" && len(p.Values) <= model.MostCoordinates
	}
	return p.Shape == layout.Columns && !p.hasNamedColumns
}

// nameAfterGroups keeps apart the subjects that still share an id, and so lie in different groups or clusters.
func (r *Reader) nameAfterGroups() {
	taken := map[string]bool{}
	shared := slices.IndexFunc(r.subjects, func(s *subject) bool {
		isTaken := taken[s.ID]
		taken[s.ID] = true
		return isTaken
	})
	if shared < 0 {
		return
	}
	places := "groups"
	if r.options.Cluster != "" {
		places = "files"
	}
	r.warn("ids_prefixed", "Ids such as %s stand in several %s, "+
		"so they were taken for different subjects and named after their %[2]s.",
		fault.Quote(r.subjects[shared].ID), places)
	for _, s := range r.subjects {
		if place := r.files[s.file].groupPlace(); place != "" {
			s.ID = place + "/" + s.ID
			r.unreserved += int64(len(s.ID))
		}
	}
}

// overlaps reports whether two subjects' spans of time meet.
func (s *subject) overlaps(other *subject) bool {
	if len(s.Times) == 0 || len(other.Times) == 0 {
		return false
	}
	return slices.Min(s.Times) <= slices.Max(other.Times) && slices.Min(other.Times) <= slices.Max(s.Times)
}

func (r *Reader) nameAfterFiles() {
	taken := map[string]bool{}
	for _, s := range r.subjects {
		file := r.files[s.file].origin.File
		if s.ID == stem(file) {
			s.ID = file
		} else {
			s.ID = file + "/" + s.ID
		}
		if taken[s.ID] {
			s.ID += fmt.Sprintf(" (file %d)", s.file+1)
		}
		taken[s.ID] = true
	}
}

// joinNamesakes moves the observations of all subjects with one id to the first of them.
func (r *Reader) joinNamesakes(byID map[fullID][]*subject) error {
	var joined []*subject
	for _, s := range r.subjects {
		first := byID[r.fullIDOf(s)][0]
		if s == first {
			joined = append(joined, s)
			continue
		}
		first.Times = append(slices.Clip(first.Times), s.Times...) // The array may be shared.
		first.Values = append(first.Values, s.Values...)
		r.joinsFiles = true
		r.joinsFolders = r.joinsFolders || r.files[s.file].folderName != r.files[first.file].folderName
		if err := r.joinTraits(first, s); err != nil {
			return err
		}
	}
	r.subjects = joined
	return nil
}
