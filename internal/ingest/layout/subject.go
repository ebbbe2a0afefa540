package layout

// This file finds the column that names the subjects of a long table. A subject's label repeats, but never at
// one time.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// findSubject leaves Subject empty if the file is one subject.
func (d *detector) findSubject() error {
	if d.isOneSubject {
		return nil
	}
	found := d.subjectCandidates()
	if picked := d.pickedSubject(); picked != None && !slices.ContainsFunc(found, d.varies) {
		found = []int{picked}
	}
	if len(found) == 0 {
		return d.checkSingleSubject()
	}
	if !d.groupAlike(found) {
		return d.severalCould("subject", found)
	}
	d.Subject = found[:1]
	if !d.namedAsSubject(found[0]) {
		d.guess(GuessedSubject)
	}
	return nil
}

// checkSingleSubject refuses a file whose times repeat, if it has a column to spare that might explain them.
func (d *detector) checkSingleSubject() error {
	timesRepeat := d.Time != None && d.Clock == None && d.repeats(d.Time)
	if !timesRepeat || d.options.Duplicates != "" {
		return nil
	}
	if err := d.checkGroupIsNoSubject(); err != nil {
		return err
	}
	others := d.columnsWhere(d.hasNoRole)
	if len(others)+len(d.Values) <= 1 {
		return nil
	}
	labels := those(others, d.repeats) // Any other would leave each subject a single point.
	e := refuse.Ambiguous("subject", d.header.Names(labels), "times repeat, but no column plainly names the subject")
	for _, j := range d.labelColumns() {
		if id := d.columnBeside(j); id != None {
			e.Detail += "; or, " + ReusedIDs(d.header.Name(j), d.header.Name(id))
			break
		}
	}
	return e
}

// groupAlike reports whether the columns part the rows in the same way, as a name and a code for the same
// subjects do. They are then no real choice.
func (d *detector) groupAlike(columns []int) bool {
	together, _ := d.distinct(columns...)
	for _, j := range columns {
		if alone, _ := d.distinct(j); alone != together {
			return false
		}
	}
	return true
}

// subjectCandidates lists the columns that could name the subjects: by their name if any can, and else by
// their cells.
func (d *detector) subjectCandidates() []int {
	if d.Subject != nil {
		if d.unique(d.Subject...) {
			return []int{}
		}
		return d.Subject
	}
	if d.isOneSubject {
		return nil
	}
	usable := d.firstColumnsWhere(d.hasNoRole)
	named := those(usable, d.namedAsSubject)
	if found := d.subjectsByName(named); found != nil {
		return found
	}
	shaped := those(usable, d.looksLikeLabels)
	if d.Time == None {
		return preferring(those(shaped, d.isTextOrInBlocks), d.isText)
	}
	if separating := those(shaped, d.separatesTimes); separating != nil {
		return preferring(separating, d.isText)
	}

	// No column both repeats and separates the times.
	best := bestRanked(named, d.subjectRank)
	if slices.ContainsFunc(best, d.separatesTimes) && d.namedAsID(best[0]) {
		return best // The rows run by time, and the sample has not yet come to any subject's second.
	}
	if labels := those(shaped, d.isText); labels != nil {
		return labels
	}
	return slices.DeleteFunc(best, func(j int) bool { return !d.isText(j) && !d.isWhole(j) })
}

// subjectsByName returns the best of the named columns if their cells bear the name out, and else nil.
func (d *detector) subjectsByName(named []int) []int {
	best := bestRanked(named, d.subjectRank)
	isOnlyTrackID := len(best) == 1 && d.subjectRank(best[0]) == rankTrackID
	if isOnlyTrackID && (d.Time != None || d.repeats(best[0])) {
		return best
	}
	// A column called id may number the rows, and one called region may group the subjects.
	best = bestRanked(preferring(preferring(named, d.repeats), d.separatesTimes), d.subjectRank)
	if best == nil || !d.repeats(best[0]) {
		return nil
	}
	if d.namedAsID(best[0]) || d.separatesTimes(best[0]) {
		return best
	}
	return nil
}

// separatesTimes reports whether no label of a column has the same time twice.
func (d *detector) separatesTimes(j int) bool {
	if d.Time == None || d.unique(j, d.Time) {
		return true
	}
	return d.Clock != None && d.unique(j, d.Time, d.Clock)
}

// looksLikeLabels is true of text that repeats, and of several whole numbers that on average stand twice.
func (d *detector) looksLikeLabels(j int) bool {
	isNamedOtherwise := d.namedAsValue(j) || d.namedAsTime(j) || d.namedAsCoordinate(j)
	if isNamedOtherwise || d.isDate(j) || d.mayNameNoSubject(j) {
		return false
	}
	different, rows := d.distinct(j)
	if different == rows {
		return false
	}
	return d.isText(j) || different > 1 && 2*different <= rows && d.isWhole(j)
}

// isTextOrInBlocks is for a file with no times, where only a subject's rows standing together tell its number
// from a measured count.
func (d *detector) isTextOrInBlocks(j int) bool {
	return d.isText(j) || d.isInBlocks(j)
}

// mayNameNoSubject is true of a study's name, say. Endpoints are the subjects only if nothing else is named as such.
func (d *detector) mayNameNoSubject(j int) bool {
	name := key(d.title(j))
	return known.notSubjects[name] && (!d.varies(j) || d.firstColumnsWhere(d.namedAsID) != nil)
}

func (d *detector) isInBlocks(j int) bool {
	different, _ := d.distinct(j)
	blocks := len(slices.Compact(d.cells(j)))
	return blocks <= different
}
