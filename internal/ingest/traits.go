package ingest

// This file gathers the subjects' traits: their group, their covariates, and whatever other column has one value
// for each subject. A trait that was asked for must not change within a subject. Any other is dropped when it does.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
)

const (
	// longestUnused is the most bytes in a cell of a column that is carried without being asked for.
	longestUnused = 256
	// mostUnusedBytes is the memory of the traits beyond which only those that were asked for are kept.
	mostUnusedBytes = 256 << 20
	// traitColumnBytes is the memory of a traitColumn.
	traitColumnBytes = 64
)

// trait is one property of the subjects, in all files.
type trait struct {
	// name is its column's, in the first file that has it.
	name string
	// field points to the option that asks for it. It is empty if none does.
	field       string
	isCovariate bool
	// slot is its place in subject.traits.
	slot int
	// dropped is set once it is known to be no trait. The workers read it.
	dropped atomic.Bool
}

// traitColumn is where one file has a trait.
type traitColumn struct {
	*trait
	index int
	// holdsNumbers is set if most of its cells in the sample are numbers.
	holdsNumbers bool
}

// traitSet is the traits of an upload.
type traitSet struct {
	// These are in the order in which they were asked for, and unused in that of the columns.
	groupParts, clusterParts, covariates, unused []*trait
	// traitBytes is the memory that the subjects' traits have taken.
	traitBytes int64
	// spellings holds the values of the first cells that were read, since a column mostly has few.
	spellings map[spelling]string
}

func (t *traitSet) slots() int {
	return len(t.groupParts) + len(t.clusterParts) + len(t.covariates) + len(t.unused)
}

// watchTraits matches a file's columns to the upload's traits.
func (r *Reader) watchTraits(p *plan, holdsNumbers func(j int) bool) {
	watch := func(t *trait, j int) {
		p.traits = append(p.traits, &traitColumn{trait: t, index: j, holdsNumbers: holdsNumbers(j)})
		r.unreserved += traitColumnBytes
	}
	watchParts := func(parts *[]*trait, columns []int, field string) {
		for k, j := range columns {
			if k == len(*parts) {
				*parts = append(*parts, &trait{name: p.partName(j), field: field, slot: r.slots()})
			}
			if j >= 0 {
				watch((*parts)[k], j)
			}
		}
	}
	watchParts(&r.groupParts, p.Group, layout.GroupField)
	watchParts(&r.clusterParts, p.Cluster, layout.ClusterField)
	for c, j := range p.Covariates {
		if c == len(r.covariates) {
			t := &trait{name: p.Header.Name(j), field: layout.CovariateField(c), isCovariate: true, slot: r.slots()}
			r.covariates = append(r.covariates, t)
		}
		watch(r.covariates[c], j)
	}
	for _, j := range p.Candidates {
		t := r.unusedTrait(p.Header.Name(j))
		if t != nil && !p.watches(t) {
			watch(t, j)
		}
	}
	slices.SortFunc(p.traits, func(a, b *traitColumn) int { return cmp.Compare(a.index, b.index) })
}

// unusedTrait finds or makes the trait with a name. It is nil if there are too many.
func (t *traitSet) unusedTrait(name string) *trait {
	for _, known := range t.unused {
		if strings.EqualFold(known.name, name) {
			return known
		}
	}
	if len(t.unused) == layout.MostCandidates {
		return nil
	}
	added := &trait{name: name, slot: t.slots()}
	t.unused = append(t.unused, added)
	return added
}

func (p *plan) watches(t *trait) bool {
	return slices.ContainsFunc(p.traits, func(column *traitColumn) bool { return column.trait == t })
}

// partName names one of the columns of a group or a cluster.
func (p *plan) partName(j int) string {
	switch j {
	case layout.ByFile:
		return layout.FileName
	case layout.ByFolder:
		return layout.FolderName
	}
	return p.Header.Name(j)
}

// valueOf is empty if the subject has none.
func (s *subject) valueOf(t *trait) string {
	if t.slot < len(s.traits) {
		return s.traits[t.slot]
	}
	return ""
}

// takeNote gives a subject the traits in the text of one of a batch's notes, from this line of the file.
func (r *Reader) takeNote(s *subject, b *batch, text []byte, line int) error {
	if string(text) == s.lastNote {
		return nil
	}
	s.line = cmp.Or(s.line, line)
	if b.plan.Shape != layout.Rows { // There a subject has no second row.
		r.spendOnTraits(max(0, len(text)-len(s.lastNote)))
		s.lastNote = string(text)
	}
	for column, written := range b.cellsIn(text) {
		if err := r.takeCell(s, column, written, line); err != nil {
			return err
		}
	}
	return nil
}

