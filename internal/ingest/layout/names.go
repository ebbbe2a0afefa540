package layout

// This file joins the conventions of all fields into one vocabulary, and looks the names of columns up in it.

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// field is the conventions of one field of work, or one family of programs. Each list holds keys with spaces
// between them. See key.
type field struct {
	// The names of a subject's column, the most telling first.
	trackIDs, subjectIDs, subjectNouns string
	// The names of a time's column, the most telling first.
	times, dates, timeUnits, frames string
	// The names of a value's column, the most telling first.
	values, measures string
	// coordinates are never told apart by guessing, nor taken for subjects. See coordinatesNamed.
	coordinates string
	// movies name the recordings, each of which may number its own subjects.
	movies string
	// indexes head the row numbers that a program adds.
	indexes string
	// totals label a row or a column that sums up the others.
	totals string
	// timePrefixes stand before a time in a header, as in day_7.
	timePrefixes string
	// filters finds the columns that mark rows as no observation. It may be nil.
	filters func(t *table) []Filter
}

var fields = []field{general, trackers, pharmacometrics, dataFrames, statisticsOffices}

// rank says how telling a name is. Of several columns, the one of the lowest rank takes a role.
type rank int

// The ranks of a subject's column.
const (
	rankTrackID rank = iota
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

// vocabulary holds the keys of all fields.
type vocabulary struct {
	subjects, times, values               map[string]rank
	movies, indexes, totals, timePrefixes map[string]bool
	coordinates                           map[string]coordinate
}

var known = func() vocabulary {
	v := vocabulary{subjects: map[string]rank{}, times: map[string]rank{}, values: map[string]rank{}}
	add := func(ranks map[string]rank, r rank, keys string) {
		for key := range strings.FieldsSeq(keys) {
			ranks[key] = r
		}
	}
	var coordinates, movies, indexes, totals, timePrefixes []string
	for _, f := range fields {
		add(v.subjects, rankTrackID, f.trackIDs)
		add(v.subjects, rankSubjectID, f.subjectIDs)
		add(v.subjects, rankSubjectNoun, f.subjectNouns)
		add(v.times, rankTime, f.times)
		add(v.times, rankDate, f.dates)
		add(v.times, rankTimeUnit, f.timeUnits)
		add(v.times, rankFrame, f.frames)
		add(v.values, rankValue, f.values)
		add(v.values, rankMeasure, f.measures)
		coordinates = append(coordinates, strings.Fields(f.coordinates)...)
		movies = append(movies, strings.Fields(f.movies)...)
		indexes = append(indexes, strings.Fields(f.indexes)...)
		totals = append(totals, strings.Fields(f.totals)...)
		timePrefixes = append(timePrefixes, strings.Fields(f.timePrefixes)...)
	}
	v.coordinates = coordinatesNamed(coordinates)
	v.movies = setOf(movies)
	v.indexes = setOf(indexes)
	v.totals = setOf(totals)
	v.timePrefixes = setOf(timePrefixes)
	return v
}()

// A name may end in a unit: Time (s), Time [s] or time_s.
var (
	bracketed  = regexp.MustCompile(`\s*[(\[].*[)\]]\s*$`)
	unitSuffix = regexp.MustCompile(
		`(?i)[ _./](ms|s|sec|seconds|min|minutes|h|hr|hours|d|days|weeks|years|nm|um|µm|mm|px)$`)
)

// longestName is the most bytes in a title that may be a known name.
const longestName = 100

// key reduces a name to its letters and digits, without case or unit.
func key(name string) string {
	if len(name) > longestName {
		return name
	}
	if strings.ContainsAny(name, "([ _./") {
		name = bracketed.ReplaceAllString(name, "")
		name = unitSuffix.ReplaceAllString(name, "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func rankIn(ranks map[string]rank, name string) rank {
	if r, ok := ranks[key(name)]; ok {
		return r
	}
	return unranked
}

// subjectRankOf also knows names such as mouse_id and wellID.
func subjectRankOf(name string) rank {
	if r := rankIn(known.subjects, name); r != unranked {
		return r
	}
	if endsInAny(name, "ID", "Id") || endsInAny(strings.ToLower(name), "_id", " id") {
		return rankSubjectID
	}
	return unranked
}

func endsInAny(name string, endings ...string) bool {
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

func isKnownName(name string) bool {
	best := min(subjectRankOf(name), rankIn(known.times, name), rankIn(known.values, name))
	_, isCoordinate := known.coordinates[key(name)]
	return best != unranked || isCoordinate
}

// NamesMovies reports whether a title is that of a column of recordings.
func NamesMovies(title string) bool { return known.movies[key(title)] }

// IsTotal reports whether a row's label says that it sums up the others.
func IsTotal(label string) bool {
	const longest = len("grandtotal:")
	return len(label) <= longest && known.totals[strings.ToLower(strings.Trim(label, ": "))]
}

func (t *table) subjectRank(j int) rank { return subjectRankOf(t.title(j)) }
func (t *table) timeRank(j int) rank    { return rankIn(known.times, t.title(j)) }
func (t *table) valueRank(j int) rank   { return rankIn(known.values, t.title(j)) }

func (t *table) namedAsSubject(j int) bool { return t.subjectRank(j) != unranked }
func (t *table) namedAsTime(j int) bool    { return t.timeRank(j) != unranked }
func (t *table) namedAsValue(j int) bool   { return t.valueRank(j) != unranked }

// namedAsID leaves out the nouns, since a column called cell or rat may also hold that one's values.
func (t *table) namedAsID(j int) bool { return t.subjectRank(j) <= rankSubjectID }

// columnsKeyed lists the columns whose name has the key.
func (t *table) columnsKeyed(wanted string) []int {
	return t.firstColumnsWhere(func(j int) bool { return key(t.title(j)) == wanted })
}

// bestRanked keeps the columns of the lowest rank, or none if all are unranked.
func bestRanked(columns []int, rankOf func(j int) rank) (best []int) {
	lowest := unranked
	for _, j := range columns {
		switch r := rankOf(j); {
		case r < lowest:
			lowest, best = r, []int{j}
		case r == lowest && r != unranked:
			best = append(best, j)
		}
	}
	return best
}
