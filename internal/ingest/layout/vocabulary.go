package layout

// This file joins the conventions of all fields into one vocabulary.

import "strings"

// field is the conventions of one field of work, or one family of programs. Each list holds keys with spaces
// between them. See key.
type field struct {
	// The names of a subject's column, the most telling first.
	uniqueIDs, trackIDs, subjectIDs, subjectNouns string
	// notSubjects are labels that never name a subject, whatever they end in.
	notSubjects string
	// The names of a time's column, the most telling first.
	times, dates, timeUnits, frames string
	// timeWords stand within the names of other columns that could be the time, and timeParts name the columns that
	// are joined into one.
	timeWords string
	timeParts map[part]string
	// timePrefixes stand before a time in a header, as in day_7.
	timePrefixes string
	// The names of a value's column, the most telling first.
	values, measures string
	// coordinates are never told apart by guessing, nor taken for subjects. See coordinatesNamed.
	coordinates string
	// quantities say what was measured, and so name no subject. units stand in brackets after them.
	quantities, units string
	// companions are quantities only beside another.
	companions string
	// surroundings and counters are what an instrument writes beside its readings.
	surroundings, counters string
	// endpoints name a column that says what each row measured. maybeEndpoints can also mean something else.
	endpoints, maybeEndpoints string
	// movies name the recordings, each of which may number its own subjects.
	movies string
	// indexes head the row numbers that a program adds.
	indexes string
	// totals and summaries label a row or a column that sums up the others. spreads do so only after one of those.
	totals, summaries, spreads string
	// maybeSummaries can also name a subject, and so sum up only before a spread.
	maybeSummaries string
	// unitColumns name a column that gives each row's unit. They and unitEndings may follow another column's name.
	unitColumns, unitEndings string
	// gases are those of an incubator, which stand beside the wells.
	gases string
	// These begin the rows of a header that has several, by what each row names.
	measureLevels, subjectLevels, otherLevels string
	// withinNames are keys that also count at the end of a longer name. Those of afterDomain do after two letters.
	withinNames, afterDomain string
	// notes begin the lines that a program writes between the rows, just as they are written.
	notes []string

	// filters finds the columns that mark rows as no observation, and check looks at the roles once they are given.
	// Either may be nil.
	filters func(d *detector) []Filter
	check   func(d *detector) error
}

// fields and known are set by init, since the fields' functions look names up.
var (
	fields []field
	known  vocabulary
)

func init() {
	fields = []field{
		general, trackers, animalTags, plateReaders, pharmacometrics, dataFrames, statisticsOffices, markets,
		weather, languages,
	}
	known = vocabularyOf(fields)
}

// rank says how telling a name is. Of several columns, the one of the lowest rank takes a role.
type rank int

// The ranks of a subject's column.
const (
	rankUniqueID rank = iota
	rankTrackID
	rankSubjectID
	rankSubjectNoun
)

// The ranks of a time's column.
const (
	rankTime rank = iota
	rankDate
	rankTimeUnit
	rankFrame
)

// The ranks of a value's column.
const (
	rankValue rank = iota
	rankMeasure
)

// unranked is the rank of a name that no field knows.
const unranked rank = 99

// level says what a row of a header names.
type level uint8

const (
	noLevel level = iota
	measureLevel
	subjectLevel
	otherLevel
)

// vocabulary holds the keys of all fields.
type vocabulary struct {
	subjects, times, values map[string]rank
	coordinates             map[string]coordinate
	timeParts               map[string]part
	levels                  map[string]level

	notSubjects, timePrefixes, quantities, units, surroundings, counters map[string]bool
	endpoints, maybeEndpoints, movies, indexes                           map[string]bool
	totals, summaries, spreads, afterDomain, companions                  map[string]bool
	maybeSummaries, unitColumns, unitEndings, gases                      map[string]bool

	timeWords, withinNames, notes []string
}

func addKeys[T any](to *map[string]T, meaning T, keys string) {
	if *to == nil {
		*to = map[string]T{}
	}
	for key := range strings.FieldsSeq(keys) {
		(*to)[key] = meaning
	}
}

func vocabularyOf(fields []field) (v vocabulary) {
	var coordinates []string
	for _, f := range fields {
		addKeys(&v.subjects, rankUniqueID, f.uniqueIDs)
		addKeys(&v.subjects, rankTrackID, f.trackIDs)
		addKeys(&v.subjects, rankSubjectID, f.subjectIDs)
		addKeys(&v.subjects, rankSubjectNoun, f.subjectNouns)
		addKeys(&v.times, rankTime, f.times)
		addKeys(&v.times, rankDate, f.dates)
		addKeys(&v.times, rankTimeUnit, f.timeUnits)
		addKeys(&v.times, rankFrame, f.frames)
		addKeys(&v.values, rankValue, f.values)
		addKeys(&v.values, rankMeasure, f.measures)
		addKeys(&v.levels, measureLevel, f.measureLevels)
		addKeys(&v.levels, subjectLevel, f.subjectLevels)
		addKeys(&v.levels, otherLevel, f.otherLevels)
		for p, keys := range f.timeParts {
			addKeys(&v.timeParts, p, keys)
		}
		for set, keys := range map[*map[string]bool]string{
			&v.notSubjects: f.notSubjects + " " + f.endpoints, &v.timePrefixes: f.timePrefixes,
			&v.quantities: f.quantities, &v.units: f.units, &v.surroundings: f.surroundings, &v.counters: f.counters,
			&v.endpoints: f.endpoints, &v.maybeEndpoints: f.maybeEndpoints, &v.movies: f.movies, &v.indexes: f.indexes,
			&v.totals: f.totals, &v.summaries: f.summaries, &v.spreads: f.spreads, &v.afterDomain: f.afterDomain,
			&v.companions: f.companions, &v.maybeSummaries: f.maybeSummaries, &v.gases: f.gases,
			&v.unitColumns: f.unitColumns, &v.unitEndings: f.unitEndings,
		} {
			addKeys(set, true, keys)
		}
		coordinates = append(coordinates, strings.Fields(f.coordinates)...)
		v.timeWords = append(v.timeWords, strings.Fields(f.timeWords)...)
		v.withinNames = append(v.withinNames, strings.Fields(f.withinNames)...)
		v.notes = append(v.notes, f.notes...)
	}
	v.coordinates = coordinatesNamed(coordinates)
	return v
}