// takeCell gives a subject a trait as it is written on a line of the subject's file.
func (r *Reader) takeCell(s *subject, column *traitColumn, written []byte, line int) error {
	if column.field == "" && len(written) > longestUnused {
		column.dropped.Store(true)
	}
	if column.dropped.Load() {
		return nil
	}
	if column.field == layout.GroupField && !cell.IsUTF8(written) {
		r.warnOfEncoding("groups", cell.Text(written))
	}
	p := r.files[s.file]
	if p.isMissingTrait(column, written) {
		return nil
	}
	if column.index == p.TimeUnits {
		r.noteTimeUnit(p, written)
	}
	value, err := r.readTrait(column, written, &p.Conventions)
	if err != nil {
		e := fault.Invalid(column.field, "in column %s of subject %s, %v",
			fault.Quote(column.name), fault.Quote(s.ID), err)
		return p.place(e, line, column.index)
	}
	if r.setTrait(s, column.trait, value) {
		return nil
	}
	if column.field != "" {
		return p.place(r.changeError(s, column.trait, value), line, column.index)
	}
	column.dropped.Store(true)
	if column.index == p.Endpoint {
		return r.mixesEndpoints(s, column, value, line)
	}
	if p.Subject != nil && (p.HasTracks || r.areTracks()) && layout.NamesMovies(column.name) {
		r.warn("ids_may_repeat", "Column %s changes within track %s, which may join different particles: %s.",
			fault.Quote(column.name), fault.Quote(s.ID), layout.ReusedIDs(column.name, p.SubjectName(p.Header)))
	}
	if p.mendForRepeats == "" && p.Subject != nil && r.hasRepeatedTimes(s) {
		p.mendForRepeats = layout.ReusedIDs(column.name, p.SubjectName(p.Header))
	}
	return nil
}

// isMissingTrait applies the option missing. A group may be called by any number.
func (p *plan) isMissingTrait(column *traitColumn, written []byte) bool {
	switch {
	case p.Missing.IsEmpty():
		return false
	case column.isCovariate || column.field == "":
		return p.Missing.Has(cell.Text(written))
	}
	return p.Missing.HasWord(cell.Text(written))
}

// setTrait reports whether the value, which may be missing, agrees with what the subject has.
func (r *Reader) setTrait(s *subject, t *trait, value string) bool {
	if known := s.valueOf(t); known != "" || value == "" {
		return value == known || value == ""
	}
	if more := r.slots() - len(s.traits); more > 0 {
		s.traits = append(s.traits, make([]string, more)...)
		r.spendOnTraits(stringBytes * more)
	}
	s.traits[t.slot] = value
	r.spendOnTraits(len(value))
	return true
}

func (r *Reader) spendOnTraits(bytes int) {
	r.unreserved += int64(bytes)
	r.traitBytes += int64(bytes)
	if r.traitBytes > mostUnusedBytes {
		for _, t := range r.unused {
			t.dropped.Store(true)
		}
	}
}

// joinTraits gives a subject the traits of its namesake in a later file.
func (r *Reader) joinTraits(first, later *subject) error {
	for _, column := range r.files[later.file].traits {
		value := later.valueOf(column.trait)
		switch {
		case r.setTrait(first, column.trait, value):
		case column.field == "":
			column.dropped.Store(true)
		default:
			return r.placeAtSubject(r.changeError(first, column.trait, value), later)
		}
	}
	return nil
}

func (r *Reader) hasRepeatedTimes(s *subject) bool {
	times := r.timesOf(s)
	slices.Sort(times)
	return hasEqualNeighbours(times)
}

// changeError is for a subject that has one value of a trait, and is given another.
func (r *Reader) changeError(s *subject, t *trait, value string) *fault.Error {
	p := r.files[s.file]
	what := "a group"
	if t.isCovariate {
		what = "a covariate"
	} else if t.field == layout.ClusterField {
		what = "a cluster"
	}
	mend := "mend the cell, or name another column"
	switch {
	case p.Shape == layout.Columns:
		mend = "each column of this file is a subject, so put each group in a file of its own and set group=file, " +
			"or send a row for each observation"
	case p.Subject == nil:
		mend = "no column names the subjects, so the whole file was taken for one: set the option subject, or " + mend
	case r.hasRepeatedTimes(s):
		mend = "its times repeat too, so " + layout.ReusedIDs(t.name, p.SubjectName(p.Header))
	default:
		mend += "; or, " + layout.ReusedIDs(t.name, p.SubjectName(p.Header))
	}
	return fault.Invalid(t.field, "column %s changes from %s to %s within subject %s, but %s is constant in each; %s",
		fault.Quote(t.name), fault.Quote(s.valueOf(t)), fault.Quote(value), fault.Quote(s.ID), what, mend)
}

// place puts an error in column j of a line. The line is 0 for trajectories, which have neither.
func (p *plan) place(e *fault.Error, line, j int) error {
	e.File = p.origin.File
	if line > 0 {
		e.Line, e.Column = line, j+1
	}
	return e
}

// placeAtSubject puts an error, which was found after the files had been read, at a subject's first row.
func (r *Reader) placeAtSubject(e *fault.Error, s *subject) error {
	origin := r.files[s.file].origin
	e.File = origin.File
	if origin.Format != format.JSON {
		e.Line = s.line
		return e
	}
	record := s.line
	if !origin.Bare {
		record-- // The header is not in the file.
	}
	if record > 0 {
		e.Detail = fmt.Sprintf("record %d: %s", record, e.Detail)
	}
	return e
}
